/*
 * Prints a typed condition as SQL for a database other than PostgreSQL.
 *
 * The SQL is true, false or unknown for the same rows as here, under that database's default
 * settings. What cannot be said there exactly is refused. Names are always quoted, and every value
 * is a parameter.
 */
#ifndef FILTERLANG_DEPARSE_OTHER_PRINTER_H
#define FILTERLANG_DEPARSE_OTHER_PRINTER_H

#include "utils/jsonb.h"

#include "analyze/cond.h"
#include "deparse/other/database.h"

typedef struct PreparedSql
{
	char *sql;		   /* one parenthesised condition */
	Jsonb *parameters; /* an array, in the order of the placeholders or of their numbers */
} PreparedSql;

extern PreparedSql print_for_database(const Database *database, const Cond *cond, int first_number);

#endif
