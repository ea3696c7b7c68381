/*
 * Functions and arithmetic. PostgreSQL computes in numeric, which neither overflows nor rounds, so
 * arithmetic is written only if the types of its columns prove that it is exact there too.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"

#include "deparse/other/piece.h"
#include "deparse/other/text.h"

/* Where decimals are floats, a result this small can be rounded back to its exact value. */
#define MAX_COMPUTED_AS_FLOAT 1e14

/* No database computes with more decimal places without rounding. */
#define MAX_COMPUTED_SCALE 12

/* Above any length of a text, and small enough to add to any position. */
#define LONGEST_TEXT (PG_INT32_MAX / 2)

#define GREATEST_TIME_PART 9999

/* A call whose arguments have been printed. */
typedef struct DraftCall
{
	Draft *draft;
	const Term *term;
	Piece arguments[MAX_TYPED_ARGUMENTS];
} DraftCall;

static _Noreturn void
refuse_call(const DraftCall *call, const Piece *argument)
{
	const Expression *source = call->term->source;

	/* A test that ignores case lowers its subject, which is a call that nobody wrote. */
	refuse_for_piece(call->draft, argument,
					 source->kind == EXPRESSION_CALL ? call_label(source) : "ignoring case",
					 source->place);
}

/* The database's SQL for the function, around these arguments. Refuses one that it lacks. */
static Piece
apply_template(const DraftCall *call, PieceKind kind, const char *const *arguments)
{
	const char *template = call->draft->database->functions[call->term->function];

	if (template == NULL)
		refuse_call(call, &call->arguments[0]);
	return (Piece){fill_template(call->draft, template, arguments), kind, .term = call->term};
}

static Piece
time_part(const DraftCall *call)
{
	const Piece *time = &call->arguments[0];

	if (!is_time(time))
		refuse_call(call, time);

	Piece part =
		apply_template(call, call->term->type == DATEOID ? PIECE_DATE : PIECE_INTEGER, &time->sql);

	part.bound = GREATEST_TIME_PART;
	return part;
}

/* ---- Numbers ---- */

/* Refuses what is no exact number, and widens an integer so that it cannot overflow early. */
static const char *
number_argument(const DraftCall *call, int position)
{
	const Piece *number = &call->arguments[position];

	if (!is_exact_number(number))
		refuse_call(call, number);
	if (piece_fits_bigint(number))
		return fill(call->draft, call->draft->database->wide_integer, number->sql);
	return number->sql;
}

/* Refuses a result that the database might round or overflow. */
static Piece
exact_result(const DraftCall *call, Piece result, double bound, int scale)
{
	const Database *database = call->draft->database;
	bool is_float = database->max_digits == 0 && result.kind == PIECE_DECIMAL;
	double limit = is_float ? MAX_COMPUTED_AS_FLOAT : database->max_computed;

	if (!(bound * pow(10, scale) < limit) || scale > MAX_COMPUTED_SCALE)
		refuse_for_database(call->draft, call->term->source->place,
							"It might be rounded or overflow there. Narrower types in the relation "
							"may rule that out.",
							psprintf("%s on \"%s\"", call_label(call->term->source),
									 term_label(call->arguments[0].term)));
	if (is_float)
		result.sql = psprintf("round(%s, %d)", result.sql, scale);
	result.bound = bound;
	result.scale = scale;
	return result;
}

/* A sum, difference or product, with the greatest size and scale that it can have. */
static Piece
arithmetic(const DraftCall *call)
{
	const Piece *left = &call->arguments[0];
	const Piece *right = &call->arguments[1];
	const char *arguments[] = {number_argument(call, 0), number_argument(call, 1)};
	Piece result =
		apply_template(call, call->term->is_integer ? PIECE_INTEGER : PIECE_DECIMAL, arguments);

	if (call->term->function == FUNCTION_MULTIPLY)
		return exact_result(call, result, left->bound * right->bound, left->scale + right->scale);
	return exact_result(call, result, left->bound + right->bound, Max(left->scale, right->scale));
}

/* Each database rounds a fraction in its own way, so only integers are divided. */
static Piece
integer_division(const DraftCall *call)
{
	const char *arguments[] = {number_argument(call, 0), number_argument(call, 1)};
	double bound = call->arguments[0].bound;

	for (size_t i = 0; i < lengthof(arguments); i++)
	{
		if (call->arguments[i].kind != PIECE_INTEGER)
			refuse_call(call, &call->arguments[i]);
	}

	Piece result = apply_template(call, PIECE_INTEGER, arguments);

	exact_result(call, result, call->arguments[1].bound, 0);
	if (call->term->function == FUNCTION_REMAINDER)
		bound = Min(bound, call->arguments[1].bound);
	return exact_result(call, result, bound, 0);
}

static Piece
change_of_sign(const DraftCall *call)
{
	const Piece *number = &call->arguments[0];
	const char *argument = number_argument(call, 0);

	return exact_result(call, apply_template(call, number->kind, &argument), number->bound,
						number->scale);
}

static Piece
rounding(const DraftCall *call)
{
	const Piece *number = &call->arguments[0];
	const char *argument = number_argument(call, 0);

	if (number->kind == PIECE_INTEGER)
		return *number;
	return exact_result(call, apply_template(call, PIECE_INTEGER, &argument), number->bound + 1, 0);
}

/* ---- Text ---- */

static const Piece *
text_argument_at(const DraftCall *call, int position)
{
	if (call->arguments[position].kind != PIECE_TEXT)
		refuse_call(call, &call->arguments[position]);
	return &call->arguments[position];
}

static Piece
text_function(const DraftCall *call)
{
	const char *arguments[] = {text_characters(call->draft, text_argument_at(call, 0)),
							   call->arguments[1].sql, call->arguments[2].sql};

	if (call->term->function != FUNCTION_SUBSTRING && arguments[1] != NULL)
		arguments[1] = text_characters(call->draft, text_argument_at(call, 1));
	if (arguments[2] == NULL)
		arguments[2] = psprintf("%d", LONGEST_TEXT);

	Piece result =
		apply_template(call, call->term->type == TEXTOID ? PIECE_TEXT : PIECE_INTEGER, arguments);

	result.collation = call->term->collation;
	result.bound = LONGEST_TEXT;
	return result;
}

/* A constant is changed here. For anything else the change is left for the test to apply. */
static Piece
change_of_case(const DraftCall *call, CaseChange change)
{
	Piece text = *text_argument_at(call, 0);

	if (text.term->kind == TERM_CONSTANT)
		text.sql =
			bind_text(call->draft, text_in_case(&text, first_value(text.term)->text, change));
	else
		change_case(call->draft, &text, change);
	text.term = call->term;
	text.column = NULL;
	return text;
}

/* A function that is not listed here is refused, so a new one is never written wrongly. */
Piece
call_piece(Draft *draft, const Term *term)
{
	DraftCall call = {draft, .term = term};

	for (int i = 0; i < list_length(term->arguments); i++)
		call.arguments[i] = piece_of(draft, list_nth(term->arguments, i));
	switch (term->function)
	{
		case FUNCTION_YEAR:
		case FUNCTION_MONTH:
		case FUNCTION_WEEK:
		case FUNCTION_DAY:
		case FUNCTION_WEEKDAY:
		case FUNCTION_DATE:
		case FUNCTION_HOUR:
		case FUNCTION_MINUTE:
		case FUNCTION_SECOND:
			return time_part(&call);
		case FUNCTION_ADD:
		case FUNCTION_SUBTRACT:
		case FUNCTION_MULTIPLY:
			return arithmetic(&call);
		case FUNCTION_QUOTIENT:
		case FUNCTION_REMAINDER:
			return integer_division(&call);
		case FUNCTION_NEGATE:
		case FUNCTION_ABS:
			return change_of_sign(&call);
		case FUNCTION_ROUND:
		case FUNCTION_FLOOR:
		case FUNCTION_CEILING:
		case FUNCTION_TRUNCATE:
			return rounding(&call);
		case FUNCTION_LENGTH:
		case FUNCTION_INDEX_OF:
		case FUNCTION_SUBSTRING:
		case FUNCTION_CONCAT:
			return text_function(&call);
		case FUNCTION_LOWER:
			return change_of_case(&call, CASE_LOWERED);
		case FUNCTION_UPPER:
			return change_of_case(&call, CASE_RAISED);
		default:
			refuse_call(&call, &call.arguments[0]);
	}
}
