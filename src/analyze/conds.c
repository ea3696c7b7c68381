/* Makes conditions. NOT is only noted here, and simplify pushes it down. */
#include "postgres.h"

#include "miscadmin.h"

#include "analyze/build.h"
#include "util/memory_budget.h"

Cond *
make_cond(Cond model)
{
	Cond *cond = palloc(sizeof(Cond));

	CHECK_FOR_INTERRUPTS();
	spend_memory(sizeof(Cond));
	*cond = model;
	return cond;
}

static List *
list_of(const Cond *cond)
{
	return list_make1(unconstify(Cond *, cond));
}

Cond *
cond_constant(Truth truth)
{
	return make_cond((Cond){COND_CONSTANT, .truth = truth});
}

Cond *
cond_not(const Cond *cond)
{
	return make_cond(
		(Cond){COND_NOT, .is_never_null = cond->is_never_null, .parts = list_of(cond)});
}

Cond *
cond_is_true(const Cond *cond)
{
	return make_cond((Cond){COND_IS_TRUE, .is_never_null = true, .parts = list_of(cond)});
}

Cond *
cond_case(const Cond *when, const Cond *then, const Cond *otherwise)
{
	List *parts =
		lappend(lappend(list_of(when), unconstify(Cond *, then)), unconstify(Cond *, otherwise));

	return make_cond((Cond){COND_CASE, .parts = parts});
}

Cond *
cond_state(State state, const Term *term)
{
	/* A row with some NULL fields is neither NULL nor NOT NULL, which is as good as unknown. */
	bool is_never_null = state == STATE_NULL && !is_row(term);

	return make_cond(
		(Cond){COND_STATE, .is_never_null = is_never_null, .state = state, .left = term});
}

Cond *
cond_not_null(const Term *term)
{
	Cond *cond = cond_state(STATE_NULL, term);

	cond->is_negated = true;
	return cond;
}

Cond *
cond_group(bool is_or, List *parts)
{
	if (parts == NIL)
		return cond_constant(truth_of(!is_or));
	if (list_length(parts) == 1)
		return linitial(parts);
	return make_cond((Cond){is_or ? COND_OR : COND_AND, .parts = parts});
}

Cond *
cond_and(const Cond *a, const Cond *b)
{
	return cond_group(false, lappend(list_of(a), unconstify(Cond *, b)));
}

Cond *
cond_or(const Cond *a, const Cond *b)
{
	return cond_group(true, lappend(list_of(a), unconstify(Cond *, b)));
}

Cond *
cond_false_if_null(const Cond *cond, const Term *term)
{
	Cond *guard = cond_not_null(term);
	Cond *both = cond_and(cond, guard);

	guard->is_guard = guard->is_never_null;
	both->is_never_null = true;
	return both;
}

Cond *
cond_compare(TestOp op, const Term *left, const Term *right, Place place)
{
	static const char *const negators[] = {[OP_EQUAL] = "<>",
										   [OP_LESS] = ">=",
										   [OP_LESS_EQUAL] = ">",
										   [OP_GREATER] = "<=",
										   [OP_GREATER_EQUAL] = "<"};

	return make_cond((Cond){COND_COMPARE, .op = op, .place = place, .left = left, .right = right,
							.operator = {op_name(op), negators[op], NULL}});
}

Cond *
cond_call(const Term *call, TestOp op, Place place)
{
	return make_cond((Cond){COND_CALL, .op = op, .place = place, .left = call});
}
