/*
 * The tree, rewritten as SQL.
 *
 * Names come from the catalog and values are quoted or are parameters, so no text of the user's is
 * ever read as SQL. Every operator and function is either qualified or given operands of exactly
 * its types, which no overload in another schema can beat. NOT is pushed down to the tests, which
 * is exact in three-valued logic.
 */
#ifndef FILTERLANG_SQLGEN_SQLGEN_H
#define FILTERLANG_SQLGEN_SQLGEN_H

#include "utils/jsonb.h"

#include "catalog/relationships.h"
#include "tree/tree.h"

/* When the row is given as parameters: $1 is the variables, and the columns follow. */
#define VARIABLES_PARAMETER 1
#define FIRST_COLUMN_PARAMETER 2

typedef struct SqlOptions
{
	/* Values become $1, $2 and so on, and are listed in the writer. */
	bool values_as_parameters;

	/*
	 * For SQL that the extension runs itself, and does not hand out. Even what is in pg_catalog is
	 * qualified, since the search_path is the caller's.
	 */
	bool qualify_everything;

	/*
	 * For an expression inside a plan. The row is given as parameters, and in place of a subquery
	 * stands a call whose first argument is one more parameter, after those of the columns.
	 */
	bool row_as_parameters;
	bool row_is_scanned; /* so the statement may read a related table once for all its rows */

	/* Either the variables are known, and may be NULL, or they are left to run time. */
	const Jsonb *variables;
	bool variables_at_run_time;

	/* Answers a condition that reads no row. Without it, the SQL asks the evaluator. */
	Truth (*decide)(const Predicate *predicate, const Jsonb *variables);

	/* The condition goes into a WHERE clause as it is, where unknown is as good as false. */
	bool only_truth_matters;

	/* Hints must not name columns, since some of them are not to be known of. */
	bool no_column_hints;

	Reach reach;
} SqlOptions;

/*
 * Two queries for the number of related rows. Both take the variables as $1. The probe takes the
 * row's keys as $2 and on. The other, which may be NULL, gives the number and then the keys, for
 * every key that has any.
 */
typedef struct RelatedQuery
{
	const char *probe;
	const char *all_keys;
} RelatedQuery;

typedef struct Writer
{
	SqlOptions options;
	struct Subquery *subquery; /* the innermost one that is being written, or NULL */
	List *parameters;		   /* of strings */
	List *related_queries;	   /* of RelatedQuery */
	List *related_shapes;	   /* of RowShape: the other tables that the SQL reads */
	int naliases;
	int njson_operators;
	int ncopies; /* see copied_subject */
	int nconcatenations;
	Size call_bytes; /* of the SQL for all calls, each counted with its arguments */
} Writer;

/* One parenthesised condition. The shape is NULL for portable SQL, and the alias may be NULL. */
extern char *write_condition(Writer *writer, const Tree *tree, const RowShape *shape,
							 const char *alias);

/*
 * Rewrites $1, $2 and so on in the style "$", "?" or "@p", and lists the values in the order that
 * the new placeholders take them.
 */
extern char *restyle_placeholders(const char *sql, const char *style, int first_number,
								  List **values);

#endif
