/* Tells apart the several uses that a view may make of one table, as in a join to itself. */
#ifndef FILTERLANG_CATALOG_VIEWS_TABLE_USES_H
#define FILTERLANG_CATALOG_VIEWS_TABLE_USES_H

#include "access/attnum.h"

typedef struct TableUse
{
	const char *name;	 /* the same for all the columns of one use, and for no others */
	bool may_be_missing; /* an outer join fills it with NULLs */
} TableUse;

/* The column must have an Origin. */
extern TableUse *use_of_column(Oid view, AttrNumber column);

#endif
