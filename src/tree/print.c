/* The tree as text, and the names that messages use for its parts. */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/json.h"

#include "tree/paths.h"
#include "tree/tree.h"

/* Comparisons and set tests go by their SQL operators. */
const char *
op_name(TestOp op)
{
	static const char *const names[] = {
		[OP_EQUAL] = "=",
		[OP_LESS] = "<",
		[OP_LESS_EQUAL] = "<=",
		[OP_GREATER] = ">",
		[OP_GREATER_EQUAL] = ">=",
		[OP_CONTAINS] = "contains",
		[OP_STARTS_WITH] = "starts with",
		[OP_ENDS_WITH] = "ends with",
		[OP_LIKE] = "like",
		[OP_PCRE] = "regex",
		[OP_POSIX_REGEX] = "match",
		[OP_IS_NULL] = "is null",
		[OP_IS_PRESENT] = "is present",
		[OP_IS_EMPTY] = "is empty",
		[OP_IS_TRUE] = "is true",
		[OP_IS_FALSE] = "is false",
		[OP_IS_UNKNOWN] = "is unknown",
		[OP_INCLUDES] = "@>",
		[OP_INCLUDED_IN] = "<@",
		[OP_OVERLAPS] = "&&",
		[OP_LEFT_OF] = "<<",
		[OP_RIGHT_OF] = ">>",
		[OP_NOT_RIGHT_OF] = "&<",
		[OP_NOT_LEFT_OF] = "&>",
		[OP_ADJACENT] = "-|-",
		[OP_SEARCH] = "search",
		[OP_SEARCH_PLAIN] = "plain search",
		[OP_SEARCH_PHRASE] = "phrase search",
		[OP_SEARCH_WEB] = "web search",
		[OP_INTERSECTS] = "intersects",
		[OP_INTERSECTS_BOX] = "intersects box",
	};

	return names[op];
}

const char *
function_name(FieldFunction function)
{
	static const char *const names[] = {
		[FUNCTION_NONE] = NULL,		[FUNCTION_YEAR] = "year",	  [FUNCTION_MONTH] = "month",
		[FUNCTION_WEEK] = "week",	[FUNCTION_DAY] = "day",		  [FUNCTION_WEEKDAY] = "weekday",
		[FUNCTION_HOUR] = "hour",	[FUNCTION_MINUTE] = "minute", [FUNCTION_SECOND] = "second",
		[FUNCTION_COUNT] = "count", [FUNCTION_AS_TEXT] = "text",  [FUNCTION_AS_JSON] = "json",
		[FUNCTION_ID] = NULL,
	};

	return names[function];
}

static void
print_value(StringInfo out, const Literal *value)
{
	if (literal_is_null(value))
		appendStringInfoString(out, "null");
	else if ((value->readings & READS_TEXT) &&
			 !(value->readings & (WRITTEN_AS_NUMBER | WRITTEN_AS_BOOLEAN)))
		escape_json(out, value->text);
	else
		appendStringInfoString(out, value->text);
}

static void
print_test(StringInfo out, const Test *test)
{
	appendStringInfoString(out, op_name(test->op));
	if (test->search_config != NULL)
		appendStringInfo(out, " (%s)", test->search_config);
	if (test->arity != ONE_VALUE)
		appendStringInfoString(out, test->arity == ANY_VALUE ? " any of" : " all of");
	for (int i = 0; i < test->nvalues; i++)
	{
		appendStringInfoString(out, i == 0 ? " " : ", ");
		print_value(out, &test->values[i]);
	}
	if (test->ignore_case)
		appendStringInfoString(out, " ignoring case");
}

/* A node with one child shares its line; the children of AND and OR get a line each. */
static void
print_term(StringInfo out, const Term *term, int depth)
{
	static const char *const quantifiers[] = {"has", "has some", "has none"};
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (term->kind)
	{
		case TERM_AND:
			appendStringInfoString(out, term->children ? "and" : "true");
			break;
		case TERM_OR:
			appendStringInfoString(out, term->children ? "or" : "false");
			break;
		case TERM_NOT:
			appendStringInfoString(out, "not");
			break;
		case TERM_DEFINITE:
			appendStringInfoString(out, "definitely");
			break;
		case TERM_FIELD:
			appendStringInfoString(out, field_label(term->field));
			break;
		case TERM_TEST:
			print_test(out, term->test);
			break;
		case TERM_INSIDE:
			appendStringInfoString(out, quantifiers[term->quantifier]);
			break;
	}
	if (term->child != NULL)
	{
		appendStringInfoChar(out, ' ');
		print_term(out, term->child, depth);
	}
	foreach (cell, term->children)
	{
		appendStringInfoChar(out, '\n');
		appendStringInfoSpaces(out, 2 * (depth + 1));
		print_term(out, lfirst(cell), depth + 1);
	}
}

char *
tree_text(const Tree *tree)
{
	StringInfoData out;

	initStringInfo(&out);
	print_term(&out, tree->root, 0);
	return out.data;
}
