/*
 * How deeply SQL nests, in the entries that it takes on the stack of an LR parser. SQLite's holds
 * 100. This is an estimate from the text, in which names are quoted and values are placeholders.
 */
#include "postgres.h"

#include "deparse/other/draft.h"

#define MAX_LEVELS 100

/* What is still open within one pair of parentheses, or one CASE. */
typedef struct Level
{
	int below;		   /* the entries of the levels around it */
	bool has_logic;	   /* each of these is an operand and its operator: AND, OR or a comma */
	bool has_operator; /* any other */
	int words;		   /* a NOT, or a function's name, just before the next parenthesis */
} Level;

static int
entries_of(const Level *level)
{
	return level->below + 2 * level->has_logic + 2 * level->has_operator + level->words;
}

/* The length of the word, quoted name or single character at which the SQL goes on. */
static int
token_length(const char *sql)
{
	int length = 0;

	if (*sql == '`' || *sql == '\'')
		return (int) (strchr(sql + 1, *sql) - sql) + 1;
	while (is_ascii_letter(sql[length]))
		length++;
	return Max(length, 1);
}

int
nesting_of(const char *sql)
{
	static const char *const logic[] = {"AND", "OR", ",", NULL};
	static const char *const branches[] = {"WHEN", "THEN", "ELSE", NULL};
	Level levels[MAX_LEVELS + 1] = {0};
	Level *level = levels;
	int deepest = 0;

	while (*sql != '\0' && level < levels + MAX_LEVELS)
	{
		Span token = {sql, token_length(sql), NOWHERE};

		sql += token.length;
		if (span_is(token, "(") || span_is(token, "CASE"))
		{
			level[1] = (Level){.below = entries_of(level) + (token.length == 1 ? 1 : 5)};
			level->words = 0;
			level++;
			deepest = Max(deepest, level->below);
		}
		else if (span_is(token, ")") || span_is(token, "END"))
			level--;
		else if (span_is_one_of(token, logic) || span_is_one_of(token, branches))
			*level = (Level){level->below, .has_logic = span_is_one_of(token, logic)};
		else if (span_is(token, "NOT") || span_is(token, "CAST"))
			level->words++;
		else if (*sql == '(' && is_ascii_letter(token.data[0]))
			level->words += 2;
		else if (strchr("+-*/%<>=|", token.data[0]) != NULL)
			level->has_operator = true;
	}
	return deepest;
}
