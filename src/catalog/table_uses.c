/* Follows a view's column down to a table. The entries that it passes on the way name the use. */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "parser/parsetree.h"

#include "catalog/table_uses.h"
#include "catalog/view_columns.h"
#include "compat.h"

/* Whether the entry lies in this part of a FROM, on a side that an outer join may fill with NULLs.
 */
static bool
is_on_nullable_side(const Node *from, int entry, bool is_nullable)
{
	ListCell *cell;

	check_stack_depth();
	if (IsA(from, RangeTblRef))
		return is_nullable && ((const RangeTblRef *) from)->rtindex == entry;
	if (IsA(from, JoinExpr))
	{
		const JoinExpr *join = (const JoinExpr *) from;
		bool is_full = is_nullable || join->jointype == JOIN_FULL;

		return is_on_nullable_side(join->larg, entry, is_full || join->jointype == JOIN_RIGHT) ||
			   is_on_nullable_side(join->rarg, entry, is_full || join->jointype == JOIN_LEFT);
	}
	foreach (cell, castNode(FromExpr, unconstify(Node *, from))->fromlist)
	{
		if (is_on_nullable_side(lfirst(cell), entry, is_nullable))
			return true;
	}
	return false;
}

/* The query that gives the entry's rows, or NULL for a table and whatever is not followed. */
static const Query *
query_of_entry(const Query *query, const RangeTblEntry *entry)
{
	ListCell *cell;

	if (entry->rtekind == RTE_SUBQUERY)
		return entry->subquery;
	if (entry->rtekind == RTE_RELATION && is_view(entry->relid))
		return query_of_view(entry->relid);
	foreach (cell, entry->rtekind == RTE_CTE && entry->ctelevelsup == 0 ? query->cteList : NIL)
	{
		const CommonTableExpr *cte = lfirst(cell);

		if (strcmp(cte->ctename, entry->ctename) == 0)
			return castNode(Query, cte->ctequery);
	}
	return NULL;
}

TableUse *
use_of_column(Oid view, AttrNumber column)
{
	TableUse *use = palloc(sizeof(TableUse));
	const Query *query = query_of_view(view);
	const Node *value = (Node *) get_tle_by_resno(query->targetList, column)->expr;

	*use = (TableUse){.name = ""};
	while (value != NULL && IsA(value, Var) && ((const Var *) value)->varlevelsup == 0 &&
		   ((const Var *) value)->varattno > 0)
	{
		const Var *var = (const Var *) value;
		const RangeTblEntry *entry = rt_fetch(var->varno, query->rtable);
		List *stand_ins = expressions_behind_entry(entry);

		CHECK_FOR_INTERRUPTS();
		if (stand_ins != NIL)
		{
			value = list_nth(stand_ins, var->varattno - 1);
			continue;
		}
		use->name = psprintf("%s/%d", use->name, (int) var->varno);
		use->may_be_missing |=
			is_on_nullable_side((Node *) query->jointree, (int) var->varno, false);
		query = query_of_entry(query, entry);
		if (query == NULL)
			break;
		value = (Node *) get_tle_by_resno(query->targetList, var->varattno)->expr;
	}
	return use;
}
