/* The cursor, the errors and the parts of tokens that the text languages share. */
#include "postgres.h"

#include "miscadmin.h"

#include "dialect/scanner.h"

Scanner
scan_start(const Lexicon *lexicon, Parser *parser, Span source)
{
	Scanner scanner = {.lexicon = lexicon, .parser = parser, .source = source};

	scan_from(&scanner, 0);
	return scanner;
}

void
scan_from(Scanner *scanner, int i)
{
	const Lexicon *lexicon = scanner->lexicon;
	int start = span_skip_space(scanner->source, i);

	CHECK_FOR_INTERRUPTS();
	if (IS_HIGHBIT_SET(span_at(scanner->source, start)) && lexicon->skip_rare_space != NULL)
		start = lexicon->skip_rare_space(scanner->source, start);
	scanner->previous_end = i;
	scanner->start = start;
	scanner->initial = ascii_lower(span_at(scanner->source, start));
	scanner->kind = TOKEN_END;

	int end = start < scanner->source.length ? lexicon->find_token(scanner, start) : start;

	scanner->token = span_slice(scanner->source, start, end);
}

/* ---- Errors ---- */

void
scan_expect(Scanner *scanner, const char *word, const char *expected)
{
	if (!scan_accept(scanner, word))
		scan_refuse(scanner, expected ? expected : psprintf("\"%s\"", word), NULL);
}

void
scan_expect_end(const Scanner *scanner, const char *expected)
{
	if (scanner->kind != TOKEN_END)
		scan_refuse(scanner, expected, NULL);
}

/* Faucet's clients look for the words "unexpected token". */
void
scan_refuse(const Scanner *scanner, const char *expected, const char *hint)
{
	Span token = scanner->token;
	const char *quote = is_one_of(scanner->initial, "'\"") && token.length > 1 ? "" : "\"";

	hint = scanner->lexicon->diagnose(scanner, hint);
	if (scanner->kind == TOKEN_END)
		refuse_because(CAUSE_END_OF_FILTER, ERRCODE_SYNTAX_ERROR, token.place, hint,
					   "expected %s, got end of filter", expected);
	refuse_syntax(token.place, hint, "expected %s, got unexpected token %s%s%s", expected, quote,
				  span_excerpt(token), quote);
}

void
refuse_character(Span source, int i)
{
	Place place = place_after(source.place, i);
	const char *character = span_character(source, i);
	const char *cause = span_paste_damage(source, i);
	const char *hint = NULL;

	if (cause != NULL)
		refuse_syntax(place, NULL, "unexpected character %s: %s", character, cause);
	if (is_one_of(source.data[i], "&|"))
		hint = "Join conditions with AND or OR.";
	refuse_syntax(place, hint, "unexpected character %s", character);
}

/* ---- Words, numbers and symbols ---- */

/* Not inlined, since it is rare. */
static pg_noinline bool
is_foreign_letter(const Span *source, int i)
{
	return span_space_length(*source, i) == 0 && span_paste_damage(*source, i) == NULL;
}

int
end_of_word(const Span *source, int start)
{
	int i = start;

	if (is_ascii_digit(span_at(*source, start)))
		return start;
	while (i < source->length &&
		   (is_word_character(source->data[i]) ||
			(IS_HIGHBIT_SET(source->data[i]) && is_foreign_letter(source, i))))
		i++;
	return i;
}

int
end_of_number(const Span *source, int start)
{
	int end = span_skip_digits(*source, start);

	if (span_at(*source, end) == '.' && (end > start || is_ascii_digit(span_at(*source, end + 1))))
		end = span_skip_digits(*source, end + 1);
	return end > start ? end_of_exponent(source, end) : start;
}

int
end_of_exponent(const Span *source, int start)
{
	if (ascii_lower(span_at(*source, start)) != 'e')
		return start;

	int digits = end_of_sign(source, start + 1);

	return is_ascii_digit(span_at(*source, digits)) ? span_skip_digits(*source, digits) : start;
}

int
end_of_symbol(const Span *source, int start, const char *characters)
{
	char c = source->data[start];
	char next = span_at(*source, start + 1);

	if ((next == '=' && is_one_of(c, "<>!")) || (c == '<' && next == '>'))
		return start + 2;
	if (!is_one_of(c, characters))
		refuse_character(*source, start);
	return start + 1;
}

/* ---- Quotes ---- */

int
try_end_of_quoted(const Span *source, int start, Quoting quoting)
{
	char quote = source->data[start];

	for (int i = start + 1; i < source->length; i++)
	{
		char c = source->data[i];

		if (c == quote && (quoting == QUOTING_BACKSLASH || span_at(*source, i + 1) != quote))
			return i + 1;
		if (c == quote || (c == '\\' && quoting != QUOTING_DOUBLED))
			i++;
	}
	return -1;
}

int
end_of_quoted(const Span *source, int start, Quoting quoting)
{
	static const char *const hints[] = {
		[QUOTING_DOUBLED] = "Write a quote inside a string as two: 'O''Brien'.",
		[QUOTING_BACKSLASH] = NULL,
		[QUOTING_DOUBLED_OR_C] = "Within a string, write a quote as '' and a backslash as \\\\.",
	};
	int end = try_end_of_quoted(source, start, quoting);

	if (end >= 0)
		return end;

	/* Where quotes are doubled as in SQL, double quotes hold a name. */
	if (quoting == QUOTING_DOUBLED && source->data[start] == '"')
		refuse_syntax(place_after(source->place, start), NULL, "unterminated quoted name");
	refuse_syntax(place_after(source->place, start), hints[quoting], "unterminated string literal");
}

Span
unquote(Span quoted, Quoting quoting)
{
	static const char c_escapes[] = "abtnvfr'\\";
	static const char c_values[] = "\a\b\t\n\v\f\r'\\";
	char quote = quoted.data[0];
	Span text = span_slice(quoted, 1, quoted.length - 1);

	if (!span_has(text, quote) && (quoting == QUOTING_DOUBLED || !span_has(text, '\\')))
		return text;

	char *out = palloc(text.length);
	int length = 0;

	for (int i = 0; i < text.length; i++)
	{
		char c = text.data[i];

		if (c == quote || (c == '\\' && quoting == QUOTING_BACKSLASH))
			c = text.data[++i];
		else if (c == '\\' && quoting == QUOTING_DOUBLED_OR_C &&
				 is_one_of(span_at(text, i + 1), c_escapes))
			c = c_values[strchr(c_escapes, text.data[++i]) - c_escapes];
		out[length++] = c;
	}
	return (Span){out, length, text.place};
}

/* ---- Logic ---- */

/* Reads an OR of ANDs, or an AND of operands. A lone child is returned without making a list. */
static Predicate *
scan_group(Scanner *scanner, const Logic *logic, PredicateKind kind)
{
	List *children = NIL;

	for (;;)
	{
		Predicate *child = kind == PREDICATE_OR ? scan_group(scanner, logic, PREDICATE_AND)
												: scan_operand(scanner, logic);

		if (!logic->accept_joiner(scanner, kind))
			return children == NIL ? child : predicate_group(kind, lappend(children, child));
		children = lappend(children, child);
	}
}

Predicate *
scan_operand(Scanner *scanner, const Logic *logic)
{
	if (!scan_is(scanner, "("))
		return logic->read_condition(scanner);
	enter_level(scanner->parser, scan_take(scanner).place);

	Predicate *group = scan_group(scanner, logic, PREDICATE_OR);

	if (!scan_accept(scanner, ")"))
		scan_refuse(scanner, psprintf("%s or \")\"", logic->joiners), NULL);
	leave_level(scanner->parser);
	return group;
}

Predicate *
scan_filter(Scanner *scanner, const Logic *logic)
{
	if (scanner->kind == TOKEN_END)
		return predicate_constant(TRUTH_TRUE);

	Predicate *root = scan_group(scanner, logic, PREDICATE_OR);

	if (scanner->kind != TOKEN_END)
		scan_refuse(scanner, psprintf("%s or the end", logic->joiners), logic->excess_hint);
	return root;
}
