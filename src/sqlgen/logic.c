/* Joins and negates conditions, with parentheses only where they are needed. */
#include "postgres.h"

#include "miscadmin.h"

#include "sqlgen/logic.h"
#include "util/limits.h"
#include "util/memory_budget.h"

/* A part that has the other connective gets parentheses. Frees its text. */
static void
append_part(SqlGroup *group, Sql part)
{
	bool enclose = part.joiner != JOINED_BY_NOTHING && part.joiner != group->joiner;

	if (enclose)
		appendStringInfoChar(&group->text, '(');
	appendStringInfoString(&group->text, part.text);
	if (enclose)
		appendStringInfoChar(&group->text, ')');
	pfree(part.text);
}

void
group_add(SqlGroup *group, Sql part)
{
	CHECK_FOR_INTERRUPTS();
	spend_memory(strlen(part.text));
	if (part.is_trivial && part.joiner == group->joiner)
		return;
	if (++group->count == 1)
	{
		group->first = part;
		return;
	}
	if (group->count == 2)
	{
		initStringInfo(&group->text);
		append_part(group, group->first);
	}
	appendStringInfoString(&group->text, group->joiner == JOINED_BY_OR ? " OR " : " AND ");
	append_part(group, part);
	check_sql_size(group->text.len);
}

Sql
group_finish(SqlGroup *group)
{
	if (group->count == 0)
		return sql_constant(truth_of(group->joiner == JOINED_BY_AND), false);
	if (group->count == 1)
		return group->first;
	return (Sql){.text = group->text.data, .joiner = group->joiner};
}

Sql
sql_join(Joiner joiner, Sql a, Sql b)
{
	SqlGroup group = {.joiner = joiner};

	group_add(&group, a);
	group_add(&group, b);
	return group_finish(&group);
}

Sql
sql_constant(Truth truth, bool negated)
{
	static const char *const words[] = {
		[TRUTH_FALSE] = "FALSE", [TRUTH_TRUE] = "TRUE", [TRUTH_UNKNOWN] = "CAST(NULL AS boolean)"};

	if (negated)
		truth = truth_not(truth);
	return sql_atom(pstrdup(words[truth]));
}

Sql
sql_trivial(bool holds)
{
	Sql constant = sql_constant(truth_of(holds), false);

	/* It is left out of the group that it would not change, which it takes as its joiner. */
	constant.is_trivial = true;
	constant.joiner = holds ? JOINED_BY_AND : JOINED_BY_OR;
	return constant;
}

Sql
sql_call(char *call, bool negated)
{
	return sql_atom(negated ? psprintf("NOT %s", call) : call);
}

Sql
sql_comparison(char *comparison, bool negated)
{
	return sql_atom(negated ? psprintf("NOT (%s)", comparison) : comparison);
}

Sql
sql_is_null(const char *value, bool negated)
{
	return (Sql){.text = psprintf("%s IS %sNULL", value, negated ? "NOT " : ""),
				 .is_never_null = true};
}

Sql
sql_is_true(Sql condition, bool negated)
{
	return (Sql){.text = psprintf("(%s) IS %sTRUE", condition.text, negated ? "NOT " : ""),
				 .is_never_null = true};
}

Sql
sql_copy(Sql condition)
{
	condition.text = pstrdup(condition.text);
	return condition;
}
