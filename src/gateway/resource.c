/*
 * Writes the SQL for a request's filter, a field or a group, after checking them against the
 * allow-list. The fields are the table's columns or, with a document column, that column's keys.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"

#include "dialect/stored.h"
#include "gateway/conditions.h"
#include "gateway/resource.h"
#include "sqlgen/expression.h"
#include "tree/ast.h"
#include "util/limits.h"

static Resource *
make_resource(Oid relation, Access *access, const char *alias)
{
	Resource *resource = palloc(sizeof(Resource));
	Reach reach = {.only_keys_of_tables = !(access->features & FEATURE_EMBED),
				   .only_readable = true,
				   .computed = (access->features & FEATURE_COMPUTED) != 0,
				   .no_hints = access->allowed != NULL};

	/* Pinning search_path instead would break the table's own triggers and policies. */
	*resource = (Resource){
		.writer.options = {.qualify_everything = true,
						   .variables = access->variables,
						   .only_truth_matters = true,
						   .no_column_hints = access->allowed != NULL,
						   .reach = reach},
		.scope = {.kind = SCOPE_ROW, .shape = shape_of_relation(relation), .alias = alias},
		.access = access,
		.document = NO_COLUMN};
	return resource;
}

Resource *
open_embedded(const Resource *parent, Oid relation, const char *path)
{
	Resource *resource =
		make_resource(relation, parent->access, psprintf("e%d", parent->depth + 1));

	resource->depth = parent->depth + 1;
	resource->path = path;
	return resource;
}

Resource *
open_resource(Oid relation, Access access, const char *document_column, const char *time_column)
{
	Access *kept = memcpy(palloc(sizeof(Access)), &access, sizeof(Access));
	Resource *resource = make_resource(relation, kept, TABLE_ALIAS);
	const RowShape *shape = resource->scope.shape;

	resource->time_column = time_column;
	if (document_column != NULL)
		resource->document = column_named(shape, document_column);
	if (document_column != NULL &&
		(resource->document == NO_COLUMN || !column_is_json(shape, resource->document)))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE, NULL,
			   "document_column \"%s\" is no json or jsonb column of %s", document_column,
			   relation_name(relation));
	return resource;
}

/* ---- The allow-list ---- */

const char *
path_from_top(const Resource *resource, const char *path)
{
	return resource->path ? psprintf("%s.%s", resource->path, path) : path;
}

bool
whole_value_is_allowed(const Resource *resource, const char *name, bool is_json)
{
	const AllowList *allowed = resource->access->allowed;

	if (allowed == NULL)
		return true;

	const char *path = path_from_top(resource, key_path(name));

	return path_is_allowed(allowed, path) || (is_json && allows_all_below(allowed, path));
}

bool
column_is_visible(const Resource *resource, int column)
{
	const RowShape *shape = resource->scope.shape;

	return column != NO_COLUMN && !column_at(shape, column)->attisdropped &&
		   column_is_readable(shape, column) &&
		   whole_value_is_allowed(resource, column_name(shape, column), false);
}

static void
check_embedded_path(const char *path, Place place, void *context)
{
	const Resource *resource = context;

	if (!path_is_allowed(resource->access->allowed, path_from_top(resource, path)))
		refuse_unknown_field(path, place, NULL);
}

static void
check_embedded_predicate(const Resource *resource, const Predicate *predicate)
{
	if (resource->access->allowed != NULL)
		visit_paths(predicate, check_embedded_path, unconstify(Resource *, resource));
}

static int
qualifier_in_table(const void *shape, const FieldPath *path)
{
	return qualifier_length(shape, path);
}

/* In a table of documents no name is a qualifier. */
static Restriction
start_restriction(const Resource *resource)
{
	Restriction restriction = {.allowed = resource->access->allowed};

	if (!holds_documents(resource))
	{
		restriction.qualifier_length = qualifier_in_table;
		restriction.table = resource->scope.shape;
	}
	return restriction;
}

const Expression *
spelt_as_allowed(const Resource *resource, const Expression *field)
{
	Restriction restriction = start_restriction(resource);

	if (resource->path != NULL)
		return field;
	return kept_expression(spell_as_allowed(&restriction, field));
}

void
check_field_allowed(const Resource *resource, const Expression *field)
{
	if (resource->path != NULL)
		check_embedded_predicate(resource, predicate_state(OP_IS_NULL, *field, field->place));
	else
		check_expression_allowed(resource->access->allowed, field);
}

/* ---- Filters ---- */

const char *
document_sql(Resource *resource)
{
	return column_subject(&resource->writer, &resource->scope, resource->document, NULL).sql;
}

char *
condition_sql(Resource *resource, Predicate *condition)
{
	Writer *writer = &resource->writer;
	Restriction restriction = start_restriction(resource);

	if (resource->path != NULL)
		check_embedded_predicate(resource, condition);
	else
		condition = restrict_predicate(&restriction, condition);
	if (resource->access->uses_domain_casts)
		condition = with_domain_casts(resource, condition);
	writer->ncopies = Max(writer->ncopies, resource->access->ncopies);

	char *sql = write_condition(writer, &(Tree){.root = condition}, resource->scope.shape,
								resource->scope.alias);

	resource->access->ncopies = writer->ncopies;
	return sql;
}

char *
filter_sql(Resource *resource, const Request *request)
{
	Writer *writer = &resource->writer;
	Predicate *whole = whole_filter(resource, request);

	if (!holds_documents(resource))
		return condition_sql(resource, whole);

	Restriction restriction = start_restriction(resource);
	Predicate *root = restrict_predicate(&restriction, whole);

	/* The client's own source is preferred, so that an error points into that. */
	Filter filter = {request->dialect, request->source};

	if (restriction.has_respelt)
		filter = (Filter){&ast_dialect, ast_text(root)};
	return psprintf(
		"%s IS NOT NULL AND %s", document_sql(resource),
		write_document_call(writer, document_sql(resource), filter_to_text(filter), root));
}

/* ---- Fields ---- */

static void
refuse_foreign_key(const Expression *field)
{
	const Expression *path = innermost_path(field);

	if (path != NULL && path->path.nsteps > 0 && path->path.steps[0].via != NULL)
		refuse_without_table("$FOLLOW", path->place);
}

Subject
unchecked_field_sql(Resource *resource, const Expression *field)
{
	SqlContext context = {.writer = &resource->writer, .scope = &resource->scope};
	Scope document = {.kind = SCOPE_VALUE, .source = field};

	if (holds_documents(resource))
	{
		refuse_foreign_key(field);
		document.value =
			column_subject(&resource->writer, &resource->scope, resource->document, field);
		context.scope = &document;
	}
	return write_expression(context, field, VALUE_ANY);
}

Subject
field_sql(Resource *resource, const Expression *field)
{
	field = spelt_as_allowed(resource, field);
	check_field_allowed(resource, field);
	return unchecked_field_sql(resource, field);
}

/* In a table of documents, the time is a column if there is one of its name, and else a key. */
static const char *
time_sql(Resource *resource, Place place)
{
	const char *defaults[] = {"createdAt", "created_at"};
	const char **names = resource->time_column ? &resource->time_column : defaults;
	int count = resource->time_column ? 1 : lengthof(defaults);
	Writer *writer = &resource->writer;
	char *in_documents = NULL;

	for (int i = 0; i < count; i++)
	{
		const Expression *field = kept_expression(make_field(names[i], 0, place));
		int column = column_named(resource->scope.shape, names[i]);

		if (!whole_value_is_allowed(resource, names[i], false) ||
			(column == NO_COLUMN && !holds_documents(resource)))
			continue;

		Subject time = column != NO_COLUMN ? column_subject(writer, &resource->scope, column, field)
										   : unchecked_field_sql(resource, field);
		const char *sql = utc_timestamp(writer, &time);

		if (column != NO_COLUMN)
			return sql;
		in_documents =
			in_documents ? psprintf("COALESCE(%s, %s)", in_documents, sql) : pstrdup(sql);
	}
	if (in_documents == NULL)
		refuse_unknown_field(key_path(names[0]), place, "Grouping by time needs this field.");
	return in_documents;
}

const char *
group_sql(Resource *resource, const Request *request)
{
	if (request->time_bucket == NULL)
		return field_sql(resource, request->group).sql;
	return psprintf("pg_catalog.to_char(pg_catalog.date_trunc('%s', %s), "
					"'YYYY-MM-DD\"T\"HH24:MI:SS\"+00:00\"')",
					request->time_bucket, time_sql(resource, request->group->place));
}

List *
readable_key(const Resource *resource)
{
	List *key = primary_key_of(resource->scope.shape);
	ListCell *cell;

	foreach (cell, key)
	{
		if (!column_is_readable(resource->scope.shape, lfirst_int(cell)))
			return NIL;
	}
	return key;
}
