/* Picks the reading of a value that suits a column's type, and writes it as that type's text. */
#include "postgres.h"

#include <math.h>

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/type_input.h"
#include "sqlgen/operand.h"
#include "tree/literal.h"
#include "util/instant.h"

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
refuse_value(const Literal *value, Oid type, const char *label)
{
	if (class_of_type(type) == CLASS_TIME)
		refuse_time(value);

	bool is_typed_time = value->readings == READS_INSTANT && value->moment.base == MOMENT_FIXED;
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
operand_text(const Literal *value, Oid type, const char *label)
{
	TypeClass kind = class_of_type(type);
	const char *text = NULL;
	Jsonb *json;

	if (!value_fits(value, kind))
		refuse_value(value, type, label);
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
				refuse_value(value, type, label);
			pfree(json);
			return json_text(json_read(literal_span(value)));
		case CLASS_OTHER:
			return input_text(value, type, label);
		case CLASS_INTEGER:
		case CLASS_NUMERIC:
		case CLASS_FLOAT:
		case CLASS_UNKNOWN:
			if (!number_as(value, type, OP_EQUAL, &text))
				refuse_value(value, type, label);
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

bool
is_missing_label(Oid type, const Literal *value)
{
	if (type < FirstNormalObjectId || !(value->readings & READS_TEXT) || !type_is_enum(type))
		return false;
	return value->length >= NAMEDATALEN ||
		   !SearchSysCacheExists2(ENUMTYPOIDNAME, ObjectIdGetDatum(type),
								  CStringGetDatum(value->text));
}
