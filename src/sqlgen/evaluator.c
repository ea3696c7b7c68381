/*
 * SQL that asks the evaluator, so that there is one implementation of documents and of every
 * function. The values that a node reads become a document, and the node goes along in ast with
 * its paths starting at that document. One json column is that document as it stands, which lets a
 * GIN index on it serve. Several values are gathered in an object, under the keys 0, 1 and so on.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/json.h"

#include "sqlgen/condition.h"
#include "sqlgen/expression.h"
#include "tree/ast.h"
#include "tree/walk.h"
#include "util/byte_map.h"
#include "util/jsonb_value.h"
#include "util/limits.h"

/* jsonb_build_object takes two arguments for each. */
#define MAX_GATHERED_VALUES (FUNC_MAX_ARGS / 2)

/* A place in the copied node that is to read one of the gathered values. */
typedef struct Use
{
	Expression *expression;
	int scope; /* quantifiers between it and the document */
	int value;
	FieldPath rest; /* the steps to take within the value */
} Use;

typedef struct Gathering
{
	SqlContext context;
	bool checks_types;
	List *values; /* SQL of type jsonb */
	List *uses;
	bool null_is_present; /* some value is a column whose NULL is a JSON null */
	bool tells_null_from_missing;
} Gathering;

/* ---- Surveying ---- */

typedef struct Surveying
{
	SqlContext context;
	Survey survey;
} Surveying;

/* What a path that starts outside the walked node leads to. */
static Target
resolve_outside(SqlContext context, const Walker *walker, const Expression *path)
{
	Expression *from_here = palloc(sizeof(Expression));

	*from_here = *path;
	from_here->path.scope -= walker->depth;
	return resolve_path(context, from_here, false);
}

static WalkNext
survey_path(Walker *walker, Expression *expression)
{
	Surveying *surveying = walker->context;

	if (!is_outside_path(walker, expression))
		return WALK_INTO;

	Target target = resolve_outside(surveying->context, walker, expression);

	surveying->survey.reads_relation |= target.kind == TARGET_RELATION;
	if (target.kind != TARGET_UNJOINED)
		return WALK_PAST;
	surveying->survey.has_unjoined = true;
	surveying->survey.unjoined = target;
	return WALK_STOP;
}

Survey
survey_paths(SqlContext context, const Predicate *predicate)
{
	Surveying surveying = {.context = context};

	walk_predicate(&(Walker){.on_expression = survey_path, .context = &surveying}, predicate);
	return surveying.survey;
}

/* ---- Gathering ---- */

/* Notes that the expression reads this value, which is gathered once however often it is read. */
static void
add_use(Gathering *gathering, const Walker *walker, Expression *expression, const Subject *value,
		FieldPath rest)
{
	const char *sql = json_subject(gathering->context.writer, value).sql;
	Use *use = palloc(sizeof(Use));
	int position = 0;

	while (position < list_length(gathering->values) &&
		   strcmp(list_nth(gathering->values, position), sql) != 0)
		position++;
	if (position == list_length(gathering->values))
		gathering->values = lappend(gathering->values, unconstify(char *, sql));
	check_limit(position + 1, MAX_GATHERED_VALUES, "columns in one condition on JSON",
				expression->place);
	*use = (Use){expression, walker->depth, position, rest};
	gathering->uses = lappend(gathering->uses, use);
}

/* The SQL value in which the rest of the target's path is followed. Refuses related rows. */
static Subject
value_of_target(const Gathering *gathering, const Target *target)
{
	Writer *writer = gathering->context.writer;
	bool may_go_inside =
		target->value.kind == CLASS_JSON || !gathering->checks_types ||
		target_has_trait(target, PATH_COLUMN_AS_JSON | PATH_SEARCHES_ARRAYS | PATH_SQL_JSON);

	switch (target->kind)
	{
		case TARGET_VALUE:
			if (target->value.kind == CLASS_UNKNOWN)
				refuse_without_table("this condition", target->path->place);
			if (has_steps_left(target) && !may_go_inside)
				refuse_steps_below(&target->value, target->path, target->depth);
			return target->value;
		case TARGET_ROW:
			return key_subject(writer, target->row, target->path->place);
		case TARGET_ABSENT:
			return computed_subject(sql_cast(writer, "NULL", JSONBOID), JSONBOID, target->path);
		case TARGET_RELATION:
		case TARGET_UNJOINED:
			break;
	}
	refuse(ERRCODE_FEATURE_NOT_SUPPORTED, target->path->place, NULL,
		   "related rows cannot be read within this condition on JSON");
}

/* Splits a path into the value that SQL reads, and the steps that the evaluator takes in it. */
static void
gather_path(Gathering *gathering, const Walker *walker, Expression *expression)
{
	Target target = resolve_outside(gathering->context, walker, expression);
	Subject value = value_of_target(gathering, &target);
	const FieldPath *path = &target.path->path;
	FieldPath rest = {.nsteps = path->nsteps - target.depth,
					  .traits = path->traits & PATH_SEARCHES_ARRAYS};

	if (!(path->traits & PATH_COLUMN_AS_JSON))
		value = money_as_number(gathering->context.writer, &value);
	if (rest.nsteps > 0)
		rest.steps = path->steps + target.depth;
	else if (target.kind == TARGET_VALUE && (path->traits & PATH_NULL_IS_PRESENT))
		gathering->null_is_present = true;
	add_use(gathering, walker, expression, &value, rest);
}

/* As in SQL of its own, a function refuses a column of the wrong type. */
static void
check_argument_types(const Gathering *gathering, const Walker *walker, const Call *call)
{
	for (int i = 0; i < call->narguments; i++)
	{
		if (!is_outside_path(walker, &call->arguments[i]))
			continue;

		Target target = resolve_outside(gathering->context, walker, &call->arguments[i]);

		if (target.kind == TARGET_VALUE && !has_steps_left(&target))
			check_argument_type(call->function, i, &target.value);
	}
}

/* Whether the expression counts or quantifies over related rows, which only SQL can do. */
static bool
is_about_related_rows(const Gathering *gathering, const Expression *expression)
{
	if (expression->kind == EXPRESSION_CONDITION)
		return survey_paths(gathering->context, expression->condition).reads_relation;
	if (!is_call_of(expression, FUNCTION_COUNT) && !is_call_of(expression, FUNCTION_LENGTH))
		return false;

	const Expression *counted = expression->call.arguments;

	return counted->kind == EXPRESSION_PATH &&
		   resolve_path(gathering->context, counted, false).kind == TARGET_RELATION;
}

/* Gathers what only SQL can supply: columns, and answers about related rows. */
static WalkNext
gather_expression(Walker *walker, Expression *expression)
{
	Gathering *gathering = walker->context;

	if (is_outside_path(walker, expression))
		gather_path(gathering, walker, expression);
	else if (expression->kind == EXPRESSION_PATH)
		check_document_path(expression);
	if (walker->depth == 0 && is_about_related_rows(gathering, expression))
	{
		/* In the document, that a variable was unbound could not be told from null. */
		if (expression->kind == EXPRESSION_CONDITION &&
			predicate_uses_variables(expression->condition))
			refuse(ERRCODE_FEATURE_NOT_SUPPORTED, expression->place, NULL,
				   "a condition on related rows that uses a variable cannot serve as a value");

		Subject value = write_expression(gathering->context, expression, VALUE_ANY);

		add_use(gathering, walker, expression, &value, (FieldPath){0});
		return WALK_PAST;
	}
	if (expression->kind == EXPRESSION_CALL)
	{
		gathering->tells_null_from_missing = true;
		if (gathering->checks_types)
			check_argument_types(gathering, walker, &expression->call);
	}
	return WALK_INTO;
}

static WalkNext
gather_predicate(Walker *walker, const Predicate *predicate)
{
	Gathering *gathering = walker->context;

	if (predicate->kind == PREDICATE_TEST && predicate->test->op == OP_IS_PRESENT)
		gathering->tells_null_from_missing = true;
	return WALK_INTO;
}

/* Makes each use a path from the document. */
static void
redirect_uses(const Gathering *gathering)
{
	ListCell *cell;

	foreach (cell, gathering->uses)
	{
		const Use *use = lfirst(cell);
		Expression path = make_path(use->rest.traits, use->expression->place);

		if (list_length(gathering->values) > 1)
			path = make_field(psprintf("%d", use->value), use->rest.traits, path.place);
		for (int i = 0; i < use->rest.nsteps; i++)
			path_add_step(&path.path, use->rest.steps[i])->any_case = false;
		path.path.scope = use->scope;
		check_document_path(&path);
		*use->expression = path;
	}
}

/* The one gathered value, or an object of them all. */
static const char *
document_sql(const Gathering *gathering)
{
	const char *absent = sql_cast(gathering->context.writer, "NULL", JSONBOID);
	const char *separator = "";
	StringInfoData sql;
	ListCell *cell;

	/* COALESCE would hide the column from its index, so it is written only where it matters. */
	if (list_length(gathering->values) == 1)
	{
		if (gathering->null_is_present && gathering->tells_null_from_missing)
			return psprintf("COALESCE(%s, 'null')", (char *) linitial(gathering->values));
		return linitial(gathering->values);
	}
	initStringInfo(&sql);
	appendStringInfoString(&sql, "pg_catalog.jsonb_build_object(");
	foreach (cell, gathering->values)
	{
		int position = foreach_current_index(cell);

		/* As a member, a column that the table lacks would be null and not missing. */
		if (strcmp(lfirst(cell), absent) == 0)
			continue;
		appendStringInfo(&sql, "%s'%d', %s", separator, position, (char *) lfirst(cell));
		separator = ", ";
	}
	appendStringInfoChar(&sql, ')');
	return sql.data;
}

/* ---- Calling ---- */

typedef struct UsedVariables
{
	const JsonbValue *all;
	ByteMap *names;			/* those that were seen */
	StringInfoData members; /* of a JSON object */
} UsedVariables;

/* Copies a variable's value to the members, the first time that it is met. */
static WalkNext
add_used_variable(Walker *walker, Expression *expression)
{
	UsedVariables *used = walker->context;

	if (expression->kind != EXPRESSION_VARIABLE)
		return WALK_INTO;

	const Step *step = &expression->path.steps[0];
	JsonbValue *value = jsonb_member(used->all, step->name);

	if (value == NULL || byte_map_put(used->names, step->name, step->length, value) != NULL)
		return WALK_PAST;
	if (used->members.len > 0)
		appendStringInfoString(&used->members, ", ");
	escape_json(&used->members, step->name);
	appendStringInfoString(&used->members, ": ");
	JsonbToCString(&used->members, &JsonbValueToJsonb(value)->root, 0);
	return WALK_PAST;
}

/* The variables that the node names, as JSON. The others may be large, or secret. */
static const char *
used_variables_text(const Jsonb *variables, const Predicate *predicate)
{
	UsedVariables used = {.all = jsonb_root(variables), .names = byte_map_create(1)};

	initStringInfo(&used.members);
	walk_predicate(&(Walker){.on_expression = add_used_variable, .context = &used}, predicate);
	return psprintf("{%s}", used.members.data);
}

/* The argument that gives the evaluator its variables: NULL, the parameter or a constant. */
static const char *
variables_sql(Writer *writer, const Predicate *predicate)
{
	if (!predicate_uses_variables(predicate))
		return sql_cast(writer, "NULL", JSONBOID);
	if (writer->options.variables_at_run_time)
		return psprintf("$%d", VARIABLES_PARAMETER);
	return sql_value(writer, used_variables_text(writer->options.variables, predicate), JSONBOID,
					 InvalidOid);
}

char *
write_document_call(Writer *writer, const char *document, const char *filter,
					const Predicate *predicate)
{
	const char *filter_sql = sql_value(writer, filter, InvalidOid, InvalidOid);
	const char *variables = variables_sql(writer, predicate);

	/* Every argument is there and of its exact type, so that no overload can be a better match. */
	return psprintf("filterlang.json_matches(%s, %s::filterlang.filter, 0, %s)", document,
					filter_sql, variables);
}

/* The call that evaluates the node, written in ast, on the document. */
static Sql
write_call(Writer *writer, const char *document, const Predicate *predicate, bool negated)
{
	char *source = ast_text(predicate);
	char *filter = psprintf(AST_DIALECT_NAME ":%s", source);
	char *call = write_document_call(writer, document, filter, predicate);

	pfree(source);
	pfree(filter);
	return sql_call(call, negated);
}

static bool
forgives_type(const Predicate *predicate)
{
	if (predicate->kind == PREDICATE_TEST)
		return predicate->test->traits & TEST_FORGIVES_TYPE;
	return predicate->kind == PREDICATE_QUANTIFIED &&
		   (predicate->quantified->traits & QUANTIFY_FORGIVES_TYPE);
}

Sql
write_by_evaluator(SqlContext context, const Predicate *predicate, bool negated)
{
	Predicate *copy = copy_predicate(predicate);
	Gathering gathering = {.context = context,
						   .checks_types = !any_predicate(predicate, forgives_type)};
	Walker walker = {.on_predicate = gather_predicate,
					 .on_expression = gather_expression,
					 .context = &gathering};

	walk_predicate(&walker, copy);
	redirect_uses(&gathering);
	return write_call(context.writer, document_sql(&gathering), copy, negated);
}

Sql
write_without_row(Writer *writer, const Predicate *predicate, bool negated)
{
	const SqlOptions *options = &writer->options;

	if (predicate_is_unknown(predicate))
		return sql_constant(TRUTH_UNKNOWN, false);

	/* The time must not be decided now, since the SQL may run later. */
	bool is_known = !predicate_reads_clock(predicate) &&
					!(options->variables_at_run_time && predicate_uses_variables(predicate));

	if (is_known && options->decide != NULL)
		return sql_constant(options->decide(predicate, options->variables), negated);
	return write_call(writer, sql_cast(writer, "NULL", JSONBOID), predicate, negated);
}
