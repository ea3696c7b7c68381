/* Quotes and qualifies names, and writes values as literals or parameters. */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/own_objects.h"
#include "sqlgen/quote.h"
#include "util/memory_budget.h"
#include "util/span.h"

const char *
builtin_function(const Writer *writer, const char *name)
{
	return writer->options.qualify_everything ? psprintf("pg_catalog.%s", name) : name;
}

const char *
type_name(const Writer *writer, Oid type)
{
	bits16 flags = FORMAT_TYPE_TYPEMOD_GIVEN;

	if (writer->options.qualify_everything || type >= FirstGenbkiObjectId)
		flags |= FORMAT_TYPE_FORCE_QUALIFY;
	return format_type_extended(type, -1, flags);
}

const char *
relation_name(Oid relation)
{
	return quote_qualified_identifier(get_namespace_name_or_temp(get_rel_namespace(relation)),
									  get_rel_name(relation));
}

const char *
collate_clause(Oid collation)
{
	if (!OidIsValid(collation) || collation == DEFAULT_COLLATION_OID)
		return "";

	HeapTuple tuple = SearchSysCache1(COLLOID, ObjectIdGetDatum(collation));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for collation %u", collation);

	Form_pg_collation form = (Form_pg_collation) GETSTRUCT(tuple);
	const char *name = quote_qualified_identifier(get_namespace_name_or_temp(form->collnamespace),
												  NameStr(form->collname));

	ReleaseSysCache(tuple);
	return psprintf(" COLLATE %s", name);
}

Oid
shared_collation(Oid left, Oid right)
{
	if (OidIsValid(left) && left != DEFAULT_COLLATION_OID)
		return left;
	return right;
}

const char *
with_collation(const char *text, Oid collation)
{
	return psprintf("(%s%s)", text, collate_clause(collation));
}

char *
sql_cast(const Writer *writer, const char *operand, Oid type)
{
	return psprintf("%s::%s", operand, type_name(writer, type));
}

/* There is an operator for every pair of integer types, and 1.5 is a numeric as it stands. */
static bool
needs_no_quotes(const char *text, Oid type)
{
	if (type == NUMERICOID)
		return strpbrk(text, ".e") != NULL;
	return type == BOOLOID || class_of_type(type) == CLASS_INTEGER;
}

char *
sql_value(Writer *writer, const char *text, Oid type, Oid beside)
{
	bool needs_cast = OidIsValid(type);
	char *value;

	spend_memory(strlen(text));
	if (writer->options.values_as_parameters)
	{
		writer->parameters = lappend(writer->parameters, pstrdup(text));
		value = psprintf("$%d", list_length(writer->parameters));
	}
	else if (needs_no_quotes(text, type))
		return pstrdup(text);
	else
	{
		value = quote_literal_cstr(text);
		if (type == beside)
			needs_cast = false;
	}
	return needs_cast ? sql_cast(writer, value, type) : value;
}

char *
sql_key(Writer *writer, const char *key)
{
	bool is_word = true;

	for (const char *c = key; *c != '\0'; c++)
		is_word &= is_ascii_letter(*c) || is_ascii_digit(*c) || *c == '_';

	/* An index on an expression needs the key in the SQL, where a plain word can do no harm. */
	if (is_word)
		return sql_cast(writer, quote_literal_cstr(key), TEXTOID);
	return sql_value(writer, key, TEXTOID, InvalidOid);
}

/* In double quotes, if array input would otherwise read it as something else. */
static void
append_array_element(StringInfo out, const char *text)
{
	bool is_empty_or_null = text[0] == '\0' || pg_strcasecmp(text, "null") == 0;

	if (!is_empty_or_null && strpbrk(text, "{},\"\\ \t\n\r\v\f") == NULL)
	{
		appendStringInfoString(out, text);
		return;
	}
	appendStringInfoChar(out, '"');
	for (; *text != '\0'; text++)
	{
		if (*text == '"' || *text == '\\')
			appendStringInfoChar(out, '\\');
		appendStringInfoChar(out, *text);
	}
	appendStringInfoChar(out, '"');
}

char *
array_literal(List *texts)
{
	StringInfoData out;
	ListCell *cell;

	initStringInfo(&out);
	appendStringInfoChar(&out, '{');
	foreach (cell, texts)
	{
		if (foreach_current_index(cell) > 0)
			appendStringInfoChar(&out, ',');
		append_array_element(&out, lfirst(cell));
	}
	appendStringInfoChar(&out, '}');
	return out.data;
}

const char *
metered_sql(const char *sql)
{
	if (!has_own_function("metered", 1, (Oid[]){ANYELEMENTOID}))
		return sql;
	return psprintf("filterlang.metered(%s)", sql);
}
