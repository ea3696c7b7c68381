/* The tree, evaluated against jsonb. */
#ifndef FILTERLANG_EVAL_EVAL_H
#define FILTERLANG_EVAL_EVAL_H

#include "eval/layout.h"
#include "tree/tree.h"

/* A node, compiled. Each kind is a struct that starts with this one. */
typedef struct Check
{
	Truth (*run)(const struct Check *check, JsonItem subject);
	int cost; /* relative, to put cheap conditions first */
} Check;

/*
 * Compiles a node for these variables, which may be NULL, and for this transaction's "now". If the
 * check will be given a value from within a row, depth says how many steps led there.
 */
extern const Check *compile_check(const Term *term, const Jsonb *variables, int depth);

static inline Truth
run_check(const Check *check, JsonItem subject)
{
	return check->run(check, subject);
}

/* The answer to a condition that reads nothing but variables. */
extern Truth decide_from_variables(const Term *term, const Jsonb *variables);

/*
 * A jsonpath predicate that a GIN index can answer, and that holds for every document that the
 * node matches. NULL if there is none.
 */
extern char *index_predicate(const Term *term, const Jsonb *variables, int depth);

#endif
