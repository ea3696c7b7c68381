/*
 * Literals and calls as terms. PostgreSQL computes in numeric, which neither overflows nor rounds,
 * so arithmetic is written only if the types of its columns prove that it is exact there too.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_collation.h"
#include "miscadmin.h"

#include "portable/text.h"
#include "portable/total_order.h"
#include "portable/value.h"
#include "tree/value_test.h"

/* Where decimals are floats, a result this small can be rounded back to its exact value. */
#define MAX_COMPUTED_AS_FLOAT 1e14

/* No database computes with more decimal places without rounding. */
#define MAX_COMPUTED_SCALE 12

/* Above any length of a text, and small enough to add to any position. */
#define LONGEST_TEXT (PG_INT32_MAX / 2)

#define GREATEST_TIME_PART 9999

/* A call whose arguments have been written. */
typedef struct PortableCall
{
	Draft *draft;
	const Expression *source;
	FunctionId function;
	Term arguments[MAX_TYPED_ARGUMENTS];
} PortableCall;

static _Noreturn void
refuse_call(const PortableCall *call, const Term *argument)
{
	refuse_for_term(call->draft, argument, psprintf("%s()", function_name(call->function)),
					call->source->place);
}

/* The database's SQL for a function, around these arguments. Refuses one that it lacks. */
static Term
apply_template(const PortableCall *call, FunctionId function, TermKind kind,
			   const char *const *arguments)
{
	const char *template = call->draft->database->functions[function];

	if (template == NULL)
		refuse_call(call, &call->arguments[0]);
	return (Term){.sql = fill_template(call->draft, template, arguments),
				  .kind = kind,
				  .source = call->source};
}

/* ---- Times ---- */

/* needs_clock is for the parts that a date does not have, such as the hour. */
static Term
write_time_part(const PortableCall *call, bool needs_clock)
{
	const Term *time = &call->arguments[0];

	if (!term_is_time(time) || (needs_clock && time->kind == TERM_DATE))
		refuse_call(call, time);

	TermKind kind = call->function == FUNCTION_DATE ? TERM_DATE : TERM_INTEGER;
	Term part = apply_template(call, call->function, kind, &time->sql);

	part.bound = GREATEST_TIME_PART;
	return part;
}

/* ---- Numbers ---- */

/* Refuses what is no exact number, and widens an integer so that it cannot overflow early. */
static const char *
number_argument(const PortableCall *call, int position)
{
	const Term *number = &call->arguments[position];

	if (!term_is_exact_number(number))
		refuse_call(call, number);
	if (term_fits_bigint(number))
		return fill(call->draft, call->draft->database->wide_integer, number->sql);
	return number->sql;
}

/* Refuses a result that the database might round or overflow. */
static Term
exact_result(const PortableCall *call, Term result, double bound, int scale)
{
	const Database *database = call->draft->database;
	bool is_float = database->max_digits == 0 && result.kind == TERM_DECIMAL;
	double limit = is_float ? MAX_COMPUTED_AS_FLOAT : database->max_computed;

	if (!(bound * pow(10, scale) < limit) || scale > MAX_COMPUTED_SCALE)
		refuse_for_database(call->draft, call->source->place,
							"It might be rounded or overflow there. Narrower types in the relation "
							"may rule that out.",
							psprintf("the arithmetic of \"%s\"", portable_label(&result)));
	if (is_float)
		result.sql = psprintf("round(%s, %d)", result.sql, scale);
	result.bound = bound;
	result.scale = scale;
	return result;
}

/* A sum, difference or product, with the greatest size and scale that it can have. */
static Term
write_arithmetic(const PortableCall *call)
{
	const Term *left = &call->arguments[0];
	const Term *right = &call->arguments[1];
	const char *arguments[] = {number_argument(call, 0), number_argument(call, 1)};
	bool are_integers = left->kind == TERM_INTEGER && right->kind == TERM_INTEGER;
	TermKind kind = are_integers ? TERM_INTEGER : TERM_DECIMAL;
	Term result = apply_template(call, call->function, kind, arguments);

	if (call->function == FUNCTION_MULTIPLY)
		return exact_result(call, result, left->bound * right->bound, left->scale + right->scale);
	return exact_result(call, result, left->bound + right->bound, Max(left->scale, right->scale));
}

/* Each database rounds a fraction in its own way, so only integers are divided. */
static Term
write_integer_division(const PortableCall *call, FunctionId function)
{
	const char *arguments[] = {number_argument(call, 0), number_argument(call, 1)};

	for (size_t i = 0; i < lengthof(arguments); i++)
	{
		if (call->arguments[i].kind != TERM_INTEGER)
			refuse_call(call, &call->arguments[i]);
	}

	Term result = apply_template(call, function, TERM_INTEGER, arguments);
	double bound = call->arguments[0].bound;

	exact_result(call, result, call->arguments[1].bound, 0);
	result.may_fail =
		call->arguments[1].source->kind != EXPRESSION_LITERAL || call->arguments[1].bound == 0;
	if (function == FUNCTION_REMAINDER)
		bound = Min(bound, call->arguments[1].bound);
	return exact_result(call, result, bound, 0);
}

static Term
write_sign_change(const PortableCall *call)
{
	const Term *number = &call->arguments[0];
	const char *argument = number_argument(call, 0);

	return exact_result(call, apply_template(call, call->function, number->kind, &argument),
						number->bound, number->scale);
}

static Term
write_rounding(const PortableCall *call)
{
	const Term *number = &call->arguments[0];
	const char *argument = number_argument(call, 0);

	if (number->kind == TERM_INTEGER)
		return *number;
	return exact_result(call, apply_template(call, call->function, TERM_INTEGER, &argument),
						number->bound + 1, 0);
}

/* ---- Text ---- */

static const char *
text_argument_sql(const PortableCall *call, int position)
{
	if (call->arguments[position].kind != TERM_TEXT)
		refuse_call(call, &call->arguments[position]);
	return text_characters(call->draft, &call->arguments[position]);
}

/* A position or a length, which must be a literal since the databases differ on negative ones. */
static int
character_count(const PortableCall *call, int position)
{
	const Call *written = &call->source->call;
	int64 count;

	if (position >= written->narguments)
		return LONGEST_TEXT;

	const Expression *argument = &written->arguments[position];
	bool is_integer_literal =
		argument->kind == EXPRESSION_LITERAL && call->arguments[position].kind == TERM_INTEGER;

	if (!is_integer_literal || !decimal_to_int64(&argument->literal.number, false, &count) ||
		count < 0)
		refuse_call(call, &call->arguments[position]);
	return (int) Min(count, LONGEST_TEXT);
}

/* kind is that of the result. The first collation that is not the default is kept. */
static Term
write_text_function(const PortableCall *call, TermKind kind)
{
	const char *arguments[MAX_TYPED_ARGUMENTS] = {text_argument_sql(call, 0)};
	Oid collation = call->arguments[0].collation;

	if (call->function == FUNCTION_SUBSTRING)
	{
		arguments[1] = psprintf("%d", character_count(call, 1) + 1);
		arguments[2] = psprintf("%d", character_count(call, 2));
	}
	else if (call->source->call.narguments > 1)
	{
		arguments[1] = text_argument_sql(call, 1);
		if (!OidIsValid(collation) || collation == DEFAULT_COLLATION_OID)
			collation = call->arguments[1].collation;
	}

	Term result = apply_template(call, call->function, kind, arguments);

	result.collation = OidIsValid(collation) ? collation : call->arguments[0].collation;
	result.bound = LONGEST_TEXT;
	return result;
}

/*
 * A literal is changed here. For anything else the change is left pending, for the test to apply.
 */
static Term
write_case_change(const PortableCall *call, CaseChange change)
{
	const Term *text = &call->arguments[0];
	const Expression *argument = call->source->call.arguments;
	Term result = {.kind = TERM_TEXT, .source = call->source, .collation = text->collation};

	if (argument->kind == EXPRESSION_LITERAL && text->kind == TERM_TEXT)
	{
		result.sql = bind_text(call->draft, text_in_case(text, argument->literal.text, change));
		return result;
	}
	result.sql = text_argument_sql(call, 0);
	result.pending_case = change;
	return result;
}

/* ---- Calls ---- */

/* A function that is not listed here is refused, so a new one is never written wrongly. */
static Term
write_function_call(const PortableCall *call)
{
	switch (call->function)
	{
		case FUNCTION_YEAR:
		case FUNCTION_MONTH:
		case FUNCTION_WEEK:
		case FUNCTION_DAY:
		case FUNCTION_WEEKDAY:
		case FUNCTION_DATE:
			return write_time_part(call, false);
		case FUNCTION_HOUR:
		case FUNCTION_MINUTE:
		case FUNCTION_SECOND:
			return write_time_part(call, true);
		case FUNCTION_ADD:
		case FUNCTION_SUBTRACT:
		case FUNCTION_MULTIPLY:
			return write_arithmetic(call);
		case FUNCTION_DIVIDE_IN_KIND:
		case FUNCTION_QUOTIENT:
			return write_integer_division(call, FUNCTION_QUOTIENT);
		case FUNCTION_REMAINDER:
			return write_integer_division(call, FUNCTION_REMAINDER);
		case FUNCTION_NEGATE:
		case FUNCTION_ABS:
			return write_sign_change(call);
		case FUNCTION_ROUND:
		case FUNCTION_FLOOR:
		case FUNCTION_CEILING:
		case FUNCTION_TRUNCATE:
			return write_rounding(call);
		case FUNCTION_LENGTH:
		case FUNCTION_INDEX_OF:
			return write_text_function(call, TERM_INTEGER);
		case FUNCTION_SUBSTRING:
		case FUNCTION_CONCAT:
			return write_text_function(call, TERM_TEXT);
		case FUNCTION_LOWER:
			return write_case_change(call, CASE_LOWERED);
		case FUNCTION_UPPER:
			return write_case_change(call, CASE_RAISED);
		case FUNCTION_AS_NUMBER:
			if (!term_is_exact_number(&call->arguments[0]))
				refuse_call(call, &call->arguments[0]);
			return call->arguments[0];
		case FUNCTION_SAME:
		case FUNCTION_COMPARE:
		case FUNCTION_TRUTHY:
			return total_order_term(call->draft, call->source, call->arguments);
		default:
			refuse_call(call, &call->arguments[0]);
	}
}

/* Every function that has a template does. Any other is left to answer for itself. */
static bool
gives_null_for_null(const Draft *draft, FunctionId function)
{
	return draft->database->functions[function] != NULL;
}

static Term
call_term(Draft *draft, const Expression *expression)
{
	const Call *written = &expression->call;
	PortableCall call = {.draft = draft, .source = expression, .function = written->function};
	bool has_null = false;
	bool may_fail = false;

	for (int i = 0; i < Min(written->narguments, MAX_TYPED_ARGUMENTS); i++)
	{
		call.arguments[i] = expression_term(draft, &written->arguments[i],
											function_argument_types(call.function, i));
		has_null |= call.arguments[i].kind == TERM_NULL;
		may_fail |= call.arguments[i].may_fail;
	}
	if (has_null && gives_null_for_null(draft, call.function))
		return (Term){.sql = "NULL", .kind = TERM_NULL, .source = expression};

	Term result = write_function_call(&call);

	result.may_fail |= may_fail;
	return result;
}

/* ---- Any expression ---- */

/* wanted holds the ValueType bits that suit the place, and picks among the value's readings. */
static Term
literal_term(Draft *draft, const Expression *source, const Literal *value, int wanted)
{
	Expression as_literal = make_literal(*value);
	int types = expression_types(source->kind == EXPRESSION_VARIABLE ? &as_literal : source);

	if (literal_is_null(value))
		return (Term){.sql = "NULL", .kind = TERM_NULL, .source = source};
	if (types & wanted)
		types &= wanted;
	if ((types & VALUE_NUMBER) && (value->readings & READS_NUMBER))
		return number_term(draft, source, value);
	if (types & VALUE_BOOLEAN)
		return (Term){
			.sql = bind_boolean(draft, value->boolean), .kind = TERM_BOOLEAN, .source = source};
	if (types & VALUE_TEXT)
		return (Term){.sql = bind_text(draft, value->text), .kind = TERM_TEXT, .source = source};
	if (types & VALUE_TIME)
		return time_term(draft, source, value);
	refuse_portable_value(draft, value);
}

static Term
variable_term(Draft *draft, const Expression *variable, int wanted)
{
	const ValueTest *bound = bind_variable(variable, false, draft->options->variables);

	if (bound->has_unbound)
		draft->unbound_variables++;
	return literal_term(draft, variable, bound->values[0], wanted);
}

/* A condition as a value, by a CASE, since not every database has booleans. */
static Term
condition_term(Draft *draft, const Expression *expression)
{
	const Database *database = draft->database;
	const char *sql = fill(draft, "CASE WHEN {0} THEN {1} WHEN NOT ({0}) THEN {2} END",
						   portable_condition(draft, expression->condition), database->true_value,
						   database->false_value);

	return (Term){.sql = sql, .kind = TERM_BOOLEAN, .source = expression, .may_fail = true};
}

Term
expression_term(Draft *draft, const Expression *expression, int wanted)
{
	check_stack_depth();
	switch (expression->kind)
	{
		case EXPRESSION_PATH:
			return column_term(draft, expression);
		case EXPRESSION_LITERAL:
		case EXPRESSION_NOW:
			return literal_term(draft, expression, &expression->literal, wanted);
		case EXPRESSION_VARIABLE:
			return variable_term(draft, expression, wanted);
		case EXPRESSION_CALL:
			return call_term(draft, expression);
		case EXPRESSION_CONDITION:
			return condition_term(draft, expression);
	}
	pg_unreachable();
}
