/* The table of databases. */
#include "postgres.h"

#include "deparse/other/database.h"
#include "deparse/other/text.h"
#include "util/error.h"

#define STANDARD_ARITHMETIC                                                                        \
	[FUNCTION_ADD] = "({0} + {1})", [FUNCTION_SUBTRACT] = "({0} - {1})",                           \
	[FUNCTION_MULTIPLY] = "({0} * {1})", [FUNCTION_NEGATE] = "(- {0})",                            \
	[FUNCTION_ABS] = "ABS({0})", [FUNCTION_FLOOR] = "FLOOR({0})"

/*
 * The default collations ignore case, accents and trailing spaces. Even utf8mb4_bin pads with
 * spaces, except in LIKE, and MySQL and MariaDB have no name in common for one that does not.
 */
static const Database mysql = {
	.name = "mysql",
	.other_name = "mariadb",
	.label = "MySQL",
	.open_quote = '`',
	.close_quote = '`',
	.max_parameters = 65535,
	.true_value = "1",
	.false_value = "0",
	.is_true = "({0}) IS TRUE",
	.is_json_null = "JSON_TYPE({0}) = 'NULL'",
	.text_key = "CAST(CONVERT({0} USING utf8mb4) AS BINARY)",
	.characters = "CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin",
	.text_key_hides_index = true,
	.like_specials = "%_!",
	.uuid_as_text = "LOWER({0})",
	.holds_text = "CHARSET({0}) <> 'binary'",
	.number_in_text =
		"CASE WHEN {0} REGEXP "
		"'^[[:space:]]*([-+]|)([0-9]+([.][0-9]*|)|[.][0-9]+)([eE]([-+]|)[0-9]+|)[[:space:]]*$' "
		"THEN CAST({0} AS DECIMAL(65, 30)) END",
	.max_digits = 65,
	.max_scale = 30,
	.max_computed = 1e64,
	.wide_integer = "CAST({0} AS DECIMAL(20))",
	.float_value = "CAST({0} AS DOUBLE)",
	.has_float4 = true,
	.date_column = "{0}",
	.timestamp_column = "{0}",
	.timestamptz_column = "{0}",
	.date_value = "CAST({0} AS DATE)",
	.timestamp_value = "CAST({0} AS DATETIME(6))",
	.date_as_timestamp = "CAST({0} AS DATETIME(6))",
	.functions = {
		STANDARD_ARITHMETIC,
		[FUNCTION_QUOTIENT] = "TRUNCATE(({0} - MOD({0}, NULLIF({1}, 0))) / NULLIF({1}, 0), 0)",
		[FUNCTION_REMAINDER] = "MOD({0}, NULLIF({1}, 0))",
		[FUNCTION_ROUND] = "ROUND({0})",
		[FUNCTION_CEILING] = "CEILING({0})",
		[FUNCTION_TRUNCATE] = "TRUNCATE({0}, 0)",
		[FUNCTION_YEAR] = "YEAR({0})",
		[FUNCTION_MONTH] = "MONTH({0})",
		[FUNCTION_WEEK] = "WEEK({0}, 3)",
		[FUNCTION_DAY] = "DAYOFMONTH({0})",
		[FUNCTION_WEEKDAY] = "(DAYOFWEEK({0}) - 1)",
		[FUNCTION_HOUR] = "HOUR({0})",
		[FUNCTION_MINUTE] = "MINUTE({0})",
		[FUNCTION_SECOND] = "SECOND({0})",
		[FUNCTION_DATE] = "DATE({0})",
		[FUNCTION_LENGTH] = "CHAR_LENGTH({0})",
		[FUNCTION_INDEX_OF] = "(INSTR({0}, {1}) - 1)",
		[FUNCTION_SUBSTRING] = "SUBSTRING({0}, {1}, {2})",
		[FUNCTION_CONCAT] = "CONCAT({0}, {1})",
		[FUNCTION_LOWER] = "LOWER(CONVERT({0} USING utf8mb4) COLLATE utf8mb4_unicode_520_ci)",
		[FUNCTION_UPPER] = "UPPER(CONVERT({0} USING utf8mb4) COLLATE utf8mb4_unicode_520_ci)",
	}};

/*
 * A time is text in one of several forms. The date functions read them all but round to
 * milliseconds, so the fraction is cut out first and put back afterward.
 */
#define SQLITE_TIMESTAMP                                                                           \
	"(datetime(substr({0}, 1, 19) || ltrim(substr({0}, 20), '.0123456789')) || "                   \
	"substr(printf('%.6f', CASE substr({0}, 20, 1) WHEN '.' THEN substr({0}, 20, 7) END), 2))"

/*
 * A name in double quotes that is no column would be read as a string. lower() knows only ASCII.
 * A column may be declared NOCASE or RTRIM.
 */
static const Database sqlite = {
	.name = "sqlite",
	.label = "SQLite",
	.open_quote = '`',
	.close_quote = '`',
	.max_parameters = 32766,
	.max_nesting = 82, /* which leaves room for the statement around it */
	.true_value = "1",
	.false_value = "0",
	.is_true = "({0}) IS 1",
	.is_json_null = "json_type({0}) = 'null'",
	.text_key = "{0} COLLATE BINARY",
	.characters = "{0}",
	.uuid_as_text = "lower({0})",
	.holds_text = "typeof({0}) = 'text'",
	.number_in_text = "CASE WHEN CAST({0} AS NUMERIC) = {0} THEN CAST({0} AS NUMERIC) END",
	.max_computed = 9e18,
	.wide_integer = "CAST({0} AS INTEGER)",
	.float_value = "CAST({0} AS REAL)",
	.date_column = "date({0})",
	.timestamp_column = SQLITE_TIMESTAMP,
	.timestamptz_column = SQLITE_TIMESTAMP,
	.date_value = "{0}",
	.timestamp_value = "{0}",
	.date_as_timestamp = "({0} || ' 00:00:00.000000')",
	.functions = {
		STANDARD_ARITHMETIC,
		[FUNCTION_QUOTIENT] = "({0} / {1})",
		[FUNCTION_REMAINDER] = "({0} % {1})",
		[FUNCTION_ROUND] = "round({0})",
		[FUNCTION_CEILING] = "ceil({0})",
		[FUNCTION_TRUNCATE] = "CAST({0} AS INTEGER)",
		[FUNCTION_YEAR] = "CAST(substr({0}, 1, 4) AS INTEGER)",
		[FUNCTION_MONTH] = "CAST(substr({0}, 6, 2) AS INTEGER)",
		[FUNCTION_WEEK] = "((strftime('%j', substr({0}, 1, 10), '-3 days', 'weekday 4') + 6) / 7)",
		[FUNCTION_DAY] = "CAST(substr({0}, 9, 2) AS INTEGER)",
		[FUNCTION_WEEKDAY] = "CAST(strftime('%w', substr({0}, 1, 10)) AS INTEGER)",
		[FUNCTION_HOUR] = "CAST(substr({0}, 12, 2) AS INTEGER)",
		[FUNCTION_MINUTE] = "CAST(substr({0}, 15, 2) AS INTEGER)",
		[FUNCTION_SECOND] = "CAST(substr({0}, 18, 2) AS INTEGER)",
		[FUNCTION_DATE] = "substr({0}, 1, 10)",
		[FUNCTION_LENGTH] = "length({0})",
		[FUNCTION_INDEX_OF] = "(instr({0}, {1}) - 1)",
		[FUNCTION_SUBSTRING] = "substr({0}, {1}, {2})",
		[FUNCTION_CONCAT] = "({0} || {1})",
	}};

/*
 * Every collation pads the shorter text with spaces. A last character that is below all others
 * keeps the padding from ever deciding. There are no boolean expressions, only conditions.
 */
static const Database sqlserver = {
	.name = "sqlserver",
	.label = "SQL Server",
	.open_quote = '[',
	.close_quote = ']',
	.numbered_prefix = "@p",
	.max_parameters = 2098,
	.binds_booleans = true,
	.true_value = "1",
	.false_value = "0",
	.is_true = "CASE WHEN {0} THEN 1 ELSE 0 END = 1",
	.is_json_null = "CAST({0} AS nvarchar(max)) = N'null'",
	.text_key = "(CAST({0} AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2",
	.characters = "CAST({0} AS nvarchar(max)) COLLATE Latin1_General_100_BIN2",
	.text_key_hides_index = true,
	.like_specials = "%_![",
	.max_pattern_length = 4000,
	.uuid_as_text = "LOWER(CAST({0} AS nchar(36)))",
	.uuid_value = "CAST({0} AS uniqueidentifier)",
	.max_digits = 38,
	.max_scale = 38,
	.max_computed = 9e18,
	.wide_integer = "CAST({0} AS bigint)",
	.float_value = "CAST({0} AS float)",
	.has_float4 = true,
	.date_column = "{0}",
	.timestamp_column = "{0}",
	.timestamptz_column = "SWITCHOFFSET({0}, '+00:00')",
	.date_value = "CAST({0} AS date)",
	.timestamp_value = "CAST({0} AS datetime2)",
	.date_as_timestamp = "CAST({0} AS datetime2)",
	.compares_times_in_utc = true,
	.functions = {
		STANDARD_ARITHMETIC,
		[FUNCTION_QUOTIENT] = "({0} / NULLIF({1}, 0))",
		[FUNCTION_REMAINDER] = "({0} % NULLIF({1}, 0))",
		[FUNCTION_ROUND] = "ROUND(CAST({0} AS DECIMAL(38, 12)), 0)",
		[FUNCTION_CEILING] = "CEILING({0})",
		[FUNCTION_TRUNCATE] = "ROUND({0}, 0, 1)",
		[FUNCTION_YEAR] = "DATEPART(year, {0})",
		[FUNCTION_MONTH] = "DATEPART(month, {0})",
		[FUNCTION_WEEK] = "DATEPART(iso_week, {0})",
		[FUNCTION_DAY] = "DATEPART(day, {0})",
		[FUNCTION_WEEKDAY] = "((DATEPART(weekday, {0}) + @@DATEFIRST - 1) % 7)",
		[FUNCTION_HOUR] = "DATEPART(hour, {0})",
		[FUNCTION_MINUTE] = "DATEPART(minute, {0})",
		[FUNCTION_SECOND] = "DATEPART(second, {0})",
		[FUNCTION_DATE] = "CAST({0} AS date)",
		[FUNCTION_LENGTH] = "(LEN({0} + N'.') - 1)",
		[FUNCTION_SUBSTRING] = "SUBSTRING({0}, {1}, {2})",
		[FUNCTION_CONCAT] = "({0} + {1})",
		[FUNCTION_LOWER] = "LOWER({0})",
		[FUNCTION_UPPER] = "UPPER({0})",
	}};

/* Text compares by code point. The default time zone is not UTC, so no time may depend on it. */
static const Database snowflake = {
	.name = "snowflake",
	.label = "Snowflake",
	.open_quote = '"',
	.close_quote = '"',
	.folds_names_up = true,
	.max_parameters = 16384,
	.binds_booleans = true,
	.true_value = "TRUE",
	.false_value = "FALSE",
	.is_true = "COALESCE({0}, FALSE)",
	.is_json_null = "IS_NULL_VALUE({0})",
	.text_key = "{0}",
	.characters = "{0}",
	.like_specials = "%_!",
	.uuid_as_text = "LOWER({0})",
	.max_digits = 38,
	.max_scale = 37,
	.max_computed = 1e30,
	.wide_integer = "{0}",
	.float_value = "CAST({0} AS DOUBLE)",
	.date_column = "{0}",
	.timestamp_column = "{0}",
	.timestamptz_column = "CAST(CONVERT_TIMEZONE('UTC', {0}) AS TIMESTAMP_NTZ)",
	.date_value = "CAST({0} AS DATE)",
	.timestamp_value = "CAST({0} AS TIMESTAMP_NTZ)",
	.date_as_timestamp = "CAST({0} AS TIMESTAMP_NTZ)",
	.functions = {
		STANDARD_ARITHMETIC,
		[FUNCTION_QUOTIENT] = "TRUNC(({0} - MOD({0}, NULLIF({1}, 0))) / NULLIF({1}, 0))",
		[FUNCTION_REMAINDER] = "MOD({0}, NULLIF({1}, 0))",
		[FUNCTION_ROUND] = "ROUND({0})",
		[FUNCTION_CEILING] = "CEIL({0})",
		[FUNCTION_TRUNCATE] = "TRUNC({0})",
		[FUNCTION_YEAR] = "YEAR({0})",
		[FUNCTION_MONTH] = "MONTH({0})",
		[FUNCTION_WEEK] = "WEEKISO({0})",
		[FUNCTION_DAY] = "DAY({0})",
		[FUNCTION_WEEKDAY] = "MOD(DAYOFWEEKISO({0}), 7)",
		[FUNCTION_HOUR] = "HOUR({0})",
		[FUNCTION_MINUTE] = "MINUTE({0})",
		[FUNCTION_SECOND] = "SECOND({0})",
		[FUNCTION_DATE] = "CAST({0} AS DATE)",
		[FUNCTION_LENGTH] = "LENGTH({0})",
		[FUNCTION_INDEX_OF] = "(CHARINDEX({1}, {0}) - 1)",
		[FUNCTION_SUBSTRING] = "SUBSTR({0}, {1}, {2})",
		[FUNCTION_CONCAT] = "({0} || {1})",
		[FUNCTION_LOWER] = "LOWER({0})",
		[FUNCTION_UPPER] = "UPPER({0})",
	}};

const Database *
database_named(const char *name)
{
	static const Database *const databases[] = {&mysql, &sqlite, &sqlserver, &snowflake};

	if (pg_strcasecmp(name, "postgresql") == 0)
		return NULL;
	for (size_t i = 0; i < lengthof(databases); i++)
	{
		const Database *database = databases[i];

		if (pg_strcasecmp(name, database->name) == 0 ||
			(database->other_name != NULL && pg_strcasecmp(name, database->other_name) == 0))
			return database;
	}
	refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE,
		   "Use postgresql, mysql, mariadb, sqlite, sqlserver or snowflake.",
		   "unknown database \"%s\"", excerpt(name, (int) strlen(name)));
}
