/* The server words its errors for whoever wrote the SQL. This words them for an HTTP client. */
#include "postgres.h"

#include "access/htup_details.h"

#include "gateway/failure.h"
#include "gateway/write/changes.h"

static const char *
violation_without_names(int sqlstate)
{
	switch (sqlstate)
	{
		case ERRCODE_NOT_NULL_VIOLATION:
			return "the change violates a not-null constraint";
		case ERRCODE_CHECK_VIOLATION:
			return "the change violates a check constraint";
		case ERRCODE_UNIQUE_VIOLATION:
			return "the change violates a unique constraint";
		case ERRCODE_FOREIGN_KEY_VIOLATION:
		case ERRCODE_RESTRICT_VIOLATION:
			return "the change violates a foreign key constraint";
		case ERRCODE_EXCLUSION_VIOLATION:
			return "the change violates an exclusion constraint";
		default:
			return "the change is refused by a constraint or an index";
	}
}

/* A violation's detail quotes the whole row, and a constraint is usually named for its columns. */
static void
hide_other_fields(Failure *failure, const Resource *resource)
{
	bool names_hidden_column =
		failure->column != NULL && !whole_value_is_allowed(resource, failure->column, false);
	bool names_constraint = failure->constraint != NULL;

	if (names_hidden_column || names_constraint)
	{
		failure->message = violation_without_names(failure->sqlstate);
		failure->detail = NULL;
	}
	if (ERRCODE_TO_CATEGORY(failure->sqlstate) == ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION ||
		failure->sqlstate == ERRCODE_WITH_CHECK_OPTION_VIOLATION)
		failure->detail = NULL;
}

void
word_for_client(Failure *failure, const Resource *resource)
{
	if (failure->sqlstate == ERRCODE_TOO_MANY_COLUMNS)
	{
		failure->sqlstate = ERRCODE_PROGRAM_LIMIT_EXCEEDED;
		failure->message =
			psprintf("request exceeds the limit of %d selected fields and sort keys together",
					 MaxTupleAttributeNumber);
		failure->hint = "The columns that keep pages stable count as sort keys.";
	}
	if (failure->sqlstate == ERRCODE_DOCUMENT_IS_NO_OBJECT && resource->document != NO_COLUMN)
	{
		failure->sqlstate = ERRCODE_INVALID_PARAMETER_VALUE;
		failure->message = "cannot merge keys into a document that is not a JSON object";
	}
	if (resource->access->allowed != NULL)
		hide_other_fields(failure, resource);
}
