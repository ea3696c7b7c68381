/* The value of a geometry operator. */
#include "postgres.h"

#include "dialect/parser.h"
#include "util/json/geojson.h"

#define GEOMETRY_HINT "Write it like {\"type\": \"Point\", \"coordinates\": [13.4, 52.5]}."

Literal
geometry_literal(const Parser *parser, const Json *value, const char *operator_name)
{
	const Json *json = value->kind == JSON_IS_STRING ? json_try_read(value->text) : value;
	GeoJsonProblem problem = {"the text is not JSON", value->text.place};
	GeoJson geometry = {0};

	if (json != NULL)
		problem = geojson_read(json, &geometry);

	/* A stored filter may have any "crs", and must still load. */
	bool is_tolerated = parser->is_loading && geometry.text != NULL;

	if (problem.reason != NULL && !is_tolerated)
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, problem.place, GEOMETRY_HINT,
			   "expected a GeoJSON geometry or Feature for %s: %s", operator_name, problem.reason);
	return literal_from_text(span_of_text(geojson_with_crs(&geometry), value->text.place),
							 READS_TEXT);
}
