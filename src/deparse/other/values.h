/* Numbers and times as parameters, fitted to what the other database's column can hold. */
#ifndef FILTERLANG_DEPARSE_OTHER_VALUES_H
#define FILTERLANG_DEPARSE_OTHER_VALUES_H

#include "deparse/other/piece.h"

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

extern Bound number_bound(Draft *draft, const Piece *subject, TestOp op, const Constant *value);
extern Bound time_bound(Draft *draft, const Piece *subject, TestOp op, const Constant *value);

/* A constant within an expression, where it must be exact. */
extern Piece number_piece(Draft *draft, const Term *constant);
extern Piece time_piece(Draft *draft, const Term *constant);

extern _Noreturn void refuse_constant(const Draft *draft, const Constant *value);

#endif
