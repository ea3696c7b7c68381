/* The words of ast, other than its operators and functions, and the meaning of a bare value. */
#include "postgres.h"

#include "tree/ast.h"

const AstName ast_logic[] = {
	{"and", PREDICATE_AND},
	{"or", PREDICATE_OR},
	{"not", PREDICATE_NOT},
	{"holds", PREDICATE_IS_TRUE},
	{0},
};

const AstName ast_quantifiers[] = {
	{"some", QUANTIFIER_SOME},
	{"all", QUANTIFIER_ALL},
	{"none", QUANTIFIER_NONE},
	{0},
};

const AstName ast_arities[] = {
	{"any", ANY_VALUE},
	{"all", ALL_VALUES},
	{0},
};

const AstName ast_path_traits[] = {
	{"may_be_qualified", PATH_MAY_BE_QUALIFIED},
	{"follows_keys", PATH_FOLLOWS_KEYS},
	{"without_key", PATH_WITHOUT_KEY},
	{"optional_column", PATH_OPTIONAL_COLUMN},
	{"column_as_json", PATH_COLUMN_AS_JSON},
	{"json_is_document", PATH_JSON_IS_DOCUMENT},
	{"sql_json", PATH_SQL_JSON},
	{"null_is_present", PATH_NULL_IS_PRESENT},
	{"searches_arrays", PATH_SEARCHES_ARRAYS},
	{"in_properties", PATH_IN_PROPERTIES},
	{"names_relationship", PATH_NAMES_RELATIONSHIP},
	{0},
};

const AstName ast_variable_traits[] = {
	{"whole_object", PATH_WHOLE_OBJECT},
	{0},
};

const AstName ast_test_traits[] = {
	{"ignore_case", TEST_IGNORES_CASE},
	{"forgive_type", TEST_FORGIVES_TYPE},
	{"null_is_value", TEST_NULL_IS_VALUE},
	{0},
};

const AstName ast_quantifier_traits[] = {
	{"single", QUANTIFY_SINGLE},
	{"closed_arrays", QUANTIFY_CLOSED_ARRAYS},
	{"array_itself", QUANTIFY_ARRAY_ITSELF},
	{"null_as_empty", QUANTIFY_NULL_AS_EMPTY},
	{"objects_only", QUANTIFY_OBJECTS_ONLY},
	{"join_row", QUANTIFY_JOINS_ROW},
	{"forgive_type", QUANTIFY_FORGIVES_TYPE},
	{"skip_scalars", QUANTIFY_SKIPS_SCALARS},
	{0},
};

const AstName ast_readings[] = {
	{"text", READS_TEXT},
	{"number", READS_NUMBER},
	{"nonfinite", READS_NONFINITE},
	{"boolean", READS_BOOLEAN},
	{"time", READS_INSTANT},
	{"time_of_day", READS_TIME_OF_DAY},
	{"duration", READS_DURATION},
	{"json", READS_JSON},
	{"exact_integer", MUST_FIT_INTEGER},
	{"written_as_number", WRITTEN_AS_NUMBER},
	{"written_as_boolean", WRITTEN_AS_BOOLEAN},
	{"miswritten_time", MISWRITTEN_TIME},
	{"malformed_time", MALFORMED_TIME},
	{0},
};

const char *
ast_name_of(const AstName *table, int value)
{
	while (table->value != value)
		table++;
	return table->name;
}

Literal
ast_bare_literal(const Json *scalar, int wanted)
{
	if (scalar->kind == JSON_IS_STRING)
		return literal_from_text(scalar->text, wanted);

	Literal literal = literal_from_json(scalar);

	/* A number is always one, and so is a boolean. */
	if (scalar->kind == JSON_IS_NUMBER)
		literal.readings &= wanted | READS_NUMBER | WRITTEN_AS_NUMBER;
	else if (scalar->kind == JSON_IS_BOOLEAN)
		literal.readings &= wanted | READS_BOOLEAN | WRITTEN_AS_BOOLEAN;
	return literal;
}
