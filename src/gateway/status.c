/* Maps a SQLSTATE to an HTTP status. */
#include "postgres.h"

#include "catalog/relations/relationships.h"
#include "gateway/status.h"
#include "util/error.h"

/* As in PostgREST, the SQLSTATE PTxyz asks for the status xyz. It must be that of a failure. */
static int
status_asked_for(int sqlstate)
{
	const char *digits = unpack_sql_state(sqlstate) + 2;

	if (strspn(digits, "0123456789") != 3 || digits[0] < '4')
		return NO_STATUS;
	return (int) strtol(digits, NULL, 10);
}

int
status_of_sqlstate(int sqlstate)
{
	if (!is_users_mistake(sqlstate))
		return NO_STATUS;
	if (sqlstate == ERRCODE_MULTIPLE_CHOICES)
		return 300;
	if (ERRCODE_TO_CATEGORY(sqlstate) == ERRCODE_API_REFUSAL)
		return status_asked_for(sqlstate);
	switch (sqlstate)
	{
		case ERRCODE_INSUFFICIENT_PRIVILEGE:
			return 403;
		case ERRCODE_UNDEFINED_TABLE:
			return 404;
		case ERRCODE_READ_ONLY_SQL_TRANSACTION:
			return 405;
		case ERRCODE_UNIQUE_VIOLATION:
		case ERRCODE_FOREIGN_KEY_VIOLATION:
		case ERRCODE_EXCLUSION_VIOLATION:
		case ERRCODE_RESTRICT_VIOLATION:
			return 409;
		default:
			return 400;
	}
}
