/*
 * The lexer holds one token, a slice of the source, and cql2_advance finds the next. Each end_of_
 * function takes the index where something starts and returns the one after it.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "dialect/cql2/lexer.h"
#include "util/unicode.h"

/* ---- Characters ---- */

static Bytes
character_at(Span source, int i)
{
	const char *start = source.data + i;
	int length =
		server_holds_utf8() ? pg_utf_mblen((const unsigned char *) start) : pg_mblen(start);

	return (Bytes){start, Min(length, source.length - i)};
}

/* The length of the white space at an index, which may be any of Unicode's, or 0. */
static int
space_length(Span source, int i)
{
	int length = span_space_length(source, i);

	if (length > 0 || !IS_HIGHBIT_SET(span_at(source, i)))
		return length;

	Bytes character = character_at(source, i);

	return trim_white_space(character).length == 0 ? character.length : 0;
}

/* Punctuation and mathematical signs, which a word processor puts in place of quotes, - and >=. */
static bool
is_typographic_sign(Bytes character)
{
	const unsigned char *bytes = (const unsigned char *) character.data;

	if (!server_holds_utf8() || character.length != pg_utf_mblen(bytes))
		return false;

	pg_wchar code = utf8_to_unicode(bytes);
	bool is_guillemet_or_acute = code == 0xAB || code == 0xBB || code == 0xB4;
	bool is_times_or_divide = code == 0xD7 || code == 0xF7;
	bool is_punctuation = code >= 0x2010 && code <= 0x206F;
	bool is_arrow_or_operator = code >= 0x2190 && code <= 0x2BFF;

	return is_guillemet_or_acute || is_times_or_divide || is_punctuation || is_arrow_or_operator;
}

/* The length of the character at an index if a name can start with it, or 0. */
static int
letter_length(Span source, int i)
{
	char c = span_at(source, i);

	if (!IS_HIGHBIT_SET(c))
		return is_ascii_letter(c) || c == '_' || c == ':';

	Bytes character = character_at(source, i);

	if (space_length(source, i) > 0 || span_paste_damage(source, i) != NULL ||
		is_typographic_sign(character))
		return 0;
	return character.length;
}

/* ---- Finding tokens ---- */

static int
end_of_space(Span source, int i)
{
	for (int length; (length = space_length(source, i)) > 0;)
		i += length;
	return i;
}

static int
end_of_word(Span source, int i)
{
	for (;;)
	{
		char c = span_at(source, i);
		int length = 1;

		if (!is_ascii_digit(c) && c != '.')
			length = letter_length(source, i);
		if (length == 0)
			return i;
		i += length;
	}
}

int
cql2_end_of_quoted(Span source, int start)
{
	char quote = source.data[start];

	for (int i = start + 1; i < source.length; i++)
	{
		char c = source.data[i];

		if (c == quote && span_at(source, i + 1) != quote)
			return i + 1;
		if (c == quote || (c == '\\' && quote == '\''))
			i++;
	}
	return -1;
}

/* A number starts with a digit, or with a point before one. */
static bool
starts_number(Span source, int i)
{
	if (span_at(source, i) == '.')
		i++;
	return is_ascii_digit(span_at(source, i));
}

static int
end_of_number(Span source, int start)
{
	int end = span_skip_digits(source, start);

	if (span_at(source, end) == '.')
		end = span_skip_digits(source, end + 1);

	int exponent = end + 1 + is_one_of(span_at(source, end + 1), "+-");

	if (ascii_lower(span_at(source, end)) == 'e' && is_ascii_digit(span_at(source, exponent)))
		end = span_skip_digits(source, exponent);
	if (span_at(source, end) == '.')
		refuse_syntax(place_after(source.place, end), NULL, "unexpected \".\" after a number");
	return end;
}

/* Where the operator or punctuation at an index ends. Refuses any other character. */
static int
end_of_symbol(Span source, int i)
{
	char c = source.data[i];
	char next = span_at(source, i + 1);

	if ((is_one_of(c, "<>!=") && next == '=') || (c == '<' && next == '>'))
		return i + 2;
	if (c == '-' && next == '-')
		refuse_syntax(place_after(source.place, i), "To subtract a negative number, write a - -1.",
					  "CQL2 has no comments");
	if (is_one_of(c, "=<>(),+-*/%^"))
		return i + 1;
	refuse_character(source, i);
}

static _Noreturn void
refuse_unterminated(Span rest)
{
	if (rest.data[0] == '"')
		refuse_syntax(rest.place, NULL, "unterminated quoted name");
	refuse_syntax(rest.place, "Within a string, write a quote as '' and a backslash as \\\\.",
				  "unterminated string");
}

void
cql2_advance(Lexer *lexer)
{
	Span source = lexer->source;
	int start = end_of_space(source, (int) (lexer->token.data - source.data) + lexer->token.length);
	int end = start;
	char first = span_at(source, start);

	CHECK_FOR_INTERRUPTS();
	if (start == source.length)
		lexer->kind = TOKEN_END;
	else if (first == '\'' || first == '"')
	{
		lexer->kind = first == '"' ? TOKEN_QUOTED_NAME : TOKEN_STRING;
		end = cql2_end_of_quoted(source, start);
		if (end < 0)
			refuse_unterminated(span_from(source, start));
	}
	else if (letter_length(source, start) > 0)
	{
		lexer->kind = TOKEN_WORD;
		end = end_of_word(source, start);
	}
	else if (starts_number(source, start))
	{
		lexer->kind = TOKEN_NUMBER;
		end = end_of_number(source, start);
	}
	else
	{
		lexer->kind = TOKEN_SYMBOL;
		end = end_of_symbol(source, start);
	}
	lexer->token = span_slice(source, start, end);
	if (lexer->suspect.length == 0 && escaped_byte(source, start) >= 0 && !span_has(source, ' '))
		lexer->suspect = span_from(source, start);
}

Lexer
cql2_lexer(Parser *parser, Span source)
{
	Lexer lexer = {.parser = parser, .source = source, .token = span_slice(source, 0, 0)};

	cql2_advance(&lexer);
	return lexer;
}

/* ---- Taking tokens ---- */

bool
cql2_token_is(const Lexer *lexer, const char *word)
{
	return span_is_any_case(lexer->token, word);
}

bool
cql2_accept(Lexer *lexer, const char *word)
{
	if (!cql2_token_is(lexer, word))
		return false;
	cql2_advance(lexer);
	return true;
}

void
cql2_expect(Lexer *lexer, const char *word, const char *expected)
{
	if (!cql2_accept(lexer, word))
		cql2_refuse_token(lexer, expected, NULL);
}

void
cql2_refuse_token(const Lexer *lexer, const char *expected, const char *hint)
{
	Span found = lexer->token;

	if (lexer->suspect.length > 0)
		refuse_syntax(lexer->suspect.place, NULL, "unexpected character \"%%\": %s",
					  span_paste_damage(lexer->suspect, 0));
	if (lexer->kind == TOKEN_END)
		refuse_because(CAUSE_END_OF_FILTER, ERRCODE_SYNTAX_ERROR, found.place, hint,
					   "expected %s, got the end of the filter", expected);
	if (lexer->kind == TOKEN_STRING || lexer->kind == TOKEN_QUOTED_NAME)
		refuse_syntax(found.place, hint, "expected %s, got %s", expected, span_excerpt(found));
	refuse_syntax(found.place, hint, "expected %s, got \"%s\"", expected, span_excerpt(found));
}

/* What a backslash and this character stand for in a string, or '\0' if they stay as they are. */
static char
escaped_character(char c)
{
	static const char names[] = "abtnvfr'\\";
	static const char values[] = "\a\b\t\n\v\f\r'\\";

	if (!is_one_of(c, names))
		return '\0';
	return values[strchr(names, c) - names];
}

Span
cql2_take_quoted(Lexer *lexer)
{
	char quote = lexer->token.data[0];
	Span text = span_slice(lexer->token, 1, lexer->token.length - 1);
	char *out = palloc(text.length + 1);
	int length = 0;

	for (int i = 0; i < text.length; i++)
	{
		char c = text.data[i];

		if (c == quote)
			i++;
		else if (c == '\\' && quote == '\'' && escaped_character(span_at(text, i + 1)) != '\0')
			c = escaped_character(text.data[++i]);
		out[length++] = c;
	}
	cql2_advance(lexer);
	return (Span){out, length, text.place};
}

bool
cql2_accept_number(Lexer *lexer, Span *number)
{
	Span source = lexer->source;
	int start = (int) (lexer->token.data - source.data);

	if (is_one_of(span_at(source, start), "+-") && starts_number(source, start + 1))
		cql2_advance(lexer);
	if (lexer->kind != TOKEN_NUMBER)
		return false;
	*number =
		span_slice(source, start, (int) (lexer->token.data - source.data) + lexer->token.length);
	cql2_advance(lexer);
	return true;
}
