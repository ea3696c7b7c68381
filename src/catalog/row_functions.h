/* The functions that a request may call: those of a table's row, and the casts of a domain. */
#ifndef FILTERLANG_CATALOG_ROW_FUNCTIONS_H
#define FILTERLANG_CATALOG_ROW_FUNCTIONS_H

#include "catalog/relations/foreign_keys.h"

/*
 * Both find a plain function that is not volatile, that the role may call, and whose only argument
 * is exactly the relation's row type. It is in the relation's schema or on the search path.
 */
extern Oid find_computed_field(const RowShape *shape, const char *name);  /* or InvalidOid */
extern Link *find_computed_link(const RowShape *shape, const char *name); /* or NULL */

/* The function of an implicit cast from or to a domain, or InvalidOid. */
extern Oid domain_cast(Oid source, Oid target);

extern bool function_is_callable(Oid function);

/* With its schema, and quoted. */
extern char *qualified_function_name(Oid function);

#endif
