/* Numbers and times as parameters, fitted to what the other database's column can hold. */
#ifndef FILTERLANG_PORTABLE_VALUE_H
#define FILTERLANG_PORTABLE_VALUE_H

#include "portable/term.h"

/*
 * The right side of a comparison. A value that the column cannot hold is replaced by a neighbour
 * that it can: among integers, "< 17.5" is "<= 17". If there is none, every row has one answer.
 */
typedef struct Bound
{
	TestOp op;
	const char *sql; /* NULL if the answer is the same for all rows that are not NULL */
	bool answer;
} Bound;

extern Bound number_bound(Draft *draft, const Term *subject, TestOp op, const Literal *value);
extern Bound time_bound(Draft *draft, const Term *subject, TestOp op, const Literal *value);

/* A literal within an expression, where it must be exact. */
extern Term number_term(Draft *draft, const Expression *source, const Literal *value);
extern Term time_term(Draft *draft, const Expression *source, const Literal *value);

extern _Noreturn void refuse_portable_value(const Draft *draft, const Literal *value);

extern const char *portable_value_name(const Literal *value);

#endif
