/* Finds the readings of a value: what its text can be taken for. */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "tree/literal.h"
#include "util/json/jsonb_value.h"
#include "util/limits.h"
#include "util/time/duration.h"

#define MAX_PLAIN_NUMBER_BYTES 1000

static bool
is_json_container(Span text)
{
	return (span_at(text, 0) == '[' || span_at(text, 0) == '{') && json_try_read(text) != NULL;
}

/* The reading that says how the text relates to times, or 0 if it is nothing like one. */
static int
time_reading(Span text, TimestampTz *instant)
{
	TimeForm form = instant_read(text.data, text.length, instant);

	if (form_is_instant(form))
		return READS_INSTANT;
	if (form == TIME_MALFORMED)
		return MALFORMED_TIME;
	return looks_like_local_date(text.data, text.length) ? MISWRITTEN_TIME : 0;
}

Literal
literal_from_text(Span text, int wanted)
{
	Literal value = {.text = span_copy(text), .length = text.length, .place = text.place};
	Bytes bytes = {text.data, text.length};
	int found = wanted & (READS_TEXT | MUST_FIT_INTEGER);

	if ((wanted & READS_NUMBER) &&
		decimal_parse(text.data, text.length, &value.number, NULL) == DECIMAL_OK)
		found |= READS_NUMBER;
	if ((wanted & READS_BOOLEAN) && text.length > 0 && text.length <= (int) strlen("false") &&
		parse_bool_with_len(value.text, text.length, &value.boolean))
		found |= READS_BOOLEAN;
	if ((wanted & READS_NONFINITE) && nonfinite_parse(text.data, text.length) != NONFINITE_NONE)
		found |= READS_NONFINITE;
	if (wanted & READS_INSTANT)
		found |= time_reading(text, &value.moment.microseconds);
	if ((wanted & READS_TIME_OF_DAY) && time_of_day_parse(bytes, &value.moment.microseconds))
		found |= READS_TIME_OF_DAY;
	if ((wanted & READS_DURATION) && duration_parse(bytes, &value.moment.microseconds))
		found |= READS_DURATION;
	if ((wanted & READS_JSON) && is_json_container(text))
		found |= READS_JSON;
	value.readings = found;
	return value;
}

Literal
literal_from_number(Span text)
{
	Literal value = literal_from_text(text, READS_TEXT | READS_NUMBER | READS_BOOLEAN);

	if (!(value.readings & READS_NUMBER))
		refuse(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, text.place, NULL,
			   "the number %s is out of range", span_excerpt(text));
	value.readings |= WRITTEN_AS_NUMBER;
	return value;
}

Literal
literal_from_boolean(Span text)
{
	Literal value = literal_from_text(text, READS_TEXT);

	value.readings |= READS_BOOLEAN | WRITTEN_AS_BOOLEAN;
	value.boolean = span_is_any_case(text, "true");
	return value;
}

Literal
literal_from_json(const Json *json)
{
	switch (json->kind)
	{
		case JSON_IS_NULL:
			return literal_null(json->text.place);
		case JSON_IS_BOOLEAN:
			return literal_from_boolean(json->text);
		case JSON_IS_NUMBER:
			return literal_from_number(json->text);
		case JSON_IS_STRING:
			return literal_from_text(json->text, READS_ANYTHING);
		default:
			refuse_syntax(json->text.place, NULL, "expected a single value, got %s",
						  json_kind_name(json));
	}
}

Literal
literal_null(Place place)
{
	return (Literal){.text = "null", .length = 4, .place = place};
}

bool
literal_is_date(const Literal *time)
{
	TimestampTz instant;

	return time->moment.base == MOMENT_FIXED &&
		   instant_read(time->text, time->length, &instant) == TIME_DATE &&
		   instant == time->moment.microseconds;
}

char *
literal_number_text(const Literal *number)
{
	Span text = span_trim(literal_span(number));

	/* Zeros and exponents can make a text that numeric refuses, though it holds the value. */
	if (text.length > MAX_PLAIN_NUMBER_BYTES || span_has(text, 'e') || span_has(text, 'E'))
		return decimal_text(&number->number);
	return span_copy(text);
}

Datum
literal_as_numeric(const Literal *number)
{
	return DirectFunctionCall3(numeric_in, CStringGetDatum(literal_number_text(number)),
							   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}

bool
literal_is_integer(const Literal *number)
{
	return DatumGetInt32(DirectFunctionCall1(numeric_scale, literal_as_numeric(number))) == 0;
}

const char *
literal_in_message(const Literal *value)
{
	if (value->is_secret)
		return "the value of a variable";
	return psprintf("\"%s\"", excerpt(value->text, value->length));
}

void
refuse_time(const Literal *value)
{
	refuse(ERRCODE_INVALID_DATETIME_FORMAT, value->place,
		   "Write times in ISO 8601, such as 2026-01-31 or 2026-01-31T09:30:00Z.",
		   "expected a valid ISO 8601 date or time, got %s", literal_in_message(value));
}

Jsonb *
literal_as_jsonb(const Literal *value)
{
	const Json *json = json_try_read(literal_span(value));

	if (json == NULL)
		return NULL;
	return jsonb_from_text(json_text(json));
}

/* Reads one element into the buffer and leaves *at on the "," or "}" after it. */
static bool
read_element(Span text, int *at, char *buffer, Span *element, bool *is_null)
{
	int i = span_skip_space(text, *at);
	bool quoted = span_at(text, i) == '"';
	const char *enders = quoted ? "\"" : ",{}\"";
	bool has_escape = false;
	int length = 0;

	*element = (Span){buffer, 0, place_after(text.place, i)};
	if (quoted)
		i++;
	for (; i < text.length && strchr(enders, text.data[i]) == NULL; i++)
	{
		bool escaped = text.data[i] == '\\';

		if (escaped)
		{
			has_escape = true;
			i++;
		}
		buffer[length++] = span_at(text, i);

		/* Bare white space at the end is not part of the element. */
		if (quoted || escaped || strchr(" \t\r\n", text.data[i]) == NULL)
			element->length = length;
	}
	*at = quoted ? span_skip_space(text, i + 1) : i;
	*is_null = !quoted && !has_escape && span_is_any_case(*element, "null");
	if (!quoted && element->length == 0)
		return false;
	return span_at(text, *at) == ',' || span_at(text, *at) == '}';
}

bool
read_array_literal(Span text, int wanted, List **values)
{
	text = span_trim(text);
	if (span_at(text, 0) != '{')
		return false;

	char *buffer = palloc(text.length);
	int at = span_skip_space(text, 1);

	for (bool more = span_at(text, at) != '}'; more; at += more)
	{
		Span element;
		bool is_null;

		if (!read_element(text, &at, buffer, &element, &is_null))
			return false;
		check_list_length(list_length(*values) + 1, element.place);
		CHECK_FOR_INTERRUPTS();

		Literal *value = palloc(sizeof(Literal));

		*value = is_null ? literal_null(element.place) : literal_from_text(element, wanted);
		*values = lappend(*values, value);
		more = text.data[at] == ',';
	}
	return at == text.length - 1;
}
