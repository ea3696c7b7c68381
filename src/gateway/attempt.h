/* Runs work that a user's mistake may end, and reports the mistake in place of raising it. */
#ifndef FILTERLANG_GATEWAY_ATTEMPT_H
#define FILTERLANG_GATEWAY_ATTEMPT_H

#include "dialect/request.h"

/*
 * NULL if the work succeeded. Otherwise all that it did is undone. An error that is no fault of the
 * request, cancellation above all, is raised as usual.
 */
extern Failure *attempt(void (*work)(void *context), void *context);

#endif
