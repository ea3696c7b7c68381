/* Looks the type of a cast up in a fixed list. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/lsyscache.h"

#include "gateway/read/casts.h"

/* Only plain built-in types, since regclass and its kin would open the catalog to a client. */
Oid
cast_type(Span name)
{
	static const struct
	{
		const char *names[4];
		Oid type;
	} types[] = {
		{{"text", "varchar", "character varying"}, TEXTOID},
		{{"smallint", "int2"}, INT2OID},
		{{"integer", "int", "int4"}, INT4OID},
		{{"bigint", "int8"}, INT8OID},
		{{"numeric", "decimal"}, NUMERICOID},
		{{"real", "float4"}, FLOAT4OID},
		{{"float", "float8", "double precision"}, FLOAT8OID},
		{{"boolean", "bool"}, BOOLOID},
		{{"date"}, DATEOID},
		{{"time"}, TIMEOID},
		{{"timestamp"}, TIMESTAMPOID},
		{{"timestamptz"}, TIMESTAMPTZOID},
		{{"interval"}, INTERVALOID},
		{{"uuid"}, UUIDOID},
		{{"json"}, JSONOID},
		{{"jsonb"}, JSONBOID},
	};

	for (size_t i = 0; i < lengthof(types); i++)
	{
		if (span_is_one_of(name, types[i].names))
			return types[i].type;
		if (span_starts(name, "_") && span_is_one_of(span_from(name, 1), types[i].names))
			return get_array_type(types[i].type);
	}
	refuse(ERRCODE_FEATURE_NOT_SUPPORTED, name.place, NULL, "a cast to \"%s\" is not supported",
		   span_excerpt(name));
}
