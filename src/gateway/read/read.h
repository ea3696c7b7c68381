/* Runs a request that reads a page and its counts. */
#ifndef FILTERLANG_GATEWAY_READ_READ_H
#define FILTERLANG_GATEWAY_READ_READ_H

#include "gateway/resource.h"

/* These need an SPI connection, in whose memory the outcome's rows are left. */
extern void run_read(Resource *resource, const Request *request, Outcome *outcome);
extern int64 count_whole_table(const Resource *resource);

#endif
