/* Faucet's requests and answers. */
#include "postgres.h"

#include "dialect/faucet/faucet.h"
#include "util/jsonb_value.h"

#define DEFAULT_LIMIT 25

static const char *const supported[] = {"filter", "fields",		   "order", "limit",
										"offset", "include_count", NULL};
static const char *const unsupported[] = {"ids",		"group",		  "having",	  "related",
										  "count_only", "include_schema", "continue", NULL};

static bool
is_known_key(Span key)
{
	return span_is_one_of(key, supported) || span_is_one_of(key, unsupported);
}

/* In "filter=a = 1 && b = 2", the second condition would be ignored as a parameter. */
static void
check_filter_is_whole(Span query)
{
	Pair *pair;

	while ((pair = next_pair(&query)) != NULL && !span_is(pair->key, "filter"))
		pfree(pair);

	bool reads_as_operator = span_starts(query, "&") || span_starts(query, " ") ||
							 span_starts(query, "+") || span_starts(query, "%20");

	if (!reads_as_operator)
		return;
	pair = next_pair(&query);
	if (pair != NULL && !is_known_key(pair->key))
		refuse_syntax(pair->key.place, "Join conditions with AND.",
					  "\"&\" ends the filter parameter, so \"%s\" is not part of it",
					  span_excerpt(pair->key));
}

/* Whether a value goes on like an expression: 1 AND name = 'x'. */
static bool
joins_conditions(Span value)
{
	for (int i = 0; i < value.length; i++)
	{
		Span rest = span_from(value, i);

		if (span_starts_any_case(rest, " and ") || span_starts_any_case(rest, " or "))
			return span_has_any(rest, "=<>'(");
	}
	return false;
}

/* Whether a pair is an expression that was cut at its first "=". A plain name=Bob is not. */
static bool
is_expression(const Pair *pair)
{
	Span value = pair->value;
	Span raw_key = span_slice(pair->raw, 0, span_find(pair->raw, '='));
	bool key_has_words = span_has_any(raw_key, " +\t\n(\"") || span_has_any(pair->key, " (\"");
	bool value_is_quoted = span_at(value, 0) == '\'' && span_at(value, value.length - 1) == '\'';

	return key_has_words || value_is_quoted || joins_conditions(value);
}

/* For known_pairs: whether Faucet has this parameter. Refuses a condition outside "filter". */
static bool
keeps_pair(const Parser *parser, const Pair *pair)
{
	if (!is_known_key(pair->key))
	{
		check_ignored_pair(parser, pair);
		if (is_expression(pair))
			refuse_stray_condition(parser, pair,
								   "A condition belongs in the parameter \"filter\".");
		return false;
	}
	if (span_is(pair->key, "filter"))
		check_wildcards_encoded(parser, pair);
	else if (is_one_of(span_at(pair->value, 0), "<>=!"))
		refuse_reserved_key(parser, pair,
							psprintf("To filter a column of that name, write filter=%s > 1.",
									 span_copy(pair->key)));
	else if (!parser->is_request && span_is(pair->key, "ids") && pair->value.length > 0)
		refuse_stray_condition(parser, pair, "Write filter=id IN (1, 2).");
	return true;
}

/* The pairs that Faucet knows. Refuses a filter that an unencoded "&" has cut short. */
static List *
parameters_of(const Parser *parser, Span query_string)
{
	check_filter_is_whole(query_of(query_string));
	return known_pairs(parser, query_string, keeps_pair);
}

/* The source is an expression, or a URL whose parameter "filter" holds one. */
static Predicate *
parse(Parser *parser, Span source)
{
	if (!is_url(source))
		return faucet_expression(parser, source);

	const Pair *filter = find_pair(parameters_of(parser, source), "filter");

	if (filter == NULL)
		refuse_syntax(source.place, NULL,
					  "expected an expression, or a URL with a filter parameter");
	return faucet_expression(parser, filter->value);
}

/* Takes an ASC or a DESC if there is one, and says whether the order is descending. */
static bool
read_direction(Scanner *scanner)
{
	if (scan_accept(scanner, "asc"))
		return false;
	return scan_accept(scanner, "desc");
}

/* Reads the parameter "order" or "fields". The pair may be NULL. */
static void
read_columns(const Pair *pair, bool is_order, Request *request)
{
	if (pair == NULL || (!is_order && span_is(span_trim(pair->value), "*")))
		return;

	Scanner scanner = scan_start(&faucet_lexicon, NULL, pair->value);

	if (scanner.kind == TOKEN_END)
		return;
	do
	{
		Expression field = faucet_column(&scanner);

		if (is_order)
			add_sort_key(request, field, read_direction(&scanner));
		else
			add_selected(request, &field, NULL);
	} while (scan_accept(&scanner, ","));
	scan_expect_end(&scanner, is_order ? "ASC, DESC or \",\" in order" : "\",\" in fields");
}

/* False if the pair is NULL. */
static bool
read_flag(const Pair *pair)
{
	if (pair == NULL)
		return false;

	Literal value = literal_from_text(pair->value, READS_BOOLEAN);

	if (!(value.readings & READS_BOOLEAN))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, value.place, NULL, "expected true or false for %s",
			   span_excerpt(pair->key));
	return value.boolean;
}

/* The new values may come bare, or wrapped as {"resource": [{...}]}. */
static const Jsonb *
unwrapped_changes(const Jsonb *payload)
{
	JsonbValue *records = jsonb_member(jsonb_root(payload), "resource");

	if (records == NULL || JB_ROOT_COUNT(payload) != 1 || records->type != jbvBinary)
		return payload;

	JsonbContainer *array = records->val.binary.data;

	if (!JsonContainerIsArray(array) || JsonContainerSize(array) != 1)
		return payload;
	return JsonbValueToJsonb(getIthJsonbValueFromContainer(array, 0));
}

/* A body that names the records to delete would otherwise be ignored. */
static void
check_delete_has_no_body(const Request *request)
{
	if (request->method == METHOD_DELETE && payload_size(request) > 0)
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, NOWHERE, "Put the condition in the filter parameter.",
			   "a body with ids or records is not supported for DELETE");
}

static Predicate *
read_request(Parser *parser, Span query_string, Request *request)
{
	List *pairs = parameters_of(parser, query_string);
	const Pair *filter = find_pair(pairs, "filter");
	const Pair *limit = find_pair(pairs, "limit");
	const Pair *offset = find_pair(pairs, "offset");
	ListCell *cell;

	foreach (cell, pairs)
	{
		const Pair *pair = lfirst(cell);

		if (span_is_one_of(pair->key, unsupported))
			refuse_parameter(pair->key);
	}
	check_delete_has_no_body(request);
	read_columns(find_pair(pairs, "fields"), false, request);
	read_columns(find_pair(pairs, "order"), true, request);
	if (limit != NULL)
		request->limit = read_count(limit->value, "limit");
	else if (!is_write(request->method))
		request->limit = DEFAULT_LIMIT;
	if (offset != NULL)
		request->offset = read_count(offset->value, "offset");
	request->with_count = read_flag(find_pair(pairs, "include_count"));
	request->with_changed_rows = request->method != METHOD_DELETE;
	request->changes = unwrapped_changes(request->payload);
	if (filter == NULL)
	{
		request->source = "";
		return predicate_constant(TRUTH_TRUE);
	}
	request->source = span_copy(filter->value);
	return faucet_expression(parser, filter->value);
}

static void
answer(const Request *request, const Outcome *outcome, Response *response)
{
	StringInfoData body;

	initStringInfo(&body);
	appendStringInfoChar(&body, '{');
	if (request->method != METHOD_DELETE)
		appendStringInfo(&body, "\"resource\":%s,", outcome->rows);
	appendStringInfo(&body, "\"meta\":{\"count\":" INT64_FORMAT,
					 is_write(request->method) ? outcome->changed : outcome->nrows);
	if (request->with_count)
		appendStringInfo(&body, ",\"total\":" INT64_FORMAT, outcome->count);
	if (!is_write(request->method))
		appendStringInfo(&body, ",\"limit\":" INT64_FORMAT ",\"offset\":" INT64_FORMAT,
						 outcome->limit, request->offset);
	appendStringInfoString(&body, "}}");
	response->body = body.data;
}

static void
answer_failure(const Failure *failure, Response *response)
{
	bool is_in_filter = failure->status == 400 && failure->location > 0;
	const char *prefix = is_in_filter ? "Invalid filter: " : "";

	response->body = psprintf("{\"error\":{\"code\":%d,\"message\":%s}}", failure->status,
							  failure_json(failure, prefix));
}

const Dialect faucet_dialect = {
	.name = "faucet",
	.parse = parse,
	.methods = READ_METHODS | METHOD_PUT | METHOD_PATCH | METHOD_DELETE,
	.read_request = read_request,
	.answer = answer,
	.answer_failure = answer_failure,
};
