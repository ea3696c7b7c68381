/* Adapts the values of a test to a column that is treated as its JSON. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "sqlgen/forgiving.h"
#include "sqlgen/operand.h"
#include "sqlgen/predicate.h"
#include "util/instant.h"

#define UUID_TEXT_LENGTH 36
#define MAX_MISSING_LABELS 8

/* Whether JSON holds the value as it is: as text, a number or a boolean. */
static bool
is_json_scalar(const Subject *subject)
{
	return is_string(subject) || is_number(subject) || subject->kind == CLASS_BOOLEAN;
}

/* Whether the value is written as the server prints a uuid, in either case. */
static bool
is_plain_uuid(const Literal *value)
{
	if (value->length != UUID_TEXT_LENGTH)
		return false;
	for (int i = 0; i < value->length; i++)
	{
		bool wants_dash = i == 8 || i == 13 || i == 18 || i == 23;

		if (wants_dash && value->text[i] != '-')
			return false;
		if (!wants_dash && hex_value(value->text[i]) < 0)
			return false;
	}
	return true;
}

/* Gives the value its reading as a time, if it is written as this column's JSON might be. */
static bool
read_as_time_of(const Subject *subject, Literal *value)
{
	if (subject->type == DATEOID && value->length != ISO_DATE_LENGTH)
		return false;
	if (!instant_parse(value->text, value->length, &value->moment.microseconds))
		return false;
	value->moment.base = MOMENT_FIXED;
	value->readings |= READS_INSTANT;
	return true;
}

const ValueTest *
values_for_json_of_column(const Subject *subject, const ValueTest *test)
{
	bool compares_uuids = subject->type == UUIDOID && test->op == OP_EQUAL;
	bool compares_times = subject->kind == CLASS_TIME && op_family(test->op) == FAMILY_COMPARISON;

	if (subject->kind == CLASS_UNKNOWN || is_json_scalar(subject) || test->op == OP_IS_PRESENT)
		return test;
	if (!compares_uuids && !compares_times)
		return NULL;

	ValueTest *native = value_test_like(test);

	native->ignore_case = false;
	for (int i = 0; i < test->nvalues; i++)
	{
		Literal value = *test->values[i];
		bool serves = compares_uuids ? is_plain_uuid(&value) : read_as_time_of(subject, &value);

		if (!serves || !(value.readings & READS_TEXT))
			return NULL;
		add_value_copy(native, value);
	}
	return native;
}

/* The readings of which a value needs one, to be of the column's JSON type. */
static int
readings_for(const Subject *subject, TestOp op)
{
	if (op_family(op) == FAMILY_TEXT_MATCH)
		return is_string(subject) ? READS_TEXT : 0;
	if (subject->kind == CLASS_INTEGER || subject->type == MONEYOID)
		return READS_NUMBER;
	if (is_number(subject))
		return READS_NUMBER | READS_NONFINITE;
	if (subject->kind == CLASS_BOOLEAN)
		return READS_BOOLEAN;
	if (subject->kind == CLASS_TIME)
		return READS_TEXT | READS_INSTANT;
	return READS_TEXT;
}

/* Whether the column can hold NaN and the infinities, which are strings in JSON. */
static bool
may_be_nonfinite(const Subject *subject)
{
	return subject->kind == CLASS_FLOAT || subject->kind == CLASS_NUMERIC;
}

/* Whether SQL would put NaN and the infinities in order with a value that meets only numbers. */
static bool
orders_only_numbers(const Subject *subject, const ValueTest *test)
{
	if (!may_be_nonfinite(subject) || !is_ordering(test->op))
		return false;
	for (int i = 0; i < test->nvalues; i++)
	{
		if ((test->values[i]->readings & (READS_NUMBER | READS_TEXT)) == READS_NUMBER)
			return true;
	}
	return false;
}

/* Whether a value that is no number may pass on the strings of NaN and the infinities. */
static bool
may_meet_nonfinite_as_text(const Subject *subject, TestOp op, const Literal *value)
{
	if (!may_be_nonfinite(subject) || !(value->readings & READS_TEXT))
		return false;
	if (op == OP_PCRE)
		return true;
	if (value->readings & (READS_NUMBER | READS_NONFINITE))
		return false;
	if (op == OP_EQUAL)
		return nonfinite_printed_as(value->text, value->length) != NONFINITE_NONE;
	return is_ordering(op);
}

/* Whether SQL's operator on this type would differ from the rules for documents. */
static bool
operator_takes_evaluator(const Subject *subject, const ValueTest *test)
{
	bool is_container = subject->kind == CLASS_OTHER &&
						(type_is_array(subject->type) || type_is_rowtype(subject->type));

	switch (op_family(test->op))
	{
		case FAMILY_COMPARISON:
			return is_container || (test->ignore_case && !is_json_scalar(subject));
		case FAMILY_TEXT_MATCH:
			return !is_json_scalar(subject);
		case FAMILY_STATE:
			/* To SQL, a row of NULLs is NULL. */
			if (test->op == OP_IS_NULL)
				return subject->kind == CLASS_OTHER && type_is_rowtype(subject->type);
			if (subject->kind == CLASS_BOOLEAN)
				return false;
			return test->op == OP_IS_TRUE || test->op == OP_IS_FALSE || test->op == OP_IS_UNKNOWN;
		case FAMILY_SET:
		case FAMILY_SEARCH:
		case FAMILY_GEOMETRY:
			return true;
	}
	pg_unreachable();
}

/* A variable's type may not be known yet, and only the evaluator reads the time in a text column.
 */
static bool
value_takes_evaluator(const Subject *subject, const Literal *value)
{
	bool is_only_a_time = (value->readings & READS_INSTANT) && !(value->readings & READS_TEXT);

	return value->variable != NULL || value->is_secret || (is_only_a_time && is_string(subject));
}

const ValueTest *
values_that_fit(const Subject *subject, const ValueTest *test, bool unknown_is_false)
{
	if (subject->kind == CLASS_UNKNOWN)
		return test;
	if (operator_takes_evaluator(subject, test))
		return NULL;
	if (orders_only_numbers(subject, test) && (!unknown_is_false || test->nvalues > 1))
		return NULL;

	ValueTest *fitting = value_test_like(test);
	int readings = readings_for(subject, test->op);
	int nmissing = 0;

	fitting->ignore_case = test->ignore_case && is_string(subject);
	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];

		/* An enum has no place in its order for such a string, and each takes much SQL. */
		if (is_missing_label(subject->type, value) &&
			(test->op != OP_EQUAL || ++nmissing > MAX_MISSING_LABELS))
			return NULL;
		if (value_takes_evaluator(subject, value) ||
			may_meet_nonfinite_as_text(subject, test->op, value))
			return NULL;
		if (value->readings & readings)
			add_value(fitting, value);
		else if (!unknown_is_false || test->arity == ALL_VALUES)
			add_value_copy(fitting, literal_null(value->place));
	}

	/* Only nulls are left of a text match on a number, and equality gives the same for those. */
	if (readings == 0)
		fitting->op = OP_EQUAL;
	return fitting;
}

Sql
false_unless_finite(Writer *writer, const Subject *subject, const ValueTest *test, Sql holds,
					bool negated)
{
	if (!test->forgives_type || !orders_only_numbers(subject, test))
		return holds;

	/* NaN is above Infinity, so one bound on the open side is enough, and an index can use it. */
	bool is_open_above = test->op == OP_GREATER || test->op == OP_GREATER_EQUAL;
	const char *end = nonfinite_text(is_open_above ? NONFINITE_INFINITY : NONFINITE_MINUS_INFINITY);
	ValueTest *bound = value_test_like(test);

	bound->op = is_open_above ? OP_LESS : OP_GREATER;
	add_value_copy(bound, literal_from_text(span_of_source(end), READS_NONFINITE));

	Sql both = sql_join(joiner_for(false, negated), holds,
						write_value_test(writer, subject, bound, negated));

	both.is_never_null = holds.is_never_null;
	return both;
}
