/*
 * OData's operators and aliases. From the loosest: or, and, eq ne, gt ge lt le, add sub,
 * mul div divby mod, then "not" and "-", then "in".
 */
#include "postgres.h"

#include "dialect/odata/odata.h"
#include "util/limits.h"

typedef enum Level
{
	LEVEL_EQUALITY,
	LEVEL_ORDER,
	LEVEL_SUM,
	LEVEL_PRODUCT
} Level;

typedef struct Infix
{
	const char *name;
	Level level;
	TestOp op;
	FunctionId function;
	bool compares;
	bool negated;
	bool divides;
} Infix;

static const Infix infixes[] = {
	{"eq", LEVEL_EQUALITY, .compares = true, .op = OP_EQUAL},
	{"ne", LEVEL_EQUALITY, .compares = true, .op = OP_EQUAL, .negated = true},
	{"gt", LEVEL_ORDER, .compares = true, .op = OP_GREATER},
	{"ge", LEVEL_ORDER, .compares = true, .op = OP_GREATER_EQUAL},
	{"lt", LEVEL_ORDER, .compares = true, .op = OP_LESS},
	{"le", LEVEL_ORDER, .compares = true, .op = OP_LESS_EQUAL},
	{"add", LEVEL_SUM, .function = FUNCTION_ADD},
	{"sub", LEVEL_SUM, .function = FUNCTION_SUBTRACT},
	{"mul", LEVEL_PRODUCT, .function = FUNCTION_MULTIPLY},
	{"div", LEVEL_PRODUCT, .function = FUNCTION_DIVIDE_IN_KIND, .divides = true},
	{"divby", LEVEL_PRODUCT, .function = FUNCTION_DIVIDE, .divides = true},
	{"mod", LEVEL_PRODUCT, .function = FUNCTION_REMAINDER, .divides = true},
	{0},
};

static Expression read_operand(Reader *reader);

/* The operator that comes next, or NULL. */
static const Infix *
next_infix(const Reader *reader)
{
	return find_row_any_case(infixes, odata_name_at(reader->rest));
}

/* ---- Aliases ---- */

/* The "@name" that comes next, or an empty span. */
static Span
next_alias(const Reader *reader)
{
	Span rest = reader->rest;

	if (span_at(rest, 0) != '@')
		return span_slice(rest, 0, 0);
	return span_slice(rest, 0, 1 + odata_name_at(span_from(rest, 1)).length);
}

static const Pair *
definition_of(const Reader *reader, Span alias)
{
	return alias.length > 0 ? find_pair(reader->aliases, span_copy(alias)) : NULL;
}

/* Takes an alias and turns the reader to its definition. Returns what follows the alias. */
static Span
enter_alias(Reader *reader, const Pair *definition)
{
	Span alias = odata_take(reader, definition->key.length);
	Span after = reader->rest;

	if (list_member_ptr(reader->open_aliases, definition))
		refuse_syntax(alias.place, NULL, "the alias %s is defined by itself", span_excerpt(alias));
	enter_level(reader->parser, alias.place);
	odata_count_reread(reader, definition->value.length, alias.place);
	reader->open_aliases = lappend(reader->open_aliases, unconstify(Pair *, definition));
	reader->rest = span_trim(definition->value);
	return after;
}

static void
leave_alias(Reader *reader, Span after)
{
	odata_expect_end(reader, "the end of the alias");
	leave_level(reader->parser);
	reader->open_aliases = list_delete_last(reader->open_aliases);
	reader->rest = after;
}

/* An alias that the query string does not define is a variable. */
static Expression
read_alias(Reader *reader)
{
	Span alias = next_alias(reader);
	const Pair *definition = definition_of(reader, alias);

	if (alias.length == 1)
		refuse_syntax(alias.place, NULL, "expected a name after \"@\"");
	if (is_one_of(span_at(reader->rest, alias.length), ".#/"))
		odata_refuse_feature(alias.place, "an annotation, or a path from an alias,");
	if (definition != NULL)
	{
		Span after = enter_alias(reader, definition);
		Expression value = odata_expression(reader);

		leave_alias(reader, after);
		return value;
	}

	Expression variable = make_variable(alias.place);

	odata_take(reader, alias.length);
	path_add_key(&variable.path, alias.data + 1, alias.length - 1, alias.place);
	reader->parser->uses_variables = true;
	return variable;
}

bool
odata_items(Reader *reader, List **items)
{
	Span start = reader->rest;
	const Pair *definition = definition_of(reader, next_alias(reader));

	if (is_one_of(span_at(start, 0), "(["))
	{
		*items = odata_list(reader);
		return true;
	}
	if (definition == NULL)
		return false;

	Span after = enter_alias(reader, definition);
	bool is_list = odata_items(reader, items);

	if (!is_list)
		reader->rest.length = 0;
	leave_alias(reader, is_list ? after : start);
	return is_list;
}

/* ---- Operands ---- */

static Expression
read_primary(Reader *reader)
{
	char first = span_at(reader->rest, 0);
	Literal value;

	count_values(reader->parser, 1, reader->rest.place);
	reader->deepest = Max(reader->deepest, reader->parser->depth);
	if (odata_accept(reader, '('))
	{
		Expression inner = odata_expression(reader);

		odata_expect(reader, ')');
		return inner;
	}
	if (first == '@')
		return read_alias(reader);
	if (first == '{')
		odata_refuse_feature(reader->rest.place, "a JSON object");
	if (first == '[')
		odata_refuse_feature(reader->rest.place, "an array in this place");
	if (odata_literal(reader, &value))
		return make_literal(value);
	return odata_is_call(reader->rest) ? odata_call(reader) : odata_path(reader);
}

/* Reads a primary once more, so that a second copy of it counts toward the limits. */
static Expression
reread_primary(Reader *reader, Span text)
{
	Span after = reader->rest;

	odata_count_reread(reader, text.length, text.place);
	reader->rest = text;

	Expression primary = read_primary(reader);

	reader->rest = after;
	return primary;
}

static bool
has_null(List *items)
{
	ListCell *cell;

	foreach (cell, items)
	{
		if (odata_is_null(lfirst(cell)))
			return true;
	}
	return false;
}

/* What follows "in". The subject was read from the text that is given. */
static Predicate *
read_membership(Reader *reader, Expression subject, Span text)
{
	List *items;

	count_condition(reader->parser, text.place);
	if (odata_items(reader, &items))
	{
		Predicate *among = odata_among(subject, items, text.place);

		if (!has_null(items))
			return among;

		Expression null = make_literal(literal_null(text.place));

		return predicate_or(
			among, odata_compare(OP_EQUAL, reread_primary(reader, text), null, text.place));
	}

	Expression collection = read_primary(reader);

	if (collection.kind == EXPRESSION_VARIABLE)
		return odata_among(subject, list_make1(&collection), text.place);
	if (collection.kind != EXPRESSION_PATH)
		refuse_syntax(collection.place, NULL, "expected a list or a collection after \"in\"");

	/* The subject is compared within a lambda, whose variable has no name. */
	reader->members = lappend(reader->members, pstrdup(""));
	subject = reread_primary(reader, text);
	reader->members = list_delete_last(reader->members);
	return odata_has_member(collection, subject, text.place);
}

static Expression
read_prefixed(Reader *reader, Place place)
{
	enter_level(reader->parser, place);

	Expression operand = read_operand(reader);

	leave_level(reader->parser);
	return operand;
}

/* The standard's precedence table and its grammar disagree on "not a eq b". */
static Expression
read_negation(Reader *reader, Place place)
{
	bool has_brackets = span_at(reader->rest, 0) == '(';
	Expression operand = read_prefixed(reader, place);
	bool is_plain = operand.kind == EXPRESSION_PATH || is_value(&operand);

	if (is_plain && !has_brackets && next_infix(reader) != NULL)
		refuse_syntax(place, "Write not (a eq b), or (not a) eq b.",
					  "\"not\" before a comparison is ambiguous");
	return make_condition(predicate_not(odata_as_predicate(operand)), place);
}

static Expression
read_operand(Reader *reader)
{
	Span start = reader->rest;

	if (!span_starts_any_case(start, "not/") && odata_accept_word(reader, "not"))
		return read_negation(reader, start.place);
	if (!is_ascii_digit(span_at(start, 1)) && odata_accept(reader, '-'))
	{
		Expression operand = read_prefixed(reader, start.place);

		return make_call(FUNCTION_NEGATE, &operand, 1, start.place);
	}

	Expression primary = read_primary(reader);
	Span text = span_slice(start, 0, start.length - reader->rest.length);

	if (odata_accept_word(reader, "in"))
		return make_condition(read_membership(reader, primary, text), start.place);
	return primary;
}

/* ---- Operators ---- */

static bool
is_zero(const Expression *term)
{
	return term->kind == EXPRESSION_LITERAL && literal_is_number(&term->literal) &&
		   strcmp(decimal_text(&term->literal.number), "0") == 0;
}

static Expression
apply_infix(Reader *reader, const Infix *infix, Expression left, Expression right)
{
	if (infix->compares)
	{
		Predicate *test = odata_compare(infix->op, left, right, left.place);

		count_condition(reader->parser, left.place);
		return make_condition(predicate_negated_if(infix->negated, test), left.place);
	}
	if (infix->divides && is_zero(&right))
		refuse(ERRCODE_DIVISION_BY_ZERO, right.place, NULL, "division by zero");

	Expression arguments[] = {left, right};

	return make_call(infix->function, arguments, 2, left.place);
}

/*
 * Operands joined by operators of this level and tighter ones. A chain nests to the left without
 * brackets, so each link adds a level to all that came before it.
 */
static Expression
read_chain(Reader *reader, int loosest)
{
	int deepest_outside = reader->deepest;
	const Infix *infix;

	reader->deepest = 0;

	Expression left = read_operand(reader);

	while ((infix = next_infix(reader)) != NULL && (int) infix->level >= loosest)
	{
		Span word = odata_take(reader, (int) strlen(infix->name));
		Expression right = read_chain(reader, (int) infix->level + 1);

		if (!infix->compares || left.kind == EXPRESSION_CONDITION)
			check_nesting(++reader->deepest, word.place);
		left = apply_infix(reader, infix, left, right);
	}
	reader->deepest = Max(reader->deepest, deepest_outside);
	return left;
}

/* Terms joined by a word. One term alone need not be a condition. */
static Expression
read_group(Reader *reader, PredicateKind kind, const char *word, Expression (*read)(Reader *))
{
	Expression first = read(reader);

	if (!odata_accept_word(reader, word))
		return first;

	List *children = list_make1(odata_as_predicate(first));

	do
	{
		children = lappend(children, odata_as_predicate(read(reader)));
		check_condition_count(list_length(children), reader->rest.place);
	} while (odata_accept_word(reader, word));
	return make_condition(predicate_group(kind, children), first.place);
}

static Expression
read_comparison(Reader *reader)
{
	return read_chain(reader, LEVEL_EQUALITY);
}

static Expression
read_conjunction(Reader *reader)
{
	return read_group(reader, PREDICATE_AND, "and", read_comparison);
}

static Expression
read_disjunction(Reader *reader)
{
	return read_group(reader, PREDICATE_OR, "or", read_conjunction);
}

Expression
odata_expression(Reader *reader)
{
	enter_level(reader->parser, reader->rest.place);

	Expression expression = read_disjunction(reader);

	leave_level(reader->parser);
	return expression;
}

Predicate *
odata_filter(Parser *parser, Span text, List *aliases)
{
	Reader reader = odata_reader(parser, text, aliases);
	Expression whole = read_disjunction(&reader);

	odata_expect_end(&reader, "an operator");
	if (whole.kind != EXPRESSION_CONDITION)
		count_condition(parser, whole.place);
	return odata_as_predicate(whole);
}
