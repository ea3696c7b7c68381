/* What the files of the MongoDB parser share. */
#ifndef FILTERLANG_DIALECT_MONGODB_MONGODB_H
#define FILTERLANG_DIALECT_MONGODB_MONGODB_H

#include "dialect/parser.h"

/* A path goes into the arrays on its way, and a row is read as its JSON. */
#define MONGODB_PATH_TRAITS (PATH_SEARCHES_ARRAYS | PATH_NULL_IS_PRESENT)

static inline bool
mongodb_is_operator(Span key)
{
	return span_at(key, 0) == '$';
}

/* ---- grammar.c ---- */

/* With in_element, the query is that of an $elemMatch, and its paths start at the element. */
extern Predicate *mongodb_query(Parser *parser, const Json *query, bool in_element);

/* Whether the key is an operator that stands among a query's fields, as $or does. */
extern bool mongodb_is_clause_operator(Span key);

/* Refuses an operator that MongoDB or a look-alike has but that is not supported, or returns. */
extern void mongodb_check_supported(Span name);

/* ---- meaning.c ---- */

/* The condition on the field that is the member's key. */
extern Predicate *mongodb_field(Parser *parser, const Json *member, bool in_element);

/* Whether the key is an operator that stands below a field, as $gt does. */
extern bool mongodb_is_field_operator(Span key);

/* ---- value.c ---- */

/* Whether the JSON is an object of Extended JSON, such as {"$date": ...}. */
extern bool mongodb_is_wrapper(const Json *json);
extern bool mongodb_is_pattern(const Json *json);

/* Any value but a pattern. It has the reading of its own type only, so that "30" is not 30. */
extern Literal mongodb_value(const Json *json);

/* A number, bare or wrapped. Anything else is refused as the operand of this operator. */
extern Literal mongodb_number(const Json *json, const char *operator_name);
extern Literal mongodb_integer(int64 integer, Place place);

static inline bool
mongodb_is_date(const Literal *value)
{
	return value->readings == READS_INSTANT;
}

/* ---- pattern.c ---- */

/* A string or a $regularExpression as one pcre2 pattern. The options may be NULL. */
extern Literal mongodb_pattern(const Json *pattern, const Json *options);

/* ---- expr.c ---- */

/* The operand of $expr. */
extern Predicate *mongodb_expr(Parser *parser, const Json *json);

#endif
