/* OData's literals, and lists of them. Each has one type, which its form tells. */
#include "postgres.h"

#include "utils/formatting.h"

#include "dialect/odata/odata.h"
#include "util/limits.h"

/* A quoted string also serves for the types that JSON holds as strings. */
#define STRING_READINGS (READS_TEXT | READS_INSTANT | READS_TIME_OF_DAY | READS_DURATION)

/* Takes a token that no name or number may be glued to. */
static Span
take_whole(Reader *reader, int length)
{
	Span rest = reader->rest;
	char next = span_at(rest, length);

	if (is_word_character(next) || next == '.')
		refuse_syntax(place_after(rest.place, length), NULL, "unexpected character %s after %s",
					  span_character(rest, length), excerpt(rest.data, length));
	return odata_take(reader, length);
}

/* Takes a string in single quotes, and returns what it holds. */
static Span
take_string(Reader *reader)
{
	Span rest = reader->rest;
	StringInfoData text;

	initStringInfo(&text);
	for (int i = 1; i < rest.length; i++)
	{
		if (rest.data[i] == '\'')
		{
			/* A doubled quote stands for one, and does not end the string. */
			i++;
			if (span_at(rest, i) != '\'')
			{
				odata_take(reader, i);
				return (Span){text.data, text.len, rest.place};
			}
		}
		appendStringInfoChar(&text, rest.data[i]);
	}
	refuse_syntax(rest.place, "Write a quote inside a string as two: 'O''Brien'.",
				  "unterminated string literal");
}

static Literal
string_literal(Reader *reader)
{
	Span text = take_string(reader);
	Literal value = literal_from_text(text, STRING_READINGS);

	/* The literal has its own copy, and a long list would keep a kilobyte for each item. */
	pfree(unconstify(char *, text.data));
	return value;
}

static Literal
typed_literal(Span text, Reading reading, const char *what)
{
	Literal value = literal_from_text(text, reading);

	if (!(value.readings & reading))
		refuse(ERRCODE_INVALID_DATETIME_FORMAT, text.place, NULL, "expected a valid %s, got \"%s\"",
			   what, span_excerpt(text));
	return value;
}

/* In lower case, as the server prints one. */
static Literal
uuid_literal(Span text)
{
	if (!span_is_uuid(text))
		refuse_syntax(text.place, NULL, "expected a valid guid, got \"%s\"", span_excerpt(text));
	text.data = asc_tolower(text.data, text.length);
	return literal_from_text(text, READS_TEXT);
}

/* duration'P1D' and the like. */
static Literal
prefixed_literal(Reader *reader, Span prefix)
{
	odata_take(reader, prefix.length);

	Span text = take_string(reader);

	if (span_is_any_case(prefix, "duration"))
		return typed_literal(text, READS_DURATION, "duration in days, hours, minutes and seconds");
	if (span_is_any_case(prefix, "datetime") || span_is_any_case(prefix, "datetimeoffset"))
		return typed_literal(text, READS_INSTANT, "date or time");
	if (span_is_any_case(prefix, "guid"))
		return uuid_literal(text);
	odata_refuse_feature(prefix.place, psprintf("the literal %s'...'", span_excerpt(prefix)));
}

static int
end_of_clock(Span text, int i)
{
	while (is_ascii_digit(span_at(text, i)) || is_one_of(span_at(text, i), ":."))
		i++;
	return i;
}

/* The text starts with a date. */
static int
end_of_time(Span text)
{
	if (!is_one_of(span_at(text, ISO_DATE_LENGTH), "Tt"))
		return ISO_DATE_LENGTH;

	int end = end_of_clock(text, ISO_DATE_LENGTH + 1);

	if (is_one_of(span_at(text, end), "Zz"))
		return end + 1;

	/* In a query string, the "+" of an offset arrives as a space. */
	if (is_one_of(span_at(text, end), "+- ") && span_starts_like(span_from(text, end + 1), "99:99"))
		return end_of_clock(text, end + 1);
	return end;
}

/* The end of the number that the text starts with, or 0. */
static int
end_of_number(Span text)
{
	int first = is_one_of(span_at(text, 0), "+-") ? 1 : 0;
	int end = span_skip_digits(text, first);

	if (end == first)
		return 0;
	if (span_starts_like(span_from(text, end), ".9"))
		end = span_skip_digits(text, end + 1);
	if (!is_one_of(span_at(text, end), "eE"))
		return end;

	int exponent = is_one_of(span_at(text, end + 1), "+-") ? end + 2 : end + 1;

	return is_ascii_digit(span_at(text, exponent)) ? span_skip_digits(text, exponent) : end;
}

/* Versions 2 and 3 put a letter for the type after a number. */
static Literal
number_literal(Reader *reader, int length)
{
	Span text = span_slice(reader->rest, 0, length);
	char suffix = span_at(reader->rest, length);

	take_whole(reader, is_one_of(suffix, "LlMmDdFf") ? length + 1 : length);
	if (text.data[0] == '+')
		text = span_from(text, 1);

	/* 2M is no integer, which matters to div. */
	if (is_one_of(suffix, "MmDdFf") && !span_has_any(text, ".eE"))
		text = (Span){psprintf("%s.0", span_copy(text)), text.length + 2, text.place};

	Literal value = literal_from_text(text, READS_NUMBER);

	if (!(value.readings & READS_NUMBER))
		refuse(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE, text.place, NULL,
			   "the number %s is out of range", span_excerpt(text));
	return value;
}

/* A literal that starts with a letter. */
static bool
named_literal(Reader *reader, Literal *value)
{
	Span name = odata_name_at(reader->rest);
	char next = span_at(reader->rest, name.length);

	if (name.length == 0 || next == '/')
		return false;
	if (span_is(name, "INF") || span_is(name, "NaN"))
		odata_refuse_feature(name.place, span_copy(name));
	if (next == '\'')
		*value = prefixed_literal(reader, name);
	else if (span_is_any_case(name, "null"))
		*value = literal_null(odata_take(reader, name.length).place);
	else if (span_is_any_case(name, "true") || span_is_any_case(name, "false"))
		*value = literal_from_text(odata_take(reader, name.length), READS_BOOLEAN);
	else
		return false;
	return true;
}

bool
odata_literal(Reader *reader, Literal *value)
{
	Span rest = reader->rest;
	int number_length = end_of_number(rest);

	if (span_at(rest, 0) == '\'')
		*value = string_literal(reader);
	else if (span_starts_like(rest, UUID_SHAPE))
		*value = uuid_literal(take_whole(reader, (int) strlen(UUID_SHAPE)));
	else if (span_starts_like(rest, "9999-99-99"))
		*value =
			typed_literal(take_whole(reader, end_of_time(rest)), READS_INSTANT, "date or time");
	else if (span_starts_like(rest, "99:99"))
		*value = typed_literal(take_whole(reader, end_of_clock(rest, 0)), READS_TIME_OF_DAY,
							   "time of day");
	else if (number_length > 0)
		*value = number_literal(reader, number_length);
	else
		return named_literal(reader, value);
	return true;
}

static Literal
json_string_literal(Reader *reader)
{
	Span rest = reader->rest;
	int end = 1;

	while (end < rest.length && rest.data[end] != '"')
		end += rest.data[end] == '\\' ? 2 : 1;

	const Json *json = json_read(odata_take(reader, Min(end + 1, rest.length)));

	return literal_from_text(json->text, STRING_READINGS);
}

static Literal
list_item(Reader *reader, bool is_array)
{
	char first = span_at(reader->rest, 0);
	Literal value;

	if (is_array && first == '"')
		return json_string_literal(reader);
	if (is_one_of(first, "[{"))
		odata_refuse_feature(reader->rest.place, "an array or a JSON object within a list");
	if (!odata_literal(reader, &value))
		odata_refuse_token(reader, "a literal");
	return value;
}

List *
odata_list(Reader *reader)
{
	bool is_array = odata_take(reader, 1).data[0] == '[';
	char closer = is_array ? ']' : ')';
	List *items = NIL;

	if (odata_accept(reader, closer))
		return NIL;
	do
	{
		Expression *item = palloc(sizeof(Expression));

		*item = make_literal(list_item(reader, is_array));
		items = lappend(items, item);
		check_list_length(list_length(items), item->place);
		count_values(reader->parser, 1, item->place);
	} while (odata_accept(reader, ','));
	odata_expect(reader, closer);
	return items;
}
