/*
 * CQL2: eo:cloud_cover < 10 AND S_INTERSECTS(geometry, BBOX(5, 45, 10, 48))
 *
 * The language has two encodings, text and JSON. In both, a filter is operations applied to terms.
 * Each reader makes the terms and hands them to cql2_apply, so the two cannot differ in meaning.
 */
#ifndef FILTERLANG_DIALECT_CQL2_H
#define FILTERLANG_DIALECT_CQL2_H

#include "dialect/dialect.h"
#include "dialect/scanner.h"

/* ---- Terms ---- */

typedef enum TermKind
{
	TERM_SCALAR, /* a value, a property of any type, or a function of those */
	TERM_GEOMETRY,
	TERM_INTERVAL,
	TERM_ARRAY,
	TERM_CONDITION
} TermKind;

typedef struct Term
{
	TermKind kind;
	Place place;
	int height;		 /* of the calls in it */
	int ncalls;		 /* in all */
	int nbytes;		 /* of its names and values */
	int parentheses; /* around it, in text, where ('a') may be an array */
	union
	{
		Expression expression; /* SCALAR, GEOMETRY */
		List *items;		   /* ARRAY; for an INTERVAL, its two ends */
		Predicate *condition;
	};
} Term;

static inline bool
term_is_literal(const Term *term)
{
	return term->kind == TERM_SCALAR && term->expression.kind == EXPRESSION_LITERAL;
}

static inline bool
term_is_property(const Term *term)
{
	return term->kind == TERM_SCALAR && term->expression.kind == EXPRESSION_PATH;
}

/* terms.c */
extern Term *cql2_literal(Literal literal);
extern Term *cql2_property(Span name);
extern Term *cql2_array(List *items, Place place);
extern Term *cql2_condition(Predicate *condition, Place place);

/* Appends to an array or to arguments, within the limits. */
extern List *cql2_append(Parser *parser, List *items, Term *item);

/* Refuses a term of another kind. "what" is what it was given to. */
extern _Noreturn void cql2_refuse_term(const Term *term, const char *expected, const char *what);
extern Expression cql2_as_scalar(const Term *term, const char *what);
extern Predicate *cql2_as_condition(Parser *parser, const Term *term);

/* The scalar for one more test. A large one counts toward the limits again. */
extern Expression cql2_reuse(Parser *parser, const Term *scalar);

/* The answer, or unknown where the premise is. The premise must never be false. */
extern Predicate *cql2_unknown_unless(Predicate *premise, Predicate *answer);

/* ---- Operations ---- */

typedef struct Operation Operation;

/* An operation with its arguments. */
typedef struct Application
{
	Parser *parser;
	const Operation *operation;
	List *arguments;
	Place place;
} Application;

struct Operation
{
	const char *name; /* as JSON spells it */
	Term *(*build)(const Application *application);
	int narguments;
	int code; /* tells apart those that share a builder */
	bool is_negated;
};

static inline Term *
argument_at(const Application *application, int position)
{
	return list_nth(application->arguments, position);
}

/* operations.c. Names are found in any case. Refuses an unknown one. */
extern const Operation *cql2_operation(Span name);
extern Term *cql2_apply(Parser *parser, const Operation *operation, List *arguments, Place place);

/* Whether text writes the operation as name(arguments). */
extern bool cql2_is_function(const Operation *operation);

/* How CQL2 writes an operator of its drafts or of SQL, as a hint. NULL if the name is none. */
extern const char *cql2_spelling_hint(Span name);

/* meaning.c */
extern Term *cql2_compare(const Application *application);
extern Term *cql2_like(const Application *application);
extern Term *cql2_between(const Application *application);
extern Term *cql2_in(const Application *application);
extern Term *cql2_is_null(const Application *application);

/* functions.c. The code is a FunctionId. */
extern Term *cql2_text_function(const Application *application);
extern Term *cql2_arithmetic(const Application *application);

/* temporal.c */
typedef enum TemporalRelation
{
	TEMPORAL_BEFORE,
	TEMPORAL_AFTER,
	TEMPORAL_EQUALS,
	TEMPORAL_INTERSECTS,
	TEMPORAL_MEETS,
	TEMPORAL_MET_BY,
	TEMPORAL_STARTS,
	TEMPORAL_STARTED_BY,
	TEMPORAL_FINISHES,
	TEMPORAL_FINISHED_BY,
	TEMPORAL_DURING,
	TEMPORAL_CONTAINS,
	TEMPORAL_OVERLAPS,
	TEMPORAL_OVERLAPPED_BY
} TemporalRelation;

extern Term *cql2_date(Span text);
extern Term *cql2_timestamp(Span text);

/* Takes two ends, of which ".." is an open one. Refuses an interval that ends before it starts. */
extern Term *cql2_interval(List *ends, Place place);

/* A temporal relation, as comparisons between the ends of its two arguments. */
extern Term *cql2_temporal(const Application *application);

/* arrays.c */
typedef enum SetRelation
{
	SET_EQUALS,
	SET_CONTAINS,
	SET_CONTAINED_BY,
	SET_OVERLAPS
} SetRelation;

extern Term *cql2_set_relation(const Application *application);

/* spatial.c. A geometry is given as GeoJSON, and a box as an array of numbers. */
extern Term *cql2_geometry(const Json *geometry);
extern Term *cql2_box(const Json *numbers);
extern Term *cql2_spatial(const Application *application);

/* ---- The two encodings ---- */

#define CQL2_QUOTE_HINT "Put a property of that name in double quotes."

extern Predicate *cql2_read_text(Parser *parser, Span source);
extern Predicate *cql2_read_json(Parser *parser, const Json *json);

/* lexer.c. A number's token has no sign. */
extern const Lexicon cql2_lexicon;

/* Strings have escapes, and names in double quotes do not. */
static inline Quoting
cql2_quoting(char quote)
{
	return quote == '"' ? QUOTING_DOUBLED : QUOTING_DOUBLED_OR_C;
}

/* Takes a string or a quoted name, and returns what it stands for. */
extern Span cql2_take_quoted(Scanner *scanner);

/* Takes a number with any sign, if one is next. */
extern bool cql2_accept_number(Scanner *scanner, Span *number);

/* wkt.c. Takes a geometry or a box. NULL if the token starts neither. */
extern Term *cql2_accept_geometry(Scanner *scanner);

#endif
