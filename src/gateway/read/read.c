/* Runs the queries of a read, all under one snapshot. */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "utils/plancache.h"
#include "utils/snapmgr.h"

#include "gateway/execute.h"
#include "gateway/read/read.h"
#include "gateway/read/rows_json.h"
#include "gateway/read/statement.h"

/* The one value of a statement that counts. */
static int64
fetched_count(void)
{
	bool is_null;

	if (SPI_gettypeid(SPI_tuptable->tupdesc, 1) != INT8OID)
		elog(ERROR, "a count is not a bigint");
	return DatumGetInt64(SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &is_null));
}

/*
 * Reads a page and its counts with one snapshot. The tables are locked first, since one that was
 * rewritten after the snapshot was taken would look empty.
 */
static void
read_page_and_counts(Resource *resource, const Request *request, const char *filter,
					 const char *page_sql, List *outputs, Outcome *outcome)
{
	SPIPlanPtr page = plan_and_lock(page_sql);
	SPIPlanPtr table_count = NULL;

	if (request->with_table_count)
		table_count = plan_and_lock(table_count_statement(resource));

	CommandCounterIncrement();
	PushCopiedSnapshot(GetTransactionSnapshot());
	UpdateActiveSnapshotCommandId();

	JsonRows *rows = start_json_rows(outputs, resource->access);

	execute_locked(page, &rows->receiver);
	finish_json_rows(rows, outcome);

	bool is_past_the_end = outcome->nrows == 0 && request->offset > 0;
	bool is_last_page = outcome->nrows != outcome->limit && !is_past_the_end;

	if (request->with_count && is_last_page)
		outcome->count = request->offset + outcome->nrows;
	else if (request->with_count)
	{
		/* This reads no table that the page did not. */
		execute_command((Command){.sql = count_statement(resource, request, filter, outputs),
								  .keeps_snapshot = true});
		outcome->count = fetched_count();
	}
	if (table_count != NULL)
	{
		execute_locked(table_count, NULL);
		outcome->table_count = fetched_count();
	}
	PopActiveSnapshot();
}

void
run_read(Resource *resource, const Request *request, Outcome *outcome)
{
	static Output group = {.key = "group"};
	static Output count = {.key = "count"};
	bool counts_groups = request->group != NULL;

	/* The outputs come first, so that a hidden embed is refused as an embed. */
	List *outputs =
		counts_groups ? list_make2(&group, &count) : selected_outputs(resource, request);
	const char *filter = filter_sql(resource, request);
	const char *page_sql;

	outcome->limit = smaller_limit(request->limit, resource->access->max_rows);
	if (counts_groups)
		page_sql = group_statement(resource, request, filter, outcome->limit);
	else
		page_sql = read_statement(resource, request, filter, outputs, outcome->limit);

	if (request->with_count || request->with_table_count)
		read_page_and_counts(resource, request, filter, page_sql, outputs, outcome);
	else
	{
		JsonRows *rows = start_json_rows(outputs, resource->access);

		execute_command((Command){.sql = page_sql, .rows = &rows->receiver});
		finish_json_rows(rows, outcome);
	}
}

int64
count_whole_table(const Resource *resource)
{
	execute_command((Command){.sql = table_count_statement(resource)});
	return fetched_count();
}
