/* Pushes NOT down to the leaves, which is exact in three-valued logic. */
#include "postgres.h"

#include "miscadmin.h"

#include "analyze/build.h"

static const Cond *push_not(const Cond *cond, bool is_negated);

static const Cond *
push_into_group(const Cond *group, bool is_negated)
{
	bool is_or = (group->kind == COND_OR) != is_negated;
	List *parts = NIL;
	ListCell *cell;

	foreach (cell, group->parts)
	{
		const Cond *part = push_not(lfirst(cell), is_negated);

		if (!part->is_trivial || part->kind != COND_CONSTANT || part->truth != truth_of(!is_or))
			parts = lappend(parts, unconstify(Cond *, part));
	}
	return cond_group(is_or, parts);
}

static const Cond *
push_not(const Cond *cond, bool is_negated)
{
	check_stack_depth();
	if (cond->kind == COND_NOT)
		return push_not(linitial(cond->parts), !is_negated);
	if ((cond->kind == COND_AND || cond->kind == COND_OR) && !cond->is_trivial)
		return push_into_group(cond, is_negated);
	if (cond->kind == COND_CASE)
		return cond_case(linitial(cond->parts), push_not(lsecond(cond->parts), is_negated),
						 push_not(lthird(cond->parts), is_negated));

	Cond *leaf = make_cond(*cond);

	if (cond->kind == COND_IS_TRUE)
		leaf->parts = list_make1(unconstify(Cond *, push_not(linitial(cond->parts), false)));
	if (cond->kind == COND_CONSTANT && is_negated)
		leaf->truth = truth_not(cond->truth);
	else
		leaf->is_negated ^= is_negated;
	return leaf;
}

const Cond *
simplify(const Cond *cond, bool only_truth pg_attribute_unused())
{
	return push_not(cond, false);
}
