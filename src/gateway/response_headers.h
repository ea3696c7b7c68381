/* What triggers add to a response, and the check that a server can send it. */
#ifndef FILTERLANG_GATEWAY_RESPONSE_HEADERS_H
#define FILTERLANG_GATEWAY_RESPONSE_HEADERS_H

#include "nodes/pg_list.h"

/* The setting's value, or NULL. It is reset, so that it shapes no later request. */
extern const char *take_response_setting(const char *name);

/* Takes names and values in turn. The error undoes the write, which a gateway could no longer do.
 */
extern void check_headers_can_be_sent(List *headers);

#endif
