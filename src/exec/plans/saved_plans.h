/* A few read-only statements, kept planned for the backend. The server replans them as needed. */
#ifndef FILTERLANG_EXEC_PLANS_SAVED_PLANS_H
#define FILTERLANG_EXEC_PLANS_SAVED_PLANS_H

#include "executor/spi.h"

/* A statement, and a shortcut to its plan. Start it as {sql, nargs, types}. */
typedef struct Statement
{
	const char *sql;
	int nargs;
	Oid *types;
	int slot;
	uint64 serial;
} Statement;

/*
 * Runs it under the active snapshot, or under a newer one if a table has been rewritten since that
 * was taken. It needs an SPI connection. The rows are left in SPI_tuptable; a limit of 0 is none.
 */
extern void run_statement(Statement *statement, Datum *values, const char *nulls, long limit);

/* The planner's estimate. It needs an SPI connection. */
extern double statement_cost(Statement *statement);

/* Whether the caller is somewhere inside a run of this statement, or of any that takes keys. */
extern bool is_within_statement_or_probe(const Statement *statement);

#endif
