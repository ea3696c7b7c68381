/* OData's requests and answers. */
#include "postgres.h"

#include "dialect/odata/odata.h"

static Predicate *
parse(Parser *parser, Span source)
{
	if (!odata_is_query_string(source))
		return odata_filter(parser, source, NIL);

	Options options = odata_options(without_fragment(parser, source, false));

	if (options.given[OPTION_FILTER] == NULL)
		refuse_syntax(source.place, NULL, "expected an expression, or a query string with $filter");
	return odata_filter(parser, options.given[OPTION_FILTER]->value, options.aliases);
}

/* ---- Requests ---- */

/* The whole path, since a/id and b/id would otherwise share a key. NULL for a plain column. */
static const char *
selected_key(const FieldPath *path)
{
	StringInfoData key;

	if (path->nsteps == 1)
		return NULL;
	initStringInfo(&key);
	for (int i = 0; i < path->nsteps; i++)
		appendStringInfo(&key, i == 0 ? "%s" : "/%s", path->steps[i].name);
	return key.data;
}

static void
read_select(Parser *parser, Span text, Request *request)
{
	Reader reader = odata_reader(parser, text, NIL);
	bool selects_all = false;

	do
	{
		if (scan_accept(&reader.scanner, "*"))
		{
			selects_all = true;
			continue;
		}

		Expression field = odata_path(&reader);

		if (field.kind != EXPRESSION_PATH)
			refuse_syntax(field.place, NULL, "expected a field in $select");
		add_selected(request, &field, selected_key(&field.path));
	} while (scan_accept(&reader.scanner, ","));
	scan_expect_end(&reader.scanner, "\",\" in $select");
	if (selects_all)
		request->selection = NIL;
}

/* Null is below every value. */
static void
read_orderby(Parser *parser, Span text, List *aliases, Request *request)
{
	Reader reader = odata_reader(parser, text, aliases);

	do
	{
		Expression field = odata_expression(&reader);
		bool descending =
			!scan_accept(&reader.scanner, "asc") && scan_accept(&reader.scanner, "desc");

		if (innermost_path(&field) == NULL)
			refuse_syntax(field.place, NULL, "expected a field in $orderby");
		add_sort_key(request, field, descending)->nulls = descending ? NULLS_LAST : NULLS_FIRST;
	} while (scan_accept(&reader.scanner, ","));
	scan_expect_end(&reader.scanner, "asc, desc or \",\" in $orderby");
}

static void read_shape(Parser *parser, const Options *options, Request *request);

/* Within $expand, $it would be the outermost row, which an embed's own options cannot reach. */
static void
check_has_no_it(Span text)
{
	bool is_quoted = false;

	for (int i = 0; i < text.length; i++)
	{
		is_quoted ^= text.data[i] == '\'';
		if (!is_quoted && span_starts_any_case(span_from(text, i), "$it/"))
			odata_refuse_feature(place_after(text.place, i), "$it within $expand");
	}
}

static void
read_expand_options(Parser *parser, Span text, List *aliases, Embed *embed)
{
	static const OptionId only_outermost[] = {OPTION_COUNT, OPTION_INLINECOUNT, OPTION_FORMAT};
	Options options = odata_nested_options(text, aliases);
	const Pair *filter = options.given[OPTION_FILTER];

	check_has_no_it(text);
	for (int i = 0; span_has(text, '@') && i < list_length(aliases); i++)
		check_has_no_it(((const Pair *) list_nth(aliases, i))->value);
	for (size_t i = 0; i < lengthof(only_outermost); i++)
	{
		const Pair *pair = options.given[only_outermost[i]];

		if (pair != NULL)
			odata_refuse_feature(pair->key.place,
								 psprintf("%s within $expand", span_excerpt(pair->key)));
	}
	read_shape(parser, &options, embed->rows);
	if (filter != NULL)
		set_embed_filter(embed, odata_filter(parser, filter->value, aliases));
}

/* A relation's name, and perhaps its options in parentheses. */
static void
read_expand_item(Parser *parser, Span item, List *aliases, Request *request)
{
	Span name = odata_name_at(item);
	Span rest = span_trim(span_from(item, name.length));
	bool has_options = span_at(rest, 0) == '(' && span_at(rest, rest.length - 1) == ')';

	if (name.length == 0 || (rest.length > 0 && !has_options))
		refuse_syntax(item.place, "Write a relation's name, and any options in parentheses.",
					  "cannot expand \"%s\"", span_excerpt(item));
	if (embed_with_key(request, name) != NULL)
		refuse_syntax(name.place, NULL, "\"%s\" is expanded more than once", span_excerpt(name));

	Embed *embed =
		add_embed(request, field_from_name(name, '\0', PATH_FOLLOWS_KEYS), span_copy(name));

	if (has_options)
		read_expand_options(parser, span_slice(rest, 1, rest.length - 1), aliases, embed);
}

static void
read_expand(Parser *parser, Span text, List *aliases, Request *request)
{
	if (request->selection == NIL)
		add_selected(request, NULL, NULL);
	for (bool has_more = true; has_more;)
	{
		int end = odata_find_outside(text, ',');

		read_expand_item(parser, span_trim(span_slice(text, 0, end)), aliases, request);
		has_more = end < text.length;
		text = span_from(text, Min(end + 1, text.length));
	}
	drop_embedded_fields(request);
}

/* The options that the request shares with each item of its $expand, but for $filter. */
static void
read_shape(Parser *parser, const Options *options, Request *request)
{
	const Pair *const *given = options->given;

	if (given[OPTION_SELECT] != NULL)
		read_select(parser, given[OPTION_SELECT]->value, request);
	if (given[OPTION_EXPAND] != NULL)
		read_expand(parser, given[OPTION_EXPAND]->value, options->aliases, request);
	if (given[OPTION_ORDERBY] != NULL)
		read_orderby(parser, given[OPTION_ORDERBY]->value, options->aliases, request);
	if (given[OPTION_TOP] != NULL)
		request->limit = read_count(given[OPTION_TOP]->value, "$top");
	if (given[OPTION_SKIP] != NULL)
		request->offset = read_count(given[OPTION_SKIP]->value, "$skip");
}

/* False if the pair is NULL. */
static bool
read_switch(const Pair *pair, const char *on, const char *off)
{
	if (pair == NULL || span_is_any_case(pair->value, off))
		return false;
	if (!span_is_any_case(pair->value, on))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, pair->value.place, NULL, "expected %s or %s for %s",
			   on, off, span_excerpt(pair->key));
	return true;
}

static void
check_format(Span format)
{
	Span media_type = span_slice(format, 0, span_find(format, ';'));

	if (!span_is_any_case(format, "json") && !span_is_any_case(media_type, "application/json"))
		odata_refuse_feature(format.place, psprintf("the format \"%s\"", span_excerpt(format)));
}

/* The filter as a source of its own, with the aliases that it may use. */
static char *
filter_source(const Options *options)
{
	const Pair *filter = options->given[OPTION_FILTER];
	StringInfoData source;
	ListCell *cell;

	if (options->aliases == NIL)
		return span_copy(filter->value);
	initStringInfo(&source);
	appendStringInfoString(&source, span_copy(filter->raw));
	foreach (cell, options->aliases)
		appendStringInfo(&source, "&%s", span_copy(((const Pair *) lfirst(cell))->raw));
	return source.data;
}

static Predicate *
read_request(Parser *parser, Span query_string, Request *request)
{
	Options options = odata_options(query_string);
	const Pair **given = options.given;

	if (given[OPTION_FORMAT] != NULL)
		check_format(given[OPTION_FORMAT]->value);
	read_shape(parser, &options, request);
	request->with_count = read_switch(given[OPTION_COUNT], "true", "false");
	if (read_switch(given[OPTION_INLINECOUNT], "allpages", "none"))
		request->with_count = true;
	request->query_string = query_string;
	if (given[OPTION_FILTER] == NULL)
	{
		request->source = "true";
		return predicate_constant(TRUTH_TRUE);
	}
	request->source = filter_source(&options);
	return odata_filter(parser, given[OPTION_FILTER]->value, options.aliases);
}

/* ---- Answers ---- */

/* Whether the server's own limit on rows ended the page. */
static bool
is_cut_short(const Request *request, const Outcome *outcome)
{
	bool wants_more = request->limit == NO_LIMIT || request->limit > outcome->nrows;
	bool is_last = request->with_count && outcome->count - outcome->nrows <= request->offset;

	return outcome->nrows > 0 && outcome->nrows == outcome->limit && wants_more && !is_last;
}

/* The same request for the rows after this page, relative to the service. */
static char *
next_link(const Request *request, const Outcome *outcome)
{
	Options options = odata_options(request->query_string);
	StringInfoData link;
	ListCell *cell;

	initStringInfo(&link);
	appendStringInfo(&link, "%s?", outcome->table);
	for (int id = 0; id < OPTION_ID_COUNT; id++)
	{
		if (options.given[id] != NULL && id != OPTION_TOP && id != OPTION_SKIP)
			appendStringInfo(&link, "%s&", span_copy(options.given[id]->raw));
	}
	foreach (cell, options.aliases)
		appendStringInfo(&link, "%s&", span_copy(((const Pair *) lfirst(cell))->raw));
	if (request->limit != NO_LIMIT)
		appendStringInfo(&link, "$top=" INT64_FORMAT "&", request->limit - outcome->nrows);
	appendStringInfo(&link, "$skip=" INT64_FORMAT, request->offset + outcome->nrows);
	return link.data;
}

static void
answer(const Request *request, const Outcome *outcome, Response *response)
{
	StringInfoData body;

	initStringInfo(&body);
	appendStringInfo(&body, "{\"@odata.context\":%s",
					 json_quote(psprintf("$metadata#%s", outcome->table)));
	if (request->with_count)
		appendStringInfo(&body, ",\"@odata.count\":" INT64_FORMAT, outcome->count);
	appendStringInfo(&body, ",\"value\":%s", outcome->rows);
	if (is_cut_short(request, outcome))
		appendStringInfo(&body, ",\"@odata.nextLink\":%s", json_quote(next_link(request, outcome)));
	appendStringInfoChar(&body, '}');
	add_header(response, "OData-Version", "4.0");
	response->body = body.data;
}

static void
answer_failure(const Failure *failure, Response *response)
{
	add_header(response, "OData-Version", "4.0");
	response->body = psprintf("{\"error\":{\"code\":\"%s\",\"message\":%s}}",
							  unpack_sql_state(failure->sqlstate), failure_json(failure, ""));
}

const Dialect odata_dialect = {
	.name = "odata",
	.parse = parse,
	.methods = READ_METHODS,
	.read_request = read_request,
	.answer = answer,
	.answer_failure = answer_failure,
};
