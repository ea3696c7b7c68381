/* A value, read as the type of what it is compared with. */
#ifndef FILTERLANG_SQLGEN_OPERAND_H
#define FILTERLANG_SQLGEN_OPERAND_H

#include "sqlgen/run_time.h"
#include "sqlgen/subject.h"

/* Whether the value has the reading that this kind of subject picks. */
extern bool value_fits(const Literal *value, TypeClass kind);
extern _Noreturn void refuse_value(const Literal *value, Oid type, const char *label);

/* Whether a number, rounded as the comparison allows, is within a type. If so, *text is it. */
extern bool number_as(const Literal *value, Oid type, TestOp op, const char **text);

/*
 * The value as a literal of the type, which no setting reads otherwise. Refuses one that misfits.
 * If input_can_change holds of it, it must go into SQL through late_input_sql instead.
 */
extern const char *operand_text(const Literal *value, Oid type, const char *label);

/* The LIKE pattern for a contains, starts-with, ends-with or LIKE test. */
extern char *like_pattern(TestOp op, const char *text);

/* Whether the type is an enum, and the value a string that is none of its labels. */
extern bool is_missing_label(Oid type, const Literal *value);

#endif
