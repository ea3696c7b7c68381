/* Logic and quantifiers. Every condition is written so that it can stand beside AND or OR. */
#include "postgres.h"

#include "miscadmin.h"

#include "portable/term.h"
#include "tree/walk.h"

#define KNOWN_QUANTIFIER_TRAITS                                                                    \
	(QUANTIFY_SINGLE | QUANTIFY_CLOSED_ARRAYS | QUANTIFY_ARRAY_ITSELF | QUANTIFY_NULL_AS_EMPTY |   \
	 QUANTIFY_OBJECTS_ONLY | QUANTIFY_FORGIVES_TYPE)

static const char *
write_group(Draft *draft, const Predicate *group)
{
	List *conditions = NIL;
	ListCell *cell;

	foreach (cell, group->children)
		conditions =
			lappend(conditions, unconstify(char *, portable_condition(draft, lfirst(cell))));
	return join_conditions(conditions, group->kind == PREDICATE_OR);
}

static const char *
true_or_unknown(Draft *draft, const char *condition)
{
	return fill(draft, "({0} OR {1})", condition, constant_condition(TRUTH_UNKNOWN));
}

/* Unknown becomes false, unless an unbound variable may be its cause. */
static const char *
write_is_true(Draft *draft, const Predicate *child)
{
	int unbound_before = draft->unbound_variables;
	const char *condition = portable_condition(draft, child);

	if (draft->unbound_variables > unbound_before)
		return true_or_unknown(draft, condition);
	return fill(draft, draft->database->is_true, condition);
}

/* The column is the only member, so the body is written in the quantifier's place. */
static const char *
write_for_single(Draft *draft, const Quantified *some, const Term *column)
{
	Member member = {*column, draft->member};
	int unbound_before = draft->unbound_variables;

	draft->member = &member;

	const char *body = portable_condition(draft, some->body);

	draft->member = member.outer;
	if (draft->unbound_variables > unbound_before && !(some->traits & QUANTIFY_CLOSED_ARRAYS))
		return true_or_unknown(draft, body);
	return body;
}

static _Noreturn void
refuse_members(const Draft *draft, const Expression *source)
{
	refuse_for_database(draft, source->place,
						"Related rows, arrays and JSON cannot be filtered there.",
						psprintf("a condition on what is inside \"%s\"",
								 portable_label(&(Term){.source = source})));
}

/* Arrays and related rows are out of reach, which leaves a quantifier over one plain value. */
static const char *
write_some(Draft *draft, const Quantified *some)
{
	const Expression *source = &some->source;
	int traits = some->traits;

	if (source->kind != EXPRESSION_PATH || (traits & ~KNOWN_QUANTIFIER_TRAITS))
		refuse_members(draft, source);

	Term column = column_term(draft, source);
	bool may_hold_members = column.kind == TERM_JSON || column.kind == TERM_OTHER;
	bool has_no_members = column.kind == TERM_NULL && (traits & QUANTIFY_NULL_AS_EMPTY);

	if (traits & QUANTIFY_CLOSED_ARRAYS)
		return write_for_single(draft, some, &column);
	if (may_hold_members || has_no_members || !(traits & QUANTIFY_SINGLE) ||
		(traits & QUANTIFY_OBJECTS_ONLY))
		refuse_members(draft, source);
	return write_for_single(draft, some, &column);
}

static const char *
write_quantifier(Draft *draft, const Quantified *quantified)
{
	bool negated;
	Quantified some = quantified_as_some(quantified, &negated);

	return fill(draft, negated ? "NOT ({0})" : "{0}", write_some(draft, &some));
}

/* A condition on nothing but variables and literals is answered here. */
static const char *
write_decided(Draft *draft, const Predicate *predicate)
{
	Truth truth = draft->options->decide(predicate, draft->options->variables);

	if (truth == TRUTH_UNKNOWN && predicate_uses_variables(predicate))
		draft->unbound_variables++;
	return constant_condition(truth);
}

const char *
portable_condition(Draft *draft, const Predicate *predicate)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (predicate->kind)
	{
		case PREDICATE_AND:
		case PREDICATE_OR:
			return write_group(draft, predicate);
		case PREDICATE_NOT:
			return fill(draft, "NOT ({0})", portable_condition(draft, predicate->child));
		case PREDICATE_IS_TRUE:
			return write_is_true(draft, predicate->child);
		case PREDICATE_TEST:
			if (!predicate_reads_outside(predicate))
				return write_decided(draft, predicate);
			return portable_test(draft, predicate->test);
		case PREDICATE_QUANTIFIED:
			if (!predicate_reads_outside(predicate))
				return write_decided(draft, predicate);
			return write_quantifier(draft, predicate->quantified);
	}
	pg_unreachable();
}

PortableSql
write_portable(const Tree *tree, const PortableOptions *options)
{
	Draft draft = {.options = options, .database = options->database};

	return finish_draft(&draft, portable_condition(&draft, tree->root));
}
