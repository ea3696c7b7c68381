/*
 * CQL2's text encoding, by recursive descent. A parenthesis may open a condition, a sum or an
 * array, so every level reads a term, and the operation that takes it checks its kind.
 */
#include "postgres.h"

#include "dialect/cql2/lexer.h"

#define QUOTE_HINT "Put a property of that name in double quotes."

static Term *read_or(Lexer *lexer);

static Term *
apply(Lexer *lexer, const char *name, List *arguments, Place place)
{
	return cql2_apply(lexer->parser, cql2_operation(span_of_source(name)), arguments, place);
}

/* Takes the token if it is one of the NULL-terminated words, and returns that word. */
static const char *
accept_one_of(Lexer *lexer, const char *const *words)
{
	for (; *words != NULL; words++)
	{
		if (cql2_accept(lexer, *words))
			return *words;
	}
	return NULL;
}

/* ---- Values ---- */

/* Terms between parentheses, separated by commas. */
static List *
read_list(Lexer *lexer)
{
	List *items = NIL;

	enter_level(lexer->parser, lexer->token.place);
	cql2_expect(lexer, "(", "\"(\"");
	if (!cql2_token_is(lexer, ")"))
	{
		do
			items = cql2_append(lexer->parser, items, read_or(lexer));
		while (cql2_accept(lexer, ","));
	}
	cql2_expect(lexer, ")", "an operator, \",\" or \")\"");
	leave_level(lexer->parser);
	return items;
}

static Term *
read_parenthesized(Lexer *lexer)
{
	Place place = lexer->token.place;
	List *items = read_list(lexer);

	if (list_length(items) != 1)
		return cql2_array(items, place);

	Term *term = linitial(items);

	term->parentheses++;
	return term;
}

/* The string in DATE('...') or TIMESTAMP('...'). */
static Span
read_time_string(Lexer *lexer)
{
	cql2_expect(lexer, "(", "\"(\"");
	if (lexer->kind != TOKEN_STRING)
		cql2_refuse_token(lexer, "a time in single quotes", NULL);

	Span text = cql2_take_quoted(lexer);

	cql2_expect(lexer, ")", "\")\"");
	return text;
}

/* The lexer stands on the parenthesis after the name. */
static Term *
read_call(Lexer *lexer, Span name)
{
	if (span_is_any_case(name, "date"))
		return cql2_date(read_time_string(lexer));
	if (span_is_any_case(name, "timestamp"))
		return cql2_timestamp(read_time_string(lexer));
	if (span_is_any_case(name, "interval"))
		return cql2_interval(read_list(lexer), name.place);

	const Operation *operation = cql2_operation(name);

	if (!cql2_is_function(operation))
		refuse_syntax(name.place, "Write the operator after its first operand, as in a IS NULL.",
					  "\"%s\" is no function in CQL2 text", span_excerpt(name));
	return cql2_apply(lexer->parser, operation, read_list(lexer), name.place);
}

/* A bare word starts a geometry, a boolean, a call or a property. Refuses a keyword. */
static Term *
read_word(Lexer *lexer)
{
	static const char *const operators[] = {"and", "or", "not", "like", "between",
											"in",  "is", "div", NULL};
	static const char *const functions[] = {"date",	 "timestamp", "interval",
											"casei", "accenti",	  NULL};
	Span word = lexer->token;
	Term *geometry = cql2_accept_geometry(lexer);

	if (geometry != NULL)
		return geometry;
	if (cql2_token_is(lexer, "null"))
		cql2_refuse_token(lexer, "a value or a property", "Use IS NULL or IS NOT NULL.");
	if (find_row_any_case(operators, word) != NULL)
		cql2_refuse_token(lexer, "a value or a property", QUOTE_HINT);
	cql2_advance(lexer);
	if (span_is_any_case(word, "true") || span_is_any_case(word, "false"))
		return cql2_literal(literal_from_boolean(word));
	if (cql2_token_is(lexer, "("))
		return read_call(lexer, word);
	if (find_row_any_case(functions, word) != NULL)
		cql2_refuse_token(lexer, psprintf("\"(\" after the keyword %s", span_excerpt(word)),
						  QUOTE_HINT);
	return cql2_property(word);
}

/* Whether the token starts a date without quotes, which would else be read as a subtraction. */
static bool
is_at_bare_date(const Lexer *lexer)
{
	return span_starts_like(
		span_from(lexer->source, (int) (lexer->token.data - lexer->source.data)), "9999-99-99");
}

static Term *
read_primary(Lexer *lexer)
{
	Span number;

	if (is_at_bare_date(lexer))
		refuse_syntax(lexer->token.place,
					  "Write DATE('2026-01-31') or TIMESTAMP('2026-01-31T09:30:00Z'). To subtract, "
					  "put spaces around the signs.",
					  "a date needs quotes");
	if (cql2_accept_number(lexer, &number))
		return cql2_literal(literal_from_number(number));
	if (lexer->kind == TOKEN_STRING)
		return cql2_literal(literal_from_text(cql2_take_quoted(lexer), READS_ANYTHING));
	if (lexer->kind == TOKEN_QUOTED_NAME)
		return cql2_property(cql2_take_quoted(lexer));
	if (lexer->kind == TOKEN_WORD)
		return read_word(lexer);
	if (cql2_token_is(lexer, "("))
		return read_parenthesized(lexer);
	cql2_refuse_token(lexer, "a value or a property", NULL);
}

/* ---- Arithmetic ---- */

static Term *
read_signed(Lexer *lexer)
{
	Place place = lexer->token.place;
	Span number;

	if (!cql2_token_is(lexer, "-"))
		return read_primary(lexer);
	if (cql2_accept_number(lexer, &number))
		return cql2_literal(literal_from_number(number));
	cql2_advance(lexer);

	Term *minus_one = cql2_literal(literal_from_number((Span){"-1", 2, place}));

	return apply(lexer, "*", list_make2(minus_one, read_primary(lexer)), place);
}

static Term *
read_power(Lexer *lexer)
{
	Term *base = read_signed(lexer);
	Place place = lexer->token.place;

	if (!cql2_accept(lexer, "^"))
		return base;

	Term *exponent = read_signed(lexer);

	if (cql2_token_is(lexer, "^"))
		refuse_syntax(lexer->token.place, "Write (a ^ b) ^ c or a ^ (b ^ c).",
					  "powers cannot be chained");
	return apply(lexer, "^", list_make2(base, exponent), place);
}

/* Operands that are joined by any of the operators, from the left. */
static Term *
read_chain(Lexer *lexer, const char *const *operators, Term *(*read_operand)(Lexer *lexer))
{
	Term *term = read_operand(lexer);

	for (;;)
	{
		Place place = lexer->token.place;
		const char *name = accept_one_of(lexer, operators);

		if (name == NULL)
			return term;
		term = apply(lexer, name, list_make2(term, read_operand(lexer)), place);
	}
}

static Term *
read_product(Lexer *lexer)
{
	static const char *const operators[] = {"*", "/", "%", "div", NULL};

	return read_chain(lexer, operators, read_power);
}

static Term *
read_sum(Lexer *lexer)
{
	static const char *const operators[] = {"+", "-", NULL};

	return read_chain(lexer, operators, read_product);
}

/* ---- Conditions ---- */

static Term *
negated_if(Lexer *lexer, bool negated, Term *term)
{
	return negated ? apply(lexer, "not", list_make1(term), term->place) : term;
}

static Term *
read_null_test(Lexer *lexer, Term *subject, Place place)
{
	bool negated = cql2_accept(lexer, "not");

	if (!cql2_accept(lexer, "null"))
		cql2_refuse_token(lexer, "NULL after IS", "Compare any other value with = or <>.");
	return negated_if(lexer, negated, apply(lexer, "isNull", list_make1(subject), place));
}

static Term *
read_in(Lexer *lexer, Term *subject, Place place)
{
	Place list_place = lexer->token.place;
	List *items = read_list(lexer);

	if (items == NIL)
		refuse_syntax(list_place, "Write FALSE for a condition that nothing meets.",
					  "the list after IN cannot be empty");
	return apply(lexer, "in", list_make2(subject, cql2_array(items, list_place)), place);
}

static Term *
read_between(Lexer *lexer, Term *subject, Place place)
{
	Term *low = read_sum(lexer);

	cql2_expect(lexer, "and", "AND between the bounds");
	return apply(lexer, "between", list_make3(subject, low, read_sum(lexer)), place);
}

static _Noreturn void
refuse_as_operator(const Lexer *lexer, const char *expected)
{
	cql2_refuse_token(lexer, expected, cql2_spelling_hint(lexer->token));
}

/* A test, or just its first operand if no operator follows that. */
static Term *
read_test(Lexer *lexer)
{
	static const char *const comparisons[] = {"=", "<>", "!=", "<", "<=", ">", ">=", NULL};
	static const char *const followers[] = {"and", "or", ",", ")", "", NULL};
	Term *subject = read_sum(lexer);
	Place place = lexer->token.place;
	const char *comparison = accept_one_of(lexer, comparisons);

	if (comparison != NULL)
		return apply(lexer, comparison, list_make2(subject, read_sum(lexer)), place);
	if (cql2_accept(lexer, "is"))
		return read_null_test(lexer, subject, place);

	bool negated = cql2_accept(lexer, "not");

	if (cql2_accept(lexer, "like"))
		return negated_if(lexer, negated,
						  apply(lexer, "like", list_make2(subject, read_sum(lexer)), place));
	if (cql2_accept(lexer, "between"))
		return negated_if(lexer, negated, read_between(lexer, subject, place));
	if (cql2_accept(lexer, "in"))
		return negated_if(lexer, negated, read_in(lexer, subject, place));
	if (negated)
		refuse_as_operator(lexer, "LIKE, BETWEEN or IN after NOT");
	if (subject->kind != TERM_CONDITION && find_row_any_case(followers, lexer->token) == NULL)
		refuse_as_operator(lexer, "an operator");
	return subject;
}

static Term *
read_not(Lexer *lexer)
{
	Place place = lexer->token.place;

	if (!cql2_accept(lexer, "not"))
		return read_test(lexer);
	enter_level(lexer->parser, place);

	Term *operand = read_not(lexer);

	leave_level(lexer->parser);
	return apply(lexer, "not", list_make1(operand), place);
}

static Term *
read_group(Lexer *lexer, const char *joiner, Term *(*read_operand)(Lexer *lexer))
{
	Term *first = read_operand(lexer);

	if (!cql2_token_is(lexer, joiner))
		return first;

	List *operands = list_make1(first);

	while (cql2_accept(lexer, joiner))
		operands = cql2_append(lexer->parser, operands, read_operand(lexer));
	return apply(lexer, joiner, operands, first->place);
}

static Term *
read_and(Lexer *lexer)
{
	return read_group(lexer, "and", read_not);
}

static Term *
read_or(Lexer *lexer)
{
	return read_group(lexer, "or", read_and);
}

Predicate *
cql2_read_text(Parser *parser, Span source)
{
	Lexer lexer = cql2_lexer(parser, source);

	if (lexer.kind == TOKEN_END)
		return predicate_constant(TRUTH_TRUE);

	Term *root = read_or(&lexer);

	if (lexer.kind != TOKEN_END)
		cql2_refuse_token(&lexer, "AND, OR or the end", NULL);
	if (root->kind != TERM_CONDITION && lexer.suspect.length > 0)
		cql2_refuse_token(&lexer, "an operator", NULL);
	return cql2_as_condition(parser, root);
}
