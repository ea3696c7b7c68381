/* The rows of a request as tuples, for the function query. */
#ifndef FILTERLANG_GATEWAY_READ_QUERY_H
#define FILTERLANG_GATEWAY_READ_QUERY_H

#include "utils/tuplestore.h"

#include "gateway/resource.h"

/*
 * Stores the whole rows of the request's page. The caller must have opened the relation before it
 * took the store's descriptor, and keep it open, so that the row type cannot change in between.
 */
extern void query_rows(Resource *resource, const Request *request, Tuplestorestate *rows);

#endif
