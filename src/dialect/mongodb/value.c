/* MongoDB's values: plain JSON, and the wrappers of Extended JSON. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/formatting.h"
#include "utils/timestamp.h"

#include "dialect/mongodb/mongodb.h"

#define OBJECT_ID_DIGITS 24

/* Milliseconds from 1970 to the years 1 and 10000. */
#define FIRST_MILLISECOND INT64CONST(-62135596800000)
#define END_MILLISECOND INT64CONST(253402300800000)

typedef struct Wrapper
{
	const char *name;
	Literal (*read)(const Json *content); /* NULL if JSON has no such type */
} Wrapper;

/* ---- Scalars ---- */

static Literal
number_literal(Span text)
{
	Literal number = literal_from_number(text);

	number.readings = READS_NUMBER | WRITTEN_AS_NUMBER;
	return number;
}

Literal
mongodb_integer(int64 integer, Place place)
{
	return number_literal(span_of_text(psprintf(INT64_FORMAT, integer), place));
}

static Literal
string_literal(Span text)
{
	Literal string = literal_from_text(text, READS_TEXT | READS_INSTANT);

	/* A string that only looks like a time is ordered as any other string. */
	string.readings &= READS_TEXT | READS_INSTANT;
	return string;
}

static Literal
boolean_literal(Span text)
{
	Literal boolean = literal_from_boolean(text);

	boolean.readings &= ~READS_TEXT;
	return boolean;
}

/* ---- Wrappers: each is given the value of its one key ---- */

static Literal
read_decimal(const Json *content)
{
	const char *name = span_copy(*content->key);
	Span text = expect_json(content, JSON_IS_STRING, name)->text;
	Decimal number;

	if (nonfinite_parse(text.data, text.length) != NONFINITE_NONE)
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, text.place, "JSON has only finite numbers.",
			   "the number %s is not supported", span_excerpt(text));

	DecimalSyntax syntax = decimal_parse(text.data, text.length, &number, NULL);

	if (syntax == DECIMAL_MALFORMED)
		refuse(ERRCODE_INVALID_TEXT_REPRESENTATION, text.place, NULL,
			   "expected a number in %s, got \"%s\"", name, span_excerpt(text));

	/* The string may hold a form that JSON lacks, such as +1 or .5. */
	if (syntax == DECIMAL_OK)
		text = span_of_text(decimal_text(&number), text.place);
	return number_literal(text);
}

static bool
read_whole_number(const Literal *number, int64 *integer)
{
	return decimal_is_whole(&number->number) && decimal_to_int64(&number->number, false, integer);
}

static Literal
read_integer_up_to(const Json *content, int64 limit)
{
	Literal number = read_decimal(content);
	int64 integer;

	if (!read_whole_number(&number, &integer) || integer > limit || integer < -limit - 1)
		refuse(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, number.place, NULL,
			   "expected a whole number that fits %s, got \"%s\"", span_excerpt(*content->key),
			   span_excerpt(content->text));
	return number;
}

static Literal
read_int32(const Json *content)
{
	return read_integer_up_to(content, PG_INT32_MAX);
}

static Literal
read_int64(const Json *content)
{
	return read_integer_up_to(content, PG_INT64_MAX);
}

/* The ISO 8601 form of so many milliseconds since 1970. */
static Span
time_of_milliseconds(const Literal *number)
{
	int64 milliseconds;

	if (!read_whole_number(number, &milliseconds) || milliseconds < FIRST_MILLISECOND ||
		milliseconds >= END_MILLISECOND)
		refuse(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE, number->place, NULL,
			   "expected whole milliseconds within the years 1 to 9999 for $date, got %s",
			   span_excerpt(literal_span(number)));

	char *text = instant_json_text(time_t_to_timestamptz(0) + milliseconds * 1000);

	return span_of_text(text, number->place);
}

static Literal
read_date(const Json *content)
{
	Span text = content->text;
	TimestampTz instant;

	if (content->kind != JSON_IS_STRING)
	{
		Literal milliseconds = mongodb_number(content, "$date");

		text = time_of_milliseconds(&milliseconds);
	}

	Literal date = literal_from_text(text, READS_INSTANT);

	if (!instant_parse(text.data, text.length, &instant))
		refuse_time(&date);
	return date;
}

static Literal
read_object_id(const Json *content)
{
	Span text = expect_json(content, JSON_IS_STRING, "$oid")->text;
	char *digits = asc_tolower(text.data, text.length);

	if (text.length != OBJECT_ID_DIGITS || strspn(digits, "0123456789abcdef") != OBJECT_ID_DIGITS)
		refuse(ERRCODE_INVALID_TEXT_REPRESENTATION, text.place, NULL,
			   "expected %d hexadecimal digits for $oid, got \"%s\"", OBJECT_ID_DIGITS,
			   span_excerpt(text));
	text.data = digits;
	return literal_from_text(text, READS_TEXT);
}

static Literal
refuse_pattern(const Json *content)
{
	refuse_syntax(content->key->place,
				  "A pattern stands alone, under $regex or $not, or in $in, $nin or $all.",
				  "expected a value, got a $regularExpression");
}

static const Wrapper wrappers[] = {
	{"$date", read_date},
	{"$oid", read_object_id},
	{"$numberInt", read_int32},
	{"$numberLong", read_int64},
	{"$numberDouble", read_decimal},
	{"$numberDecimal", read_decimal},
	{"$regularExpression", refuse_pattern},
	{"$binary", NULL},
	{"$uuid", NULL},
	{"$timestamp", NULL},
	{"$minKey", NULL},
	{"$maxKey", NULL},
	{"$undefined", NULL},
	{"$code", NULL},
	{"$symbol", NULL},
	{"$dbPointer", NULL},
	{0},
};

/* NULL if the JSON is no wrapper. Refuses one that is not supported, or has a second key. */
static const Wrapper *
find_wrapper(const Json *json)
{
	if (json->kind != JSON_IS_OBJECT)
		return NULL;
	for_each_item (member, json)
	{
		Span key = *member->key;
		const Wrapper *wrapper = mongodb_is_operator(key) ? find_row(wrappers, key) : NULL;

		if (wrapper == NULL)
			continue;
		if (wrapper->read == NULL)
			refuse(ERRCODE_FEATURE_NOT_SUPPORTED, key.place, "JSON has no such type.",
				   "the value %s is not supported", wrapper->name);
		if (json->count > 1)
			refuse_syntax(key.place, NULL, "%s must be the only key of its object", wrapper->name);
		return wrapper;
	}
	return NULL;
}

bool
mongodb_is_wrapper(const Json *json)
{
	return find_wrapper(json) != NULL;
}

bool
mongodb_is_pattern(const Json *json)
{
	return mongodb_is_wrapper(json) && span_is(*json->first->key, "$regularExpression");
}

/* ---- Arrays and objects ---- */

static void append_value(StringInfo out, const Json *json);

static void
append_container(StringInfo out, const Json *container)
{
	bool is_object = container->kind == JSON_IS_OBJECT;

	appendStringInfoChar(out, is_object ? '{' : '[');
	for_each_item (item, container)
	{
		if (item != container->first)
			appendStringInfoChar(out, ',');
		if (is_object && span_is(*item->key, "__type"))
			refuse(ERRCODE_FEATURE_NOT_SUPPORTED, item->key->place,
				   "Write a time as {\"$date\": ...}, and a pointer as its id.",
				   "values with __type are not supported");
		if (is_object)
			appendStringInfo(out, "%s:", json_quote(span_copy(*item->key)));
		append_value(out, item);
	}
	appendStringInfoChar(out, is_object ? '}' : ']');
}

/* Writes the value as plain JSON. */
static void
append_value(StringInfo out, const Json *json)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (json_is_container(json) && !mongodb_is_wrapper(json))
	{
		append_container(out, json);
		return;
	}

	Literal scalar = mongodb_value(json);

	/* Whole values are compared as JSON, where one instant has many spellings. */
	if (mongodb_is_date(&scalar))
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, json->text.place,
			   "Name the time's own path, or use $all or $elemMatch.",
			   "$date is not supported inside an array or object that is compared whole");
	if (scalar.readings & READS_TEXT)
		appendStringInfoString(out, json_quote(scalar.text));
	else
		appendStringInfoString(out, scalar.text);
}

static Literal
container_literal(const Json *container)
{
	StringInfoData text;

	initStringInfo(&text);
	append_container(&text, container);

	Literal value =
		literal_from_text((Span){text.data, text.len, container->text.place}, READS_JSON);

	pfree(text.data);
	return value;
}

/* ---- Any value ---- */

Literal
mongodb_value(const Json *json)
{
	const Wrapper *wrapper = find_wrapper(json);

	check_stack_depth();
	if (wrapper != NULL)
		return wrapper->read(json->first);
	switch (json->kind)
	{
		case JSON_IS_NULL:
			return literal_null(json->text.place);
		case JSON_IS_BOOLEAN:
			return boolean_literal(json->text);
		case JSON_IS_NUMBER:
			return number_literal(json->text);
		case JSON_IS_STRING:
			return string_literal(json->text);
		case JSON_IS_ARRAY:
		case JSON_IS_OBJECT:
			return container_literal(json);
	}
	pg_unreachable();
}

Literal
mongodb_number(const Json *json, const char *operator_name)
{
	if (mongodb_is_wrapper(json) && span_starts(*json->first->key, "$number"))
		return mongodb_value(json);
	return number_literal(expect_json(json, JSON_IS_NUMBER, operator_name)->text);
}
