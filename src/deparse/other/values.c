/* Numbers and times as parameters, fitted to what the other database's column can hold. */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "deparse/other/values.h"

/* A number that needs more digits is passed as a string, since JSON readers would round it. */
#define MAX_JSON_DIGITS DBL_DIG
#define MAX_JSON_INTEGER 9e15

/* Decimals that are stored as floats are taken to lie between 1e-300 and 1e300. */
#define MAX_FLOAT_EXPONENT 300

void
refuse_constant(const Draft *draft, const Constant *value)
{
	const Literal *written = value->written;

	refuse_for_database(
		draft, written->place, NULL,
		psprintf("%s%s", written->is_secret ? "" : "the value ", literal_in_message(written)));
}

/* The comparison with a value that lies just above, or just below, one that the column can hold. */
static Bound
beside_neighbour(TestOp op, const char *neighbour, bool value_is_above)
{
	bool wants_less = op == OP_LESS || op == OP_LESS_EQUAL;

	if (op == OP_EQUAL)
		return (Bound){.answer = false};
	if (value_is_above)
		return (Bound){.op = wants_less ? OP_LESS_EQUAL : OP_GREATER, .sql = neighbour};
	return (Bound){.op = wants_less ? OP_LESS : OP_GREATER_EQUAL, .sql = neighbour};
}

/* The comparison with a value that lies above, or below, all that the column can hold. */
static Bound
beyond_range(TestOp op, bool value_is_above)
{
	bool wants_less = op == OP_LESS || op == OP_LESS_EQUAL;

	return (Bound){.answer = op != OP_EQUAL && wants_less == value_is_above};
}

/* ---- Numbers ---- */

/* A number without an exponent or trailing zeros. */
typedef struct Digits
{
	Datum numeric;
	const char *text;
	int whole;	   /* digits before the point, not counting a lone zero */
	int scale;	   /* digits after it */
	int magnitude; /* like whole, but negative if zeros follow the point */
} Digits;

static Digits
digits_of(Datum number)
{
	Digits digits = {.numeric = DirectFunctionCall1(numeric_trim_scale, number)};

	digits.text = DatumGetCString(DirectFunctionCall1(numeric_out, digits.numeric));

	const char *start = digits.text + strspn(digits.text, "-0");
	const char *point = strchr(start, '.');

	digits.whole = (int) strcspn(start, ".");
	digits.magnitude = digits.whole;
	if (point != NULL)
		digits.scale = (int) strlen(point + 1);
	if (point != NULL && digits.whole == 0)
		digits.magnitude = -(int) strspn(point + 1, "0");
	return digits;
}

/* NaN and Infinity end in a letter. */
static bool
is_finite(const Constant *number)
{
	return is_ascii_digit(number->text[strlen(number->text) - 1]);
}

static Datum
numeric_of(const char *text)
{
	return DirectFunctionCall3(numeric_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid),
							   Int32GetDatum(-1));
}

/* Whether the digits before the point do. */
static bool
fits_bigint(const Digits *digits)
{
	errno = 0;
	(void) strtoll(digits->text, NULL, 10);
	return errno == 0;
}

/* The SQL for a number as a parameter, cast to a decimal type that holds it exactly. */
static const char *
bind_digits(Draft *draft, const Digits *digits)
{
	bool survives_json = digits->magnitude + digits->scale <= MAX_JSON_DIGITS;
	const char *parameter;

	if (survives_json)
		parameter = bind_numeric(draft, DatumGetNumeric(digits->numeric));
	else
		parameter = bind_text(draft, digits->text);
	if (survives_json && digits->scale == 0)
		return parameter;
	if (draft->database->max_digits == 0)
		return psprintf("CAST(%s AS NUMERIC)", parameter);
	return psprintf("CAST(%s AS DECIMAL(%d, %d))", parameter, digits->whole + digits->scale,
					digits->scale);
}

/* How many decimal places a column's values can have when they are about as large as this one. */
static int
scale_near(const Database *database, const Digits *digits)
{
	if (database->max_digits > 0)
		return Min(database->max_scale, database->max_digits - digits->whole);

	int scale = Min(DBL_DIG - digits->magnitude, MAX_FLOAT_EXPONENT);

	return fits_bigint(digits) ? Max(scale, 0) : scale;
}

/* How many digits the database's decimals can have before the point. */
static int
max_whole_digits(const Database *database)
{
	return database->max_digits > 0 ? database->max_digits : MAX_FLOAT_EXPONENT;
}

/* For an integer or decimal column. A value with too many digits is cut to its neighbour. */
static Bound
exact_bound(Draft *draft, const Piece *subject, TestOp op, const Constant *value)
{
	Digits digits = digits_of(numeric_of(value->text));
	bool is_positive = value->written->number.sign > 0;

	if (digits.whole > max_whole_digits(draft->database))
		return beyond_range(op, is_positive);
	if (piece_fits_bigint(subject) && !fits_bigint(&digits))
		return beyond_range(op, is_positive);

	int scale = scale_near(draft->database, &digits);

	if (subject->kind == PIECE_INTEGER)
		scale = Min(scale, 0);

	Digits cut =
		digits_of(DirectFunctionCall2(numeric_trunc, digits.numeric, Int32GetDatum(scale)));
	const char *sql = bind_digits(draft, &cut);

	if (strcmp(cut.text, digits.text) == 0)
		return (Bound){.op = op, .sql = sql};
	return beside_neighbour(op, sql, is_positive);
}

/* As in PostgreSQL, the value is rounded to the column's type. */
static Bound
float_bound(Draft *draft, const Piece *subject, TestOp op, const Constant *value)
{
	bool is_float4 = getBaseType(subject->term->type) == FLOAT4OID;
	double number = is_float4 ? strtof(value->text, NULL) : strtod(value->text, NULL);
	char *text = palloc(DOUBLE_SHORTEST_DECIMAL_LEN);
	const char *parameter;

	if (isinf(number))
		return beyond_range(op, number > 0);
	if (is_float4 && !draft->database->has_float4)
		float_to_shortest_decimal_buf((float) number, text);
	else
		double_to_shortest_decimal_buf(number, text);
	if (fabs(number) > MAX_JSON_INTEGER)
		parameter = bind_text(draft, text);
	else
		parameter = bind_numeric(draft, DatumGetNumeric(numeric_of(text)));

	const char *sql = fill(draft, draft->database->float_value, parameter);

	if (number == 0 && value->written->number.sign != 0)
		return beside_neighbour(op, sql, value->written->number.sign > 0);
	return (Bound){.op = op, .sql = sql};
}

Bound
number_bound(Draft *draft, const Piece *subject, TestOp op, const Constant *value)
{
	if (!is_finite(value))
		refuse_constant(draft, value);
	if (subject->kind == PIECE_FLOAT)
		return float_bound(draft, subject, op, value);
	return exact_bound(draft, subject, op, value);
}

Piece
number_piece(Draft *draft, const Term *constant)
{
	Digits digits = digits_of(numeric_of(first_value(constant)->text));

	if (!is_finite(first_value(constant)) || digits.whole > max_whole_digits(draft->database) ||
		digits.scale > scale_near(draft->database, &digits))
		refuse_constant(draft, first_value(constant));
	return (Piece){bind_digits(draft, &digits),
				   constant->is_integer ? PIECE_INTEGER : PIECE_DECIMAL, constant,
				   .bound = fabs(strtod(digits.text, NULL)), .scale = digits.scale};
}

/* ---- Times ---- */

/* In UTC. Only the years 1 to 9999 are common to all the databases. */
static const char *
bind_time(Draft *draft, const Constant *value, bool as_date)
{
	TimestampTz instant = moment_instant(&value->written->moment);
	struct pg_tm tm;
	fsec_t fraction;

	if (TIMESTAMP_NOT_FINITE(instant) ||
		timestamp2tm(instant, NULL, &tm, &fraction, NULL, NULL) != 0)
		refuse_constant(draft, value);
	if (tm.tm_year < 1 || tm.tm_year > 9999)
		refuse_constant(draft, value);

	const char *date = psprintf("%04d-%02d-%02d", tm.tm_year, tm.tm_mon, tm.tm_mday);

	if (as_date)
		return fill(draft, draft->database->date_value, bind_text(draft, date));

	const char *time =
		psprintf("%s %02d:%02d:%02d.%06d", date, tm.tm_hour, tm.tm_min, tm.tm_sec, fraction);

	return fill(draft, draft->database->timestamp_value, bind_text(draft, time));
}

/* A date stands for its midnight, and an infinite time for an open end. */
Bound
time_bound(Draft *draft, const Piece *subject, TestOp op, const Constant *value)
{
	TimestampTz instant = moment_instant(&value->written->moment);
	bool is_date = subject->kind == PIECE_DATE;

	if (TIMESTAMP_NOT_FINITE(instant))
		return beyond_range(op, TIMESTAMP_IS_NOEND(instant));

	const char *sql = bind_time(draft, value, is_date);

	if (is_date && instant % USECS_PER_DAY != 0)
		return beside_neighbour(op, sql, true);
	return (Bound){.op = op, .sql = sql};
}

Piece
time_piece(Draft *draft, const Term *constant)
{
	bool is_date = constant->type == DATEOID;

	return (Piece){bind_time(draft, first_value(constant), is_date),
				   is_date ? PIECE_DATE : PIECE_TIMESTAMP, .term = constant};
}
