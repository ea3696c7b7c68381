/* A piece is a term that has been printed: its SQL, and what the database holds it as. */
#ifndef FILTERLANG_DEPARSE_OTHER_PIECE_H
#define FILTERLANG_DEPARSE_OTHER_PIECE_H

#include "deparse/other/draft.h"

typedef enum PieceKind
{
	PIECE_UNTYPED, /* a column, without a relation */
	PIECE_NULL,
	PIECE_TEXT,
	PIECE_UUID,
	PIECE_INTEGER,
	PIECE_DECIMAL,
	PIECE_FLOAT,
	PIECE_BOOLEAN,
	PIECE_DATE,
	PIECE_TIMESTAMP,
	PIECE_JSON,
	PIECE_OTHER /* only tests for null apply */
} PieceKind;

typedef enum CaseChange
{
	CASE_KEPT,
	CASE_LOWERED,
	CASE_RAISED
} CaseChange;

typedef struct Piece
{
	const char *sql;
	PieceKind kind;
	const Term *term;	/* for a column, that without any cast */
	const char *column; /* its bare name; NULL for any other term */

	/* Of text. The change of case is not in the SQL yet, since not every database can make it. */
	Oid collation; /* InvalidOid without a relation */
	CaseChange pending_case;

	/* Of an integer or a decimal: its greatest magnitude, perhaps infinite, and decimal places */
	double bound;
	int scale;
} Piece;

static inline bool
is_exact_number(const Piece *piece)
{
	return piece->kind == PIECE_INTEGER || piece->kind == PIECE_DECIMAL;
}

static inline bool
is_time(const Piece *piece)
{
	return piece->kind == PIECE_DATE || piece->kind == PIECE_TIMESTAMP;
}

static inline bool
piece_fits_bigint(const Piece *piece)
{
	return piece->kind == PIECE_INTEGER &&
		   (piece->column != NULL || piece->bound < (double) PG_INT64_MAX);
}

/* terms.c and calls.c */
extern Piece piece_of(Draft *draft, const Term *term);
extern Piece call_piece(Draft *draft, const Term *call);

/* Refuses to apply something, such as an operator, to a piece of this type. */
extern _Noreturn void refuse_for_piece(const Draft *draft, const Piece *piece, const char *what,
									   Place place);

/* conditions.c and comparisons.c. The SQL can stand beside AND or OR. */
extern const char *draft_condition(Draft *draft, const Cond *cond);
extern const char *draft_comparison(Draft *draft, const Cond *cond);
extern const char *draft_match(Draft *draft, const Cond *cond);

#endif
