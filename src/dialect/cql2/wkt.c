/* Geometries in well-known text, and BBOX. They are read into GeoJSON, where they are checked. */
#include "postgres.h"

#include "dialect/cql2/lexer.h"
#include "util/limits.h"

typedef enum Layout
{
	ONE_POSITION,
	POINT_LIST, /* each position may have parentheses of its own */
	POSITION_LISTS,
	GEOMETRY_LIST
} Layout;

typedef struct WktType
{
	const char *keyword;
	const char *name; /* in GeoJSON */
	Layout layout;
	int depth; /* of the parentheses around POSITION_LISTS */
} WktType;

static const WktType types[] = {
	{"point", "Point", ONE_POSITION, 0},
	{"multipoint", "MultiPoint", POINT_LIST, 0},
	{"linestring", "LineString", POSITION_LISTS, 1},
	{"multilinestring", "MultiLineString", POSITION_LISTS, 2},
	{"polygon", "Polygon", POSITION_LISTS, 2},
	{"multipolygon", "MultiPolygon", POSITION_LISTS, 3},
	{"geometrycollection", "GeometryCollection", GEOMETRY_LIST, 0},
	{0},
};

/* A JSON array that is being filled. */
typedef struct Items
{
	Json *array;
	Json *last;
} Items;

static Json *read_geometry(Lexer *lexer, const WktType *type);

static Items
start_items(const Lexer *lexer)
{
	return (Items){make_json(JSON_IS_ARRAY, lexer->token), NULL};
}

static void
add_item(Items *items, Json *item)
{
	check_list_length(++items->array->count, item->text.place);
	if (items->last == NULL)
		items->array->first = item;
	else
		items->last->next = item;
	items->last = item;
}

static Json *
read_number(Lexer *lexer)
{
	Span number;

	if (!cql2_accept_number(lexer, &number))
		cql2_refuse_token(lexer, "a coordinate", NULL);
	count_values(lexer->parser, 1, number.place);
	return make_json(JSON_IS_NUMBER, number);
}

static Json *
read_position(Lexer *lexer)
{
	Items numbers = start_items(lexer);

	do
		add_item(&numbers, read_number(lexer));
	while (lexer->kind == TOKEN_NUMBER || cql2_token_is(lexer, "-") || cql2_token_is(lexer, "+"));
	if (numbers.array->count == 1)
		cql2_refuse_token(lexer, "a latitude",
						  "Put a space between the numbers: POINT(13.4 52.5).");
	return numbers.array;
}

static void
open_list(Lexer *lexer)
{
	if (cql2_token_is(lexer, "empty"))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, lexer->token.place, NULL,
			   "a geometry cannot be empty");
	cql2_expect(lexer, "(", "\"(\"");
}

/* After an item: whether another follows. If not, the list is closed. */
static bool
list_goes_on(Lexer *lexer)
{
	if (cql2_accept(lexer, ","))
		return true;
	cql2_expect(lexer, ")", "\",\" or \")\"");
	return false;
}

static Json *
read_point(Lexer *lexer)
{
	open_list(lexer);

	Json *position = read_position(lexer);

	cql2_expect(lexer, ")", "\")\"");
	return position;
}

static Json *
read_points(Lexer *lexer)
{
	Items points = start_items(lexer);

	open_list(lexer);
	do
		add_item(&points, cql2_token_is(lexer, "(") ? read_point(lexer) : read_position(lexer));
	while (list_goes_on(lexer));
	return points.array;
}

static Json *
read_position_lists(Lexer *lexer, int depth)
{
	if (depth == 0)
		return read_position(lexer);

	Items items = start_items(lexer);

	open_list(lexer);
	do
		add_item(&items, read_position_lists(lexer, depth - 1));
	while (list_goes_on(lexer));
	return items.array;
}

static Json *
read_geometries(Lexer *lexer)
{
	Items parts = start_items(lexer);

	enter_level(lexer->parser, lexer->token.place);
	open_list(lexer);
	do
	{
		const WktType *type = find_row_any_case(types, lexer->token);

		if (type == NULL)
			cql2_refuse_token(lexer, "a geometry", NULL);
		add_item(&parts, read_geometry(lexer, type));
	} while (list_goes_on(lexer));
	leave_level(lexer->parser);
	return parts.array;
}

static Json *
read_content(Lexer *lexer, const WktType *type)
{
	switch (type->layout)
	{
		case ONE_POSITION:
			return read_point(lexer);
		case POINT_LIST:
			return read_points(lexer);
		case POSITION_LISTS:
			return read_position_lists(lexer, type->depth);
		case GEOMETRY_LIST:
			return read_geometries(lexer);
	}
	pg_unreachable();
}

static Json *
with_key(Json *member, const char *name)
{
	Span *key = palloc(sizeof(Span));

	*key = (Span){name, (int) strlen(name), member->text.place};
	member->key = key;
	return member;
}

/* The lexer stands on the type's keyword. */
static Json *
read_geometry(Lexer *lexer, const WktType *type)
{
	Items members = {make_json(JSON_IS_OBJECT, lexer->token), NULL};
	Span name = {type->name, (int) strlen(type->name), lexer->token.place};
	const char *content_key = type->layout == GEOMETRY_LIST ? "geometries" : "coordinates";

	cql2_advance(lexer);
	if (cql2_token_is(lexer, "m") || cql2_token_is(lexer, "zm"))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, lexer->token.place, NULL,
			   "a geometry cannot have M coordinates");

	bool has_heights = cql2_accept(lexer, "z");

	if (!has_heights && !cql2_token_is(lexer, "(") && !cql2_token_is(lexer, "empty"))
		cql2_refuse_token(lexer, psprintf("\"(\" after the keyword %s", type->keyword),
						  "Put a property of that name in double quotes.");
	add_item(&members, with_key(make_json(JSON_IS_STRING, name), "type"));
	add_item(&members, with_key(read_content(lexer, type), content_key));
	return members.array;
}

static Term *
read_box(Lexer *lexer)
{
	Items numbers = start_items(lexer);

	if (!cql2_accept(lexer, "("))
		cql2_refuse_token(lexer, "\"(\" after the keyword bbox",
						  "Put a property of that name in double quotes.");
	do
		add_item(&numbers, read_number(lexer));
	while (list_goes_on(lexer));
	return cql2_box(numbers.array);
}

/* Whether the rest of the source starts like SRID=4326;POINT(1 2). */
static bool
is_at_srid(const Lexer *lexer)
{
	Span rest = span_from(lexer->source, (int) (lexer->token.data - lexer->source.data));

	return span_starts_any_case(rest, "srid=") &&
		   span_at(rest, span_skip_digits(rest, (int) strlen("srid="))) == ';';
}

Term *
cql2_accept_geometry(Lexer *lexer)
{
	const WktType *type = find_row_any_case(types, lexer->token);

	if (type != NULL)
		return cql2_geometry(read_geometry(lexer, type));
	if (cql2_accept(lexer, "bbox"))
		return read_box(lexer);
	if (is_at_srid(lexer))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, lexer->token.place, "Use longitude and latitude.",
			   "a geometry cannot have an SRID");
	return NULL;
}
