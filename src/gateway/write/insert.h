/* The statement that inserts the rows of a payload. */
#ifndef FILTERLANG_GATEWAY_WRITE_INSERT_H
#define FILTERLANG_GATEWAY_WRITE_INSERT_H

#include "gateway/resource.h"

typedef struct Insert
{
	const char *sql;		/* it takes the payload as $1 */
	const Jsonb *payload;	/* an array of objects */
	const char *is_new;		/* for RETURNING: whether a row was inserted. NULL if none is merged. */
	bool skips_hidden_rows; /* it merges into a view, and leaves out rows whose key that hides */
} Insert;

/* The filter counts only if the request replaces a row. Needs an SPI connection. */
extern Insert insert_sql(Resource *resource, const Request *request);

#endif
