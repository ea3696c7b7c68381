/* Geometries in well-known text, and BBOX. They are read into GeoJSON, where they are checked. */
#include "postgres.h"

#include "dialect/cql2/cql2.h"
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

static Json *read_geometry(Scanner *scanner, const WktType *type);

static Items
start_items(const Scanner *scanner)
{
	return (Items){make_json(JSON_IS_ARRAY, scanner->token), NULL};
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
read_number(Scanner *scanner)
{
	Span number;

	if (!cql2_accept_number(scanner, &number))
		scan_refuse(scanner, "a coordinate", NULL);
	count_values(scanner->parser, 1, number.place);
	return make_json(JSON_IS_NUMBER, number);
}

static Json *
read_position(Scanner *scanner)
{
	Items numbers = start_items(scanner);

	do
		add_item(&numbers, read_number(scanner));
	while (scanner->kind == TOKEN_NUMBER || scan_is(scanner, "-") || scan_is(scanner, "+"));
	if (numbers.array->count == 1)
		scan_refuse(scanner, "a latitude", "Put a space between the numbers: POINT(13.4 52.5).");
	return numbers.array;
}

static void
open_list(Scanner *scanner)
{
	if (scan_is(scanner, "empty"))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, scanner->token.place, NULL,
			   "a geometry cannot be empty");
	scan_expect(scanner, "(", NULL);
}

/* After an item: whether another follows. If not, the list is closed. */
static bool
list_goes_on(Scanner *scanner)
{
	if (scan_accept(scanner, ","))
		return true;
	scan_expect(scanner, ")", "\",\" or \")\"");
	return false;
}

static Json *
read_point(Scanner *scanner)
{
	open_list(scanner);

	Json *position = read_position(scanner);

	scan_expect(scanner, ")", NULL);
	return position;
}

static Json *
read_points(Scanner *scanner)
{
	Items points = start_items(scanner);

	open_list(scanner);
	do
		add_item(&points, scan_is(scanner, "(") ? read_point(scanner) : read_position(scanner));
	while (list_goes_on(scanner));
	return points.array;
}

static Json *
read_position_lists(Scanner *scanner, int depth)
{
	if (depth == 0)
		return read_position(scanner);

	Items items = start_items(scanner);

	open_list(scanner);
	do
		add_item(&items, read_position_lists(scanner, depth - 1));
	while (list_goes_on(scanner));
	return items.array;
}

static Json *
read_geometries(Scanner *scanner)
{
	Items parts = start_items(scanner);

	enter_level(scanner->parser, scanner->token.place);
	open_list(scanner);
	do
	{
		const WktType *type = find_row_any_case(types, scanner->token);

		if (type == NULL)
			scan_refuse(scanner, "a geometry", NULL);
		add_item(&parts, read_geometry(scanner, type));
	} while (list_goes_on(scanner));
	leave_level(scanner->parser);
	return parts.array;
}

static Json *
read_content(Scanner *scanner, const WktType *type)
{
	switch (type->layout)
	{
		case ONE_POSITION:
			return read_point(scanner);
		case POINT_LIST:
			return read_points(scanner);
		case POSITION_LISTS:
			return read_position_lists(scanner, type->depth);
		case GEOMETRY_LIST:
			return read_geometries(scanner);
	}
	pg_unreachable();
}

static Json *
with_key(Json *member, const char *name)
{
	Span *key = palloc(sizeof(Span));

	*key = span_of_text(name, member->text.place);
	member->key = key;
	return member;
}

/* The scanner stands on the type's keyword. */
static Json *
read_geometry(Scanner *scanner, const WktType *type)
{
	Items members = {make_json(JSON_IS_OBJECT, scanner->token), NULL};
	Span name = span_of_text(type->name, scanner->token.place);
	const char *content_key = type->layout == GEOMETRY_LIST ? "geometries" : "coordinates";

	scan_take(scanner);
	if (scan_is(scanner, "m") || scan_is(scanner, "zm"))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, scanner->token.place, NULL,
			   "a geometry cannot have M coordinates");

	bool has_heights = scan_accept(scanner, "z");

	if (!has_heights && !scan_is(scanner, "(") && !scan_is(scanner, "empty"))
		scan_refuse(scanner, psprintf("\"(\" after the keyword %s", type->keyword),
					CQL2_QUOTE_HINT);
	add_item(&members, with_key(make_json(JSON_IS_STRING, name), "type"));
	add_item(&members, with_key(read_content(scanner, type), content_key));
	return members.array;
}

static Term *
read_box(Scanner *scanner)
{
	Items numbers = start_items(scanner);

	if (!scan_accept(scanner, "("))
		scan_refuse(scanner, "\"(\" after the keyword bbox", CQL2_QUOTE_HINT);
	do
		add_item(&numbers, read_number(scanner));
	while (list_goes_on(scanner));
	return cql2_box(numbers.array);
}

/* Whether the rest of the source starts like SRID=4326;POINT(1 2). */
static bool
is_at_srid(const Scanner *scanner)
{
	Span rest = scan_rest(scanner);

	return span_starts_any_case(rest, "srid=") &&
		   span_at(rest, span_skip_digits(rest, (int) strlen("srid="))) == ';';
}

Term *
cql2_accept_geometry(Scanner *scanner)
{
	const WktType *type = find_row_any_case(types, scanner->token);

	if (type != NULL)
		return cql2_geometry(read_geometry(scanner, type));
	if (scan_accept(scanner, "bbox"))
		return read_box(scanner);
	if (is_at_srid(scanner))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, scanner->token.place, "Use longitude and latitude.",
			   "a geometry cannot have an SRID");
	return NULL;
}
