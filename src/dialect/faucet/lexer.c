/* Faucet's tokens. A word may be quoted and dotted, and a number may have a sign. */
#include "postgres.h"

#include "dialect/faucet/faucet.h"

#define MAX_NAME_PARTS 3

/* The end of one part of a dotted name, which is its start if there is none. */
static inline int
end_of_part(const Span *source, int start)
{
	if (span_at(*source, start) == '"')
		return end_of_quoted(source, start, QUOTING_DOUBLED);
	return end_of_word(source, start);
}

static int
end_of_name(const Span *source, int start)
{
	int end = end_of_part(source, start);

	while (end > start && span_at(*source, end) == '.')
	{
		start = end + 1;
		end = end_of_part(source, start);
		if (end == start)
			refuse_syntax(place_after(source->place, end), NULL,
						  "expected column name after \".\", got %s", span_character(*source, end));
	}
	return end;
}

static int
find_token(Scanner *scanner, int start)
{
	const Span *source = &scanner->source;
	char first = scanner->initial;
	int end;

	if (first == '\'')
	{
		scanner->kind = TOKEN_QUOTED;
		return end_of_quoted(source, start, QUOTING_DOUBLED);
	}
	scanner->kind = TOKEN_SYMBOL;
	if (first == '(' || first == ')' || first == ',' || first == '=')
		return start + 1;
	if ((end = end_of_name(source, start)) > start)
	{
		scanner->kind = TOKEN_WORD;
		return end;
	}

	int digits = end_of_sign(source, start);

	if ((end = end_of_number(source, digits)) == digits)
		return end_of_symbol(source, start, "<>");
	scanner->kind = TOKEN_NUMBER;
	return end;
}

/* A stray quote or character further on is the likelier cause, so it is reported first. */
static const char *
diagnose(const Scanner *scanner, const char *hint)
{
	for (Scanner ahead = *scanner; ahead.kind != TOKEN_END;)
		scan_take(&ahead);
	return hint;
}

const Lexicon faucet_lexicon = {.find_token = find_token, .diagnose = diagnose};

Expression
faucet_column(Scanner *scanner)
{
	static const char *const reserved[] = {"and",  "or",	  "not",  "in",	   "like", "is",
										   "null", "between", "true", "false", NULL};
	const Span *name = &scanner->token;
	Expression field = make_path(0, name->place);

	if (scanner->kind != TOKEN_WORD || find_row_any_case(reserved, *name) != NULL)
		scan_refuse(scanner, "column name", NULL);

	for (int start = 0, end; start < name->length; start = end + 1)
	{
		bool quoted = name->data[start] == '"';

		end = end_of_part(name, start);

		Span part = span_slice(*name, start, end);

		if (quoted)
			part = unquote(part, QUOTING_DOUBLED);
		if (part.length == 0)
			refuse_syntax(part.place, NULL, "expected column name, got an empty quoted name");
		if (field.path.nsteps == MAX_NAME_PARTS)
			refuse_syntax(part.place, NULL, "a name has at most three parts: schema.table.column");
		path_add_key(&field.path, part.data, part.length, part.place)->any_case = !quoted;
	}
	if (field.path.nsteps > 1)
		field.path.traits |= PATH_MAY_BE_QUALIFIED;
	scan_take(scanner);
	return field;
}
