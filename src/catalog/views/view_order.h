/* The ORDER BY in a view's definition. */
#ifndef FILTERLANG_CATALOG_VIEWS_VIEW_ORDER_H
#define FILTERLANG_CATALOG_VIEWS_VIEW_ORDER_H

#include "nodes/pg_list.h"

typedef struct ViewSortKey
{
	int column;
	bool descending;
	bool nulls_first;
} ViewSortKey;

typedef struct ViewOrder
{
	bool is_read_in_order; /* a plain view that sorts, or that only passes on the rows of one */
	List *keys;			   /* of ViewSortKey, if it sorts by its own columns in their usual order */
} ViewOrder;

/* All is false and NIL for a relation that has no order. */
extern ViewOrder order_of_view(Oid relation);

#endif
