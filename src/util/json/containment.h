/* jsonb's @>, in a form that can be cancelled. */
#ifndef FILTERLANG_UTIL_JSON_CONTAINMENT_H
#define FILTERLANG_UTIL_JSON_CONTAINMENT_H

#include "utils/jsonb.h"

/* What whole @> part gives. */
extern bool container_contains(JsonbContainer *whole, JsonbContainer *part);

#endif
