/* Reads the variables from the settings of the session. */
#include "postgres.h"

#include "utils/guc.h"
#include "utils/memutils.h"

#include "compat.h"
#include "exec/variables.h"
#include "util/json/json.h"
#include "util/json/jsonb_value.h"

#define VARIABLES_SETTING "filterlang.variables"
#define CLAIMS_SETTING "request.jwt.claims"

static char *variables_setting;

/* The last setting that was read, since it is asked for once a row. */
static struct
{
	MemoryContext context;
	char *text;
	bool from_claims;
	Jsonb *variables;
} last;

void
define_variables_setting(void)
{
	DefineCustomStringVariable(VARIABLES_SETTING, "The variables of filters, as a JSON object.",
							   NULL, &variables_setting, "", PGC_USERSET, 0, NULL, NULL, NULL);
}

/* Appends a member after a comma, unless the value is NULL. */
static void
append_variable(StringInfo out, const char *name, const Json *value)
{
	if (value != NULL)
		appendStringInfo(out, ",\"%s\":%s", name, json_text(value));
}

/* The variables that PostgREST's claims stand for. */
static Jsonb *
variables_of_claims(const Json *claims)
{
	StringInfoData out;

	if (claims->count == 0)
		return jsonb_from_text("{}");
	initStringInfo(&out);
	appendStringInfo(&out, "{\"CURRENT_CLAIMS\":%s", json_text(claims));
	append_variable(&out, "CURRENT_USER", json_member(claims, "sub"));
	append_variable(&out, "CURRENT_ROLE", json_member(claims, "role"));
	appendStringInfoChar(&out, '}');
	return jsonb_from_text(out.data);
}

/* The variables that a setting's text gives. Refuses one that is no JSON object. */
static Jsonb *
read_setting(const char *text, bool from_claims)
{
	const char *name = from_claims ? CLAIMS_SETTING : VARIABLES_SETTING;
	const char *problem;
	const Json *json = json_try_read_or_explain(span_of_source(text), &problem);

	if (json == NULL && problem != NULL)
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE, NULL, "the setting %s cannot be read: %s",
			   name, problem);
	if (json == NULL || json->kind != JSON_IS_OBJECT)
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE, NULL,
			   "the setting %s must be a JSON object", name);
	if (from_claims)
		return variables_of_claims(json);
	return jsonb_from_text(json_text(json));
}

const Jsonb *
session_variables(void)
{
	bool from_claims = variables_setting == NULL || variables_setting[0] == '\0';
	const char *text = variables_setting;

	if (from_claims)
		text = GetConfigOption(CLAIMS_SETTING, true, false);
	if (text == NULL || text[0] == '\0')
		text = "{}";
	if (last.text != NULL && last.from_claims == from_claims && strcmp(last.text, text) == 0)
		return last.variables;

	Jsonb *variables = read_setting(text, from_claims);

	if (last.context == NULL)
		last.context =
			AllocSetContextCreate(TopMemoryContext, "filterlang variables", ALLOCSET_SMALL_SIZES);
	last.text = NULL;
	MemoryContextReset(last.context);
	last.variables = MemoryContextAlloc(last.context, VARSIZE(variables));
	memcpy(last.variables, variables, VARSIZE(variables));
	last.from_claims = from_claims;
	last.text = MemoryContextStrdup(last.context, text);
	return last.variables;
}

const Jsonb *
checked_variables(Datum variables)
{
	Jsonb *jsonb = DatumGetJsonbP(variables);

	if (!JB_ROOT_IS_OBJECT(jsonb))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE, "Write them like {\"CURRENT_USER\": 42}.",
			   "variables must be a JSON object");
	return jsonb;
}
