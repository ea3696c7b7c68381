/* Keeps the plans of statements on related tables, and runs them. */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/plancache.h"
#include "utils/resowner.h"
#include "utils/snapmgr.h"

#include "exec/plans/plan_marks.h"
#include "exec/plans/rewritten_tables.h"
#include "exec/plans/rule_guard.h"
#include "exec/plans/saved_plans.h"
#include "util/error.h"

#define SAVED_PLANS 64

typedef struct SavedPlan
{
	SPIPlanPtr plan;
	char *sql;
	uint64 serial;
	int runs; /* under way: a policy of the related table can bring us here again */
} SavedPlan;

/* One run of a statement that is under way, and the one that led to it. */
typedef struct Run
{
	const Statement *statement;
	const Datum *values;
	const char *nulls;
	Oid user;
	const struct Run *outer;
} Run;

static SavedPlan saved[SAVED_PLANS];
static const Run *innermost_run;

static bool
is_plan_of(const SavedPlan *entry, const Statement *statement)
{
	if (entry->plan == NULL || strcmp(entry->sql, statement->sql) != 0 ||
		SPI_getargcount(entry->plan) != statement->nargs)
		return false;
	for (int i = 0; i < statement->nargs; i++)
	{
		if (SPI_getargtypeid(entry->plan, i) != statement->types[i])
			return false;
	}
	return true;
}

/* Takes the place of the oldest plan that is not running. */
static int
save_plan(const Statement *statement)
{
	static uint64 last_serial;
	SPIPlanPtr plan = SPI_prepare_cursor(statement->sql, statement->nargs, statement->types,
										 CURSOR_OPT_GENERIC_PLAN);
	SavedPlan *oldest = NULL;

	if (plan == NULL)
		elog(ERROR, "could not prepare a statement: %s", SPI_result_code_string(SPI_result));
	for (int i = 0; i < SAVED_PLANS; i++)
	{
		if (saved[i].runs == 0 && (oldest == NULL || saved[i].serial < oldest->serial))
			oldest = &saved[i];
	}
	if (oldest == NULL)
		refuse(ERRCODE_STATEMENT_TOO_COMPLEX, NOWHERE, NULL,
			   "policies with relations are nested too deeply");

	char *sql = MemoryContextStrdup(TopMemoryContext, statement->sql);

	if (oldest->plan != NULL)
	{
		SPI_freeplan(oldest->plan);
		pfree(oldest->sql);
	}
	SPI_keepplan(plan);
	*oldest = (SavedPlan){plan, sql, ++last_serial, 0};
	return (int) (oldest - saved);
}

static SavedPlan *
plan_of(Statement *statement)
{
	if (statement->serial == 0 || saved[statement->slot].serial != statement->serial)
	{
		int slot = 0;

		while (slot < SAVED_PLANS && !is_plan_of(&saved[slot], statement))
			slot++;
		statement->slot = slot < SAVED_PLANS ? slot : save_plan(statement);
		statement->serial = saved[statement->slot].serial;
	}
	return &saved[statement->slot];
}

/* The name of the table that the statement is about. */
static const char *
table_of(const SavedPlan *entry)
{
	const CachedPlanSource *source = linitial(SPI_plan_get_plan_sources(entry->plan));

	return source->relationOids != NIL ? get_rel_name(linitial_oid(source->relationOids)) : "?";
}

static bool
is_same_run(const Run *a, const Run *b)
{
	if (a->statement->serial != b->statement->serial || a->user != b->user)
		return false;
	for (int i = 0; i < a->statement->nargs; i++)
	{
		int16 length;
		bool by_value;

		if (a->nulls[i] != b->nulls[i])
			return false;
		get_typlenbyval(a->statement->types[i], &length, &by_value);
		if (a->nulls[i] != 'n' && !datum_image_eq(a->values[i], b->values[i], by_value, length))
			return false;
	}
	return true;
}

/*
 * A policy may lead back to its own table for other rows, such as a row's parent. It cannot end if
 * it asks again what it is already asking.
 */
static void
check_not_circular(const Run *run, const SavedPlan *entry)
{
	for (const Run *outer = run->outer; outer != NULL; outer = outer->outer)
	{
		if (is_same_run(run, outer))
			ereport(ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
					errmsg("infinite recursion detected in policy for relation \"%s\"",
						   table_of(entry)),
					errhint("If the rows form no cycle, the key's type lacks a leakproof \"=\". "
							"Integers, text and uuids have one."));
	}
}

/* False if some table was rewritten after the active snapshot was taken, so the rows are wrong. */
static bool
try_plan(const SavedPlan *entry, Datum *values, const char *nulls, long limit)
{
	bool needs_new_snapshot = false;
	volatile int result = 0;

	WATCH_FOR_REWRITES(&needs_new_snapshot,
					   result = SPI_execute_plan(entry->plan, values, nulls, true, limit));
	if (result != SPI_OK_SELECT)
		elog(ERROR, "could not run a statement: %s", SPI_result_code_string(result));
	return !needs_new_snapshot;
}

/* A try leaves the tables that it read locked, so the tries come to an end. */
static void
execute_plan(const SavedPlan *entry, Datum *values, const char *nulls, long limit)
{
	bool is_done = try_plan(entry, values, nulls, limit);

	while (!is_done)
	{
		push_new_snapshot();
		is_done = try_plan(entry, values, nulls, limit);
		PopActiveSnapshot();
	}
}

void
run_statement(Statement *statement, Datum *values, const char *nulls, long limit)
{
	SavedPlan *entry = plan_of(statement);
	Run run = {statement, values, nulls, GetUserId(), innermost_run};

	entry->runs++;
	innermost_run = &run;
	PG_TRY();
	{
		check_not_circular(&run, entry);
		execute_plan(entry, values, nulls, limit);
	}
	PG_FINALLY();
	{
		innermost_run = run.outer;
		entry->runs--;
	}
	PG_END_TRY();
}

bool
is_within_statement_or_probe(const Statement *statement)
{
	for (const Run *run = innermost_run; run != NULL; run = run->outer)
	{
		if (run->statement->nargs > 1 || strcmp(run->statement->sql, statement->sql) == 0)
			return true;
	}
	return false;
}

double
statement_cost(Statement *statement)
{
	SavedPlan *entry = plan_of(statement);
	volatile double cost = 0;

	/* Planning can run functions, and they can run filters. */
	entry->runs++;
	PG_TRY();
	{
		CachedPlan *plan = SPI_plan_get_cached_plan(entry->plan);
		const PlannedStmt *planned = linitial_node(PlannedStmt, plan->stmt_list);

		cost = planned->planTree->total_cost;
		if (plan_has_mark(planned, MARK_HOLDS_RULE))
			forget_plans_with_rules();
		ReleaseCachedPlan(plan, CurrentResourceOwner);
	}
	PG_FINALLY();
	{
		entry->runs--;
	}
	PG_END_TRY();
	return cost;
}
