/* A request as SQL statements. */
#ifndef FILTERLANG_GATEWAY_STATEMENT_H
#define FILTERLANG_GATEWAY_STATEMENT_H

#include "gateway/resource.h"

/* In each, the filter is what filter_sql gave, and a limit may be NO_LIMIT. */

/* A page of rows, with a column for each output. */
extern char *read_statement(Resource *resource, const Request *request, const char *filter,
							List *outputs, int64 limit);

/* A page of groups, each with its count. */
extern char *group_statement(Resource *resource, const Request *request, const char *filter,
							 int64 limit);

/* The number of rows or groups that match. With no filter, the number of all rows. */
extern char *count_statement(Resource *resource, const Request *request, const char *filter);

/*
 * An UPDATE or DELETE. If the request wants the changed rows, it gives up to max_rows of them, each
 * with the number of them all in a last column.
 */
extern char *write_statement(Resource *resource, const Request *request, const char *filter,
							 List *outputs, int64 max_rows);

#endif
