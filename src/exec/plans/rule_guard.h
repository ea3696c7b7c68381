/*
 * Checks, whenever a plan is run, that each rule inlined in it is still what its expression yields.
 *
 * A guard among the plan's conditions could be skipped: the rule may fold to false, prune every
 * partition, or stand under an OR. So a guard is a subplan that nothing refers to, and an executor
 * hook runs it before the first row, and again for each FETCH from a cursor.
 */
#ifndef FILTERLANG_EXEC_PLANS_RULE_GUARD_H
#define FILTERLANG_EXEC_PLANS_RULE_GUARD_H

#include "nodes/execnodes.h"
#include "nodes/pathnodes.h"

/* Called while planning. rule must need no row and no parameter; planned is its inlined value. */
extern void add_rule_guard(PlannerGlobal *plan, const Node *rule, const Const *planned);

/* Whether two values of the type filter are the same. Two NULLs are. */
extern bool is_same_rule(Datum a, bool a_is_null, Datum b, bool b_is_null);

/* Raises a serialization failure if a rule of the running plan has changed. */
extern void check_rule_guards(EState *estate);

/* Called while planning: the plan then lasts only until forget_plans_with_rules. */
extern void keep_plan_for_one_run(PlannerGlobal *plan);

/* Makes this session plan each such statement again when it is next used. */
extern void forget_plans_with_rules(void);

#endif
