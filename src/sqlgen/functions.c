/*
 * The SQL of each function that has any. Arithmetic is in numeric, so that it neither overflows nor
 * differs from the evaluator's, and times are in UTC. No argument that may nest is written twice.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "sqlgen/expression.h"
#include "tree/print.h"
#include "util/limits.h"
#include "util/memory_budget.h"

#define MAX_UNMETERED_CONCATENATIONS 8

/* A call whose arguments have been written. */
typedef struct SqlCall
{
	Writer *writer;
	const Expression *source;
	FunctionId function;
	const char *name; /* of its SQL function, operator or field */
	Subject arguments[MAX_TYPED_ARGUMENTS];
} SqlCall;

typedef struct FunctionSql
{
	Subject (*write)(const SqlCall *call);
	const char *name;
} FunctionSql;

static _Noreturn void
refuse_argument(FunctionId function, const Subject *argument)
{
	refuse_for_type(argument, psprintf("%s()", function_name(function)), argument->source->place);
}

void
check_argument_type(FunctionId function, int position, const Subject *argument)
{
	if ((subject_types(argument) & function_argument_types(function, position)) == 0)
		refuse_argument(function, argument);
}

static Subject
result(const SqlCall *call, Oid type, const char *sql)
{
	return computed_subject(sql, type, call->source);
}

static const char *
apply(const SqlCall *call, const char *function, const char *arguments)
{
	return psprintf("%s(%s)", builtin_function(call->writer, function), arguments);
}

static const char *
infix(const SqlCall *call, const char *left, const char *name, const char *right)
{
	return psprintf("(%s %s %s)", left, builtin_operator(call->writer, name), right);
}

/* NULLIF. Where every name must be qualified it will not do, since it cannot name its operator. */
static const char *
null_if(const SqlCall *call, const char *sql, const char *value, Oid type)
{
	const char *typed = sql_cast(call->writer, value, type);

	if (!call->writer->options.qualify_everything)
		return psprintf("NULLIF(%s, %s)", sql, typed);
	return psprintf("(pg_catalog.array_remove(ARRAY[%s], %s))[1]", sql, typed);
}

/* ---- Times ---- */

/* The field that the call's row of the table names. */
static Subject
write_extract(const SqlCall *call, const char *source)
{
	Subject part = result(call, NUMERICOID, psprintf("EXTRACT(%s FROM %s)", call->name, source));

	part.is_integer = true;
	return part;
}

static Subject
write_date_part(const SqlCall *call)
{
	const Subject *time = &call->arguments[0];

	if (time->type == DATEOID)
		return write_extract(call, time->sql);
	return write_extract(call, utc_timestamp(call->writer, time));
}

/* A date has no time of day. */
static const char *
clock_of(const SqlCall *call)
{
	const Subject *time = &call->arguments[0];

	if (time->type == DATEOID)
		refuse_argument(call->function, time);
	return time->type == TIMEOID ? time->sql : utc_timestamp(call->writer, time);
}

static Subject
write_clock_part(const SqlCall *call)
{
	Subject part = write_extract(call, clock_of(call));

	if (call->function == FUNCTION_SECOND)
		part.sql = apply(call, "floor", part.sql);
	if (call->function == FUNCTION_FRACTION)
		return result(call, NUMERICOID, infix(call, part.sql, "%", "1.0"));
	return part;
}

static Subject
write_date(const SqlCall *call)
{
	const char *time = utc_timestamp(call->writer, &call->arguments[0]);

	return result(call, DATEOID, sql_cast(call->writer, time, DATEOID));
}

static Subject
write_time_of_day(const SqlCall *call)
{
	return result(call, TIMEOID, sql_cast(call->writer, clock_of(call), TIMEOID));
}

static Subject
write_total_seconds(const SqlCall *call)
{
	if (call->arguments[0].type != INTERVALOID)
		refuse_argument(call->function, &call->arguments[0]);
	return result(call, NUMERICOID, write_extract(call, call->arguments[0].sql).sql);
}

/* The server refuses to subtract an infinite time. */
static const char *
finite_timestamp(const SqlCall *call, const Subject *time)
{
	const char *sql = null_if(call, utc_timestamp(call->writer, time), "'infinity'", TIMESTAMPOID);

	return null_if(call, sql, "'-infinity'", TIMESTAMPOID);
}

/* A date stays a date. */
static Subject
write_moved_time(const SqlCall *call, const Subject *time, const Subject *distance)
{
	const char *sql = infix(call, utc_timestamp(call->writer, time), call->name, distance->sql);

	if (time->type == DATEOID)
		return result(call, DATEOID, sql_cast(call->writer, sql, DATEOID));
	return result(call, TIMESTAMPOID, sql);
}

/* ---- Numbers ---- */

/* NaN and the infinities give NULL, as they do in a document, where they are strings. */
static const char *
number_at(const SqlCall *call, int position)
{
	const Subject *number = &call->arguments[position];

	if (!is_number(number))
		refuse_argument(call->function, number);

	const char *sql = numeric_subject(call->writer, number).sql;

	if (number->source->kind != EXPRESSION_PATH || number->kind == CLASS_INTEGER)
		return sql;
	sql = null_if(call, sql, "'NaN'", NUMERICOID);
	sql = null_if(call, sql, "'Infinity'", NUMERICOID);
	return null_if(call, sql, "'-Infinity'", NUMERICOID);
}

static bool
both_are_integers(const SqlCall *call)
{
	return call->arguments[0].is_integer && call->arguments[1].is_integer;
}

static Subject
write_arithmetic(const SqlCall *call)
{
	Subject number =
		result(call, NUMERICOID, infix(call, number_at(call, 0), call->name, number_at(call, 1)));

	number.is_integer = both_are_integers(call);
	return number;
}

/* A sum or difference of numbers, of durations, of a time and a duration, or of two times. */
static Subject
write_sum(const SqlCall *call)
{
	const Subject *left = &call->arguments[0];
	const Subject *right = &call->arguments[1];
	bool subtracts = call->function == FUNCTION_SUBTRACT;

	if (is_number(left) && is_number(right))
		return write_arithmetic(call);
	if (left->type == INTERVALOID && right->type == INTERVALOID)
		return result(call, INTERVALOID, infix(call, left->sql, call->name, right->sql));
	if (left->kind == CLASS_TIME && right->type == INTERVALOID)
		return write_moved_time(call, left, right);
	if (left->type == INTERVALOID && right->kind == CLASS_TIME && !subtracts)
		return write_moved_time(call, right, left);
	if (left->kind == CLASS_TIME && right->kind == CLASS_TIME && subtracts)
		return result(
			call, INTERVALOID,
			infix(call, finite_timestamp(call, left), "-", finite_timestamp(call, right)));
	refuse_for_type(left,
					psprintf("%s() with \"%s\"", function_name(call->function),
							 expression_label(right->source)),
					call->source->place);
}

/* A zero divisor gives NULL. */
static Subject
write_division(const SqlCall *call)
{
	const Expression *divisor = call->arguments[1].source;
	bool is_never_zero = divisor->kind == EXPRESSION_LITERAL && divisor->literal.number.sign != 0;
	bool cuts = call->function == FUNCTION_QUOTIENT ||
				(call->function == FUNCTION_DIVIDE_IN_KIND && both_are_integers(call));
	const char *left = number_at(call, 0);
	const char *right = number_at(call, 1);

	if (!is_never_zero)
		right = null_if(call, right, "0", NUMERICOID);

	Subject number = result(call, NUMERICOID, infix(call, left, call->name, right));

	if (cuts)
		number.sql = apply(call, "div", psprintf("%s, %s", left, right));
	number.is_integer = cuts || (call->function == FUNCTION_REMAINDER && both_are_integers(call));
	return number;
}

static Subject
write_negation(const SqlCall *call)
{
	Subject value = call->arguments[0];
	const char *minus = builtin_operator(call->writer, "-");

	if (value.type == INTERVALOID)
		return result(call, INTERVALOID, psprintf("(%s %s)", minus, value.sql));

	Subject negation = result(call, NUMERICOID, psprintf("(%s %s)", minus, number_at(call, 0)));

	negation.is_integer = value.is_integer;
	return negation;
}

static Subject
write_numeric_function(const SqlCall *call)
{
	Subject number = result(call, NUMERICOID, apply(call, call->name, number_at(call, 0)));

	number.is_integer = call->function != FUNCTION_ABS || call->arguments[0].is_integer;
	return number;
}

/* ---- Text and arrays ---- */

/* An argument as text. Refuses one that is no string. */
static const char *
text_at(const SqlCall *call, int position)
{
	if (!is_string(&call->arguments[position]))
		refuse_argument(call->function, &call->arguments[position]);
	return cast_subject(call->writer, &call->arguments[position], TEXTOID).sql;
}

/* Text keeps the collation of the first argument, which also decides its case. */
static Subject
text_result(const SqlCall *call, const char *sql)
{
	Subject text = result(call, TEXTOID, sql);

	text.collation = call->arguments[0].collation;
	return text;
}

/* The size of an array. JSON that is no array has none. */
static Subject
write_count(const SqlCall *call)
{
	const Subject *array = &call->arguments[0];

	if (array->kind == CLASS_JSON)
		return result(call, INT4OID,
					  psprintf("(CASE WHEN %s %s 'array' THEN %s END)",
							   apply(call, "jsonb_typeof", array->sql),
							   builtin_operator(call->writer, "="),
							   apply(call, "jsonb_array_length", array->sql)));
	return result(call, INT4OID, psprintf("pg_catalog.cardinality(%s)", array->sql));
}

static Subject
write_length(const SqlCall *call)
{
	if (subject_types(&call->arguments[0]) == VALUE_COLLECTION)
		return write_count(call);
	return result(call, INT4OID, apply(call, "length", text_at(call, 0)));
}

/* Positions count from 0, and -1 means not found. */
static Subject
write_index_of(const SqlCall *call)
{
	const char *arguments = psprintf("%s%s, %s%s", text_at(call, 0), BYTEWISE_COLLATION,
									 text_at(call, 1), BYTEWISE_COLLATION);

	return result(call, INT4OID, infix(call, apply(call, "strpos", arguments), "-", "1"));
}

/* False unless the argument is a literal that substr can take, even with 1 added. */
static bool
read_character_count(const Expression *argument, int64 *count)
{
	const Literal *literal = &argument->literal;

	if (argument->kind != EXPRESSION_LITERAL || !literal_is_number(literal))
		return false;
	if (!decimal_is_whole(&literal->number) || !decimal_to_int64(&literal->number, false, count))
		return false;
	return *count >= 0 && *count < PG_INT32_MAX / 2;
}

static Subject
write_substring(const SqlCall *call)
{
	const Call *written = &call->source->call;
	const char *arguments = text_at(call, 0);

	for (int i = 1; i < written->narguments; i++)
	{
		int64 count = 0;

		read_character_count(&written->arguments[i], &count);
		if (i == 1)
			count++; /* substr counts positions from 1 */
		arguments = psprintf("%s, %d", arguments, (int) count);
	}
	return text_result(call, apply(call, "substr", arguments));
}

static Subject
write_concat(const SqlCall *call)
{
	Oid collation = shared_collation(call->arguments[0].collation, call->arguments[1].collation);
	const char *sql = infix(call, text_at(call, 0), "||", text_at(call, 1));
	Subject text = text_result(call, sql);

	if (call->arguments[0].collation != call->arguments[1].collation)
		text.sql = infix(call, with_collation(text_at(call, 0), collation), "||",
						 with_collation(text_at(call, 1), collation));
	text.collation = collation;

	/* Nested, each one copies all that the others have made. */
	if (++call->writer->nconcatenations > MAX_UNMETERED_CONCATENATIONS)
		text.sql = metered_sql(text.sql);
	return text;
}

static Subject
write_text_function(const SqlCall *call)
{
	return text_result(call, apply(call, call->name, text_at(call, 0)));
}

/* ---- The table ---- */

static const FunctionSql sql_table[FUNCTION_ID_COUNT] = {
	[FUNCTION_YEAR] = {write_date_part, "year"},
	[FUNCTION_MONTH] = {write_date_part, "month"},
	[FUNCTION_WEEK] = {write_date_part, "week"},
	[FUNCTION_DAY] = {write_date_part, "day"},
	[FUNCTION_WEEKDAY] = {write_date_part, "dow"},
	[FUNCTION_HOUR] = {write_clock_part, "hour"},
	[FUNCTION_MINUTE] = {write_clock_part, "minute"},
	[FUNCTION_SECOND] = {write_clock_part, "second"},
	[FUNCTION_FRACTION] = {write_clock_part, "second"},
	[FUNCTION_DATE] = {write_date, NULL},
	[FUNCTION_TIME_OF_DAY] = {write_time_of_day, NULL},
	[FUNCTION_TOTAL_SECONDS] = {write_total_seconds, "epoch"},

	[FUNCTION_ADD] = {write_sum, "+"},
	[FUNCTION_SUBTRACT] = {write_sum, "-"},
	[FUNCTION_MULTIPLY] = {write_arithmetic, "*"},
	[FUNCTION_DIVIDE] = {write_division, "/"},
	[FUNCTION_DIVIDE_IN_KIND] = {write_division, "/"},
	[FUNCTION_QUOTIENT] = {write_division, "/"},
	[FUNCTION_REMAINDER] = {write_division, "%"},
	[FUNCTION_NEGATE] = {write_negation, NULL},
	[FUNCTION_ABS] = {write_numeric_function, "abs"},
	[FUNCTION_ROUND] = {write_numeric_function, "round"},
	[FUNCTION_FLOOR] = {write_numeric_function, "floor"},
	[FUNCTION_CEILING] = {write_numeric_function, "ceil"},
	[FUNCTION_TRUNCATE] = {write_numeric_function, "trunc"},

	[FUNCTION_LENGTH] = {write_length, NULL},
	[FUNCTION_INDEX_OF] = {write_index_of, NULL},
	[FUNCTION_SUBSTRING] = {write_substring, NULL},
	[FUNCTION_CONCAT] = {write_concat, NULL},
	[FUNCTION_LOWER] = {write_text_function, "lower"},
	[FUNCTION_UPPER] = {write_text_function, "upper"},

	[FUNCTION_COUNT] = {write_count, NULL},
};

bool
call_has_sql(const Call *call)
{
	int64 count;

	/* substr takes a negative position where the evaluator fails. */
	for (int i = 1; call->function == FUNCTION_SUBSTRING && i < call->narguments; i++)
	{
		if (!read_character_count(&call->arguments[i], &count))
			return false;
	}
	return sql_table[call->function].write != NULL;
}

Subject
write_function(SqlContext context, const Expression *expression)
{
	const Call *written = &expression->call;
	const FunctionSql *sql = &sql_table[written->function];
	SqlCall call = {.writer = context.writer,
					.source = expression,
					.function = written->function,
					.name = sql->name};

	/* The positions of a substring are written into its SQL. */
	int count = written->function == FUNCTION_SUBSTRING ? 1 : written->narguments;

	if (!call_has_sql(written))
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, expression->place, NULL,
			   "\"%s\" can be used in a filter, but not to sort or select",
			   expression_label(expression));
	for (int i = 0; i < count; i++)
	{
		int wanted = function_argument_types(written->function, i);

		call.arguments[i] = write_expression(context, &written->arguments[i], wanted);
		check_argument_type(written->function, i, &call.arguments[i]);
		call.arguments[i] = money_as_number(context.writer, &call.arguments[i]);
		if (!is_number(&call.arguments[i]))
			call.arguments[i] = copied_subject(context.writer, &call.arguments[i]);
	}

	Subject value = sql->write(&call);
	Size length = strlen(value.sql);

	/* An alias lets a short filter repeat a long expression very often. */
	context.writer->call_bytes += length;
	check_sql_size((int64) context.writer->call_bytes);
	spend_memory(length);
	return value;
}
