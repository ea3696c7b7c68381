/* Whole requests, run with the caller's privileges. */
#ifndef FILTERLANG_GATEWAY_GATEWAY_H
#define FILTERLANG_GATEWAY_GATEWAY_H

#include "utils/tuplestore.h"

#include "dialect/dialect.h"
#include "gateway/resource.h"

typedef struct Exchange
{
	Resource *resource;
	const Dialect *dialect;
	const char *method;
	const char *query_string;
	const Jsonb *payload; /* this and the headers may be NULL */
	const Jsonb *headers;
	int64 max_rows; /* or NO_LIMIT */
	Response response;
} Exchange;

/* Fills in the response, also for a request that is refused or fails. */
extern void serve(Exchange *exchange);

/* Stores the whole rows of the request's page. */
extern void query_rows(Resource *resource, const Request *request, Tuplestorestate *rows);

#endif
