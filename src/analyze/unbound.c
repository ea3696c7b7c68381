/*
 * Keeps an unbound variable unknown. EXISTS and IS TRUE turn unknown into false, which a negation
 * would turn into true. So where their condition uses an unbound variable, false becomes unknown.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/memutils.h"

#include "analyze/context.h"
#include "tree/walk.h"

/* What is known of the variables that a condition uses. */
typedef struct Unbound
{
	const Analysis *analysis;
	bool is_certain;   /* one of them is unbound */
	List *at_run_time; /* of Cond: one is true if a variable turns out to be */
} Unbound;

/* Binds the variable in memory of its own, since a list can be large. */
static bool
is_unbound(const Expression *variable, bool as_list, const Jsonb *variables)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "filterlang binding", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	bool found = bind_variable(variable, as_list, variables)->has_unbound;

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	return found;
}

/* Notes that the variable is unbound, or adds the condition that will find that out. */
static void
add_variable(Unbound *unbound, const Expression *variable, bool as_list)
{
	if (!unbound->analysis->variables_at_run_time)
	{
		unbound->is_certain |= is_unbound(variable, as_list, unbound->analysis->variables);
		return;
	}

	/* Any value can be read as jsonb. */
	Term *value = variable_term(deferred_variable(variable), JSONBOID, as_list);
	Cond *is_null = cond_state(STATE_NULL, value);

	if (as_list)
		is_null =
			cond_not_null(native_term("pg_catalog", "array_position", INT4OID,
									  list_make2(value, make_term(TERM_NULL, InvalidOid, NULL))));
	unbound->at_run_time = lappend(unbound->at_run_time, is_null);
}

/* A variable that is itself examined counts as unbound whenever its condition is unknown. */
static void
add_examined_variable(Unbound *unbound, const Predicate *predicate)
{
	const Analysis *analysis = unbound->analysis;

	if (!analysis->variables_at_run_time && analysis->decide != NULL)
		unbound->is_certain |= analysis->decide(predicate, analysis->variables) == TRUTH_UNKNOWN;
	else
		unbound->at_run_time = lappend(
			unbound->at_run_time,
			cond_state(STATE_NULL, condition_term(analyze_without_row(analysis, predicate), NULL)));
}

/* Handles a test beside values itself, since only the test knows if a variable is a list. */
static WalkNext
add_test(Walker *walker, const Predicate *predicate)
{
	const Test *test = predicate->test;

	if (!test_has_only_values(test))
		return WALK_INTO;
	if (test->subject.kind == EXPRESSION_VARIABLE)
		add_examined_variable(walker->context, predicate);
	else
		walk_expression(walker, &test->subject);
	for (int i = 0; i < test->noperands; i++)
	{
		if (test->operands[i].kind == EXPRESSION_VARIABLE)
			add_variable(walker->context, &test->operands[i], test->arity != ONE_VALUE);
	}
	return WALK_PAST;
}

static WalkNext
visit_predicate(Walker *walker, const Predicate *predicate)
{
	if (predicate->kind == PREDICATE_TEST)
		return add_test(walker, predicate);
	if (predicate->kind == PREDICATE_QUANTIFIED &&
		predicate->quantified->source.kind == EXPRESSION_VARIABLE)
		add_examined_variable(walker->context, predicate);
	return WALK_INTO;
}

static WalkNext
visit_expression(Walker *walker, Expression *expression)
{
	if (expression->kind == EXPRESSION_VARIABLE && !walker->at_source)
		add_variable(walker->context, expression, false);
	return WALK_INTO;
}

static Walker
start_walk(Unbound *unbound)
{
	return (Walker){
		.on_predicate = visit_predicate, .on_expression = visit_expression, .context = unbound};
}

bool
has_unbound_variable(const Analysis *analysis, const Expression *expression)
{
	Unbound unbound = {analysis, false, NIL};
	Walker walker = start_walk(&unbound);

	walk_expression(&walker, expression);
	return unbound.is_certain;
}

Cond *
unknown_if_unbound(Context context, const Predicate *body, Cond *holds)
{
	Unbound unbound = {context.analysis, false, NIL};
	Walker walker = start_walk(&unbound);

	if (context.only_truth_matters && !context.is_negated)
	{
		holds->is_never_null &= !predicate_uses_variables(body);
		return holds;
	}
	walk_predicate(&walker, body);
	if (unbound.is_certain)
		return cond_or(holds, cond_constant(TRUTH_UNKNOWN));
	if (unbound.at_run_time == NIL)
		return holds;
	return cond_or(holds,
				   cond_and(cond_group(true, unbound.at_run_time), cond_constant(TRUTH_UNKNOWN)));
}
