/*
 * The one check of what a filter, a sort key or a selection may read.
 *
 * Paths are first checked as they are written, before anything is looked up, so that a hidden name
 * gets the error of a missing one. Then every column that is really read passes through here, by
 * its own name: against the allow-list again, and against the role's privileges.
 */
#include "postgres.h"

#include "catalog/objectaddress.h"
#include "catalog/pg_class.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "analyze/context.h"
#include "tree/print.h"

const char *
path_in_list(const Scope *scope, const Step *step)
{
	const char *name = dotted_path(&(FieldPath){.steps = unconstify(Step *, step), .nsteps = 1});

	return scope->path != NULL ? psprintf("%s.%s", scope->path, name) : name;
}

static const char *
path_of_column(const Scope *scope, const char *name)
{
	return path_in_list(scope, &(Step){.kind = STEP_KEY, .name = name});
}

/* ---- As written ---- */

static int
qualifier_in_table(const void *shape, const FieldPath *path)
{
	return qualifier_length(shape, path);
}

Restriction
restriction_in(const Analysis *analysis, const Scope *scope)
{
	/* In a document no name is a qualifier. */
	if (scope->kind != SCOPE_ROW)
		return (Restriction){.allowed = analysis->allowed, .prefix = scope->path};
	return (Restriction){analysis->allowed, scope->path, qualifier_in_table,
						 .table = scope->row->shape};
}

Predicate *
checked_predicate(const Analysis *analysis, const Scope *scope, Predicate *predicate)
{
	Restriction restriction = restriction_in(analysis, scope);

	return restrict_predicate(&restriction, predicate);
}

/* Whether the path starts in a json value, all of whose parts may be shown. */
static bool
is_allowed_json(Context context, const FieldPath *path)
{
	const Scope *scope = context.scope;
	const char *whole =
		scope->path != NULL ? psprintf("%s.%s", scope->path, dotted_path(path)) : dotted_path(path);
	int depth;

	if (!allows_all_below(context.analysis->allowed, whole))
		return false;
	if (scope->kind == SCOPE_VALUE)
		return true;

	int column = column_of_path(scope->row->shape, path, 0, &depth);

	return column != NO_COLUMN && column_is_json(scope->row->shape, column);
}

const Expression *
checked_field(Context context, const Expression *field)
{
	Restriction restriction = restriction_in(context.analysis, context.scope);

	if (context.analysis->allowed == NULL)
		return field;

	Predicate *reader =
		respell_predicate(&restriction, predicate_state(OP_IS_NULL, *field, field->place));
	const Expression *respelt = &reader->test->subject;

	if (!context.is_shown || !is_allowed_json(context, &innermost_path(respelt)->path))
		check_paths(&restriction, reader);
	return respelt;
}

/* ---- As resolved ---- */

/* Refuses a column that the role cannot read, before any message can tell its type. */
static void
check_privilege(const Analysis *analysis, const RowShape *shape, int column, const Expression *path)
{
	if (analysis->privileges == PRIVILEGES_UNCHECKED || column_is_readable(shape, column))
		return;

	char kind = get_rel_relkind(shape->relation);
	const char *table = get_rel_name(shape->relation);

	/* Nothing can be granted on the columns of a type. */
	if (kind == RELKIND_COMPOSITE_TYPE)
		return;
	if (path != NULL && some_column_is_readable(shape))
		refuse(ERRCODE_INSUFFICIENT_PRIVILEGE, path->place, NULL,
			   "permission denied for \"%s\" in table %s", expression_label(path), table);
	if (analysis->privileges == PRIVILEGES_CHECKED || some_column_is_readable(shape))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(kind), table);
}

Term *
privileged_column(const Analysis *analysis, const Row *row, int column, const Expression *path)
{
	check_privilege(analysis, row->shape, column, path);

	Form_pg_attribute attribute = column_at(row->shape, column);
	Term *term = make_term(TERM_COLUMN, attribute->atttypid, path);

	term->typmod = attribute->atttypmod;
	term->collation = attribute->attcollation;
	term->row = row;
	term->column = column;
	return term;
}

bool
may_read_implicitly(Context context, const Target *target, const char *column)
{
	const AllowList *allowed = context.analysis->allowed;

	if (target_has_trait(target, PATH_WITHOUT_KEY))
		return false;
	return allowed == NULL || path_is_allowed(allowed, path_of_column(target->scope, column));
}

Term *
read_column(Context context, const Target *target, int column)
{
	const AllowList *allowed = context.analysis->allowed;
	const Row *row = target->scope->row;

	if (allowed != NULL)
	{
		const char *path = path_of_column(target->scope, column_name(row->shape, column));

		if (!path_is_allowed(allowed, path) && !allows_some_below(allowed, path))
			refuse_unknown_column(context.analysis, row, target->path, target->depth - 1);
	}
	return as_base_type(privileged_column(context.analysis, row, column, target->path));
}

/* Without that feature, no related row may be shown in an answer. */
void
check_embedding_enabled(const Analysis *analysis, const Step *step)
{
	if (analysis->reach.embedding_hint != NULL)
		refuse_because(CAUSE_EMBEDDING, ERRCODE_FEATURE_NOT_SUPPORTED, step->place,
					   analysis->reach.embedding_hint, "embedding is not enabled: \"%s\"",
					   excerpt(step->name, step->length));
}

void
refuse_unknown_column(const Analysis *analysis, const Row *row, const Expression *path, int step)
{
	const RowShape *shape = row->shape;
	const char *name = path->path.steps[step].name;
	const char *whole = dotted_path(&path->path);
	const char *source = path->place.source;
	Nearest nearest = {.wanted = name ? name : ""};

	for (int i = 0; !analysis->reach.no_hints && i < shape->columns->natts; i++)
	{
		if (!column_at(shape, i)->attisdropped &&
			(!OidIsValid(shape->relation) || column_is_readable(shape, i)))
			nearest_offer(&nearest, column_name(shape, i));
	}

	const char *hint = nearest_hint(&nearest);

	/* The body of a request holds its filter under this key, and is often pasted whole. */
	if (row->is_filtered && strcmp(whole, "filter") == 0 && source != NULL &&
		strchr(source, '{') != NULL)
		hint = "If this is the wrapper {\"filter\": ...} of a request, take it off.";
	refuse_unknown_field(whole, path->place, hint);
}
