/*
 * Spatial relations on a geometry or geography column.
 *
 * The answer is the one in the value's reference system, so a row in another is transformed. A
 * column that declares none may hold any, and follows the rule for documents: a row is compared if
 * it is in longitude and latitude (or has no SRID) or in the value's own system, and else unknown.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "catalog/geometry.h"
#include "sqlgen/predicate.h"

typedef struct GeometryWriter
{
	Writer *writer;
	const SpatialRelation *relation;
	GeometryMaker *maker;
	const char *schema; /* PostGIS's, quoted */
	Oid type;			/* of both operands: geometry or geography */
} GeometryWriter;

/* The qualified name of a function, once it is known to be PostGIS's own. */
static const char *
function_sql(const GeometryWriter *geo, const char *name, Oid result, Oid first, Oid second)
{
	postgis_function(&geo->maker->postgis, name, result, first, second);
	return psprintf("%s.%s", geo->schema, name);
}

static const char *
geometry_sql(const GeometryWriter *geo, Datum geometry)
{
	Oid type = geo->maker->postgis.geometry;
	Oid output;
	bool is_varlena;

	getTypeOutputInfo(type, &output, &is_varlena);
	return sql_value(geo->writer, OidOutputFunctionCall(output, geometry), type, InvalidOid);
}

/* The value as an operand in a reference system. */
static const char *
value_sql(const GeometryWriter *geo, const GeoJson *value, int32 srid, Place place)
{
	Oid geometry_type = geo->maker->postgis.geometry;
	bool is_geography = geo->type != geometry_type;
	GeometryForm form = {.srid = srid,
						 .is_geography = is_geography,
						 .is_valid = geo->relation->needs_valid_shapes && !is_geography};
	bool is_altered;
	Datum geometry = make_geometry(geo->maker, value, form, place, &is_altered);
	const char *sql;

	if (is_altered)
		sql = geometry_sql(geo, geometry);
	else
		sql = psprintf("%s(%s)",
					   function_sql(geo, "st_geomfromgeojson", geometry_type, TEXTOID, InvalidOid),
					   sql_value(geo->writer, value->text, TEXTOID, InvalidOid));
	return is_geography ? sql_cast(geo->writer, sql, geo->type) : sql;
}

static char *
operator_sql(const GeometryWriter *geo, const char *left, const char *name, const char *right)
{
	return psprintf("%s OPERATOR(%s.%s) %s", left, geo->schema, name, right);
}

/* The relation between two operands that are in one reference system. */
static Sql
relation_sql(const GeometryWriter *geo, const char *left, const char *right, bool negated)
{
	const SpatialRelation *relation = geo->relation;

	if (relation->operator_name != NULL)
		return sql_comparison(operator_sql(geo, left, relation->operator_name, right), negated);

	const char *function = function_sql(geo, relation->function, BOOLOID, geo->type, geo->type);

	return sql_call(psprintf("%s(%s, %s)", function, left, right), negated);
}

/* Whether the column's SRID is one of those in an array literal, or with negated, none. */
static Sql
srid_test(const GeometryWriter *geo, const char *column, const char *srids, bool negated)
{
	const char *function = function_sql(geo, "st_srid", INT4OID, geo->type, InvalidOid);
	const char *equals = builtin_operator(geo->writer, negated ? "<>" : "=");
	const char *quantifier = negated ? "ALL" : "ANY";
	const char *array = sql_value(geo->writer, srids, INT4ARRAYOID, InvalidOid);

	return sql_atom(psprintf("%s(%s) %s %s (%s)", function, column, equals, quantifier, array));
}

static const char *
relabelled_sql(const GeometryWriter *geo, const char *column, int32 srid)
{
	return psprintf("%s(%s, %d)", function_sql(geo, "st_setsrid", geo->type, geo->type, INT4OID),
					column, srid);
}

/*
 * The relation for a row in another system than the value's. The column, which an index may hold,
 * must first meet a box around the value. labelled is the same column, with that system as its
 * SRID.
 */
static Sql
relation_after_transform(const GeometryWriter *geo, const char *column, const char *labelled,
						 int32 srid, const GeoJson *value, Place place, bool negated)
{
	Datum box;
	bool has_box = box_around_geometry(geo->maker, value, srid, place, &box);
	const char *moved =
		psprintf("%s(%s, %d)", function_sql(geo, "st_transform", geo->type, geo->type, INT4OID),
				 labelled, value->srid);
	Sql exact = relation_sql(geo, moved, value_sql(geo, value, value->srid, place), negated);

	if (!has_box)
		return exact;
	return sql_join(
		joiner_for(false, negated),
		sql_comparison(operator_sql(geo, column, "&&", geometry_sql(geo, box)), negated), exact);
}

/* The relation for a row that is taken to be in a reference system, whatever its label says. */
static Sql
relation_as_if_in(const GeometryWriter *geo, const char *column, int32 srid, const char *value,
				  bool negated)
{
	/* PostGIS's operators look at boxes alone, and its functions refuse mixed SRIDs. */
	if (geo->relation->operator_name != NULL)
		return relation_sql(geo, column, value, negated);

	Sql exact = relation_sql(geo, relabelled_sql(geo, column, srid), value, negated);

	if (negated || !geo->relation->implies_boxes_meet)
		return exact;

	/* Relabelling hides the column from its index. */
	return sql_join(JOINED_BY_AND, sql_atom(operator_sql(geo, column, "&&", value)), exact);
}

/*
 * The relation on a column without a declared SRID. This is an OR and not a CASE, because in a
 * WHERE clause the planner drops the arm that is unknown, and can then use an index.
 */
static Sql
relation_by_row_srid(const GeometryWriter *geo, const char *column, const GeoJson *value,
					 Place place, bool negated)
{
	int32 srids[] = {GEOJSON_SRID, value->srid};
	bool has_own_system = value->srid != GEOJSON_SRID;
	SqlGroup arms = {.joiner = JOINED_BY_OR};
	const char *known = psprintf("{0,%d}", GEOJSON_SRID);

	for (int i = 0; i < (has_own_system ? 2 : 1); i++)
	{
		const char *labels = i == 0 ? known : psprintf("{%d}", srids[i]);
		Sql applies = srid_test(geo, column, labels, false);
		Sql holds;

		if (srids[i] == value->srid)
			holds = relation_as_if_in(geo, column, srids[i], value_sql(geo, value, srids[i], place),
									  negated);
		else
			holds = relation_after_transform(geo, column, relabelled_sql(geo, column, srids[i]),
											 srids[i], value, place, negated);
		group_add(&arms, sql_join(JOINED_BY_AND, applies, holds));
	}
	if (has_own_system)
		known = psprintf("{0,%d,%d}", GEOJSON_SRID, value->srid);
	group_add(&arms, sql_join(JOINED_BY_AND, srid_test(geo, column, known, true),
							  sql_constant(TRUTH_UNKNOWN, false)));
	return group_finish(&arms);
}

static GeometryWriter
start_relation(Writer *writer, TestOp op, Place place)
{
	GeometryMaker *maker = make_geometry_maker(place);

	return (GeometryWriter){.writer = writer,
							.relation = spatial_relation(op),
							.maker = maker,
							.schema = quote_identifier(get_namespace_name(maker->postgis.schema)),
							.type = maker->postgis.geometry};
}

/* The column as an operand of the writer's type. Refuses one that is not spatial. */
static const char *
column_sql(const GeometryWriter *geo, const Subject *column, Place place)
{
	if (column->type == geo->type)
		return column->sql;
	if (column->type != geo->maker->postgis.geography)
		refuse_for_type(column, psprintf("the operator \"%s\"", op_name(geo->relation->op)), place);
	return sql_cast(geo->writer, column->sql, geo->type);
}

Sql
write_geometry_test(Writer *writer, const Subject *subject, const ValueTest *test, bool negated)
{
	GeometryWriter geo = start_relation(writer, test->op, test->place);
	const Postgis *postgis = &geo.maker->postgis;
	GeoJson value = literal_geojson(test->values[0]);
	Place place = test->values[0]->place;

	/* On the globe an edge is the same arc in every system of longitude and latitude. */
	bool is_on_globe = subject->type == postgis->geography && geo.relation->takes_geography &&
					   value.srid == GEOJSON_SRID;

	if (is_on_globe)
		geo.type = postgis->geography;

	const char *column = column_sql(&geo, subject, test->place);
	int32 srid = postgis_column_srid(postgis, subject->typmod);

	if (srid <= 0)
		return relation_by_row_srid(&geo, column, &value, place, negated);
	if (srid == value.srid || is_on_globe)
		return relation_sql(&geo, column, value_sql(&geo, &value, srid, place), negated);
	return relation_after_transform(&geo, column, column, srid, &value, place, negated);
}

/* ---- Two columns ---- */

static const char *
srid_sql(const GeometryWriter *geo, const char *geometry)
{
	return psprintf("%s(%s)", function_sql(geo, "st_srid", INT4OID, geo->type, InvalidOid),
					geometry);
}

/* The column, with a row that has no SRID labelled as longitude and latitude. */
static const char *
labelled_sql(const GeometryWriter *geo, const char *column)
{
	return psprintf("CASE WHEN %s %s 0 THEN %s(%s, %d) ELSE %s END", srid_sql(geo, column),
					builtin_operator(geo->writer, "="),
					function_sql(geo, "st_setsrid", geo->type, geo->type, INT4OID), column,
					GEOJSON_SRID, column);
}

Sql
write_geometry_pair(Writer *writer, const Test *test, const Subject *left, const Subject *right,
					bool negated)
{
	GeometryWriter geo = start_relation(writer, test->op, test->place);
	const char *a = column_sql(&geo, left, test->place);
	const char *b = column_sql(&geo, right, test->place);
	int32 left_srid = postgis_column_srid(&geo.maker->postgis, left->typmod);
	int32 right_srid = postgis_column_srid(&geo.maker->postgis, right->typmod);

	if (left_srid > 0 && left_srid == right_srid)
		return relation_sql(&geo, a, b, negated);

	/* A row's geometry is never transformed, since that can fail and would stop the scan. */
	if (left_srid > 0 && right_srid > 0)
		refuse(ERRCODE_DATATYPE_MISMATCH, test->place, NULL,
			   "the operator \"%s\" cannot compare a column in SRID %d with one in SRID %d",
			   op_name(test->op), left_srid, right_srid);
	a = labelled_sql(&geo, a);
	b = labelled_sql(&geo, b);
	return sql_atom(psprintf("CASE WHEN %s %s %s THEN %s END", srid_sql(&geo, a),
							 builtin_operator(writer, "="), srid_sql(&geo, b),
							 relation_sql(&geo, a, b, negated).text));
}
