/* Quotes and qualifies names, so that no search_path can change what they mean. */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/transam.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "catalog/own_objects.h"
#include "catalog/row_functions.h"
#include "deparse/postgres/append.h"
#include "util/memory_budget.h"

StringInfo
begin_piece(Printer *printer)
{
	StringInfo outer = printer->sql;

	printer->sql = makeStringInfo();
	return outer;
}

char *
end_piece(Printer *printer, StringInfo outer)
{
	char *piece = pstrdup(printer->sql->data); /* a request may have thousands of short ones */

	pfree(printer->sql->data);
	printer->sql = outer;
	spend_memory(strlen(piece));
	return piece;
}

static char *
type_name(const Printer *printer, Oid type)
{
	bits16 flags = FORMAT_TYPE_TYPEMOD_GIVEN;

	if (printer->qualify_everything || type >= FirstGenbkiObjectId)
		flags |= FORMAT_TYPE_FORCE_QUALIFY;
	return format_type_extended(type, -1, flags);
}

void
append_type(Printer *printer, Oid type, bool is_list)
{
	char *name = type_name(printer, is_list ? get_array_type(type) : type);

	append_sql(printer, "::");
	append_sql(printer, name);
	pfree(name);
}

char *
sql_cast(const Printer *printer, const char *operand, Oid type)
{
	return psprintf("%s::%s", operand, type_name(printer, type));
}

const char *
relation_name(Oid relation)
{
	return quote_qualified_identifier(get_namespace_name_or_temp(get_rel_namespace(relation)),
									  get_rel_name(relation));
}

void
append_collation(Printer *printer, Oid collation)
{
	HeapTuple tuple = SearchSysCache1(COLLOID, ObjectIdGetDatum(collation));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for collation %u", collation);

	Form_pg_collation form = (Form_pg_collation) GETSTRUCT(tuple);

	append_sql(printer, " COLLATE ");
	append_sql(printer, quote_qualified_identifier(get_namespace_name_or_temp(form->collnamespace),
												   NameStr(form->collname)));
	ReleaseSysCache(tuple);
}

const char *
operator_sql(const Printer *printer, const char *schema, const char *name)
{
	static const char *const keywords[][2] = {
		{"~~", "LIKE"}, {"~~*", "ILIKE"}, {"!~~", "NOT LIKE"}, {"!~~*", "NOT ILIKE"}};

	if (schema != NULL || printer->qualify_everything)
		return psprintf("OPERATOR(%s.%s)", schema != NULL ? quote_identifier(schema) : "pg_catalog",
						name);
	for (size_t i = 0; i < lengthof(keywords); i++)
	{
		if (strcmp(name, keywords[i][0]) == 0)
			return keywords[i][1];
	}
	return name;
}

void
append_function_name(Printer *printer, const char *schema, const char *name)
{
	if (schema != NULL || printer->qualify_everything)
		appendStringInfo(printer->sql, "%s.",
						 schema != NULL ? quote_identifier(schema) : "pg_catalog");
	append_sql(printer, name);
}

void
append_row_function(Printer *printer, const Row *row, Oid function)
{
	appendStringInfo(printer->sql, "%s(%s.*", qualified_function_name(function),
					 quote_identifier(row_name(row)));
	append_type(printer, get_rel_type_id(row->shape->relation), false);
	append_sql(printer, ")");
}

const char *
metered_sql(const char *sql)
{
	if (!has_own_function("metered", 1, (Oid[]){ANYELEMENTOID}))
		return sql;
	return psprintf("filterlang.metered(%s)", sql);
}
