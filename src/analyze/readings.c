/* Picks the reading of a value that suits a column's type, and gives it as that type's text. */
#include "postgres.h"

#include <math.h>

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "analyze/build.h"
#include "analyze/readings.h"
#include "catalog/type_input.h"
#include "tree/print.h"
#include "tree/value_test.h"

bool
value_fits(const Literal *value, TypeClass kind)
{
	switch (kind)
	{
		case CLASS_INTEGER:
			return value->readings & READS_NUMBER;
		case CLASS_NUMERIC:
		case CLASS_FLOAT:
			return value->readings & (READS_NUMBER | READS_NONFINITE);
		case CLASS_BOOLEAN:
			return value->readings & READS_BOOLEAN;
		case CLASS_TIME:
			return value->readings & READS_INSTANT;
		case CLASS_TEXT:
		case CLASS_JSON:
		case CLASS_OTHER:
		case CLASS_UNKNOWN:
			return value->readings & READS_TEXT;
	}
	pg_unreachable();
}

void
refuse_value(const Literal *value, Oid type, const Expression *field)
{
	if (class_of_type(type) == CLASS_TIME)
		refuse_time(value);

	bool is_typed_time = value->readings == READS_INSTANT && value->moment.base == MOMENT_FIXED;
	const char *label = expression_label(field);
	const char *hint = NULL;

	if (is_typed_time && type_is_range(type))
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, value->place,
			   "Compare columns that hold its two ends.",
			   "comparing the range \"%s\" with a time is not supported", label);

	/* An infinite time stands for an open end, and so is not quoted. */
	if (is_typed_time && TIMESTAMP_NOT_FINITE(value->moment.microseconds))
		refuse(ERRCODE_DATATYPE_MISMATCH, value->place, NULL,
			   "expected a date or a timestamp, but \"%s\" is of type %s", label,
			   format_type_be(type));
	if (type == JSONBOID)
		hint = "Write JSON, with a string in double quotes, or name a path below the column.";
	refuse(ERRCODE_INVALID_TEXT_REPRESENTATION, value->place, hint,
		   "expected a value of type %s for \"%s\", got %s", format_type_be(type), label,
		   literal_in_message(value));
}

/* False if the number would overflow the type, or underflow to zero. */
static bool
float_fits(const char *text, Oid type)
{
	double number = type == FLOAT4OID ? strtof(text, NULL) : strtod(text, NULL);

	return isfinite(number) && (number != 0 || strcmp(text, "0") == 0);
}

static int64
greatest_integer(Oid type)
{
	if (type == INT2OID)
		return PG_INT16_MAX;
	if (type == INT4OID)
		return PG_INT32_MAX;
	return PG_INT64_MAX;
}

bool
number_as(const Literal *value, Oid type, TestOp op, const char **text)
{
	/* Among integers, x > 17.5 is x > 17 and x < 17.5 is x < 18, and an index can answer those. */
	bool round_up = op == OP_LESS || op == OP_GREATER_EQUAL;
	int64 limit = greatest_integer(type);
	int64 integer;

	if (value->readings & READS_NONFINITE)
	{
		*text = nonfinite_text(literal_nonfinite(value));
		return class_of_type(type) != CLASS_INTEGER;
	}
	if (class_of_type(type) != CLASS_INTEGER)
	{
		*text = decimal_text(&value->number);
		return type == NUMERICOID || float_fits(*text, type);
	}
	if (op == OP_EQUAL && !decimal_is_whole(&value->number))
		return false;
	if (!decimal_to_int64(&value->number, round_up, &integer))
		return false;
	if (integer > limit || integer < -limit - 1)
		return false;

	char *digits = palloc(MAXINT8LEN + 1);

	pg_lltoa(integer, digits);
	*text = digits;
	return true;
}

const char *
operand_text(const Literal *value, Oid type, const Expression *field)
{
	TypeClass kind = class_of_type(type);
	const char *text = NULL;
	Jsonb *json;

	if (!value_fits(value, kind))
		refuse_value(value, type, field);
	switch (kind)
	{
		case CLASS_TEXT:
			return value->text;
		case CLASS_BOOLEAN:
			return value->boolean ? "true" : "false";
		case CLASS_TIME:
			return instant_text(moment_instant(&value->moment), type);
		case CLASS_JSON:
			if ((json = literal_as_jsonb(value)) == NULL)
				refuse_value(value, type, field);
			pfree(json);
			return json_text(json_read(literal_span(value)));
		case CLASS_OTHER:
			return input_text(value, type, expression_label(field));
		case CLASS_INTEGER:
		case CLASS_NUMERIC:
		case CLASS_FLOAT:
		case CLASS_UNKNOWN:
			if (!number_as(value, type, OP_EQUAL, &text))
				refuse_value(value, type, field);
			return text;
	}
	pg_unreachable();
}

char *
like_pattern(TestOp op, const char *text)
{
	char *pattern = palloc(2 * strlen(text) + 3);
	char *out = pattern;

	if (op == OP_CONTAINS || op == OP_ENDS_WITH)
		*out++ = '%';
	for (; *text != '\0'; text++)
	{
		if (op != OP_LIKE && strchr("%_\\", *text) != NULL)
			*out++ = '\\';
		*out++ = *text;
	}
	if (op == OP_CONTAINS || op == OP_STARTS_WITH)
		*out++ = '%';
	*out = '\0';
	return pattern;
}

char *
escaped_by_bang(const char *pattern, const char *specials)
{
	char *rewritten = palloc(2 * strlen(pattern) + 1);
	char *out = rewritten;

	for (const char *c = pattern; *c != '\0'; c++)
	{
		bool is_escaped = *c == '\\' && c[1] != '\0';

		c += is_escaped;
		if (strchr(specials, *c) != NULL && (is_escaped || (*c != '%' && *c != '_')))
			*out++ = '!';
		*out++ = *c;
	}
	*out = '\0';
	return rewritten;
}

bool
is_missing_label(Oid type, const Literal *value)
{
	if (type < FirstNormalObjectId || !(value->readings & READS_TEXT) || !type_is_enum(type))
		return false;
	return value->length >= NAMEDATALEN ||
		   !SearchSysCacheExists2(ENUMTYPOIDNAME, ObjectIdGetDatum(type),
								  CStringGetDatum(value->text));
}

bool
orders_text_as_number(const Term *subject, const ValueTest *test)
{
	if (!is_ordering(test->op) || test->nvalues != 1 || !is_string(subject))
		return false;

	int readings = test->values[0]->readings;

	return (readings & WRITTEN_AS_NUMBER) && (readings & READS_TEXT);
}

/* ---- Where a wrong type is forgiven ---- */

/* The readings of which a value needs one, to be of the column's JSON type. */
static int
readings_for(const Term *subject, TestOp op)
{
	if (op_family(op) == FAMILY_TEXT_MATCH)
		return is_string(subject) ? READS_TEXT : 0;
	if (subject->type_class == CLASS_INTEGER || subject->type == MONEYOID)
		return READS_NUMBER;
	if (is_number(subject))
		return READS_NUMBER | READS_NONFINITE;
	if (subject->type_class == CLASS_BOOLEAN)
		return READS_BOOLEAN;
	if (subject->type_class == CLASS_TIME)
		return READS_TEXT | READS_INSTANT;
	return READS_TEXT;
}

bool
orders_only_numbers(const Term *subject, const ValueTest *test)
{
	if (!is_number(subject) || subject->type_class == CLASS_INTEGER || !is_ordering(test->op))
		return false;
	for (int i = 0; i < test->nvalues; i++)
	{
		if ((test->values[i]->readings & (READS_NUMBER | READS_TEXT)) == READS_NUMBER)
			return true;
	}
	return false;
}

const ValueTest *
values_that_fit(const Term *subject, const ValueTest *test, bool unknown_is_false)
{
	ValueTest *fitting = value_test_like(test);
	int readings = readings_for(subject, test->op);

	fitting->ignore_case = test->ignore_case && is_string(subject);
	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];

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
