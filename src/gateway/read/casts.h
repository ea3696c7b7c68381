/* The types that a client may cast a selected value to. */
#ifndef FILTERLANG_GATEWAY_READ_CASTS_H
#define FILTERLANG_GATEWAY_READ_CASTS_H

#include "util/text/span.h"

/* Refuses any other. An array type is named as in the catalog: _int8. */
extern Oid cast_type(Span name);

#endif
