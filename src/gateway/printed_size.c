/* Prints a value's numbers one at a time, to learn their length in little memory. */
#include "postgres.h"

#include "access/detoast.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "gateway/printed_size.h"
#include "util/limits.h"

/* The numbers in so many bytes print as 19 MB at most. */
#define MAX_UNMEASURED_BYTES 1024

static int64
size_of_number(Datum number)
{
	char *text = DatumGetCString(DirectFunctionCall1(numeric_out, number));
	int64 size = (int64) strlen(text);

	CHECK_FOR_INTERRUPTS();
	pfree(text);
	return size;
}

static int64
size_in_jsonb(const Jsonb *jsonb, int64 limit)
{
	JsonbIterator *iterator = JsonbIteratorInit(&unconstify(Jsonb *, jsonb)->root);
	JsonbIteratorToken token;
	JsonbValue value;
	int64 size = 0;

	while (size <= limit && (token = JsonbIteratorNext(&iterator, &value, false)) != WJB_DONE)
	{
		if ((token == WJB_ELEM || token == WJB_VALUE) && value.type == jbvNumeric)
			size += size_of_number(NumericGetDatum(value.val.numeric));
	}
	return size;
}

static int64
size_in_array(ArrayType *array, Oid item_type, int64 limit)
{
	ArrayIterator iterator = array_create_iterator(array, 0, NULL);
	NullableDatum item;
	int64 size = 0;

	while (size <= limit && array_iterate(iterator, &item.value, &item.isnull))
	{
		if (item.isnull)
			continue;
		size += item_type == JSONBOID ? size_in_jsonb(DatumGetJsonbP(item.value), limit - size)
									  : size_of_number(item.value);
	}
	return size;
}

void
check_printed_numbers(const Jsonb *part, const char *name)
{
	if (part == NULL)
		return;

	int64 limit = Max(MAX_PRINTED_NUMBER_BYTES, (int64) VARSIZE(part) * MAX_NUMBER_GROWTH);

	if (size_in_jsonb(part, limit) > limit)
		refuse(
			ERRCODE_PROGRAM_LIMIT_EXCEEDED, NOWHERE, NULL,
			"the numbers in the %s exceed the limit of %lld bytes when written without exponents",
			name, (long long) limit);
}

Oid
type_of_numbers(Oid type)
{
	Oid base = getBaseType(type);
	Oid item = get_element_type(base);

	if (!OidIsValid(item))
		return base == JSONBOID ? JSONBOID : InvalidOid;
	item = getBaseType(item);
	return item == JSONBOID ? JSONBARRAYOID : item == NUMERICOID ? NUMERICARRAYOID : InvalidOid;
}

int64
printed_size_of_numbers(Datum *value, Oid type, int64 limit)
{
	if (!OidIsValid(type) || toast_raw_datum_size(*value) <= MAX_UNMEASURED_BYTES)
		return 0;
	*value = PointerGetDatum(PG_DETOAST_DATUM(*value));
	if (type == JSONBOID)
		return size_in_jsonb(DatumGetJsonbP(*value), limit);
	return size_in_array(DatumGetArrayTypeP(*value), type == JSONBARRAYOID ? JSONBOID : NUMERICOID,
						 limit);
}
