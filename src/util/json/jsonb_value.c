/* Small helpers for jsonb. */
#include "postgres.h"

#include "utils/builtins.h"

#include "util/json/jsonb_value.h"

JsonbValue *
jsonb_root(const Jsonb *jsonb)
{
	if (jsonb == NULL)
		return NULL;

	JsonbValue *root = palloc(sizeof(JsonbValue));

	JsonbToJsonbValue(unconstify(Jsonb *, jsonb), root);
	return root;
}

JsonbValue *
jsonb_member(const JsonbValue *object, const char *key)
{
	if (object == NULL || object->type != jbvBinary ||
		!JsonContainerIsObject(object->val.binary.data))
		return NULL;
	return getKeyJsonValueFromContainer(object->val.binary.data, key, (int) strlen(key), NULL);
}

Jsonb *
jsonb_from_text(const char *text)
{
	return DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(text)));
}
