/* A test: decides whether SQL or the evaluator answers it, and finds its subject. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "sqlgen/condition.h"
#include "sqlgen/expression.h"
#include "sqlgen/forgiving.h"
#include "sqlgen/predicate.h"
#include "tree/print.h"
#include "tree/walk.h"

/* A test that is being written. */
typedef struct TestJob
{
	SqlContext context;
	const Predicate *node; /* the test, or the IsTrue above it */
	const Test *test;
	bool is_definite; /* unknown is to be false */
	bool negated;
} TestJob;

static Sql
by_evaluator(const TestJob *job)
{
	return write_by_evaluator(job->context, job->node, job->negated);
}

static bool
has_null_value(const ValueTest *test)
{
	for (int i = 0; i < test->nvalues; i++)
	{
		if (literal_is_null(test->values[i]))
			return true;
	}
	return false;
}

/* ---- A subject beside values ---- */

/* The test, and that the subject is not NULL. Unlike IS TRUE, this can use an index. */
static Sql
write_false_if_null(Writer *writer, const Subject *subject, const ValueTest *values, bool negated)
{
	Sql holds = write_value_test(writer, subject, values, negated);
	Sql both = sql_join(joiner_for(false, negated), holds, sql_is_null(subject->sql, !negated));

	both.is_never_null = true;
	return both;
}

/* A subject that holds a condition is not written twice, since conditions nest. */
static bool
can_test_for_null(const TestJob *job, const Subject *subject)
{
	if (subject->kind == CLASS_OTHER && type_is_rowtype(subject->type))
		return false;
	return !expression_holds_condition(&job->test->subject);
}

/* Whether the test is unknown just where its subject is NULL. */
static bool
is_unknown_only_of_null(const Test *test, const ValueTest *values)
{
	if (has_null_value(values) || test_uses_variables(test))
		return false;
	if (op_family(values->op) == FAMILY_GEOMETRY)
		return false;

	/* An empty list is the one test that can be true of NULL. */
	return values->nvalues > 0 || values->arity != ALL_VALUES;
}

/* SQL cannot lower each item of a list that it gets at run time, nor tell its numbers from text. */
static bool
list_takes_evaluator(const Subject *subject, const Test *test)
{
	if (test->arity == ONE_VALUE || !test_uses_variables(test) || !is_string(subject))
		return false;
	return test->op != OP_EQUAL || (test->traits & TEST_IGNORES_CASE);
}

/*
 * Where unknown is to be false, it is made so in a way that an index can answer, if there is one.
 */
static Sql
write_beside_values(const TestJob *job, const Subject *subject, const ValueTest *values)
{
	Writer *writer = job->context.writer;
	bool null_is_value = job->test->traits & TEST_NULL_IS_VALUE;

	if (list_takes_evaluator(subject, job->test))
		return by_evaluator(job);
	if (op_family(values->op) == FAMILY_STATE || (!job->is_definite && !null_is_value))
		return write_value_test(writer, subject, values, job->negated);

	bool only_null_is_unknown = is_unknown_only_of_null(job->test, values);

	if (only_null_is_unknown && can_test_for_null(job, subject))
	{
		Sql holds = write_false_if_null(writer, subject, values, job->negated);

		return false_unless_finite(writer, subject, values, holds, job->negated);
	}
	if (job->is_definite || only_null_is_unknown)
		return sql_is_true(write_value_test(writer, subject, values, false), job->negated);

	/* Null is a value, beside a variable. */
	Sql holds = write_false_if_null(writer, subject, values, job->negated);
	Predicate node = {.kind = PREDICATE_TEST, .test = unconstify(Test *, job->test)};

	holds.is_never_null = false;
	return unknown_if_unbound(job->context, &node, holds, job->negated);
}

/* ---- A path beside values ---- */

/* SQL can test a whole json column for equality, containment and emptiness, but for no more. */
static bool
json_takes_evaluator(const Target *target, const Test *test)
{
	if (target_has_trait(target, PATH_SQL_JSON))
		return false;
	if (has_steps_left(target))
		return true;
	if (test->op == OP_IS_NULL || test->op == OP_IS_PRESENT || test->op == OP_IS_EMPTY)
		return false;
	if (target_has_trait(target, PATH_JSON_IS_DOCUMENT | PATH_COLUMN_AS_JSON))
		return true;
	if (test->traits & (TEST_FORGIVES_TYPE | TEST_NULL_IS_VALUE))
		return true;
	return is_ordering(test->op) || op_family(test->op) == FAMILY_GEOMETRY ||
		   test_uses_variables(test);
}

/* Whether the path and the test follow the rules for documents, which SQL's operators do not. */
static bool
value_takes_evaluator(const Target *target, const Test *test)
{
	if (target->value.kind == CLASS_JSON)
		return json_takes_evaluator(target, test);
	return has_steps_left(target) &&
		   (target_has_trait(target, PATH_COLUMN_AS_JSON | PATH_SEARCHES_ARRAYS) ||
			(test->traits & TEST_FORGIVES_TYPE));
}

/* Whether the test only asks if the column exists, which the catalog has answered. */
static bool
holds_of_any_column(const Target *target, const Test *test)
{
	/* A name that is looked for in "properties" has the row as its parent. */
	if (has_steps_left(target))
		return test->op == OP_HAS_PARENT && target->row->kind == SCOPE_ROW &&
			   target->path->path.nsteps == 1;
	return test->op == OP_HAS_PARENT ||
		   (test->op == OP_IS_PRESENT && target_has_trait(target, PATH_NULL_IS_PRESENT));
}

/* A test of a column, or of a path below one. */
static Sql
write_on_value(const TestJob *job, const Target *target)
{
	Writer *writer = job->context.writer;
	Subject subject = target->value;

	if (holds_of_any_column(target, job->test))
		return sql_trivial(!job->negated);
	if (job->test->op == OP_HAS_PARENT || value_takes_evaluator(target, job->test))
		return by_evaluator(job);
	if (has_steps_left(target))
		subject = follow_steps(writer, subject, target->path, target->depth, false);

	const ValueTest *values = values_of_test(writer, job->test);

	if (target_has_trait(target, PATH_COLUMN_AS_JSON))
		values = values_for_json_of_column(&subject, values);
	if (values != NULL && values->forgives_type)
		values = values_that_fit(&subject, values, job->is_definite);
	if (values == NULL)
		return by_evaluator(job);
	return write_beside_values(job, &subject, values);
}

/* Related rows are null or empty if there is none. Any other test is of their keys. */
static Sql
write_on_relation(const TestJob *job, const Target *target)
{
	const Test *test = job->test;

	if (test->op == OP_IS_NULL || test->op == OP_IS_EMPTY)
		return write_some_row(job->context, target, NULL, !job->negated);
	if (test->op == OP_HAS_PARENT)
		return sql_trivial(!job->negated);
	if (!target->link->to_many)
		refuse(ERRCODE_DATATYPE_MISMATCH, test->place, "Name a column of the related table.",
			   "\"%s\" is a key of several columns, and has no one value",
			   expression_label(target->path));

	/* The test is of some related row's primary key. */
	Test of_key = *test;

	of_key.subject = make_member(test->subject.place);
	return write_some_row(job->context, target,
						  &(Predicate){.kind = PREDICATE_TEST, .test = &of_key}, job->negated);
}

/* A test of an optional column that the table lacks. */
static Sql
write_on_absent_column(const TestJob *job)
{
	const Test *test = job->test;

	if (op_family(test->op) == FAMILY_STATE)
		return sql_constant(truth_of(op_has_trait(test->op, OPERATOR_HOLDS_OF_NULL)), job->negated);
	if (job->is_definite && test->arity != ALL_VALUES)
		return sql_constant(TRUTH_FALSE, job->negated);
	return by_evaluator(job);
}

static Sql
write_on_path(const TestJob *job)
{
	Target target = resolve_path(job->context, &job->test->subject, false);

	switch (target.kind)
	{
		case TARGET_ROW:
			target.value = key_subject(job->context.writer, target.row, job->test->place);
			return write_on_value(job, &target);
		case TARGET_VALUE:
			return write_on_value(job, &target);
		case TARGET_RELATION:
			return write_on_relation(job, &target);
		case TARGET_UNJOINED:
			return write_through_row(job->context, &target, job->node, job->negated);
		case TARGET_ABSENT:
			return write_on_absent_column(job);
	}
	pg_unreachable();
}

/* ---- Anything else ---- */

/* The server would read a variable such as 10 as an interval, which the evaluator does not. */
static bool
has_variable_beside_duration(const Test *test)
{
	return test->subject.kind == EXPRESSION_CALL && test_uses_variables(test) &&
		   (expression_types(&test->subject) & VALUE_DURATION);
}

/* Whether both sides have SQL that answers as the evaluator would. */
static bool
sql_can_compute(const TestJob *job)
{
	const Test *test = job->test;

	if ((test->traits & TEST_FORGIVES_TYPE) || !expression_has_sql(job->context, &test->subject))
		return false;

	/* A result that is null is still present, which SQL cannot say. */
	if (test->op == OP_IS_PRESENT)
		return false;
	if (test_has_only_values(test))
		return !has_variable_beside_duration(test);

	/* Treating null as a value writes each side several times. */
	if ((test->traits & TEST_NULL_IS_VALUE) &&
		(expression_holds_condition(&test->subject) || expression_holds_condition(test->operands)))
		return false;
	return expression_has_sql(job->context, test->operands);
}

/* Any test but that of a path beside values. */
static Sql
write_computed(const TestJob *job)
{
	SqlContext context = job->context;
	const Test *test = job->test;

	if (!predicate_reads_outside(job->node))
		return write_without_row(context.writer, job->node, job->negated);

	Survey survey = survey_paths(context, job->node);

	if (survey.has_unjoined)
		return write_through_row(context, &survey.unjoined, job->node, job->negated);
	if (!sql_can_compute(job))
		return by_evaluator(job);
	if (test_has_only_values(test))
	{
		Subject subject = write_expression(context, &test->subject, VALUE_ANY);

		return write_beside_values(job, &subject, values_of_test(context.writer, test));
	}
	if (job->is_definite)
		return sql_is_true(write_pair(context, test, false), job->negated);
	return write_pair(context, test, job->negated);
}

Sql
write_test(SqlContext context, const Predicate *predicate, bool negated)
{
	bool is_definite = predicate->kind == PREDICATE_IS_TRUE;
	const Test *test = is_definite ? predicate->child->test : predicate->test;
	TestJob job = {context, predicate, test, is_definite, negated};

	if (test->subject.kind == EXPRESSION_PATH && test_has_only_values(test))
		return write_on_path(&job);
	return write_computed(&job);
}
