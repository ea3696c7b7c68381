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
	const Span *source = &scanner->source;
	int start = span_skip_space(*source, i);
	int end;

	CHECK_FOR_INTERRUPTS();
	if (scanner->lexicon->skip_rare_space != NULL && IS_HIGHBIT_SET(span_at(*source, start)))
		start = scanner->lexicon->skip_rare_space(*source, start);
	scanner->previous_end = i;
	scanner->start = start;
	if (start < source->length)
	{
		scanner->initial = ascii_lower(source->data[start]);
		end = scanner->lexicon->find_token(scanner, start);
	}
	else
	{
		scanner->initial = '\0';
		scanner->kind = TOKEN_END;
		end = start;
	}
	scanner->token = span_slice(*source, start, end);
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

bool
is_foreign_letter(const Span *source, int i)
{
	return span_space_length(*source, i) == 0 && span_paste_damage(*source, i) == NULL;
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

/* ---- Quotes ---- */

void
refuse_open_quote(Span rest, Quoting quoting)
{
	static const char *const hints[] = {
		[QUOTING_DOUBLED] = "Write a quote inside a string as two: 'O''Brien'.",
		[QUOTING_BACKSLASH] = NULL,
		[QUOTING_DOUBLED_OR_C] = "Within a string, write a quote as '' and a backslash as \\\\.",
	};

	/* Where quotes are doubled as in SQL, double quotes hold a name. */
	if (quoting == QUOTING_DOUBLED && rest.data[0] == '"')
		refuse_syntax(rest.place, NULL, "unterminated quoted name");
	refuse_syntax(rest.place, hints[quoting], "unterminated string literal");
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
