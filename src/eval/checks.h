/* What the files of the evaluator share. */
#ifndef FILTERLANG_EVAL_CHECKS_H
#define FILTERLANG_EVAL_CHECKS_H

#include "eval/eval.h"
#include "tree/value_test.h"
#include "util/text/text.h"

typedef Truth (*RunCheck)(const Check *check, JsonItem subject);

#define COST_TRIVIAL 1
#define COST_SCAN 4
#define COST_PATTERN 16
#define COST_SERVER_CALL 64

/* Zeroed, but for the Check that it starts with. */
extern void *make_check(Size size, RunCheck run, int cost);

/* Frees what the check allocates as soon as it has run, since a row may meet thousands of them. */
extern const Check *with_scratch_memory(const Check *check);

/*
 * The tests have had their variables bound. as_json says that JSON null is a value like any other.
 */
extern const Check *compile_comparison(const ValueTest *test);
extern const Check *compile_text_match(const ValueTest *test);
extern const Check *compile_json_comparison(const ValueTest *test);
extern const Check *compile_set_test(const ValueTest *test, bool as_json);
extern const Check *compile_search(const ValueTest *test);
extern const Check *compile_geometry_test(const ValueTest *test);

/* A spatial relation between two values of a document. relate_items leaves memory to be freed. */
typedef struct Relater Relater;

/* Looks up PostGIS's function for a spatial relation, once for all rows. */
extern const Relater *make_relater(TestOp op, Place place);

/* Unknown unless both items are GeoJSON in one reference system. */
extern Truth relate_items(const Relater *relater, JsonItem left, JsonItem right);

/* Contains, starts with or ends with, on comparable bytes. */
static inline bool
text_has_part(TestOp op, Bytes text, Bytes part)
{
	int spare = text.length - part.length;

	if (op == OP_CONTAINS)
		return bytes_contain(text, part);
	if (spare < 0)
		return false;
	return bytes_equal((Bytes){text.data + (op == OP_ENDS_WITH ? spare : 0), part.length}, part);
}

/* Whether an order (below, equal to or above 0) makes a comparison true. */
static inline bool
order_satisfies(int order, TestOp op)
{
	enum
	{
		BELOW = 1,
		SAME = 2,
		ABOVE = 4
	};
	static const uint8 accepted[] = {[OP_EQUAL] = SAME,
									 [OP_LESS] = BELOW,
									 [OP_LESS_EQUAL] = BELOW | SAME,
									 [OP_GREATER] = ABOVE,
									 [OP_GREATER_EQUAL] = ABOVE | SAME};

	return accepted[op] & (1 << ((order >= 0) + (order > 0)));
}

static inline Truth
truth_of_order(int order, TestOp op)
{
	return truth_of(order_satisfies(order, op));
}

/* Adds one more answer to those of an OR (decisive is true) or an AND. Says if that settles it. */
static inline bool
settles(Truth *so_far, Truth next, Truth decisive)
{
	if (next == decisive || next == TRUTH_UNKNOWN)
		*so_far = next;
	return next == decisive;
}

static inline Truth
decisive_for(Arity arity)
{
	return truth_of(arity != ALL_VALUES);
}

#endif
