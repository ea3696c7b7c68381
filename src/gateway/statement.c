#include "postgres.h"

#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "gateway/changes.h"
#include "gateway/statement.h"

typedef struct OrderKey
{
	const char *sql;
	const char *direction;
} OrderKey;

static const char *
table_sql(const Resource *resource)
{
	return psprintf("%s " TABLE_ALIAS, relation_name(resource->scope.shape->relation));
}

static List *
add_order_key(List *keys, const char *sql, const char *direction)
{
	OrderKey *key = palloc(sizeof(OrderKey));

	*key = (OrderKey){sql, direction};
	return lappend(keys, key);
}

static bool
is_paged(const Request *request)
{
	return request->limit != NO_LIMIT || request->offset > 0;
}

/* Without a key, rows that agree in all that can be read and sorted are as good as each other. */
static List *
tie_breakers(const Resource *resource, const Request *request)
{
	const RowShape *shape = resource->scope.shape;
	List *columns = readable_key(resource);

	if (columns != NIL || (request->sort == NIL && !is_paged(request)))
		return columns;
	for (int i = 0; i < shape->columns->natts; i++)
	{
		if (!column_at(shape, i)->attisdropped && column_is_readable(shape, i) &&
			(i == resource->document ||
			 whole_value_is_allowed(resource, column_name(shape, i), false)) &&
			OidIsValid(lookup_type_cache(column_at(shape, i)->atttypid, TYPECACHE_LT_OPR)->lt_opr))
			columns = lappend_int(columns, i);
	}
	return columns;
}

static List *
order_keys(Resource *resource, const Request *request)
{
	static const char *const nulls[] = {"", " NULLS FIRST", " NULLS LAST"};
	List *keys = NIL;
	ListCell *cell;

	foreach (cell, request->sort)
	{
		const SortKey *key = lfirst(cell);

		keys = add_order_key(keys, field_sql(resource, key->field).sql,
							 psprintf("%s%s", key->descending ? " DESC" : "", nulls[key->nulls]));
	}
	foreach (cell, tie_breakers(resource, request))
		keys = add_order_key(
			keys, column_reference(&resource->writer, &resource->scope, lfirst_int(cell)), "");
	return keys;
}

static void
append_order(StringInfo sql, List *keys)
{
	ListCell *cell;

	foreach (cell, keys)
	{
		const OrderKey *key = lfirst(cell);

		appendStringInfo(sql, "%s %s%s", foreach_current_index(cell) == 0 ? " ORDER BY" : ",",
						 key->sql, key->direction);
	}
}

static void
append_page(StringInfo sql, int64 limit, int64 offset)
{
	if (limit != NO_LIMIT)
		appendStringInfo(sql, " LIMIT " INT64_FORMAT, limit);
	if (offset > 0)
		appendStringInfo(sql, " OFFSET " INT64_FORMAT, offset);
}

char *
read_statement(Resource *resource, const Request *request, const char *filter, List *outputs,
			   int64 limit)
{
	StringInfoData sql;
	ListCell *cell;

	initStringInfo(&sql);
	appendStringInfoString(&sql, "SELECT");
	foreach (cell, outputs)
		appendStringInfo(&sql, foreach_current_index(cell) == 0 ? " %s" : ", %s",
						 ((Output *) lfirst(cell))->sql);
	appendStringInfo(&sql, " FROM %s WHERE %s", table_sql(resource), filter);
	append_order(&sql, order_keys(resource, request));
	append_page(&sql, limit, request->offset);
	return sql.data;
}

static char *
groups_sql(Resource *resource, const Request *request, const char *filter)
{
	return psprintf("SELECT %s, pg_catalog.count(*) FROM %s WHERE %s GROUP BY 1",
					group_sql(resource, request), table_sql(resource), filter);
}

char *
group_statement(Resource *resource, const Request *request, const char *filter, int64 limit)
{
	bool descending = false;
	StringInfoData sql;
	ListCell *cell;

	/* Groups come in their own order, which only a sort by the group itself can turn around. */
	foreach (cell, request->sort)
	{
		const SortKey *key = lfirst(cell);

		if (strcmp(field_path(key->field), field_path(request->group)) == 0)
			descending = key->descending;
		else
			field_sql(resource, key->field);
	}
	initStringInfo(&sql);
	appendStringInfo(&sql, "%s ORDER BY 1%s", groups_sql(resource, request, filter),
					 descending ? " DESC" : "");
	append_page(&sql, limit, request->offset);
	return sql.data;
}

char *
count_statement(Resource *resource, const Request *request, const char *filter)
{
	if (filter != NULL && request->group != NULL)
		return psprintf("SELECT pg_catalog.count(*) FROM (%s) groups",
						groups_sql(resource, request, filter));
	return psprintf("SELECT pg_catalog.count(*) FROM %s WHERE %s", table_sql(resource),
					filter ? filter : "TRUE");
}

/*
 * A page that the client asked for limits a write too, since passing over it would widen the write.
 */
static const char *
paged_filter(Resource *resource, const Request *request, const char *filter)
{
	List *key = readable_key(resource);
	StringInfoData columns;
	ListCell *cell;

	if (key == NIL)
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, NOWHERE, NULL,
			   "a write with a limit or offset needs a primary key");
	initStringInfo(&columns);
	foreach (cell, key)
		appendStringInfo(&columns, columns.len == 0 ? "%s" : ", %s",
						 column_reference(&resource->writer, &resource->scope, lfirst_int(cell)));

	/*
	 * As records, the keys are compared by their own equality, whichever schema that is in.
	 * COALESCE keeps the parser from taking the record apart.
	 */
	Output record = {.sql = psprintf("ROW(%s)", columns.data)};

	return psprintf("%s AND COALESCE(%s) OPERATOR(pg_catalog.=) ANY (%s)", filter, record.sql,
					read_statement(resource, request, filter, list_make1(&record), request->limit));
}

char *
write_statement(Resource *resource, const Request *request, const char *filter, List *outputs,
				int64 max_rows)
{
	List *keys = order_keys(resource, request);
	StringInfoData sql;
	StringInfoData names;
	ListCell *cell;

	if (is_paged(request))
		filter = paged_filter(resource, request, filter);

	char *write = request->method == METHOD_DELETE
					  ? psprintf("DELETE FROM %s WHERE %s", table_sql(resource), filter)
					  : psprintf("UPDATE %s SET %s WHERE %s", table_sql(resource),
								 assignments_sql(resource, request->changes), filter);

	if (!request->with_changed_rows)
		return write;

	initStringInfo(&sql);
	initStringInfo(&names);
	appendStringInfo(&sql, "WITH changed AS (%s RETURNING 1", write);
	foreach (cell, outputs)
	{
		appendStringInfo(&sql, ", %s AS o%d", ((Output *) lfirst(cell))->sql,
						 foreach_current_index(cell));
		appendStringInfo(&names, "o%d, ", foreach_current_index(cell));
	}
	foreach (cell, keys)
	{
		OrderKey *key = lfirst(cell);

		appendStringInfo(&sql, ", %s AS k%d", key->sql, foreach_current_index(cell));
		key->sql = psprintf("k%d", foreach_current_index(cell));
	}
	appendStringInfo(&sql, ") SELECT %spg_catalog.count(*) OVER () FROM changed", names.data);
	append_order(&sql, keys);
	append_page(&sql, max_rows, 0);
	return sql.data;
}
