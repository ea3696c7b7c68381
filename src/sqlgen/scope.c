/* Looks the steps of a path up in the catalog. */
#include "postgres.h"

#include "catalog/heap.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "catalog/row_functions.h"
#include "sqlgen/scope.h"
#include "sqlgen/subquery.h"
#include "tree/paths.h"
#include "tree/print.h"

/* The traits that say how a path's first step is looked up. */
#define FIRST_STEP_TRAITS (PATH_MAY_BE_QUALIFIED | PATH_IN_PROPERTIES | PATH_OPTIONAL_COLUMN)

/* ---- Columns ---- */

void
check_column_readable(const Writer *writer, const RowShape *shape, int column,
					  const Expression *path)
{
	/* A policy may test columns that the role cannot read. */
	if (writer->options.row_as_parameters || column_is_readable(shape, column))
		return;

	char kind = get_rel_relkind(shape->relation);
	const char *table = get_rel_name(shape->relation);

	/* Nothing can be granted on the columns of a type. */
	if (kind == RELKIND_COMPOSITE_TYPE)
		return;
	if (path != NULL && some_column_is_readable(shape))
		refuse(ERRCODE_INSUFFICIENT_PRIVILEGE, path->place, NULL,
			   "permission denied for \"%s\" in table %s", expression_label(path), table);

	/* A role with no access to the table at all may still write SQL for another role to run. */
	if (writer->options.qualify_everything || some_column_is_readable(shape))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(kind), table);
}

const char *
row_name(const Scope *row)
{
	return row->alias ? row->alias : get_rel_name(row->shape->relation);
}

const char *
column_reference(Writer *writer, const Scope *row, int column)
{
	const char *name = column_name(row->shape, column);
	bool is_in_subquery = writer->subquery != NULL;

	if (writer->options.row_as_parameters && is_filtered_row(row))
	{
		if (is_in_subquery)
			return column_as_argument(writer, row, column);
		return psprintf("$%d", FIRST_COLUMN_PARAMETER + column);
	}

	/* In a subquery, a bare name could be taken for a column of its own table. */
	return quote_qualified_identifier(is_in_subquery ? row_name(row) : row->alias, name);
}

Subject
column_subject(Writer *writer, const Scope *row, int column, const Expression *source)
{
	check_column_readable(writer, row->shape, column, source);

	Form_pg_attribute attribute = column_at(row->shape, column);
	Subject subject =
		typed_subject(writer, column_reference(writer, row, column), attribute->atttypid,
					  attribute->atttypmod, attribute->attcollation, source);

	return subject.kind == CLASS_JSON ? json_subject(writer, &subject) : subject;
}

char *
row_function_call(const Writer *writer, const Scope *row, Oid function)
{
	const char *whole_row = psprintf("%s.*", quote_identifier(row_name(row)));

	return psprintf("%s(%s)", qualified_function_name(function),
					sql_cast(writer, whole_row, get_rel_type_id(row->shape->relation)));
}

Subject
key_subject(Writer *writer, const Scope *row, Place place)
{
	if (is_filtered_row(row))
		refuse(ERRCODE_DATATYPE_MISMATCH, place, "Name a column.",
			   "the row of a table has no one value");

	List *key = primary_key_of(row->shape);

	if (list_length(key) != 1)
		refuse(ERRCODE_DATATYPE_MISMATCH, place, "Name a column of the related table.",
			   "\"%s\" has no primary key of one column to compare", expression_label(row->source));
	return column_subject(writer, row, linitial_int(key), row->source);
}

void
refuse_unknown_column(const Writer *writer, const Scope *row, const Expression *path, int step)
{
	const RowShape *shape = row->shape;
	const char *name = path->path.steps[step].name;
	const char *whole = dotted_path(&path->path);
	Nearest nearest = {.wanted = name ? name : ""};

	for (int i = 0; !writer->options.no_column_hints && i < shape->columns->natts; i++)
	{
		if (!column_at(shape, i)->attisdropped &&
			(!OidIsValid(shape->relation) || column_is_readable(shape, i)))
			nearest_offer(&nearest, column_name(shape, i));
	}

	const char *hint = nearest_hint(&nearest);

	/* The body of a request holds its rule under this key, and is often pasted whole. */
	if (is_filtered_row(row) && (path->path.traits & PATH_FOLLOWS_KEYS) &&
		strcmp(whole, "filter") == 0)
		hint = "If this is the wrapper {\"filter\": ...} of a request, take it off.";
	refuse_unknown_field(whole, path->place, hint);
}

/* ---- Without a catalog ---- */

/* The last step after the row's alias, or without an alias all the steps. */
static const char *
quoted_column(const Scope *row, const FieldPath *path)
{
	if (row->alias != NULL)
		return quote_qualified_identifier(row->alias, path->steps[path->nsteps - 1].name);

	const char *sql = quote_identifier(path->steps[0].name);

	for (int i = 1; i < path->nsteps; i++)
		sql = psprintf("%s.%s", sql, quote_identifier(path->steps[i].name));
	return sql;
}

/* A name can only be quoted, so anything that it might reach but a column is refused. */
static Target
resolve_without_catalog(const Scope *row, const Expression *expression)
{
	const FieldPath *path = &expression->path;
	const char *label = dotted_path(path);
	bool is_name =
		path->nsteps == 1 || (path->nsteps > 1 && (path->traits & PATH_MAY_BE_QUALIFIED));

	if (path->traits & PATH_NAMES_RELATIONSHIP)
		refuse_without_table(psprintf("the relation \"%s\"", label), expression->place);
	for (int i = 0; i < path->nsteps; i++)
		is_name &= path->steps[i].name != NULL && path->steps[i].length > 0 && !path->steps[i].via;
	if (!is_name)
		refuse_without_table(psprintf("the field \"%s\"", label), expression->place);

	const Step *last = &path->steps[path->nsteps - 1];

	if (SystemAttributeByName(last->name) != NULL || last->length >= NAMEDATALEN)
		refuse_unknown_field(label, expression->place, NULL);

	/* With an alias, any other qualifier could only reach another table of the query. */
	if (row->alias != NULL && path->nsteps > 1)
	{
		if (path->nsteps > 2 || strcmp(path->steps[0].name, row->alias) != 0)
			refuse_without_table(psprintf("the qualifier of \"%s\"", label), expression->place);
	}

	const char *sql = quoted_column(row, path);

	return (Target){.kind = TARGET_VALUE,
					.path = expression,
					.depth = path->nsteps,
					.row = row,
					.value = {.sql = sql, .kind = CLASS_UNKNOWN, .source = expression}};
}

/* ---- Paths ---- */

/* The scope in which the path starts, once it has left its quantifiers. */
static const Scope *
scope_of(const Scope *scope, const FieldPath *path)
{
	for (int i = 0; i < path->scope; i++)
		scope = scope->outer;
	return scope;
}

/* The first path, continued by the steps of the second. */
static const Expression *
continued(const Expression *start, const FieldPath *rest)
{
	if (rest->nsteps == 0)
		return start;

	Expression *whole = palloc(sizeof(Expression));
	int traits = start->path.traits | rest->traits;

	if (start->path.nsteps > 0)
		traits = start->path.traits | (rest->traits & ~FIRST_STEP_TRAITS);
	*whole = make_path(traits, start->place);
	whole->path.scope = start->path.scope;
	for (int i = 0; i < start->path.nsteps; i++)
		path_add_step(&whole->path, start->path.steps[i]);
	for (int i = 0; i < rest->nsteps; i++)
		path_add_step(&whole->path, rest->steps[i]);
	return whole;
}

/* The row that is already joined over this link, or NULL. */
static const Scope *
joined_row(const JoinedRow *joined, const Scope *from, const Link *link)
{
	for (; joined != NULL; joined = joined->next)
	{
		if (joined->from == from && joined->link->key == link->key &&
			strcmp(joined->link->here[0], link->here[0]) == 0)
			return joined->row;
	}
	return NULL;
}

static Target
at_column(Writer *writer, Target target, int column)
{
	target.kind = TARGET_VALUE;
	target.value = column_subject(writer, target.row, column, target.path);
	target.value.null_is_json = target_has_trait(&target, PATH_SQL_JSON);
	return target;
}

/* For a name that is a function of the row. */
static Target
at_computed_field(Writer *writer, Target target, Oid function)
{
	Oid type = get_func_rettype(function);

	target.kind = TARGET_VALUE;
	target.value = typed_subject(writer, row_function_call(writer, target.row, function), type, -1,
								 get_typcollation(type), target.path);
	if (target.value.kind == CLASS_JSON)
		target.value = json_subject(writer, &target.value);
	target.value.null_is_json = target_has_trait(&target, PATH_SQL_JSON);
	return target;
}

/* For a step that names neither a column nor a relation. */
static Target
at_missing_column(Writer *writer, Target target, int step)
{
	const char *name = target.path->path.steps[target.depth - 1].name;

	if (writer->options.reach.computed && name != NULL)
	{
		Oid function = find_computed_field(target.row->shape, name);

		if (OidIsValid(function))
			return at_computed_field(writer, target, function);
	}
	if (step == 0 && target_has_trait(&target, PATH_IN_PROPERTIES))
	{
		int properties = column_named(target.row->shape, "properties");

		if (properties != NO_COLUMN && column_is_json(target.row->shape, properties))
		{
			target.depth = 0;
			return at_column(writer, target, properties);
		}
	}
	if (!target_has_trait(&target, PATH_OPTIONAL_COLUMN))
		refuse_unknown_column(writer, target.row, target.path, target.depth - 1);
	target.kind = TARGET_ABSENT;
	return target;
}

/* For a relation that the last step names. One with a single key column here is that column. */
static Target
at_relation(Writer *writer, Target target, bool prefer_rows)
{
	const Link *link = target.link;

	if (!link->to_many && link->nkeys == 1 && !prefer_rows)
		return at_column(writer, target, key_column(target.row->shape, link->here[0]));
	target.kind = TARGET_RELATION;
	return target;
}

/* Even one related row is read as a set, which may be empty. */
static Target
at_relationship(Writer *writer, Target target)
{
	const FieldPath *path = &target.path->path;
	const Step *step = &path->steps[target.depth++];

	if (step->name == NULL || has_steps_left(&target))
		refuse_unknown_field(dotted_path(path), target.path->place, NULL);
	if (!OidIsValid(target.row->shape->relation))
		refuse_without_table(psprintf("the relation \"%s\"", dotted_path(path)), step->place);

	Link *link = find_relationship(target.row->shape, step, writer->options.reach);

	link->to_many = true;
	target.kind = TARGET_RELATION;
	target.link = link;
	return target;
}

/*
 * Below any other plain column a path is just missing, as in the row's JSON. Below a foreign key
 * its author meant the related row, and a rule that denies by it would let every row in.
 */
static void
check_not_below_key(const Target *target, int column)
{
	const RowShape *shape = target->row->shape;
	Oid type = getBaseType(column_at(shape, column)->atttypid);

	if (class_of_type(type) == CLASS_JSON || type_is_array(type) || type_is_rowtype(type) ||
		!OidIsValid(shape->relation) ||
		!is_in_foreign_key(shape->relation, column_name(shape, column)))
		return;
	refuse_unknown_field(dotted_path(&target->path->path), target->path->place,
						 psprintf("\"%s\" is a foreign key, which this language does not follow.",
								  column_name(shape, column)));
}

/* Takes the target's next step in its row, and goes on through rows that are already joined. */
static Target
resolve_in_row(SqlContext context, Target target, bool prefer_rows)
{
	const FieldPath *path = &target.path->path;
	const RowShape *shape = target.row->shape;
	int step = target.depth;
	int column = column_of_path(shape, path, step, &target.depth);
	bool goes_on = has_steps_left(&target);
	bool wants_rows = goes_on || prefer_rows;
	bool column_wins = column != NO_COLUMN && (!wants_rows || column_is_json(shape, column));

	check_stack_depth();
	target.link = NULL;
	if (!column_wins && (path->traits & PATH_FOLLOWS_KEYS) && path->steps[target.depth - 1].name)
		target.link =
			find_link(shape, &path->steps[target.depth - 1], context.writer->options.reach);
	if (target.link == NULL && column != NO_COLUMN)
	{
		target = at_column(context.writer, target, column);
		if (goes_on && target_has_trait(&target, PATH_SEARCHES_ARRAYS | PATH_NULL_IS_PRESENT))
			check_not_below_key(&target, column);
		return target;
	}
	if (target.link == NULL)
		return at_missing_column(context.writer, target, step);
	if (!goes_on)
		return at_relation(context.writer, target, prefer_rows);
	if (target.link->to_many)
		refuse(ERRCODE_DATATYPE_MISMATCH, target.path->place,
			   "Ask whether some or all of the related rows match.",
			   "expected a column for \"%s\", got a one-to-many relation", dotted_path(path));

	const Scope *joined = joined_row(context.joined, target.row, target.link);

	target.kind = TARGET_UNJOINED;
	if (joined == NULL)
		return target;
	target.row = joined;
	return resolve_in_row(context, target, prefer_rows);
}

Target
resolve_path(SqlContext context, const Expression *path, bool prefer_rows)
{
	const Scope *scope = scope_of(context.scope, &path->path);

	while (scope->kind == SCOPE_ALIAS)
	{
		path = continued(scope->source, &path->path);
		scope = scope_of(scope->outer, &path->path);
	}

	Target target = {.kind = TARGET_ROW, .path = path, .row = scope};

	if (scope->kind == SCOPE_VALUE)
	{
		target.kind = TARGET_VALUE;
		target.value = scope->value;
		return target;
	}
	if (scope->shape == NULL)
		return resolve_without_catalog(scope, path);
	if (path->path.nsteps == 0)
		return target;
	if (path->path.traits & PATH_NAMES_RELATIONSHIP)
		return at_relationship(context.writer, target);
	return resolve_in_row(context, target, prefer_rows);
}
