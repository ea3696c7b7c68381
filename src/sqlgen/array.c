/*
 * "Some" over the elements of an array. Looking for values is written with &&, which a GIN index
 * can answer. Any other body takes a subquery.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "catalog/type_input.h"
#include "sqlgen/condition.h"
#include "sqlgen/forgiving.h"
#include "sqlgen/predicate.h"
#include "tree/print.h"
#include "util/instant.h"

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
overlap_can_find(const Subject *element, const Literal *value)
{
	if (value->variable != NULL)
		return element->type != DATEOID && element->kind != CLASS_FLOAT;
	if (element->kind == CLASS_TIME && (value->readings & READS_INSTANT))
	{
		bool is_midnight = value->moment.microseconds % USECS_PER_DAY == 0;

		return value->moment.base == MOMENT_FIXED && (element->type != DATEOID || is_midnight);
	}
	if (element->kind == CLASS_OTHER)
		return (value->readings & READS_TEXT) && !input_can_change(value->text, element->type) &&
			   !is_missing_label(element->type, value) &&
			   !(element->type == MONEYOID && literal_is_number(value));
	return true;
}

/* NULL for a value that no element can equal. */
static const char *
element_text(const Subject *element, const Literal *value)
{
	const char *text;

	if (literal_is_null(value))
		return NULL;
	if (!is_number(element) || !value_fits(value, element->kind))
		return operand_text(value, element->type, expression_label(element->source));
	if (!number_as(value, element->type, OP_EQUAL, &text))
		return NULL;
	return text;
}

static Sql
write_overlap_with(const Subject *array, const char *wanted)
{
	return sql_atom(psprintf("%s OPERATOR(pg_catalog.&&) %s", array->sql, wanted));
}

/* Whether the array holds any of the values: one && for the literals, and one for each variable. */
static Sql
write_overlap(Writer *writer, const Subject *array, const Subject *element, const ValueTest *test)
{
	SqlGroup overlaps = {.joiner = JOINED_BY_OR};
	List *texts = NIL;

	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];

		CHECK_FOR_INTERRUPTS();
		if (value->variable == NULL)
		{
			const char *text = element_text(element, value);

			if (text != NULL)
				texts = lappend(texts, unconstify(char *, text));
			continue;
		}

		bool as_list = test->arity != ONE_VALUE;
		const char *wanted = variable_sql(writer, value, get_element_type(array->type), as_list);

		if (!as_list)
			wanted = psprintf("ARRAY[%s]", wanted);
		group_add(&overlaps, write_overlap_with(array, wanted));
	}
	if (texts != NIL || overlaps.count == 0)
		group_add(&overlaps, write_overlap_with(array, sql_value(writer, array_literal(texts),
																 array->type, InvalidOid)));
	return group_finish(&overlaps);
}

/* The values to look for with &&, or NULL if that is not what the body does. */
static const ValueTest *
values_to_find(Writer *writer, const Quantified *some, const Subject *element, const Test *test)
{
	const ValueTest *values = values_of_test(writer, test);

	for (int i = 0; i < values->nvalues; i++)
	{
		/* The array itself, or an inner one, may equal this. */
		if ((some->traits & (QUANTIFY_ARRAY_ITSELF | QUANTIFY_FORGIVES_TYPE)) &&
			(values->values[i]->readings & READS_JSON))
			return NULL;
	}
	if (values->forgives_type)
		values = values_that_fit(element, values, true);
	for (int i = 0; values != NULL && i < values->nvalues; i++)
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

static bool
may_be_empty_list(const Test *test)
{
	if (test->arity == ONE_VALUE)
		return false;
	return test->noperands == 0 || test_uses_variables(test);
}

/* False if the body does more than look for values. */
static bool
write_search_for_values(SqlContext context, const Quantified *some, const Subject *array,
						bool negated, Sql *result)
{
	Writer *writer = context.writer;
	Oid element_type = get_element_type(array->type);
	Subject element = typed_subject(writer, "", element_type, -1, array->collation, array->source);
	bool null_is_member = some->traits & QUANTIFY_SINGLE;
	bool is_definite;
	const Test *test = equality_with_member(some->body, &is_definite);

	if (test == NULL || !overlap_suits_type(element_type))
		return false;

	const ValueTest *values = values_to_find(writer, some, &element, test);

	if (values == NULL)
		return false;

	/* An empty list is false even of NULL, which && is not. */
	if (null_is_member && !is_definite && may_be_empty_list(test))
		return false;

	SqlGroup all = {.joiner = JOINED_BY_AND};
	bool null_is_empty = some->traits & QUANTIFY_NULL_AS_EMPTY;
	bool null_is_false = null_is_member ? is_definite : null_is_empty;

	group_add(&all, write_overlap(writer, array, &element, values));
	if (some->traits & QUANTIFY_FORGIVES_TYPE)
		group_add(&all, sql_atom(psprintf("pg_catalog.array_ndims(%s) %s 1", array->sql,
										  builtin_operator(writer, "="))));
	if (null_is_false)
		group_add(&all, sql_is_null(array->sql, true));
	*result = group_finish(&all);
	if (negated)
		*result = sql_comparison(result->text, true);
	return true;
}

/* ---- Any body ---- */

/* An EXISTS over the elements, which is false for a NULL array. */
static Sql
write_some_element(SqlContext context, const Quantified *some, bool negated)
{
	Subquery *subquery = open_elements(context, &some->source);

	context.scope = &subquery->member;
	context.only_truth_matters = true;

	Sql condition = write_predicate(context, some->body, false);

	return close_exists(context.writer, subquery, &condition, negated);
}

/* With QUANTIFY_SINGLE, a NULL array is its own member. */
static Sql
write_body_on_null(SqlContext context, const Quantified *some, const Subject *array, bool negated)
{
	Writer *writer = context.writer;
	Oid type = getBaseType(get_element_type(array->type));
	Scope member = {.kind = SCOPE_VALUE,
					.outer = context.scope,
					.source = &some->source,
					.value = typed_subject(writer, sql_cast(writer, "NULL", type), type, -1,
										   array->collation, array->source)};

	context.scope = &member;
	return write_predicate(context, some->body, negated);
}

static Sql
write_case(const char *condition, Sql then, Sql otherwise)
{
	return sql_atom(
		psprintf("CASE WHEN %s THEN %s ELSE %s END", condition, then.text, otherwise.text));
}

Sql
write_over_array(SqlContext context, const Quantified *some, const Target *target, bool negated)
{
	const Subject *array = &target->value;
	Sql found;

	if (!(some->traits & QUANTIFY_SKIPS_SCALARS) &&
		write_search_for_values(context, some, array, negated, &found))
		return unknown_if_unbound(context, some->body, found, negated);
	if (some->traits & (QUANTIFY_ARRAY_ITSELF | QUANTIFY_FORGIVES_TYPE | QUANTIFY_SKIPS_SCALARS))
	{
		Predicate node = {.kind = PREDICATE_QUANTIFIED,
						  .quantified = unconstify(Quantified *, some)};

		return write_by_evaluator(context, &node, negated);
	}
	found = write_some_element(context, some, negated);
	if (some->traits & QUANTIFY_SINGLE)
		found = write_case(sql_is_null(array->sql, false).text,
						   write_body_on_null(context, some, array, negated), found);
	else if (!(some->traits & QUANTIFY_NULL_AS_EMPTY))
		found = write_case(sql_is_null(array->sql, false).text, sql_constant(TRUTH_UNKNOWN, false),
						   found);
	return unknown_if_unbound(context, some->body, found, negated);
}

Sql
write_over_json_elements(SqlContext context, const Quantified *some, const Target *target,
						 bool negated)
{
	Writer *writer = context.writer;
	Subject array = target->value;

	if (has_steps_left(target))
		array = follow_steps(writer, array, target->path, target->depth, false);

	const char *kinds = (some->traits & QUANTIFY_NULL_AS_EMPTY) ? "{array,null}" : "{array}";
	const char *has_members =
		psprintf("COALESCE(pg_catalog.jsonb_typeof(%s), 'null') %s ANY (%s)", array.sql,
				 builtin_operator(writer, "="), sql_value(writer, kinds, TEXTARRAYOID, InvalidOid));
	Sql found = write_case(has_members, write_some_element(context, some, negated),
						   sql_constant(TRUTH_UNKNOWN, false));

	return unknown_if_unbound(context, some->body, found, negated);
}
