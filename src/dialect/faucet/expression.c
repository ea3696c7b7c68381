/* Faucet's grammar, by recursive descent. NOT binds tighter than AND, and AND tighter than OR. */
#include "postgres.h"

#include "utils/formatting.h"

#include "dialect/faucet/faucet.h"

static const OperatorSpelling symbols[] = {
	{"=", OP_EQUAL, 0},		   {">", OP_GREATER, 0},
	{"<", OP_LESS, 0},		   {">=", OP_GREATER_EQUAL, 0},
	{"<=", OP_LESS_EQUAL, 0},  {"!=", OP_EQUAL, NEGATED},
	{"<>", OP_EQUAL, NEGATED}, {0},
};

/* NOT may stand before these. */
static const OperatorSpelling keywords[] = {
	{"in", OP_EQUAL, TAKES_LIST}, {"between", OP_GREATER_EQUAL, RANGE_INCLUDING_END},
	{"like", OP_LIKE, 0},		  {"ilike", OP_LIKE, ANY_CASE},
	{"contains", OP_CONTAINS, 0}, {"starts", OP_STARTS_WITH, 0},
	{"ends", OP_ENDS_WITH, 0},	  {0},
};

/* These follow IS or IS NOT. */
static const OperatorSpelling states[] = {
	{"null", OP_IS_NULL, 0},
	{"true", OP_IS_TRUE, 0},
	{"false", OP_IS_FALSE, 0},
	{0},
};

static Predicate *parse_group(Parser *parser, Lexer *lexer, PredicateKind kind);

/* Takes the next token if it is one of the table's operators. NULL if it is none. */
static const OperatorSpelling *
accept_operator(Lexer *lexer, const OperatorSpelling *table)
{
	for (; table->name != NULL; table++)
	{
		if (faucet_accept(lexer, table->name))
			return table;
	}
	return NULL;
}

static void
expect(Lexer *lexer, const char *word, const char *expected)
{
	if (!faucet_accept(lexer, word))
		faucet_refuse_token(lexer, expected, NULL);
}

/* The condition that began at an index, as far as it has been read. */
static Span
read_so_far(const Lexer *lexer, int start)
{
	return span_slice(lexer->source, start, lexer->previous_end);
}

/* The likely mistake when the next token is no value, or NULL. */
static const char *
value_hint(const Lexer *lexer, int start)
{
	if (span_is_any_case(lexer->token, "null"))
		return "Use IS NULL or IS NOT NULL.";
	if (lexer->kind != TOKEN_NAME)
		return NULL;
	if (span_is(read_so_far(lexer, start), "filter="))
		return "Leave out \"filter=\", or put \"?\" before it.";
	return "Put a string in single quotes.";
}

/* start is where the condition began, so that an error can quote it. */
static Literal
parse_value(Lexer *lexer, int start)
{
	Span token = lexer->token;
	Literal value;

	if (lexer->kind == TOKEN_STRING)
		value = literal_from_text(faucet_unquote(token), READS_ANYTHING);
	else if (lexer->kind == TOKEN_NUMBER)
		value = literal_from_number(token);
	else if (span_is_any_case(token, "true") || span_is_any_case(token, "false"))
		value = literal_from_boolean(token);
	else
		faucet_refuse_token(lexer,
							psprintf("value after %s", span_excerpt(read_so_far(lexer, start))),
							value_hint(lexer, start));
	faucet_advance(lexer);
	return value;
}

/* Reads what follows the operator: a value, two bounds, or a list in parentheses. */
static void
parse_operands(Lexer *lexer, const OperatorSpelling *spelling, Test *test, int start)
{
	bool takes_with = test->op == OP_STARTS_WITH || test->op == OP_ENDS_WITH;

	if (takes_with)
		expect(lexer, "with", "WITH");
	if (spelling->traits & TAKES_LIST)
		expect(lexer, "(", "\"(\" after IN");
	if (op_family(test->op) == FAMILY_TEXT_MATCH && lexer->kind != TOKEN_STRING)
		faucet_refuse_token(lexer,
							psprintf("a quoted string (%s%s requires a string value)",
									 asc_toupper(spelling->name, strlen(spelling->name)),
									 takes_with ? " WITH" : ""),
							NULL);
	test_add_value(test, parse_value(lexer, start));
	if (spelling->traits & TAKES_RANGE)
	{
		expect(lexer, "and", "AND between the bounds");
		test_add_value(test, parse_value(lexer, start));
	}
	if (spelling->traits & TAKES_LIST)
	{
		while (faucet_accept(lexer, ","))
			test_add_value(test, parse_value(lexer, start));
		expect(lexer, ")", "\",\" or \")\" in the list");
	}
}

/* For a token that is none of the table's operators. */
static _Noreturn void
refuse_missing_operator(Lexer *lexer, const OperatorSpelling *table, const char *expected,
						int start)
{
	const char *hint = lexer->kind == TOKEN_NAME ? nearest_row_hint(table, lexer->token) : NULL;

	faucet_refuse_token(
		lexer, psprintf("%s after %s", expected, span_excerpt(read_so_far(lexer, start))), hint);
}

/* Reads the operator and the operands that follow a field. */
static Predicate *
parse_test(Parser *parser, Lexer *lexer, Expression field, int start)
{
	Place place = lexer->token.place;
	const OperatorSpelling *spelling = accept_operator(lexer, symbols);
	bool is_state = spelling == NULL && faucet_accept(lexer, "is");
	bool negated;

	if (spelling != NULL)
		negated = spelling->traits & NEGATED;
	else
	{
		const OperatorSpelling *words = is_state ? states : keywords;
		const char *expected = is_state ? "NULL, TRUE or FALSE" : "an operator";

		negated = faucet_accept(lexer, "not");
		spelling = accept_operator(lexer, words);
		if (spelling == NULL)
			refuse_missing_operator(lexer, words, expected, start);
	}

	Test *test = start_test(spelling, field, place);

	if (!is_state)
		parse_operands(lexer, spelling, test, start);
	return predicate_negated_if(negated, finish_test(parser, spelling, test));
}

static Predicate *
parse_condition(Parser *parser, Lexer *lexer)
{
	int start = (int) (lexer->token.data - lexer->source.data);

	count_condition(parser, lexer->token.place);
	return parse_test(parser, lexer, faucet_column(lexer), start);
}

/* Reads NOT and its operand, a group in parentheses, or a condition. */
static Predicate *
parse_operand(Parser *parser, Lexer *lexer)
{
	Place place = lexer->token.place;
	bool negated = faucet_accept(lexer, "not");
	Predicate *predicate;

	if (!negated && !faucet_accept(lexer, "("))
		return parse_condition(parser, lexer);
	enter_level(parser, place);
	if (negated)
		predicate = parse_operand(parser, lexer);
	else
	{
		predicate = parse_group(parser, lexer, PREDICATE_OR);
		expect(lexer, ")", "AND, OR or \")\"");
	}
	leave_level(parser);
	return predicate_negated_if(negated, predicate);
}

/* Reads an OR of ANDs, or an AND of operands. A lone child is returned without making a list. */
static Predicate *
parse_group(Parser *parser, Lexer *lexer, PredicateKind kind)
{
	const char *joiner = kind == PREDICATE_OR ? "or" : "and";
	List *children = NIL;
	Predicate *child;

	for (;;)
	{
		if (kind == PREDICATE_OR)
			child = parse_group(parser, lexer, PREDICATE_AND);
		else
			child = parse_operand(parser, lexer);
		if (!faucet_accept(lexer, joiner))
			break;
		children = lappend(children, child);
	}
	if (children == NIL)
		return child;
	return predicate_group(kind, lappend(children, child));
}

Predicate *
faucet_expression(Parser *parser, Span source)
{
	Lexer lexer = faucet_lexer(source);

	if (lexer.kind == TOKEN_END)
		return predicate_constant(TRUTH_TRUE);

	Predicate *root = parse_group(parser, &lexer, PREDICATE_OR);

	if (lexer.kind != TOKEN_END)
		faucet_refuse_token(&lexer, "AND, OR or the end", NULL);
	return root;
}
