/*
 * MongoDB's regular expressions, rewritten for OP_PCRE. The options move into the pattern, and "$"
 * is made to match before a final line feed too.
 */
#include "postgres.h"

#include "dialect/mongodb/mongodb.h"
#include "util/regex/pattern.h"

/* Under the option m, "$" covers the second branch already. */
#define END_OF_TEXT "(?:$|(?=\\n\\z))"

/* The letters that pcre2 needs, each once. */
static const char *
read_options(const Json *options)
{
	Span letters = expect_json(options, JSON_IS_STRING, "the options of a pattern")->text;
	char *flags = palloc0(sizeof("imsx"));

	for (int i = 0; i < letters.length; i++)
	{
		char letter = letters.data[i];

		if (!is_one_of(letter, "imsxu"))
			refuse(ERRCODE_INVALID_REGULAR_EXPRESSION, place_after(letters.place, i),
				   "The options are i, m, s, x and u.", "unknown option %s for a pattern",
				   span_character(letters, i));
		if (letter != 'u' && !is_one_of(letter, flags))
			flags[strlen(flags)] = letter;
	}
	return flags;
}

/* The length up to and including the first such ending, or of the whole text. */
static int
length_through(Span text, const char *ending)
{
	for (int i = 0; i < text.length; i++)
	{
		if (span_starts(span_from(text, i), ending))
			return i + (int) strlen(ending);
	}
	return text.length;
}

/* Of the escape at the start of the text. \Q runs to its \E, and \c takes one more character. */
static int
escape_length(Span text)
{
	if (span_starts(text, "\\Q"))
		return length_through(text, "\\E");
	if (span_starts(text, "\\c"))
		return Min(3, text.length);
	return Min(2, text.length);
}

/* Of [:alpha:] and its kin, or 0. */
static int
named_class_length(Span text)
{
	int i = span_starts(text, "[:^") ? 3 : 2;

	if (!span_starts(text, "[:"))
		return 0;
	while (is_ascii_letter(span_at(text, i)))
		i++;
	if (!span_starts(span_from(text, i), ":]"))
		return 0;
	return i + 2;
}

/* Of the character class at the start of the text, with its brackets. */
static int
class_length(Span text)
{
	int i = span_starts(text, "[^") ? 2 : 1;

	/* In first place, "]" is a member. */
	if (span_at(text, i) == ']')
		i++;
	while (i < text.length && text.data[i] != ']')
	{
		Span rest = span_from(text, i);

		if (span_starts(rest, "\\"))
			i += escape_length(rest);
		else
			i += Max(named_class_length(rest), 1);
	}
	return Min(i + 1, text.length);
}

/* The length of the next piece: a single byte, or a run in which "$" is no anchor. */
static int
piece_length(Span text, bool has_comments)
{
	if (span_starts(text, "\\"))
		return escape_length(text);
	if (span_starts(text, "["))
		return class_length(text);
	if (span_starts(text, "(?#"))
		return length_through(text, ")");
	if (has_comments && span_starts(text, "#"))
		return length_through(text, "\n");
	return 1;
}

/* Whether the text starts with a group such as (?ix), after which "#" starts a comment. */
static bool
turns_comments_on(Span text)
{
	if (!span_starts(text, "(?"))
		return false;
	for (int i = 2; is_one_of(span_at(text, i), "imsx"); i++)
	{
		if (text.data[i] == 'x' && is_one_of(span_at(text, i + 1), "imsx)"))
			return true;
	}
	return false;
}

/* The length of the settings such as (*UCP), which must stay in front. */
static int
settings_length(Span text)
{
	int length = 0;

	while (span_starts(span_from(text, length), "(*"))
	{
		char first = span_at(text, length + 2);

		/* In lower case it is a group. */
		if (first < 'A' || first > 'Z')
			break;
		length += length_through(span_from(text, length), ")");
	}
	return length;
}

/* The pattern with its flags in front, and each "$" that is an anchor replaced. */
static Literal
rewritten(Span source, const char *flags)
{
	bool has_comments = is_one_of('x', flags);
	int at = settings_length(source);
	StringInfoData out;

	/* This puts an error at its place in what the user wrote. */
	if (!has_comments)
		check_pcre_pattern((Bytes){source.data, source.length}, source.place);
	initStringInfo(&out);
	appendBinaryStringInfo(&out, source.data, at);
	if (flags[0] != '\0')
		appendStringInfo(&out, "(?%s)", flags);
	while (at < source.length)
	{
		Span rest = span_from(source, at);
		int length = piece_length(rest, has_comments);

		has_comments |= turns_comments_on(rest);
		if (span_starts(rest, "$"))
			appendStringInfoString(&out, END_OF_TEXT);
		else
			appendBinaryStringInfo(&out, rest.data, length);
		at += length;
	}

	Literal pattern = literal_from_text((Span){out.data, out.len, source.place}, READS_TEXT);

	pfree(out.data);
	return pattern;
}

Literal
mongodb_pattern(const Json *pattern, const Json *options)
{
	const char *flags = options ? read_options(options) : "";

	if (!mongodb_is_pattern(pattern))
		return rewritten(expect_json(pattern, JSON_IS_STRING, "$regex")->text, flags);

	const Json *parts = expect_json(pattern->first, JSON_IS_OBJECT, "$regularExpression");
	const Json *source = json_member(parts, "pattern");
	const Json *own_options = json_member(parts, "options");

	if (source == NULL || own_options == NULL || parts->count != 2)
		refuse_syntax(parts->text.place, NULL,
					  "expected the keys \"pattern\" and \"options\" in $regularExpression");

	const char *own_flags = read_options(own_options);

	if (options != NULL && options->text.length > 0 && own_options->text.length > 0)
		refuse_syntax(options->key->place, NULL,
					  "options are given in both $regularExpression and $options");
	if (own_flags[0] != '\0')
		flags = own_flags;
	return rewritten(expect_json(source, JSON_IS_STRING, "a pattern")->text, flags);
}
