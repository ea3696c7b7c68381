/* What the files of RSQL share. */
#ifndef FILTERLANG_DIALECT_RSQL_RSQL_H
#define FILTERLANG_DIALECT_RSQL_RSQL_H

#include "dialect/dialect.h"

/* A value as it was written, without its quotes but with its backslashes. */
typedef struct RsqlValue
{
	Span text;
	bool is_quoted;
} RsqlValue;

/* ---- meaning.c ---- */

extern const OperatorSpelling rsql_operators[];

/* The whole selector as one path, which does not look into arrays. */
extern Expression rsql_field(Span selector);

/* The values are RsqlValues. Only a test for null may have none. */
extern Predicate *rsql_comparison(Parser *parser, Span selector, const OperatorSpelling *spelling,
								  Place place, List *values);

/* ---- grammar.c ---- */

/* The operator that the text starts with, known or not, or an empty span. */
extern Span rsql_operator_at(Span text);

/* Refuses text that is anything but one selector. */
extern Span rsql_lone_selector(Span text);

/* Blank text is true. */
extern Predicate *rsql_expression(Parser *parser, Span text);

#endif
