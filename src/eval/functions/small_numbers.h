/* Arithmetic on numbers that fit a machine integer. */
#ifndef FILTERLANG_EVAL_FUNCTIONS_SMALL_NUMBERS_H
#define FILTERLANG_EVAL_FUNCTIONS_SMALL_NUMBERS_H

#include "eval/items.h"
#include "tree/functions.h"

/*
 * What numeric gives for two numbers, with the same decimal places. The result is missing where
 * only numeric can tell: for long numbers, a true division, a power or a divisor of zero.
 */
extern JsonItem compute_small(FunctionId function, JsonItem left, JsonItem right);

#endif
