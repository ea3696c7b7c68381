/* to_sql, to_prepared and to_prepared_for, which give a filter as the text of a SQL condition. */
#include "postgres.h"

#include "utils/builtins.h"

#include "analyze/analyze.h"
#include "api/arguments.h"
#include "compat.h"
#include "deparse/postgres/printer.h"
#include "dialect/stored.h"
#include "eval/eval.h"
#include "exec/filter_cache.h"
#include "portable/portable.h"

/* The arguments of to_prepared. to_sql has the first three. Both end with the variables. */
enum
{
	REWRITE_FILTER,
	REWRITE_RELATION,
	REWRITE_ALIAS,
	REWRITE_PLACEHOLDERS,
	REWRITE_FIRST_NUMBER
};

/* The arguments of to_prepared_for. */
enum
{
	PORTABLE_DATABASE,
	PORTABLE_FILTER,
	PORTABLE_RELATION,
	PORTABLE_ALIAS,
	PORTABLE_FIRST_NUMBER,
	PORTABLE_VARIABLES
};

/* An empty alias is none. */
static const char *
alias_argument(FunctionCallInfo fcinfo, int argument)
{
	const char *alias = text_argument(fcinfo, argument);

	if (alias == NULL || alias[0] == '\0')
		return NULL;
	return alias;
}

static RowShape *
shape_argument(FunctionCallInfo fcinfo, int argument, const char *alias)
{
	if (PG_ARGISNULL(argument))
		return NULL;

	RowShape *shape = shape_of_relation(PG_GETARG_OID(argument));

	shape->alias = alias;
	return shape;
}

static int
first_number_argument(FunctionCallInfo fcinfo, int argument)
{
	require_argument(fcinfo, argument, "first_number");
	if (PG_GETARG_INT32(argument) < 1)
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE, NULL, "first_number must be at least 1");
	return PG_GETARG_INT32(argument);
}

/* The condition for the arguments that to_sql and to_prepared share. */
static char *
write_arguments(FunctionCallInfo fcinfo, Printer *printer)
{
	const Tree *tree = tree_of_datum(PG_GETARG_DATUM(REWRITE_FILTER));
	const char *alias = alias_argument(fcinfo, REWRITE_ALIAS);
	const RowShape *shape = shape_argument(fcinfo, REWRITE_RELATION, alias);
	Analysis analysis = {.decide = decide_without_row};

	if (tree->uses_variables)
		analysis.variables = variables_argument(fcinfo, PG_NARGS() - 1);
	return print_condition(printer, analyze_filter(&analysis, tree, shape, alias));
}

SQL_FUNCTION(filterlang_to_sql);
Datum
filterlang_to_sql(PG_FUNCTION_ARGS)
{
	Printer printer = {0};

	if (PG_ARGISNULL(REWRITE_FILTER))
		PG_RETURN_NULL();
	return CStringGetTextDatum(write_arguments(fcinfo, &printer));
}

SQL_FUNCTION(filterlang_to_prepared);
Datum
filterlang_to_prepared(PG_FUNCTION_ARGS)
{
	static const char *const styles[] = {"$", "?", "@p", NULL};
	Printer printer = {.values_as_parameters = true};

	if (PG_ARGISNULL(REWRITE_FILTER))
		PG_RETURN_NULL();
	require_argument(fcinfo, REWRITE_PLACEHOLDERS, "placeholders");

	const char *style = text_argument(fcinfo, REWRITE_PLACEHOLDERS);
	int first_number = first_number_argument(fcinfo, REWRITE_FIRST_NUMBER);

	if (!span_is_one_of(span_of_source(style), styles))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE, NULL, "placeholders must be $, ? or @p");

	const char *sql = write_arguments(fcinfo, &printer);

	sql = restyle_placeholders(sql, style, first_number, &printer.parameters);

	NullableDatum result[] = {text_or_null(sql), present(array_of_strings(printer.parameters))};

	return result_row(fcinfo, result, lengthof(result));
}

/* Raises what to_sql would, so that a client's mistake gets one error whatever the database. */
static void
check_against_relation(const Tree *tree, const PortableOptions *options)
{
	Analysis analysis = {.variables = options->variables, .decide = options->decide};

	analyze_filter(&analysis, tree, options->shape, options->alias);
}

SQL_FUNCTION(filterlang_to_prepared_for);
Datum
filterlang_to_prepared_for(PG_FUNCTION_ARGS)
{
	PortableOptions options = {.decide = decide_without_row};

	require_argument(fcinfo, PORTABLE_DATABASE, "database");
	options.database = database_named(text_argument(fcinfo, PORTABLE_DATABASE));
	if (PG_ARGISNULL(PORTABLE_FILTER))
		PG_RETURN_NULL();

	const Tree *tree = tree_of_datum(PG_GETARG_DATUM(PORTABLE_FILTER));

	options.first_number = first_number_argument(fcinfo, PORTABLE_FIRST_NUMBER);
	options.alias = alias_argument(fcinfo, PORTABLE_ALIAS);
	options.shape = shape_argument(fcinfo, PORTABLE_RELATION, options.alias);
	if (tree->uses_variables)
		options.variables = variables_argument(fcinfo, PORTABLE_VARIABLES);
	if (options.shape != NULL)
		check_against_relation(tree, &options);

	PortableSql written = write_portable(tree, &options);
	NullableDatum result[] = {text_or_null(written.sql),
							  present(JsonbPGetDatum(written.parameters))};

	return result_row(fcinfo, result, lengthof(result));
}
