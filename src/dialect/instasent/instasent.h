/* Instasent: age_gte=35&attributes*drink_eq=beer, or the same as JSON in _q. */
#ifndef FILTERLANG_DIALECT_INSTASENT_H
#define FILTERLANG_DIALECT_INSTASENT_H

#include "dialect/dialect.h"

#define INSTASENT_PATH_SEPARATOR '*'

/* The keys of a query string that are no condition on a field. */
extern const Option instasent_option_table[];

/* Reads a JSON query, or a query string that may hold one in _q. */
extern Predicate *instasent_parse(Parser *parser, Span source);

/* Reads the JSON of _q, and refuses a key that it cannot have. */
extern const Json *instasent_query(Span text);

#endif
