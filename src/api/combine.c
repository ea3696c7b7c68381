/* to_ast, all_of, any_of and negate. */
#include "postgres.h"

#include "utils/array.h"
#include "utils/memutils.h"

#include "compat.h"
#include "dialect/stored.h"
#include "tree/ast.h"
#include "tree/combine.h"
#include "util/json/jsonb_value.h"

SQL_FUNCTION(filterlang_to_ast);
Datum
filterlang_to_ast(PG_FUNCTION_ARGS)
{
	PG_RETURN_JSONB_P(jsonb_from_text(ast_text(tree_of_datum(PG_GETARG_DATUM(0))->root)));
}

static Datum
combine(ArrayType *filters, PredicateKind kind)
{
	Combination combination = start_combination(kind);
	ArrayIterator iterator = array_create_iterator(filters, 0, NULL);
	MemoryContext one_tree =
		AllocSetContextCreate(CurrentMemoryContext, "filterlang part", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(one_tree);
	Datum filter;
	bool is_null;

	while (array_iterate(iterator, &filter, &is_null))
	{
		if (is_null)
			add_to_combination(&combination, predicate_constant(TRUTH_UNKNOWN));
		else
			add_to_combination(&combination, tree_of_datum(filter)->root);
		MemoryContextReset(one_tree);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(one_tree);
	return filter_from_ast(finish_combination(&combination));
}

SQL_FUNCTION(filterlang_all_of);
Datum
filterlang_all_of(PG_FUNCTION_ARGS)
{
	return combine(PG_GETARG_ARRAYTYPE_P(0), PREDICATE_AND);
}

SQL_FUNCTION(filterlang_any_of);
Datum
filterlang_any_of(PG_FUNCTION_ARGS)
{
	return combine(PG_GETARG_ARRAYTYPE_P(0), PREDICATE_OR);
}

SQL_FUNCTION(filterlang_negate);
Datum
filterlang_negate(PG_FUNCTION_ARGS)
{
	return filter_from_ast(ast_text(predicate_not(tree_of_datum(PG_GETARG_DATUM(0))->root)));
}
