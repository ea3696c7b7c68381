/*
 * Reads a request's page for the function query.
 *
 * query is STABLE, so it reads with the snapshot of the statement that calls it. That snapshot was
 * taken before the tables of the request were locked, so one may have been rewritten since.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/spi.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "exec/plans/rewritten_tables.h"
#include "gateway/execute.h"
#include "gateway/read/query.h"
#include "gateway/read/statement.h"
#include "util/memory_budget.h"

#define ROWS_PER_FETCH 1000

static Portal
open_cursor(const char *sql)
{
	check_statement(sql);
	return SPI_cursor_open_with_args(NULL, sql, 0, NULL, NULL, NULL, true, CURSOR_OPT_NO_SCROLL);
}

/* A cursor whose snapshot is no older than the storage of any table that it reads. */
static Portal
open_cursor_on_whole_tables(const char *sql)
{
	bool needs_new_snapshot = false;
	Portal volatile cursor = NULL;

	WATCH_FOR_REWRITES(&needs_new_snapshot, cursor = open_cursor(sql));
	if (!needs_new_snapshot)
		return cursor;
	SPI_cursor_close(cursor);
	push_new_snapshot();
	cursor = open_cursor(sql);
	PopActiveSnapshot();
	return cursor;
}

/* Stores the one column of each fetched row, which is a whole row of the table. */
static void
store_fetched_rows(Tuplestorestate *rows)
{
	for (uint64 i = 0; i < SPI_processed; i++)
	{
		bool is_null;
		Datum row = SPI_getbinval(SPI_tuptable->vals[i], SPI_tuptable->tupdesc, 1, &is_null);

		if (is_null)
			elog(ERROR, "a whole row is NULL");

		HeapTupleData tuple = {.t_data = DatumGetHeapTupleHeader(row)};

		tuple.t_len = HeapTupleHeaderGetDatumLength(tuple.t_data);
		tuplestore_puttuple(rows, &tuple);
		if ((Pointer) tuple.t_data != DatumGetPointer(row))
			pfree(tuple.t_data);
	}
}

static const char *
whole_rows_sql(Resource *resource, const Request *request)
{
	Oid row_type = get_rel_type_id(resource->row->shape->relation);
	Output whole_row = {.sql = sql_cast(printer_of(resource), TABLE_ALIAS ".*", row_type)};

	if (request->group != NULL)
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, request->group->place, "Use serve.",
			   "query gives whole rows, and cannot group them");

	/* The selection is only checked. */
	if (request->selection != NIL && has_aggregate(selected_outputs(resource, request)))
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, NOWHERE, "Use serve.",
			   "query gives whole rows, and cannot aggregate them");
	return read_statement(resource, request, filter_sql(resource, request), list_make1(&whole_row),
						  request->limit);
}

void
query_rows(Resource *resource, const Request *request, Tuplestorestate *rows)
{
	Oid row_type = get_rel_type_id(resource->row->shape->relation);
	MemoryContext budget = open_memory_budget();

	SPI_connect();
	MemoryContextSwitchTo(budget);

	Portal cursor = open_cursor_on_whole_tables(whole_rows_sql(resource, request));

	/* The statement names the table, and no lock keeps its schema from being renamed. */
	if (SPI_gettypeid(cursor->tupDesc, 1) != row_type)
		refuse(ERRCODE_T_R_SERIALIZATION_FAILURE, NOWHERE, "Retry the transaction.",
			   "another table has taken the name of the one being queried");
	do
	{
		SPI_freetuptable(SPI_tuptable);
		SPI_cursor_fetch(cursor, true, ROWS_PER_FETCH);
		store_fetched_rows(rows);
	} while (SPI_processed > 0);
	SPI_cursor_close(cursor);
	SPI_finish();
	MemoryContextDelete(budget);
}
