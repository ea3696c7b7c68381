/* The statement that updates or deletes the rows that a filter finds. */
#ifndef FILTERLANG_GATEWAY_WRITE_UPDATE_H
#define FILTERLANG_GATEWAY_WRITE_UPDATE_H

#include "gateway/resource.h"

/* NULL if the request is an update without new values. Needs an SPI connection. */
extern char *update_or_delete_sql(Resource *resource, const Request *request, const char *filter);

/* Whether the role may name what a catalog entry describes: it needs USAGE on the schema. */
extern bool can_be_named(int cache, Oid object, AttrNumber schema_column);

/* Compares two values by their type's default equality, which is that of a primary key's index. */
extern const char *equality_sql(const Printer *printer, const char *left, const char *right,
								Oid column_type);

#endif
