/* Finds the column that a path names. A path that leads anywhere else is refused. */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "portable/term.h"
#include "tree/paths.h"
#include "tree/print.h"

#define KNOWN_PATH_TRAITS                                                                          \
	(PATH_MAY_BE_QUALIFIED | PATH_FOLLOWS_KEYS | PATH_OPTIONAL_COLUMN | PATH_COLUMN_AS_JSON |      \
	 PATH_SQL_JSON | PATH_NULL_IS_PRESENT | PATH_SEARCHES_ARRAYS | PATH_IN_PROPERTIES |            \
	 PATH_JSON_IS_DOCUMENT)

const char *
portable_label(const Term *term)
{
	const char *label = expression_label(term->source);

	return excerpt(label, (int) strlen(label));
}

void
refuse_for_term(const Draft *draft, const Term *term, const char *what, Place place)
{
	const char *label = portable_label(term);

	if (term->kind == TERM_UNTYPED)
		refuse_without_relation(place,
								psprintf("the type of \"%s\", which %s needs,", label, what));
	if (OidIsValid(term->type))
		refuse_for_database(
			draft, place, NULL,
			psprintf("%s on \"%s\" of type %s", what, label, format_type_be(term->type)));
	refuse_for_database(draft, place, NULL, psprintf("%s on \"%s\"", what, label));
}

static _Noreturn void
refuse_path(const Draft *draft, const Expression *path)
{
	refuse_for_database(draft, path->place, "Only the table's own columns can be filtered there.",
						psprintf("the path \"%s\"", portable_label(&(Term){.source = path})));
}

/* The quoted name, after the table's alias if there is one. */
static const char *
aliased_name(const Draft *draft, const char *name, Place place)
{
	const char *alias = draft->options->alias;

	if (alias == NULL)
		return draft_name(draft, name, place);
	return psprintf("%s.%s", draft_name(draft, alias, NOWHERE), draft_name(draft, name, place));
}

/* ---- With a relation ---- */

static void
set_integer(Term *term, double bound)
{
	term->kind = TERM_INTEGER;
	term->bound = bound;
}

/* A numeric column's bound and scale come from its type modifier. Without one it has no bound. */
static void
set_decimal(Term *term, int32 typmod)
{
	term->kind = TERM_DECIMAL;
	term->bound = INFINITY;
	if (typmod < VARHDRSZ)
		return;

	/* The precision is in the upper half, and the scale is a signed number of 11 bits. */
	int precision = (typmod - VARHDRSZ) >> 16;
	int scale = (((typmod - VARHDRSZ) & 0x7ff) ^ 1024) - 1024;

	term->bound = pow(10, precision - scale);
	term->scale = Max(scale, 0);
}

/* For a type whose column must be wrapped in a template before it is compared. */
static void
set_form(Draft *draft, Term *term, TermKind kind, const char *template)
{
	term->kind = kind;
	term->sql = fill(draft, template, term->column);
}

/* Gives the term the kind, and the SQL form, that go with its column's type. */
static void
set_type(Draft *draft, Term *term, Form_pg_attribute attribute)
{
	const Database *database = draft->database;
	int32 typmod = attribute->atttypmod;

	term->type = getBaseTypeAndTypmod(attribute->atttypid, &typmod);
	term->collation = attribute->attcollation;
	switch (term->type)
	{
		case TEXTOID:
		case VARCHAROID:
			term->kind = TERM_TEXT;
			break;
		case BPCHAROID:
			set_form(draft, term, TERM_TEXT, "RTRIM({0})");
			break;
		case UUIDOID:
			set_form(draft, term, TERM_UUID, database->uuid_as_text);
			break;
		case INT2OID:
			set_integer(term, -(double) PG_INT16_MIN);
			break;
		case INT4OID:
			set_integer(term, -(double) PG_INT32_MIN);
			break;
		case INT8OID:
			set_integer(term, -(double) PG_INT64_MIN);
			break;
		case NUMERICOID:
			set_decimal(term, typmod);
			break;
		case FLOAT4OID:
		case FLOAT8OID:
			term->kind = TERM_FLOAT;
			break;
		case BOOLOID:
			term->kind = TERM_BOOLEAN;
			break;
		case DATEOID:
			set_form(draft, term, TERM_DATE, database->date_column);
			break;
		case TIMESTAMPOID:
			set_form(draft, term, TERM_TIMESTAMP, database->timestamp_column);
			break;
		case TIMESTAMPTZOID:
			set_form(draft, term, TERM_TIMESTAMP, database->timestamptz_column);
			break;
		case JSONOID:
		case JSONBOID:
			term->kind = TERM_JSON;
			break;
		default:
			term->kind = TERM_OTHER;
	}
}

/* Whether a name that is no column stands for a missing value, and not for a relation or a key. */
static bool
is_missing_value(const RowShape *shape, const FieldPath *path)
{
	if ((path->traits & PATH_IN_PROPERTIES) && column_named(shape, "properties") != NO_COLUMN)
		return false;
	return (path->traits & PATH_OPTIONAL_COLUMN) && !(path->traits & PATH_FOLLOWS_KEYS);
}

/* The relation's column that the path names, or NULL for one that may be missing. */
static Term
described_column(Draft *draft, const Expression *expression)
{
	const RowShape *shape = draft->options->shape;
	const FieldPath *path = &expression->path;
	Term term = {.sql = "NULL", .kind = TERM_NULL, .source = expression};
	int depth;
	int column = column_of_path(shape, path, 0, &depth);

	if (column == NO_COLUMN && is_missing_value(shape, path))
		return term;
	if (column == NO_COLUMN || depth < path->nsteps)
		refuse_path(draft, expression);
	term.column = aliased_name(draft, column_name(shape, column), expression->place);
	term.sql = term.column;
	set_type(draft, &term, column_at(shape, column));
	return term;
}

/* ---- Without one ---- */

/* Without a relation, only a plain name, or one after the alias, is sure to be a column. */
static Term
undescribed_column(const Draft *draft, const Expression *expression)
{
	const FieldPath *path = &expression->path;
	const char *alias = draft->options->alias;
	const char *last = path->steps[path->nsteps - 1].name;

	for (int i = 0; i < path->nsteps; i++)
	{
		const Step *step = &path->steps[i];

		if (step->name == NULL || step->length == 0 || step->via != NULL)
			refuse_path(draft, expression);
	}

	/* Any other first step might be a json column, or another table of the query. */
	bool is_qualified_by_alias = path->nsteps == 2 && (path->traits & PATH_MAY_BE_QUALIFIED) &&
								 alias != NULL && strcmp(path->steps[0].name, alias) == 0;

	if (path->nsteps > 1 && !is_qualified_by_alias)
		refuse_without_relation(
			expression->place,
			psprintf("what \"%s\" names", portable_label(&(Term){.source = expression})));

	const char *name = aliased_name(draft, last, expression->place);

	return (Term){.sql = name, .column = name, .kind = TERM_UNTYPED, .source = expression};
}

Term
column_term(Draft *draft, const Expression *expression)
{
	const FieldPath *path = &expression->path;
	const Member *member = draft->member;
	Term term;

	for (int i = 0; i < path->scope && member != NULL; i++)
		member = member->outer;

	/* A member is a plain value, which has no fields. The row itself is no value. */
	bool is_whole_member = member != NULL && path->nsteps == 0;
	bool is_field_of_row = member == NULL && path->nsteps > 0;
	bool names_a_value = is_whole_member || is_field_of_row;

	if (!names_a_value || (path->traits & ~KNOWN_PATH_TRAITS))
		refuse_path(draft, expression);
	if (member != NULL)
		return member->term;
	if (draft->options->shape != NULL)
		term = described_column(draft, expression);
	else
		term = undescribed_column(draft, expression);
	term.path_traits = path->traits;
	return term;
}
