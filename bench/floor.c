/* A function that does nothing: what a scan costs before any filter has run. */
#include "postgres.h"

#include "fmgr.h"

PG_MODULE_MAGIC;

PG_FUNCTION_INFO_V1(do_nothing);
Datum
do_nothing(PG_FUNCTION_ARGS pg_attribute_unused())
{
	PG_RETURN_BOOL(false);
}
