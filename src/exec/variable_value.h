/* The values that a statement gets each time it runs. */
#ifndef FILTERLANG_EXEC_VARIABLE_VALUE_H
#define FILTERLANG_EXEC_VARIABLE_VALUE_H

#include "nodes/pg_list.h"
#include "utils/jsonb.h"

/* What filterlang.variable or filterlang.variable_list returns. False for NULL. */
extern bool variable_datum(const Jsonb *variables, List *path, Oid type, bool as_list,
						   Datum *result);

#endif
