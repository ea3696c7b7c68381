/* A term is an expression that has been written: its SQL, and what is known of its type. */
#ifndef FILTERLANG_PORTABLE_TERM_H
#define FILTERLANG_PORTABLE_TERM_H

#include "portable/draft.h"

typedef enum TermKind
{
	TERM_UNTYPED, /* a column, without a relation */
	TERM_NULL,	  /* a column that the relation lacks, a null or an unbound variable */
	TERM_TEXT,
	TERM_UUID,
	TERM_INTEGER,
	TERM_DECIMAL,
	TERM_FLOAT,
	TERM_BOOLEAN,
	TERM_DATE,
	TERM_TIMESTAMP,
	TERM_JSON,
	TERM_OTHER /* only tests for null apply */
} TermKind;

typedef enum CaseChange
{
	CASE_KEPT,
	CASE_LOWERED,
	CASE_RAISED
} CaseChange;

typedef struct Term
{
	const char *sql;
	TermKind kind;
	const Expression *source;
	bool may_fail; /* its NULL may stand for a failure, such as a division by zero */

	/* Of a column */
	const char *column; /* its bare name; NULL for any other term */
	Oid type;
	int path_traits;

	/* Of text. The change of case is not in the SQL yet, since not every database can make it. */
	Oid collation; /* InvalidOid without a relation */
	CaseChange pending_case;

	/* Of an integer or a decimal: its greatest magnitude, perhaps infinite, and decimal places */
	double bound;
	int scale;
} Term;

/* Within a quantifier over a single value, paths start at that value. */
typedef struct Member
{
	Term term;
	const struct Member *outer;
} Member;

static inline bool
term_is_exact_number(const Term *term)
{
	return term->kind == TERM_INTEGER || term->kind == TERM_DECIMAL;
}

static inline bool
term_fits_bigint(const Term *term)
{
	return term->kind == TERM_INTEGER &&
		   (term->column != NULL || term->bound < (double) PG_INT64_MAX);
}

static inline bool
term_is_time(const Term *term)
{
	return term->kind == TERM_DATE || term->kind == TERM_TIMESTAMP;
}

/* column.c */
extern Term column_term(Draft *draft, const Expression *path);
extern const char *portable_label(const Term *term);

/* Refuses to apply something, such as an operator, to a term of this type. */
extern _Noreturn void refuse_for_term(const Draft *draft, const Term *term, const char *what,
									  Place place);

/* expression.c: the ValueType bits that are wanted pick a literal's reading. */
extern Term expression_term(Draft *draft, const Expression *expression, int wanted);

/* condition.c and test.c */
extern const char *portable_condition(Draft *draft, const Predicate *predicate);
extern const char *portable_test(Draft *draft, const Test *test);

#endif
