/*
 * "Some" over the elements of an array. Looking for values is done with &&, which a GIN index can
 * answer. Any other body takes a subquery.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "analyze/context.h"
#include "analyze/readings.h"
#include "catalog/type_input.h"

/* ---- Looking for values ---- */

/*
 * The body's test, if that is just whether the member equals one of some values, or else NULL.
 * *is_definite says that the body is never unknown.
 */
static const Test *
equality_with_member(const Predicate *body, bool *is_definite)
{
	*is_definite = body->kind == PREDICATE_IS_TRUE;
	if (*is_definite)
		body = body->child;
	if (body->kind != PREDICATE_TEST)
		return NULL;

	const Test *test = body->test;

	if (test->op != OP_EQUAL || test->arity == ALL_VALUES || (test->traits & TEST_IGNORES_CASE))
		return NULL;
	if (!is_member(&test->subject) || !test_has_only_values(test))
		return NULL;
	*is_definite |= (test->traits & TEST_NULL_IS_VALUE) != 0;
	return test;
}

/* Whether && finds just the elements that the comparison with the value would. */
static bool
overlap_can_find(const Term *element, const Literal *value)
{
	if (value->variable != NULL)
		return element->type != DATEOID && element->type_class != CLASS_FLOAT;
	if (element->type_class == CLASS_TIME && (value->readings & READS_INSTANT))
	{
		bool is_midnight = value->moment.microseconds % USECS_PER_DAY == 0;

		return value->moment.base == MOMENT_FIXED && (element->type != DATEOID || is_midnight);
	}
	if (element->type_class == CLASS_OTHER)
		return (value->readings & READS_TEXT) && !input_can_change(value->text, element->type) &&
			   !is_missing_label(element->type, value) &&
			   !(element->type == MONEYOID && literal_is_number(value));
	return true;
}

/* NULL for a value that no element can equal. */
static const char *
element_text(const Term *element, const Literal *value)
{
	const char *text;

	if (literal_is_null(value))
		return NULL;
	if (!is_number(element) || !value_fits(value, element->type_class))
		return operand_text(value, element->type, element->source);
	return number_as(value, element->type, OP_EQUAL, &text) ? text : NULL;
}

static Cond *
overlap_with(const Term *array, const Term *wanted)
{
	return make_cond((Cond){COND_OPERATOR, .op = OP_OVERLAPS, .place = array->source->place, .left = array, .right = wanted,
							.operator = {"&&", NULL, "pg_catalog"}});
}

/* Whether the array holds any of the values: one && for the literals, and one for each variable. */
static Cond *
analyze_overlap(const Term *array, const Term *element, const ValueTest *test)
{
	Oid type = get_element_type(array->type);
	Term *literals = make_term(TERM_CONSTANT, type, NULL);
	List *overlaps = NIL;

	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];
		const char *text = value->variable == NULL ? element_text(element, value) : NULL;

		CHECK_FOR_INTERRUPTS();
		if (text != NULL)
			literals->values = lappend(literals->values, constant_of(text, value));
		if (value->variable == NULL)
			continue;

		const Term *wanted = variable_term(value, type, test->arity != ONE_VALUE);

		overlaps =
			lappend(overlaps, overlap_with(array, wanted->is_list
													  ? wanted
													  : term_of(TERM_ARRAY, array->type, wanted)));
	}
	literals->is_list = true;
	if (literals->values != NIL || overlaps == NIL)
		overlaps = lappend(overlaps, overlap_with(array, literals));
	return cond_group(true, overlaps);
}

/* The values to look for with &&, or NULL if that is not what the body does. */
static const ValueTest *
values_to_find(Context context, const Quantified *some, const Term *element, const Test *test)
{
	const ValueTest *values = values_of_test(context.analysis, test);

	for (int i = 0; i < values->nvalues; i++)
	{
		/* The array itself, or an inner one, may equal this. */
		if ((some->traits & (QUANTIFY_ARRAY_ITSELF | QUANTIFY_FORGIVES_TYPE)) &&
			(values->values[i]->readings & READS_JSON))
			return NULL;
	}
	if (route_of_values(context, element, test, true, &values) == ROUTE_DOCUMENT)
		return NULL;
	for (int i = 0; i < values->nvalues; i++)
	{
		if (!overlap_can_find(element, values->values[i]))
			return NULL;
	}
	return values;
}

/* A value could violate a domain, and && needs an equality and an array written with commas. */
static bool
overlap_suits_type(Oid element_type)
{
	return getBaseType(element_type) == element_type && has_plain_array_type(element_type) &&
		   type_has_equality(element_type);
}

/* An element of the array for its type alone, which is NULL. */
static const Term *
null_element(const Term *array, Oid type)
{
	Term *element = make_term(TERM_NULL, type, array->source);

	element->collation = array->collation;
	return as_base_type(element);
}

/* NULL if the body does more than look for values. */
static Cond *
analyze_search_for_values(Context context, const Quantified *some, const Term *array)
{
	Oid element_type = get_element_type(array->type);
	const Term *element = null_element(array, element_type);
	bool null_is_member = some->traits & QUANTIFY_SINGLE;
	bool is_definite;
	const Test *test = equality_with_member(some->body, &is_definite);

	if (test == NULL || (some->traits & QUANTIFY_SKIPS_SCALARS) ||
		!overlap_suits_type(element_type))
		return NULL;

	const ValueTest *values = values_to_find(context, some, element, test);
	bool may_be_empty =
		test->arity != ONE_VALUE && (test->noperands == 0 || test_uses_variables(test));

	/* An empty list is false even of NULL, which && is not. */
	if (values == NULL || (null_is_member && !is_definite && may_be_empty))
		return NULL;

	Cond *found = analyze_overlap(array, element, values);

	if (some->traits & QUANTIFY_FORGIVES_TYPE)
	{
		const Term *dimensions = native_term("pg_catalog", "array_ndims", INT4OID,
											 list_make1(unconstify(Term *, array)));

		found = cond_and(found, cond_compare(OP_EQUAL, dimensions, own_integer(1), test->place));
	}
	if (null_is_member ? is_definite : (some->traits & QUANTIFY_NULL_AS_EMPTY))
		found = cond_false_if_null(found, array);

	return found;
}

/* ---- Any body ---- */

/* An EXISTS over the elements, which is false for a NULL array. */
static Cond *
analyze_some_element(Context context, const Quantified *some, const Target *array)
{
	Subquery *subquery = enter_elements(&context, array);

	return cond_exists(context, subquery, analyze_predicate(context, some->body));
}

/* With QUANTIFY_SINGLE, a NULL array is its own member. */
static Cond *
analyze_body_on_null(Context context, const Quantified *some, const Term *array)
{
	Scope member = {.kind = SCOPE_VALUE,
					.outer = context.scope,
					.source = &some->source,
					.value = null_element(array, getBaseType(get_element_type(array->type)))};

	context.scope = &member;
	return analyze_predicate(context, some->body);
}

Cond *
analyze_over_array(Context context, const Predicate *node, const Target *target)
{
	const Quantified *some = node->quantified;
	const Term *array = target->value;
	Cond *found = analyze_search_for_values(context, some, array);

	if (found != NULL)
		return unknown_if_unbound(context, some->body, found);
	if (route_of_array_body(some) == ROUTE_DOCUMENT)
		return analyze_as_document(context, node);
	found = analyze_some_element(context, some, target);
	if (some->traits & QUANTIFY_SINGLE)
		found = cond_case(cond_state(STATE_NULL, array), analyze_body_on_null(context, some, array),
						  found);
	else if (!(some->traits & QUANTIFY_NULL_AS_EMPTY))
		found = cond_case(cond_state(STATE_NULL, array), cond_constant(TRUTH_UNKNOWN), found);
	return unknown_if_unbound(context, some->body, found);
}

Cond *
analyze_over_json_elements(Context context, const Quantified *some, const Target *target)
{
	const Term *array = value_of_target(context, target, false);
	const Term *kind =
		native_term("pg_catalog", "jsonb_typeof", TEXTOID, list_make1(unconstify(Term *, array)));
	Term *kinds = constant_term("array", TEXTOID, NULL);

	kinds->is_list = true;
	if (some->traits & QUANTIFY_NULL_AS_EMPTY)
		kinds->values = lappend(kinds->values, constant_of("null", NULL));

	const Cond *has_members = cond_compare(OP_EQUAL, term_of(TERM_OR_JSON_NULL, TEXTOID, kind),
										   kinds, target->path->place);
	Cond *found = cond_case(has_members, analyze_some_element(context, some, target),
							cond_constant(TRUTH_UNKNOWN));

	return unknown_if_unbound(context, some->body, found);
}
