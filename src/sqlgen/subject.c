/* Subjects, and the conversions between their types. */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "sqlgen/subject.h"
#include "tree/paths.h"
#include "tree/print.h"
#include "util/limits.h"
#include "util/memory_budget.h"

Subject
computed_subject(const char *sql, Oid type, const Expression *source)
{
	TypeClass kind = class_of_type(type);

	return (Subject){.sql = sql,
					 .kind = kind,
					 .type = type,
					 .typmod = -1,
					 .collation = DEFAULT_COLLATION_OID,
					 .is_integer = kind == CLASS_INTEGER,
					 .source = source};
}

Subject
cast_subject(const Writer *writer, const Subject *subject, Oid type)
{
	Subject cast = *subject;

	if (subject->type != type)
		cast.sql = sql_cast(writer, subject->sql, type);
	cast.type = type;
	cast.kind = class_of_type(type);
	return cast;
}

Subject
typed_subject(const Writer *writer, const char *sql, Oid type, int32 typmod, Oid collation,
			  const Expression *source)
{
	Subject subject = {
		.sql = sql, .type = type, .typmod = typmod, .collation = collation, .source = source};
	Oid base = getBaseTypeAndTypmod(type, &subject.typmod);

	/* These casts only relabel, so indexes still apply. Without them an overload would win. */
	subject = cast_subject(writer, &subject, base == VARCHAROID ? TEXTOID : base);
	subject.is_integer = subject.kind == CLASS_INTEGER;
	return subject;
}

#define MAX_UNMETERED_COPIES 100

Subject
copied_subject(Writer *writer, const Subject *subject)
{
	Subject copy = *subject;

	if (subject->kind == CLASS_UNKNOWN || get_typlen(subject->type) != -1)
		return copy;
	if (++writer->ncopies > MAX_UNMETERED_COPIES)
		copy.sql = metered_sql(copy.sql);
	return copy;
}

Subject
json_subject(const Writer *writer, const Subject *subject)
{
	if (subject->kind == CLASS_JSON)
		return cast_subject(writer, subject, JSONBOID);
	return computed_subject(psprintf("filterlang.as_jsonb(%s)", subject->sql), JSONBOID,
							subject->source);
}

Subject
numeric_subject(const Writer *writer, const Subject *subject)
{
	if (subject->kind != CLASS_FLOAT)
		return cast_subject(writer, subject, NUMERICOID);

	/* A cast would keep only 15 digits, and the float's text depends on extra_float_digits. */
	const char *sql = psprintf("filterlang.as_number(%s %s '{}')",
							   json_subject(writer, subject).sql, builtin_operator(writer, "#>>"));

	return computed_subject(sql, NUMERICOID, subject->source);
}

Subject
money_as_number(const Writer *writer, const Subject *subject)
{
	if (subject->type == MONEYOID)
		return cast_subject(writer, subject, NUMERICOID);
	if (subject->type == MONEYARRAYOID)
		return cast_subject(writer, subject, NUMERICARRAYOID);
	return *subject;
}

const char *
utc_timestamp(const Writer *writer, const Subject *subject)
{
	const char *sql = subject->sql;

	if (subject->kind == CLASS_JSON)
		sql = psprintf("filterlang.as_instant(%s)", sql);
	else if (subject->kind != CLASS_TIME)
		refuse_for_type(subject, "a date part", subject->source->place);
	else if (subject->type != TIMESTAMPTZOID)
		return cast_subject(writer, subject, TIMESTAMPOID).sql;
	return psprintf("(%s AT TIME ZONE 'UTC')", sql);
}

/*
 * Writing a key leaves a kilobyte behind, and a filter may have very many. So it is done in the
 * scratch context, out of which only a new parameter is copied.
 */
static void
append_key(Writer *writer, StringInfo sql, const char *key, MemoryContext scratch)
{
	int nparameters = list_length(writer->parameters);
	MemoryContext caller = MemoryContextSwitchTo(scratch);

	appendStringInfoString(sql, sql_key(writer, key));
	MemoryContextSwitchTo(caller);
	if (list_length(writer->parameters) > nparameters)
	{
		char *parameter = pstrdup(llast(writer->parameters));

		writer->parameters = lappend(list_truncate(writer->parameters, nparameters), parameter);
	}
	MemoryContextReset(scratch);
}

Subject
follow_steps(Writer *writer, Subject subject, const Expression *expression, int depth,
			 bool ends_as_text)
{
	const FieldPath *path = &expression->path;
	StringInfoData sql;

	if (subject.kind != CLASS_JSON && !(path->traits & PATH_SQL_JSON))
		refuse_steps_below(&subject, expression, depth);
	writer->njson_operators += path->nsteps - depth;
	check_json_operator_count(writer->njson_operators, expression->place);
	subject = copied_subject(writer, &subject);

	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "filterlang path", ALLOCSET_DEFAULT_SIZES);
	const char *arrow = builtin_operator(writer, "->");

	initStringInfo(&sql);
	for (int i = depth; i < path->nsteps; i++)
		appendStringInfoChar(&sql, '(');
	appendStringInfoString(&sql, json_subject(writer, &subject).sql);
	for (int i = depth; i < path->nsteps; i++)
	{
		const Step *step = &path->steps[i];
		bool is_text = ends_as_text && i == path->nsteps - 1;

		/* Of SQL's operators, only #> takes digits as either a key or an index. */
		if (step->kind == STEP_KEY_OR_INDEX)
		{
			const char *extract = builtin_operator(writer, is_text ? "#>>" : "#>");

			appendStringInfo(&sql, " %s '{%d}'", extract, step->index);
		}
		else if (is_text)
			appendStringInfo(&sql, " %s ", builtin_operator(writer, "->>"));
		else
			appendStringInfo(&sql, " %s ", arrow);
		if (step->kind == STEP_KEY)
			append_key(writer, &sql, step->name, scratch);
		else if (step->kind == STEP_INDEX)
			appendStringInfo(&sql, "%d", step->index);
		appendStringInfoChar(&sql, ')');
	}
	MemoryContextDelete(scratch);
	spend_memory(sql.len);
	subject = computed_subject(sql.data, ends_as_text ? TEXTOID : JSONBOID, expression);
	subject.null_is_json = path->traits & PATH_SQL_JSON;
	return subject;
}

bool
is_string(const Subject *subject)
{
	return subject->kind == CLASS_TEXT ||
		   (subject->kind == CLASS_OTHER && is_string_type(subject->type));
}

bool
is_number(const Subject *subject)
{
	return subject->kind == CLASS_INTEGER || subject->kind == CLASS_NUMERIC ||
		   subject->kind == CLASS_FLOAT;
}

int
subject_types(const Subject *subject)
{
	if (subject->kind == CLASS_UNKNOWN || subject->kind == CLASS_JSON)
		return VALUE_ANY;
	if (is_number(subject) || subject->type == MONEYOID)
		return VALUE_NUMBER;
	if (is_string(subject))
		return VALUE_TEXT;
	if (subject->kind == CLASS_BOOLEAN)
		return VALUE_BOOLEAN;
	if (subject->kind == CLASS_TIME)
		return VALUE_TIME;
	if (subject->type == TIMEOID)
		return VALUE_TIME_OF_DAY;
	if (subject->type == INTERVALOID)
		return VALUE_DURATION;
	return type_is_array(subject->type) ? VALUE_COLLECTION : VALUE_OTHER;
}

void
refuse_for_type(const Subject *subject, const char *what, Place place)
{
	const char *label = expression_label(subject->source);

	refuse(ERRCODE_DATATYPE_MISMATCH, place, NULL,
		   "%s does not apply to \"%s\", which is of type %s", what,
		   excerpt(label, (int) strlen(label)), format_type_be(subject->type));
}

void
refuse_steps_below(const Subject *subject, const Expression *path, int depth)
{
	FieldPath above = {.steps = path->path.steps, .nsteps = depth};
	const char *name = depth > 0 ? dotted_path(&above) : expression_label(subject->source);

	refuse_unknown_field(dotted_path(&path->path), path->path.steps[depth].place,
						 psprintf("\"%s\" is of type %s, and only json has fields inside it.", name,
								  format_type_be(subject->type)));
}

void
refuse_without_table(const char *what, Place place)
{
	refuse(ERRCODE_FEATURE_NOT_SUPPORTED, place, "Pass the relation.", "%s needs a table", what);
}
