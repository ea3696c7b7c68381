/* Tests on text, with PostgreSQL's rules for case and order in place of the other database's. */
#ifndef FILTERLANG_DEPARSE_OTHER_TEXT_H
#define FILTERLANG_DEPARSE_OTHER_TEXT_H

#include "deparse/other/piece.h"

/* The piece's SQL with its change of case made, as the argument of a function. */
extern const char *text_characters(Draft *draft, const Piece *text);

/* The same as one side of a comparison. Refuses a collation whose answer cannot be had there. */
extern const char *text_key(Draft *draft, const Piece *text, TestOp op);

/* A value, changed as PostgreSQL would change it beside this piece. */
extern const char *text_in_case(const Piece *text, const char *value, CaseChange change);

/* Whether the piece can be tested only by text_match, since the database cannot change its case. */
extern bool text_needs_pattern(const Draft *draft, const Piece *text);

/* Leaves a change of case pending, after any that was. */
extern void change_case(Draft *draft, Piece *text, CaseChange change);

/* Equality, or LIKE. */
extern const char *text_match(Draft *draft, const Piece *text, TestOp op, const char *value);

#endif
