/* Runs a request that inserts, updates or deletes. */
#ifndef FILTERLANG_GATEWAY_WRITE_WRITE_H
#define FILTERLANG_GATEWAY_WRITE_WRITE_H

#include "gateway/resource.h"

/* Needs an SPI connection, in whose memory the outcome's rows are left. */
extern void run_write(Resource *resource, const Request *request, Outcome *outcome);

#endif
