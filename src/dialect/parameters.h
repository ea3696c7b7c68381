/*
 * An API's parameters among the pairs of a query string. A key that is not the language's own is
 * ignored, as the real servers ignore it, unless it looks like a condition that went wrong:
 * ignoring that would widen the filter.
 */
#ifndef FILTERLANG_DIALECT_PARAMETERS_H
#define FILTERLANG_DIALECT_PARAMETERS_H

#include "nodes/pg_list.h"

#include "dialect/parser.h"
#include "dialect/request.h"

typedef enum OptionKind
{
	OPTION_FILTER, /* see find_filter */
	OPTION_LIMIT,
	OPTION_OFFSET,
	OPTION_PAGE,	/* counts from 0, and must come after the limit in its table */
	OPTION_ONCE,	/* is read by its function */
	OPTION_EACH,	/* the same, but may be repeated */
	OPTION_ALIAS,	/* another name for the row above */
	OPTION_BY_HAND, /* the API reads it, and read_options passes it over */
	OPTION_IGNORED,
	OPTION_UNSUPPORTED
} OptionKind;

/* The pairs of a request, and what they are read into. */
typedef struct Options
{
	Parser *parser;
	List *pairs;
	Request *request;
	void *context; /* the API's own */
} Options;

#define MAX_OPTIONS 32

/* A row of an API's table of up to so many options. A NULL name ends the table. */
typedef struct Option
{
	const char *name;
	OptionKind kind;
	void (*read)(const Options *options, const Pair *pair); /* for paging: NULL, or a check */
} Option;

/* The row for a key, or for what it is an alias of. NULL if there is none. */
extern const Option *option_named(const Option *table, Span key);

/*
 * Refuses an option that is repeated or unsupported, and then reads the others in the order of the
 * table. Pairs that the table does not name are passed over.
 */
extern void read_options(const Option *table, const Options *options);

/* The pair that holds the filter, or NULL. Refuses a second, with the hint if that is not NULL. */
extern const Pair *find_filter(const Option *table, List *pairs, const char *hint);

/* The one pair with this key, or NULL. Refuses a second. */
extern const Pair *find_pair(List *pairs, const char *key);
extern List *all_pairs(Span query_string);

/*
 * For an API with a filter parameter: the pairs that it keeps. The others are ignored. The function
 * sees every pair, and may refuse it.
 */
extern List *known_pairs(const Parser *parser, Span query_string,
						 bool (*keeps)(const Parser *parser, const Pair *pair));

/* Refuses a key that is to be ignored, if it is a damaged "filter" or a bare comparison. */
extern void check_ignored_pair(const Parser *parser, const Pair *pair);

/* Whether a name is followed by an operator, as in age[lt], age.lt or age[_lt]. */
extern bool key_has_operator(Span key, const OperatorSpelling *operators);

/* Refuses a pair that would be ignored, but reads as a condition. The hint shows the right form. */
extern void refuse_stray_condition(const Parser *parser, const Pair *pair, const char *hint);

/* Refuses a reserved key whose value has an operator. The hint says how to filter that column. */
extern void refuse_reserved_key(const Parser *parser, const Pair *pair, const char *hint);

/* Where "%" is a wildcard: refuses %41%, in which the first one has been decoded as an escape. */
extern void check_wildcards_encoded(const Parser *parser, const Pair *pair);

/* A source without its fragment, if it is a URL. Refuses a "#" that may be part of a value. */
extern Span without_fragment(const Parser *parser, Span source, bool writes);

/* These refuse a key that has no "=". The second is for a write. */
extern void check_has_value(const Pair *pair);
extern void check_pairs_have_values(Span query_string);

#endif
