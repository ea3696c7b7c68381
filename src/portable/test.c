/* A test: of a state, beside values, or of two expressions. */
#include "postgres.h"

#include "portable/comparison.h"
#include "portable/text.h"

#define KNOWN_TEST_TRAITS (TEST_IGNORES_CASE | TEST_FORGIVES_TYPE | TEST_NULL_IS_VALUE)

static const char *
operator_label(const Test *test)
{
	return psprintf("the operator \"%s\"", op_name(test->op));
}

/* Tests the bare column if the term is one, so that an index can answer. */
static const char *
null_test(Draft *draft, const Term *term, bool is_null)
{
	const char *value = term->column != NULL ? term->column : term->sql;

	if (is_null)
		return fill(draft, "{0} IS NULL", value);
	return fill(draft, "{0} IS NOT NULL", value);
}

/* ---- States ---- */

/* In a json column that counts as a document, JSON's null is null too. */
static const char *
write_is_null(Draft *draft, const Term *subject)
{
	const char *is_null = null_test(draft, subject, true);

	if (subject->kind != TERM_JSON || (subject->path_traits & PATH_SQL_JSON))
		return is_null;
	return fill(draft, "({0} OR {1})", is_null,
				fill(draft, draft->database->is_json_null, subject->sql));
}

/* Null is empty, and so are the empty text, 0 and false. */
static const char *
write_is_empty(Draft *draft, const Test *test, const Term *subject)
{
	const Database *database = draft->database;
	const char *is_null = null_test(draft, subject, true);

	switch (subject->kind)
	{
		case TERM_TEXT:
			return fill(draft, "({0} OR {1} = {2})", is_null,
						fill(draft, database->text_key, subject->sql),
						fill(draft, database->text_key, "''"));
		case TERM_INTEGER:
		case TERM_DECIMAL:
		case TERM_FLOAT:
			return fill(draft, "({0} OR {1} = 0)", is_null, subject->sql);
		case TERM_BOOLEAN:
			return fill(draft, "({0} OR {1} = {2})", is_null, subject->sql, database->false_value);
		case TERM_NULL:
		case TERM_UUID:
		case TERM_DATE:
		case TERM_TIMESTAMP:
			return is_null;
		case TERM_UNTYPED:
		case TERM_JSON:
		case TERM_OTHER:
			break;
	}
	refuse_for_term(draft, subject, operator_label(test), test->place);
}

/* Not every database has IS TRUE, so it is written as an equality that is never unknown. */
static const char *
write_truth_state(Draft *draft, const Test *test, const Term *subject)
{
	const Database *database = draft->database;

	if (subject->kind != TERM_BOOLEAN && subject->kind != TERM_UNTYPED)
		refuse_for_term(draft, subject, operator_label(test), test->place);
	if (test->op == OP_IS_UNKNOWN)
		return null_test(draft, subject, true);
	return fill(draft, "({0} = {1} AND {2})", subject->sql,
				test->op == OP_IS_TRUE ? database->true_value : database->false_value,
				null_test(draft, subject, false));
}

static const char *
write_state(Draft *draft, const Test *test, const Term *subject)
{
	if (subject->kind == TERM_NULL)
		return constant_condition(truth_of(op_has_trait(test->op, OPERATOR_HOLDS_OF_NULL)));
	switch (test->op)
	{
		case OP_IS_NULL:
			return write_is_null(draft, subject);
		case OP_IS_EMPTY:
			return write_is_empty(draft, test, subject);
		case OP_HAS_PARENT:
			return constant_condition(TRUTH_TRUE);
		case OP_IS_PRESENT:
			if (subject->path_traits & PATH_NULL_IS_PRESENT)
				return constant_condition(TRUTH_TRUE);
			return null_test(draft, subject, false);
		case OP_IS_TRUE:
		case OP_IS_FALSE:
		case OP_IS_UNKNOWN:
			return write_truth_state(draft, test, subject);
		default:
			refuse_for_database(draft, test->place, NULL, operator_label(test));
	}
}

/* ---- Beside values ---- */

static const char *
write_beside_values(Draft *draft, const Test *test, const Term *subject)
{
	const ValueTest *values = bind_test(test, draft->options->variables);
	const char *holds = compare_with_values(draft, *subject, values);

	if (values->has_unbound)
		draft->unbound_variables++;
	if (test->traits & TEST_NULL_IS_VALUE)
		return fill(draft, "({0} AND {1})", holds, null_test(draft, subject, false));
	return holds;
}

/* ---- Two expressions ---- */

static _Noreturn void
refuse_pair(const Draft *draft, const Test *test, const Term *left, const Term *right)
{
	refuse_for_term(draft, left,
					psprintf("%s with \"%s\"", operator_label(test), portable_label(right)),
					test->place);
}

/* Two texts are compared by code point, and one is sought in the other by its position. */
static const char *
write_text_pair(Draft *draft, const Test *test, Term left, Term right)
{
	const char *index_of = draft->database->functions[FUNCTION_INDEX_OF];

	if (test->traits & TEST_IGNORES_CASE)
	{
		left.sql = text_characters(draft, &left);
		right.sql = text_characters(draft, &right);
		left.pending_case = CASE_LOWERED;
		right.pending_case = CASE_LOWERED;
	}
	if (op_family(test->op) == FAMILY_COMPARISON)
		return fill(draft, "{0} {1} {2}", text_key(draft, &left, test->op), op_name(test->op),
					text_key(draft, &right, test->op));

	bool goes_by_position = test->op == OP_CONTAINS || test->op == OP_STARTS_WITH;

	if (index_of == NULL || !goes_by_position)
		refuse_pair(draft, test, &left, &right);

	const char *position =
		fill(draft, index_of, text_characters(draft, &left), text_characters(draft, &right));

	if (test->op == OP_CONTAINS)
		return fill(draft, "{0} >= 0", position);
	return fill(draft, "{0} = 0", position);
}

static const char *
as_timestamp(Draft *draft, const Term *time)
{
	if (time->kind == TERM_DATE)
		return fill(draft, draft->database->date_as_timestamp, time->sql);
	return fill(draft, "{0}", time->sql);
}

/* The operator between two terms. Refuses types that would not compare as they do here. */
static const char *
write_pair_operator(Draft *draft, const Test *test, const Term *left, const Term *right)
{
	const char *name = op_name(test->op);
	bool are_alike = left->kind == right->kind;

	if (left->kind == TERM_NULL || right->kind == TERM_NULL)
		return constant_condition(TRUTH_UNKNOWN);
	if (are_alike && (left->kind == TERM_TEXT || left->kind == TERM_UUID))
		return write_text_pair(draft, test, *left, *right);
	if (op_family(test->op) != FAMILY_COMPARISON)
		refuse_pair(draft, test, left, right);
	if (term_is_time(left) && term_is_time(right))
		return fill(draft, "{0} {1} {2}", as_timestamp(draft, left), name,
					as_timestamp(draft, right));

	/* Elsewhere a float beside a decimal is compared as a float, and here as a decimal. */
	bool are_exact_numbers = term_is_exact_number(left) && term_is_exact_number(right);
	bool are_like_floats = are_alike && left->kind == TERM_FLOAT && left->type == right->type;
	bool are_booleans = are_alike && left->kind == TERM_BOOLEAN;

	if (!are_exact_numbers && !are_like_floats && !are_booleans)
		refuse_pair(draft, test, left, right);
	return fill(draft, "{0} {1} {2}", left->sql, name, right->sql);
}

/* With TEST_NULL_IS_VALUE it is never unknown, and two nulls are equal. */
static const char *
write_with_expression(Draft *draft, const Test *test, const Term *left, int wanted)
{
	Term right = expression_term(draft, test->operands, wanted);
	const char *holds = write_pair_operator(draft, test, left, &right);

	if (!(test->traits & TEST_NULL_IS_VALUE))
		return holds;
	holds = fill(draft, "({0} AND {1} AND {2})", holds, null_test(draft, left, false),
				 null_test(draft, &right, false));
	if (test->op == OP_LESS || test->op == OP_GREATER)
		return holds;
	return fill(draft, "({0} OR ({1} AND {2}))", holds, null_test(draft, left, true),
				null_test(draft, &right, true));
}

/* ---- Any test ---- */

/* Regular expressions, sets, search and geometry differ from one database to the next. */
static bool
operator_is_portable(TestOp op)
{
	if (op_family(op) == FAMILY_COMPARISON || op_family(op) == FAMILY_STATE)
		return true;
	return op == OP_CONTAINS || op == OP_STARTS_WITH || op == OP_ENDS_WITH || op == OP_LIKE;
}

const char *
portable_test(Draft *draft, const Test *test)
{
	if (!operator_is_portable(test->op) || (test->traits & ~KNOWN_TEST_TRAITS))
		refuse_for_database(draft, test->place, NULL, operator_label(test));

	int unbound_before = draft->unbound_variables;
	int wanted = op_family(test->op) == FAMILY_TEXT_MATCH ? VALUE_TEXT : VALUE_ANY;
	Term subject = expression_term(draft, &test->subject, wanted);
	const char *holds;

	if (op_family(test->op) == FAMILY_STATE)
		holds = write_state(draft, test, &subject);
	else if (test_has_only_values(test))
	{
		/* In a list, the values that are bound can still make the test true. */
		bool subject_is_bound = draft->unbound_variables == unbound_before;

		holds = write_beside_values(draft, test, &subject);
		if (subject_is_bound && !(test->traits & TEST_NULL_IS_VALUE))
			return holds;
		if (subject_is_bound && draft->unbound_variables > unbound_before)
			return fill(draft, "({0} OR {1})", holds, constant_condition(TRUTH_UNKNOWN));
	}
	else
		holds = write_with_expression(draft, test, &subject, wanted);
	if (draft->unbound_variables > unbound_before)
		return constant_condition(TRUTH_UNKNOWN);
	return holds;
}
