/* The payload of an update, as the SET list of its statement. */
#ifndef FILTERLANG_GATEWAY_CHANGES_H
#define FILTERLANG_GATEWAY_CHANGES_H

#include "gateway/resource.h"

/* Refuses anything but an object of known, allowed fields. The changes may be NULL. */
extern char *assignments_sql(Resource *resource, const Jsonb *changes);

#endif
