/* CQL2's JSON encoding: {"op": "<", "args": [{"property": "eo:cloud_cover"}, 10]} */
#include "postgres.h"

#include "miscadmin.h"

#include "dialect/cql2/cql2.h"

static Term *read_term(Parser *parser, const Json *json);

static List *
read_items(Parser *parser, const Json *array, const char *what)
{
	List *items = NIL;

	for_each_item (item, expect_json(array, JSON_IS_ARRAY, what))
		items = cql2_append(parser, items, read_term(parser, item));
	return items;
}

/* A key that was ignored might have been meant to narrow the filter. The second may be NULL. */
static void
check_keys(const Json *object, const char *first, const char *second)
{
	for_each_item (member, object)
	{
		Span key = *member->key;

		if (!span_is(key, first) && (second == NULL || !span_is(key, second)))
			refuse_syntax(key.place, NULL, "unexpected key \"%s\" beside \"%s\"", span_excerpt(key),
						  first);
	}
}

/* Reads {"op": ..., "args": [...]}. op is that object's member. */
static Term *
read_operation(Parser *parser, const Json *object, const Json *op)
{
	Span name = expect_json(op, JSON_IS_STRING, "\"op\"")->text;
	const Operation *operation = cql2_operation(name);
	const Json *args = json_member(object, "args");

	check_keys(object, "op", "args");
	if (args == NULL)
		refuse_syntax(object->text.place, NULL, "expected \"args\" for \"%s\"", operation->name);
	enter_level(parser, name.place);

	List *arguments = read_items(parser, args, "\"args\"");

	leave_level(parser);
	return cql2_apply(parser, operation, arguments, name.place);
}

/* The member with this key, which must then be the only one. NULL if there is none. */
static const Json *
sole_member(const Json *object, const char *key, JsonKind kind)
{
	const Json *member = json_member(object, key);

	if (member == NULL)
		return NULL;
	check_keys(object, key, NULL);
	return expect_json(member, kind, psprintf("\"%s\"", key));
}

/* For an object that has none of the keys that read_object knows. */
static _Noreturn void
refuse_object(const Json *object)
{
	Place place = object->text.place;
	const char *found = "an empty object";

	if (object->count > 0)
	{
		place = object->first->key->place;
		found = psprintf("\"%s\"", span_excerpt(*object->first->key));
	}
	refuse_syntax(
		place, "Write a condition like {\"op\": \"=\", \"args\": [{\"property\": \"a\"}, 1]}.",
		"expected \"op\", \"property\", \"date\", \"timestamp\", \"interval\", \"bbox\" or "
		"a geometry, got %s",
		found);
}

/* One key says what the object is: an operation, a property, a time or a geometry. */
static Term *
read_object(Parser *parser, const Json *object)
{
	const Json *member = json_member(object, "op");

	if (member != NULL)
		return read_operation(parser, object, member);

	/* Before "bbox", which a geometry may have too. */
	if (json_member(object, "type") != NULL)
		return cql2_geometry(object);
	if ((member = sole_member(object, "property", JSON_IS_STRING)) != NULL)
		return cql2_property(member->text);
	if ((member = sole_member(object, "date", JSON_IS_STRING)) != NULL)
		return cql2_date(member->text);
	if ((member = sole_member(object, "timestamp", JSON_IS_STRING)) != NULL)
		return cql2_timestamp(member->text);
	if ((member = sole_member(object, "interval", JSON_IS_ARRAY)) != NULL)
		return cql2_interval(read_items(parser, member, "\"interval\""), member->text.place);
	if ((member = sole_member(object, "bbox", JSON_IS_ARRAY)) != NULL)
		return cql2_box(member);
	refuse_object(object);
}

static Term *
read_term(Parser *parser, const Json *json)
{
	check_stack_depth();
	switch (json->kind)
	{
		case JSON_IS_NULL:
			refuse_syntax(json->text.place,
						  "Test for null with \"isNull\", and write an open end as \"..\".",
						  "CQL2 has no null value");
		case JSON_IS_BOOLEAN:
		case JSON_IS_NUMBER:
		case JSON_IS_STRING:
			return cql2_literal(literal_from_json(json));
		case JSON_IS_ARRAY:
			return cql2_array(read_items(parser, json, "an array"), json->text.place);
		case JSON_IS_OBJECT:
			return read_object(parser, json);
	}
	pg_unreachable();
}

Predicate *
cql2_read_json(Parser *parser, const Json *json)
{
	return cql2_as_condition(parser, read_term(parser, json));
}
