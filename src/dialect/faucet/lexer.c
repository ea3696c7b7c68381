/*
 * Faucet's tokens. The lexer holds one token, a slice of the source, and faucet_advance finds the
 * next. Each end_of_ function takes the index where something starts and returns the one after it.
 * They take the source by reference, since copying it for each token is a large part of parsing.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dialect/faucet/faucet.h"
#include "util/encoding.h"

#define MAX_NAME_PARTS 3

/* Beyond ASCII, all but spaces and curly quotes are letters. Not inlined, since it is rare. */
static pg_noinline bool
is_foreign_letter(const Span *source, int i)
{
	return span_space_length(*source, i) == 0 && span_paste_damage(*source, i) == NULL;
}

static inline bool
is_name_start(const Span *source, int i)
{
	char c = source->data[i];

	return is_ascii_letter(c) || c == '_' || (IS_HIGHBIT_SET(c) && is_foreign_letter(source, i));
}

static int
end_of_quoted(const Span *source, int start)
{
	char quote = source->data[start];

	for (int i = start + 1; i < source->length; i++)
	{
		if (source->data[i] != quote)
			continue;

		/* A doubled quote stands for one, and does not end the text. */
		i++;
		if (span_at(*source, i) != quote)
			return i;
	}
	if (quote == '"')
		refuse_syntax(place_after(source->place, start), NULL, "unterminated quoted name");
	refuse_syntax(place_after(source->place, start),
				  "Write a quote inside a string as two: 'O''Brien'.",
				  "unterminated string literal");
}

/* The end of one part of a dotted name, which is its start if there is none. */
static int
end_of_part(const Span *source, int i)
{
	if (span_at(*source, i) == '"')
		return end_of_quoted(source, i);
	for (int start = i; i < source->length; i++)
	{
		bool is_later_digit = i > start && is_ascii_digit(source->data[i]);

		if (!is_later_digit && !is_name_start(source, i))
			break;
	}
	return i;
}

static int
end_of_name(const Span *source, int i)
{
	for (;; i++)
	{
		int end = end_of_part(source, i);

		if (end == i)
			refuse_syntax(place_after(source->place, i), NULL,
						  "expected column name after \".\", got %s", span_character(*source, i));
		i = end;
		if (span_at(*source, i) != '.')
			return i;
	}
}

static int
end_of_sign(const Span *source, int i)
{
	char c = span_at(*source, i);

	if (c == '+' || c == '-')
		return i + 1;
	return i;
}

/* The end of the number at an index, which is that index if there is none. */
static int
end_of_number(const Span *source, int start)
{
	int first = end_of_sign(source, start);
	int end = span_skip_digits(*source, first);

	if (span_at(*source, end) == '.' && (end > first || is_ascii_digit(span_at(*source, end + 1))))
		end = span_skip_digits(*source, end + 1);
	if (end == first)
		return start;

	int exponent = end_of_sign(source, end + 1);

	if (ascii_lower(span_at(*source, end)) == 'e' && is_ascii_digit(span_at(*source, exponent)))
		return span_skip_digits(*source, exponent);
	return end;
}

/* Where the operator or punctuation at an index ends. Refuses any other character. */
static int
end_of_symbol(const Span *source, int i)
{
	char c = source->data[i];
	char next = span_at(*source, i + 1);

	if ((next == '=' && is_one_of(c, "<>!")) || (c == '<' && next == '>'))
		return i + 2;
	if (c == '=' || c == '<' || c == '>' || c == '(' || c == ')' || c == ',')
		return i + 1;
	refuse_character(*source, i);
}

void
faucet_advance(Lexer *lexer)
{
	const Span *source = &lexer->source;
	int end = (int) (lexer->token.data - source->data) + lexer->token.length;
	int start = span_skip_space(*source, end);

	CHECK_FOR_INTERRUPTS();
	lexer->previous_end = end;
	if (start == source->length)
	{
		lexer->kind = TOKEN_END;
		end = start;
	}
	else if (source->data[start] == '\'')
	{
		lexer->kind = TOKEN_STRING;
		end = end_of_quoted(source, start);
	}
	else if (source->data[start] == '"' || is_name_start(source, start))
	{
		lexer->kind = TOKEN_NAME;
		end = end_of_name(source, start);
	}
	else if ((end = end_of_number(source, start)) > start)
		lexer->kind = TOKEN_NUMBER;
	else
	{
		lexer->kind = TOKEN_SYMBOL;
		end = end_of_symbol(source, start);
	}
	lexer->token = span_slice(*source, start, end);
	lexer->initial = ascii_lower(span_at(*source, start));
}

Lexer
faucet_lexer(Span source)
{
	Lexer lexer = {.source = source, .token = span_slice(source, 0, 0)};

	faucet_advance(&lexer);
	return lexer;
}

bool
faucet_token_is(const Lexer *lexer, const char *word)
{
	for (int i = 0; i < lexer->token.length; i++)
	{
		if (ascii_lower(lexer->token.data[i]) != word[i])
			return false;
	}
	return word[lexer->token.length] == '\0';
}

void
faucet_refuse_token(Lexer *lexer, const char *expected, const char *hint)
{
	Span found = lexer->token;

	/* A stray quote or character further on is the likelier cause, so it is reported first. */
	while (lexer->kind != TOKEN_END)
		faucet_advance(lexer);
	if (found.length == 0)
		refuse_because(CAUSE_END_OF_FILTER, ERRCODE_SYNTAX_ERROR, found.place, NULL,
					   "expected %s, got end of filter", expected);
	refuse_syntax(found.place, hint, "expected %s, got unexpected token %s", expected,
				  span_excerpt(found));
}

Span
faucet_unquote(Span quoted)
{
	char quote = quoted.data[0];
	Span text = span_slice(quoted, 1, quoted.length - 1);

	if (span_find(text, quote) == text.length)
		return text;

	char *out = palloc(text.length);
	int length = 0;

	for (int i = 0; i < text.length; i++)
	{
		out[length++] = text.data[i];
		if (text.data[i] == quote)
			i++;
	}
	return (Span){out, length, text.place};
}

static bool
is_reserved(const Lexer *lexer)
{
	static const char reserved[][sizeof("between")] = {"and", "or",	  "not",	 "in",	 "like",
													   "is",  "null", "between", "true", "false"};

	for (size_t i = 0; i < lengthof(reserved); i++)
	{
		if (lexer->initial == reserved[i][0] && faucet_token_is(lexer, reserved[i]))
			return true;
	}
	return false;
}

Expression
faucet_column(Lexer *lexer)
{
	const Span *name = &lexer->token;
	Expression field = make_path(0, name->place);

	if (lexer->kind != TOKEN_NAME || is_reserved(lexer))
		faucet_refuse_token(lexer, "column name", NULL);

	for (int start = 0, end; start < name->length; start = end + 1)
	{
		bool quoted = name->data[start] == '"';

		end = end_of_part(name, start);

		Span part = span_slice(*name, start, end);

		if (quoted)
			part = faucet_unquote(part);
		if (part.length == 0)
			refuse_syntax(part.place, NULL, "expected column name, got an empty quoted name");
		if (field.path.nsteps == MAX_NAME_PARTS)
			refuse_syntax(part.place, NULL, "a name has at most three parts: schema.table.column");
		path_add_key(&field.path, part.data, part.length, part.place)->any_case = !quoted;
	}
	if (field.path.nsteps > 1)
		field.path.traits |= PATH_MAY_BE_QUALIFIED;
	faucet_advance(lexer);
	return field;
}
