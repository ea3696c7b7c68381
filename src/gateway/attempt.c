#include "postgres.h"

#include "access/xact.h"
#include "utils/resowner.h"

#include "gateway/attempt.h"

static Failure *
failure_from(const ErrorData *error)
{
	Failure *failure = palloc(sizeof(Failure));

	*failure = (Failure){.status = status_of_sqlstate(error->sqlerrcode),
						 .sqlstate = error->sqlerrcode,
						 .message = error->message,
						 .detail = error->detail,
						 .hint = error->hint,
						 .location = refusal_location(error)};
	return failure;
}

Failure *
attempt(void (*work)(void *context), void *context)
{
	MemoryContext caller = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;
	Failure *volatile failure = NULL;

	BeginInternalSubTransaction(NULL);
	MemoryContextSwitchTo(caller);
	PG_TRY();
	{
		work(context);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(caller);

		ErrorData *error = CopyErrorData();

		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
		MemoryContextSwitchTo(caller);
		CurrentResourceOwner = owner;
		if (status_of_sqlstate(error->sqlerrcode) == 0)
			ReThrowError(error);
		failure = failure_from(error);
	}
	PG_END_TRY();
	MemoryContextSwitchTo(caller);
	CurrentResourceOwner = owner;
	return failure;
}
