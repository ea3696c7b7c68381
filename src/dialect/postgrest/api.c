/* PostgREST's requests and answers. */
#include "postgres.h"

#include "dialect/postgrest/postgrest.h"

#define SINGLE_OBJECT "application/vnd.pgrst.object"

/* The value of one preference in the Prefer header, or an empty span. */
static Span
preference(const Request *request, const char *name_and_equals)
{
	Span item;

	for (Span rest = request_header(request, "prefer"); span_split(&rest, ',', &item);)
	{
		item = span_trim(item);
		if (postgrest_accept(&item, name_and_equals))
			return item;
	}
	return (Span){"", 0, NOWHERE};
}

static bool
wants_single_object(const Request *request)
{
	Span accept = request_header(request, "accept");
	Span item;

	if (accept.length == 0)
		return false;
	for (Span rest = accept; span_split(&rest, ',', &item);)
	{
		item = span_trim(item);
		if (strstr(span_copy(item), "nulls=stripped") != NULL)
			continue;
		if (span_starts(item, SINGLE_OBJECT))
			return true;
		if (span_starts(item, "application/json") || span_starts(item, "application/*") ||
			span_starts(item, "*/*") || span_starts(item, "application/vnd.pgrst.array"))
			return false;
	}
	refuse(ERRCODE_NOT_ACCEPTABLE, NOWHERE, NULL, "none of these media types is supported: %s",
		   span_excerpt(accept));
}

static void
refuse_nested_selection(Span item, Span rest)
{
	if (span_starts(rest, "()") || span_starts(rest, "."))
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, item.place, NULL,
			   "aggregate functions are not supported: \"%s\"", span_excerpt(item));
	if (span_starts(rest, "(") || span_starts(rest, "!"))
		postgrest_refuse_embedding(item);
}

/* [alias:]field[::type], answered under its last name if it has no alias. */
static void
read_selected(Span *rest, Request *request)
{
	Span item = *rest;
	const char *key = NULL;

	if (span_starts(*rest, "..."))
		postgrest_refuse_embedding(item);

	Field *field = postgrest_field(rest);

	if (field->nsteps == 1 && !span_starts(*rest, "::") && postgrest_accept(rest, ":"))
	{
		key = field->steps[0].name;
		field = postgrest_field(rest);
	}
	for (int i = field->nsteps - 1; key == NULL; i--)
		key = field->steps[i].name;
	add_selected(request, field, key);
	if (postgrest_accept(rest, "::"))
		((Selected *) llast(request->selection))->cast = postgrest_name(rest);
	refuse_nested_selection(item, *rest);
}

static void
read_sort_key(Span *rest, Request *request)
{
	Span item = *rest;
	Field *field = postgrest_field(rest);

	if (span_starts(*rest, "("))
		postgrest_refuse_embedding(item);

	SortKey *key = add_sort_key(request, field,
								!postgrest_accept(rest, ".asc") && postgrest_accept(rest, ".desc"));

	if (postgrest_accept(rest, ".nullsfirst"))
		key->nulls = NULLS_FIRST;
	else if (postgrest_accept(rest, ".nullslast"))
		key->nulls = NULLS_LAST;
}

static void
read_fields(const Pair *pair, bool is_order, Request *request)
{
	if (pair == NULL || pair->value.length == 0)
		return;

	Span rest = pair->value;

	do
	{
		postgrest_skip_blanks(&rest);
		if (is_order)
			read_sort_key(&rest, request);
		else if (postgrest_accept(&rest, "*"))
			add_selected(request, NULL, NULL);
		else
			read_selected(&rest, request);
		postgrest_skip_blanks(&rest);
	} while (postgrest_accept(&rest, ","));
	if (rest.length > 0)
		postgrest_refuse(rest,
						 is_order ? ".asc, .desc, .nullsfirst, .nullslast or \",\"" : "\",\"");
}

/* Narrows the page to the rows that a Range header such as 10-19 or 10- asks for. */
static void
read_range(Span range, Request *request)
{
	postgrest_accept(&range, "items=");

	int dash = span_find(range, '-');
	Span last = span_from(range, Min(dash + 1, range.length));
	int64 start = Max(request->offset, read_count(span_slice(range, 0, dash), "Range"));

	if (request->limit != NO_LIMIT)
		request->limit = Max(request->limit - (start - request->offset), 0);
	request->offset = start;
	if (last.length == 0)
		return;

	int64 size = Min(read_count(last, "Range"), PG_INT64_MAX - 1) - start + 1;

	if (size <= 0)
		refuse(ERRCODE_RANGE_NOT_SATISFIABLE, NOWHERE, NULL, "the range ends before it starts");
	request->limit = request->limit == NO_LIMIT ? size : Min(request->limit, size);
}

static void
read_paging(List *pairs, Request *request)
{
	const Pair *limit = find_pair(pairs, "limit");
	const Pair *offset = find_pair(pairs, "offset");
	Span range = request_header(request, "range");

	if (limit != NULL && span_starts(limit->value, "-"))
		refuse(ERRCODE_RANGE_NOT_SATISFIABLE, limit->value.place, NULL,
			   "the limit must not be negative");
	if (limit != NULL)
		request->limit = read_count(limit->value, "limit");
	if (offset != NULL)
		request->offset = read_count(offset->value, "offset");
	if (range.length > 0 && !is_write(request->method))
		read_range(range, request);
}

static Term *
read_request(Parser *parser, Span query_string, Request *request)
{
	static const char *const unsupported[] = {"columns", "on_conflict"};
	List *pairs = all_pairs(query_string);

	for (size_t i = 0; i < lengthof(unsupported); i++)
	{
		const Pair *pair = find_pair(pairs, unsupported[i]);

		if (pair != NULL)
			refuse_parameter(pair->key);
	}
	if (span_is(preference(request, "tx="), "rollback") ||
		preference(request, "timezone=").length > 0)
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, NOWHERE, NULL,
			   "the preferences tx=rollback and timezone are not supported");
	read_fields(find_pair(pairs, "select"), false, request);
	read_fields(find_pair(pairs, "order"), true, request);
	read_paging(pairs, request);
	request->with_count = preference(request, "count=").length > 0;
	request->with_changed_rows = span_is(preference(request, "return="), "representation");
	return postgrest_parse(parser, query_string);
}

/* An error raised here undoes the write. */
static void
check_outcome(const Request *request, const Outcome *outcome)
{
	Span most = preference(request, "max-affected=");
	int64 rows = is_write(request->method) ? outcome->changed : outcome->nrows;

	if (most.length > 0 && outcome->changed > read_count(most, "max-affected"))
		refuse(ERRCODE_INVALID_PARAMETER_VALUE, NOWHERE, NULL,
			   "the request would change " INT64_FORMAT " rows, which is more than max-affected",
			   rows);
	if (wants_single_object(request) && rows != 1)
		ereport(ERROR, errcode(ERRCODE_NOT_ACCEPTABLE),
				errmsg("a single JSON object needs exactly one row"),
				errdetail("The result contains " INT64_FORMAT " rows", rows));
	if (request->with_count && !is_write(request->method) && request->offset > outcome->count)
		refuse(ERRCODE_RANGE_NOT_SATISFIABLE, NOWHERE, NULL,
			   "the offset is " INT64_FORMAT ", but there are only " INT64_FORMAT " rows",
			   request->offset, outcome->count);
}

static void
answer(const Request *request, const Outcome *outcome, Response *response)
{
	bool writes = is_write(request->method);
	int64 rows = request->method == METHOD_PATCH ? outcome->changed : writes ? 0 : outcome->nrows;
	int64 first = writes ? 0 : request->offset;

	check_outcome(request, outcome);
	add_header(
		response, "Content-Range",
		psprintf("%s/%s",
				 rows > 0 ? psprintf(INT64_FORMAT "-" INT64_FORMAT, first, first + rows - 1) : "*",
				 request->with_count ? psprintf(INT64_FORMAT, outcome->count) : "*"));
	if (writes && !request->with_changed_rows)
	{
		response->status = 204;
		return;
	}
	if (!writes && request->with_count && outcome->nrows < outcome->count)
		response->status = 206;
	response->body = outcome->rows;
	if (wants_single_object(request) && outcome->nrows == 1)
	{
		add_header(response, "Content-Type", SINGLE_OBJECT "+json; charset=utf-8");
		response->body = pnstrdup(outcome->rows + 1, strlen(outcome->rows) - 2);
	}
}

static const char *
error_code(const Failure *failure)
{
	switch (failure->sqlstate)
	{
		case ERRCODE_SYNTAX_ERROR:
			return "PGRST100";
		case ERRCODE_RANGE_NOT_SATISFIABLE:
			return "PGRST103";
		case ERRCODE_NOT_ACCEPTABLE:
			return failure->detail ? "PGRST116" : "PGRST107";
		case ERRCODE_METHOD_NOT_ALLOWED:
			return "PGRST117";
		case ERRCODE_FEATURE_NOT_SUPPORTED:
			if (strstr(failure->message, "resource embedding") == failure->message)
				return "PGRST108";
			if (strstr(failure->message, "aggregate functions") == failure->message)
				return "PGRST123";
			break;
		default:
			break;
	}
	return pstrdup(unpack_sql_state(failure->sqlstate));
}

static void
answer_failure(const Failure *failure, Response *response)
{
	const char *code = error_code(failure);

	add_header(response, "Proxy-Status", psprintf("PostgREST; error=%s", code));
	response->body = psprintf("{\"code\":\"%s\",\"message\":%s,\"details\":%s,\"hint\":%s}", code,
							  json_quote(failure->message), json_quote(failure->detail),
							  json_quote(failure->hint));
}

const Dialect postgrest_dialect = {
	.name = "postgrest",
	.parse = postgrest_parse,
	.methods = READ_METHODS | METHOD_PATCH | METHOD_DELETE,
	.read_request = read_request,
	.answer = answer,
	.answer_failure = answer_failure,
};
