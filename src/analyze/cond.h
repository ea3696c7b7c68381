/*
 * A typed condition: what analysis makes of a tree and a row type, and all that a writer of SQL
 * sees.
 *
 * Every name is resolved, every value has one type, and NOT stands only on leaves. A language's
 * rules for null and for unbound variables are spelt out as ordinary conditions. It has no traits,
 * so a writer has nothing to decide: it prints a node, or refuses what its database cannot say.
 */
#ifndef FILTERLANG_ANALYZE_COND_H
#define FILTERLANG_ANALYZE_COND_H

#include "catalog/relations/foreign_keys.h"
#include "catalog/rowtype.h"
#include "tree/tree.h"

typedef struct Cond Cond;
typedef struct Term Term;

/* The filtered row, a related one, or an element of an array. */
typedef struct Row
{
	const RowShape *shape; /* NULL without a catalog, and for an element */
	const char *alias;	   /* NULL for bare column names */
	bool is_filtered;
} Row;

typedef struct SqlOperator
{
	const char *name;
	const char *negator; /* NULL if it takes a NOT */
	const char *schema;	 /* NULL if it is built in, and its operands have exactly its types */
} SqlOperator;

/* One column of a foreign key beside the one that it references. */
typedef struct KeyPair
{
	const Term *referenced;
	const Term *referencing;
	SqlOperator equality;
	Oid collation; /* InvalidOid if both have the same */
} KeyPair;

/* The rows that a link leads to from a row, or the elements of an array. */
typedef struct Subquery
{
	Row member;
	const Term *array;

	const Link *link;
	const Row *from;
	List *keys; /* of KeyPair, between from and the junction or else the member */
	Row junction;
	List *onward_keys;
	bool has_row_of_nulls; /* in place of a related row that is missing */

	const Cond *where;		  /* NULL for all */
	bool is_fenced;			  /* it must not become a join */
	const Expression *source; /* for messages */
} Subquery;

/* A value as text that its type reads alike in every session. */
typedef struct Constant
{
	const char *text;
	const Literal *written; /* NULL if the value is our own, and no text of the user's */
} Constant;

typedef enum TermKind
{
	TERM_COLUMN,   /* row, column; without a catalog, the names in path */
	TERM_ELEMENT,  /* row */
	TERM_COMPUTED, /* row, and the function that takes it */
	TERM_NULL,
	TERM_CONSTANT, /* values */
	TERM_MOMENT,   /* values, which are times relative to now, with that distance as their text */
	TERM_LATE,	   /* values, which the type must read each time that the statement runs */
	TERM_LABEL,	   /* values: an array of the enum's label with that text, or of none */
	TERM_VARIABLE, /* path, read at run time. Without steps it is all the variables. */
	TERM_CAST,	   /* arguments: one, and the server's cast */
	TERM_CONVERT,  /* arguments: one, in UTC, with all its digits, and as a document has it */
	TERM_COLLATE,  /* arguments: one */
	TERM_FINITE,   /* arguments: one, which is NULL in place of NaN or an infinity */
	TERM_OR_JSON_NULL, /* arguments: one, which is JSON null in place of NULL */
	TERM_ARRAY,		   /* arguments: one */
	TERM_STEPS,		   /* arguments: one, and the path within that json */
	TERM_CALL,		   /* function, arguments */
	TERM_NATIVE,	   /* name, schema, arguments: a function that only PostgreSQL has */
	TERM_CONDITION,	   /* cond */
	TERM_CHOICE,	   /* cond, and arguments for where it is true and where it is not */
	TERM_COUNT,		   /* subquery */
	TERM_LOOKUP		   /* subquery, and arguments: one, a term of its only row */
} TermKind;

struct Term
{
	TermKind kind;
	TypeClass type_class;
	Oid type; /* only a column that a cast encloses is a domain, varchar or json */
	int32 typmod;
	Oid collation;
	bool is_integer;		  /* also if it is computed in numeric */
	bool is_list;			  /* an array of the type */
	bool holds_json_null;	  /* JSON null is a value in it, as it is to SQL's operators */
	const Expression *source; /* for messages */

	const Row *row;
	int column;
	Oid row_function;
	List *values; /* of Constant */
	FieldPath path;
	List *arguments; /* of Term */
	FunctionId function;
	const char *name;
	const char *schema; /* as in an SqlOperator */
	const Cond *cond;
	const Subquery *subquery;
};

typedef enum State
{
	STATE_NULL,
	STATE_TRUE,
	STATE_FALSE,
	STATE_JSON_NULL, /* this and the next are unknown of NULL */
	STATE_BLANK,	 /* the empty text, zero, false or an empty array */
	STATE_TEXT		 /* in a database where a column of unknown type can tell */
} State;

typedef enum CondKind
{
	COND_CONSTANT, /* truth */
	COND_AND,	   /* parts */
	COND_OR,	   /* parts */
	COND_NOT,	   /* parts: one. It is gone from a finished condition. */
	COND_IS_TRUE,  /* parts: one */
	COND_CASE,	   /* parts: when, then, else */
	COND_STATE,	   /* left, state */
	COND_COMPARE,  /* left, op, right */
	COND_MATCH,	   /* left, op, right: a pattern, or the text to look for */
	COND_OPERATOR, /* left, right: an operator that only PostgreSQL has */
	COND_CALL,	   /* left: a boolean function that only PostgreSQL has */
	COND_EXISTS,   /* subquery */
	COND_DOCUMENT  /* left, filter, right: the evaluator's document, filter and variables */
} CondKind;

struct Cond
{
	CondKind kind;
	bool is_negated;
	bool is_never_null; /* if that is known */
	bool is_guard;		/* it only turns the unknown of the other part of its AND into false */
	Truth truth;
	List *parts;

	TestOp op; /* the one that was written, for messages too */
	Place place;
	State state;
	const Term *left;
	const Term *right;
	SqlOperator operator;
	bool needs_all; /* of a list on the right; otherwise any will do */
	bool ignores_case;

	const Subquery *subquery;
	const char *filter;
};

static inline const Term *
first_argument(const Term *term)
{
	return linitial(term->arguments);
}

static inline const Constant *
first_value(const Term *term)
{
	return linitial(term->values);
}

/* The term below its casts. */
static inline const Term *
without_casts(const Term *term)
{
	while (term->kind == TERM_CAST)
		term = first_argument(term);
	return term;
}

/* The name by which a subquery can refer to the row. */
extern const char *row_name(const Row *row);

/* How a message names the term: as it was written, and cut to a length that suits. */
extern const char *term_label(const Term *term);

/* The same for a call's function: the client's own word, where the source has one. */
extern const char *call_label(const Expression *call);

/* Whether the term divides, which gives NULL where the divisor is zero. */
extern bool is_division(const Term *term);
extern bool may_be_zero(const Term *number);

/* A LIKE pattern with "!" in place of the backslash, before each of these characters. */
extern char *escaped_by_bang(const char *pattern, const char *specials);

#endif
