/* What an INSERT meets below a view: defaults and unique indexes. */
#ifndef FILTERLANG_CATALOG_VIEWS_INSERT_TARGETS_H
#define FILTERLANG_CATALOG_VIEWS_INSERT_TARGETS_H

#include "catalog/rowtype.h"

/*
 * What the column gets in a row that leaves it out, or NULL for no default. That is the view's own
 * default, or else that of the relation which it passes the row on to.
 */
extern Node *default_of_column(const RowShape *shape, int column);

/* Whether these columns have a unique index in which NULLs are not distinct. */
extern bool nulls_conflict_in(const RowShape *shape, List *columns);

#endif
