/* A value, read as the type of what it is compared with. */
#ifndef FILTERLANG_ANALYZE_READINGS_H
#define FILTERLANG_ANALYZE_READINGS_H

#include "analyze/cond.h"
#include "tree/value_test.h"

/* Whether the value has the reading that this kind of subject picks. */
extern bool value_fits(const Literal *value, TypeClass kind);
extern _Noreturn void refuse_value(const Literal *value, Oid type, const Expression *field);

/* Whether a number, rounded as the comparison allows, is within a type. If so, *text is it. */
extern bool number_as(const Literal *value, Oid type, TestOp op, const char **text);

/*
 * The value as a literal of the type, which no setting reads otherwise, unless input_can_change
 * holds of it. Refuses one that misfits.
 */
extern const char *operand_text(const Literal *value, Oid type, const Expression *field);

/* The LIKE pattern for a contains, starts-with, ends-with or LIKE test. */
extern char *like_pattern(TestOp op, const char *text);

/* Whether the type is an enum, and the value a string that is none of its labels. */
extern bool is_missing_label(Oid type, const Literal *value);

/*
 * For TEST_FORGIVES_TYPE: a value of another JSON type than the column's is unknown. If unknown is
 * as good as false, it is left out.
 */
extern const ValueTest *values_that_fit(const Term *subject, const ValueTest *test,
										bool unknown_is_false);

/* Whether SQL would put NaN and the infinities in order with a value that meets only numbers. */
extern bool orders_only_numbers(const Term *subject, const ValueTest *test);

/* Whether a bare number orders a string by the number that it spells, if it spells any. */
extern bool orders_text_as_number(const Term *subject, const ValueTest *test);

#endif
