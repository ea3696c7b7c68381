/* Picks the writer for a test, and holds the short ones: states, sets and search. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "tsearch/ts_cache.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "catalog/text_search.h"
#include "catalog/type_input.h"
#include "sqlgen/predicate.h"
#include "sqlgen/untyped.h"
#include "tree/print.h"
#include "util/duration.h"

/* IS TRUE, IS FALSE and IS UNKNOWN, which only a boolean takes. */
static Sql
write_truth_test(const Subject *subject, const ValueTest *test, bool negated)
{
	if (subject->kind != CLASS_BOOLEAN && subject->kind != CLASS_UNKNOWN)
		refuse_for_type(subject, psprintf("\"%s\"", op_name(test->op)), test->place);
	if (test->op == OP_IS_UNKNOWN)
		return sql_is_null(subject->sql, negated);

	const char *is = negated ? "IS NOT" : "IS";
	const char *truth = test->op == OP_IS_TRUE ? "TRUE" : "FALSE";

	return sql_atom(psprintf("%s %s %s", subject->sql, is, truth));
}

/* What, besides NULL, makes the state true. NULL if nothing does. */
static char *
other_states(const Writer *writer, const Subject *subject, TestOp op, bool negated)
{
	const char *equals = builtin_operator(writer, negated ? "<>" : "=");

	if (subject->kind == CLASS_JSON && op == OP_IS_NULL && !subject->null_is_json)
		return psprintf("%s %s 'null'", subject->sql, equals);
	if (op != OP_IS_EMPTY || subject->kind == CLASS_TIME)
		return NULL;
	if (subject->kind == CLASS_JSON)
		return psprintf("%s %s %s (ARRAY['null', '\"\"', '0', 'false', '[]']::%s)", subject->sql,
						equals, negated ? "ALL" : "ANY", type_name(writer, JSONBARRAYOID));
	if (type_is_array(subject->type))
		return psprintf("pg_catalog.cardinality(%s) %s 0", subject->sql, equals);
	if (is_string_type(subject->type))
		return psprintf("%s %s ''", cast_subject(writer, subject, TEXTOID).sql, equals);
	if (subject->kind == CLASS_OTHER)
		return NULL;
	return psprintf("%s %s '0'", subject->sql, equals);
}

/* The tests that take no value: present, null, empty, and the three truths. */
static Sql
write_state(const Writer *writer, const Subject *subject, const ValueTest *test, bool negated)
{
	if (test->op == OP_IS_PRESENT)
		return sql_is_null(subject->sql, !negated);
	if (test->op != OP_IS_NULL && test->op != OP_IS_EMPTY)
		return write_truth_test(subject, test, negated);

	char *others = other_states(writer, subject, test->op, negated);
	Sql null = sql_is_null(subject->sql, negated);

	if (others == NULL)
		return null;
	return sql_join(joiner_for(true, negated), null, sql_atom(others));
}

/* Containment, overlap and position, by the operator that the column's type has. */
static Sql
write_set_test(Writer *writer, const Subject *subject, const ValueTest *test, bool negated)
{
	Comparer comparer = {.subject = *subject, .needs_not = negated, .value_type = subject->type};

	/* Integers have << and >> too, but those shift bits. */
	if (subject->kind == CLASS_OTHER || subject->kind == CLASS_JSON)
		comparer.operator_sql =
			operator_for_type(writer, op_name(test->op), subject->type, &comparer.value_type);
	if (comparer.operator_sql == NULL)
		refuse_for_type(subject, psprintf("the operator %s", op_name(test->op)), test->place);

	const Literal *value = test->values[0];
	const char *text = operand_text(value, comparer.value_type, expression_label(subject->source));

	if (input_can_change(value->text, comparer.value_type))
		return compare_with(&comparer, late_input_sql(writer, value, comparer.value_type));

	/* A range has these operators for elements too, so the value's type is always spelt out. */
	return compare_with(&comparer, sql_value(writer, text, comparer.value_type, InvalidOid));
}

/* The first argument of to_tsvector and to_tsquery, with its comma, or "" for the default. */
static const char *
search_config_argument(Writer *writer, Oid config)
{
	if (!OidIsValid(config))
		return writer->options.row_as_parameters ? "filterlang.search_config(), " : "";
	return psprintf("%s, ",
					sql_value(writer, search_config_name(config), REGCONFIGOID, InvalidOid));
}

/* The tsvector to search: the subject itself, or the words of its text or JSON. */
static const char *
searched_words(Writer *writer, const Subject *subject, Oid config)
{
	const char *document = subject->sql;

	if (subject->type == TSVECTOROID)
		return document;
	if (subject->kind != CLASS_JSON)
		document = cast_subject(writer, subject, TEXTOID).sql;
	return psprintf("%s(%s%s)", builtin_function(writer, "to_tsvector"),
					search_config_argument(writer, config), document);
}

static Sql
write_search(Writer *writer, const Subject *subject, const ValueTest *test, bool negated)
{
	Oid config = named_search_config(test);
	bool holds_words = subject->type == TSVECTOROID || subject->kind == CLASS_JSON ||
					   is_string_type(subject->type);

	if (!holds_words)
		refuse_for_type(subject, "full-text search", test->place);

	/* Only to_tsquery has a syntax. The query is read here so that an error in it has a place. */
	if (test->op == OP_SEARCH)
		search_query(test, OidIsValid(config) ? config : getTSCurrentConfig(true));

	const char *words = searched_words(writer, subject, config);
	const char *config_argument = search_config_argument(writer, config);
	const char *query = sql_value(writer, test->values[0]->text, TEXTOID, InvalidOid);
	const char *function = builtin_function(writer, search_query_function(test->op));

	return sql_comparison(psprintf("%s %s %s(%s%s)", words, builtin_operator(writer, "@@"),
								   function, config_argument, query),
						  negated);
}

const ValueTest *
values_of_test(const Writer *writer, const Test *test)
{
	if (writer->options.variables_at_run_time)
		return defer_variables(test);
	return bind_test(test, writer->options.variables);
}

/* Neither type reads all of ISO 8601, so such a value is written as the type wants it. */
static const ValueTest *
with_time_spans_as_input(const Subject *subject, const ValueTest *test)
{
	ValueTest *adapted = value_test_like(test);

	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];
		Span text = {.place = value->place};

		if (subject->type == INTERVALOID && (value->readings & READS_DURATION))
			text.data = interval_input(value->moment.microseconds);
		else if (subject->type == TIMEOID && (value->readings & READS_TIME_OF_DAY))
			text.data = time_of_day_text(value->moment.microseconds);
		if (text.data == NULL)
		{
			add_value(adapted, value);
			continue;
		}
		text.length = (int) strlen(text.data);
		add_value_copy(adapted, literal_from_text(text, READS_TEXT));
	}
	return adapted;
}

/* For a column whose type is not known. Refuses operators that depend on it. */
static Sql
write_without_types(Writer *writer, const Subject *subject, const ValueTest *test, bool negated)
{
	OperatorFamily family = op_family(test->op);

	if (test->op == OP_IS_EMPTY || family == FAMILY_SEARCH || family == FAMILY_GEOMETRY)
		refuse_without_table(psprintf("the operator \"%s\"", op_name(test->op)), test->place);
	if (family == FAMILY_STATE)
		return write_state(writer, subject, test, negated);
	return write_untyped_test(writer, subject, test, negated);
}

Sql
write_value_test(Writer *writer, const Subject *subject, const ValueTest *test, bool negated)
{
	if (subject->kind == CLASS_UNKNOWN)
		return write_without_types(writer, subject, test, negated);
	if (subject->type == INTERVALOID || subject->type == TIMEOID)
		test = with_time_spans_as_input(subject, test);

	Subject copy;
	bool is_plain = op_family(test->op) == FAMILY_COMPARISON || op_family(test->op) == FAMILY_STATE;

	/* A plain comparison of text or numbers frees what it expands. */
	if (!is_plain || test->ignore_case || subject->kind == CLASS_JSON)
	{
		copy = copied_subject(writer, subject);
		subject = &copy;
	}
	switch (op_family(test->op))
	{
		case FAMILY_COMPARISON:
			return write_comparison(writer, subject, test, negated);
		case FAMILY_TEXT_MATCH:
			return write_text_match(writer, subject, test, negated);
		case FAMILY_STATE:
			return write_state(writer, subject, test, negated);
		case FAMILY_SET:
			return write_set_test(writer, subject, test, negated);
		case FAMILY_SEARCH:
			return write_search(writer, subject, test, negated);
		case FAMILY_GEOMETRY:
			return write_geometry_test(writer, subject, test, negated);
	}
	pg_unreachable();
}
