/* A regular expression that is compiled once for a call, and not once for each row. */
#ifndef FILTERLANG_EXEC_PATTERN_CACHE_H
#define FILTERLANG_EXEC_PATTERN_CACHE_H

#include "fmgr.h"

#include "util/regex/pattern.h"

/* The pattern with this source. It is valid until the next call for the same function. */
extern Pattern *cached_pattern(FmgrInfo *function, Bytes source);

#endif
