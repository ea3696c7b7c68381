/* A test of two expressions. The right side is converted to suit the left, which may be indexed. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "sqlgen/condition.h"
#include "sqlgen/expression.h"
#include "sqlgen/predicate.h"
#include "tree/print.h"

typedef struct Sides
{
	Writer *writer;
	const Test *test;
	Subject left;
	Subject right;
} Sides;

static _Noreturn void
refuse_pair(const Sides *sides)
{
	const char *left = expression_label(sides->left.source);
	const char *right = expression_label(sides->right.source);

	refuse(ERRCODE_DATATYPE_MISMATCH, sides->test->place, NULL,
		   "the operator \"%s\" does not apply to \"%s\" of type %s and \"%s\" of type %s",
		   op_name(sides->test->op), excerpt(left, (int) strlen(left)),
		   format_type_be(sides->left.type), excerpt(right, (int) strlen(right)),
		   format_type_be(sides->right.type));
}

/* ---- Making the sides alike ---- */

/* Unlike types meet in numeric, unless both are integers. */
static void
align_numbers(Sides *sides)
{
	bool are_integers = sides->left.kind == CLASS_INTEGER && sides->right.kind == CLASS_INTEGER;

	if (are_integers || sides->left.type == sides->right.type)
		return;
	sides->left = numeric_subject(sides->writer, &sides->left);
	sides->right = numeric_subject(sides->writer, &sides->right);
}

/* There are operators between date and timestamp, but those with timestamptz depend on TimeZone. */
static void
align_times(Sides *sides)
{
	bool left_has_zone = sides->left.type == TIMESTAMPTZOID;

	if (left_has_zone == (sides->right.type == TIMESTAMPTZOID))
		return;
	sides->right.sql = utc_timestamp(sides->writer, &sides->right);
	if (left_has_zone)
		sides->right.sql = psprintf("(%s AT TIME ZONE 'UTC')", sides->right.sql);
}

/* One side as text, in the collation that both share, and lowered if the test ignores case. */
static Subject
aligned_text(const Sides *sides, const Subject *side)
{
	Subject text = cast_subject(sides->writer, side, TEXTOID);
	Oid collation = shared_collation(sides->left.collation, sides->right.collation);

	if (sides->left.collation != sides->right.collation)
		text.sql = with_collation(text.sql, collation);
	if (sides->test->traits & TEST_IGNORES_CASE)
		text.sql = psprintf("%s(%s)", builtin_function(sides->writer, "lower"), text.sql);
	return text;
}

static void
align_texts(Sides *sides)
{
	Subject left = aligned_text(sides, &sides->left);

	sides->right = aligned_text(sides, &sides->right);
	sides->left = left;
}

/* ---- Operators ---- */

static Sql
write_builtin(const Sides *sides, bool negated)
{
	const char *name =
		builtin_operator(sides->writer, comparison_operator(sides->test->op, negated));

	return sql_atom(psprintf("%s %s %s", sides->left.sql, name, sides->right.sql));
}

static Sql
write_operator_of_type(const Sides *sides, bool negated)
{
	Oid right_type = sides->right.type;
	const char *name =
		operator_for_type(sides->writer, op_name(sides->test->op), sides->left.type, &right_type);

	if (name == NULL)
		refuse_pair(sides);
	return sql_comparison(psprintf("%s %s %s", sides->left.sql, name, sides->right.sql), negated);
}

/* Converts the sides to one type, and compares them. Refuses types that cannot meet. */
static Sql
write_pair_comparison(Sides sides, bool negated)
{
	if (sides.left.type != sides.right.type)
	{
		sides.left = money_as_number(sides.writer, &sides.left);
		sides.right = money_as_number(sides.writer, &sides.right);
	}

	bool ignores_case = sides.test->traits & TEST_IGNORES_CASE;
	bool are_strings = is_string(&sides.left) && is_string(&sides.right);
	bool are_alike = sides.left.type == sides.right.type;

	if (ignores_case && !are_strings)
		refuse_pair(&sides);
	if (are_alike && sides.left.kind == CLASS_OTHER && !ignores_case &&
		sides.left.collation == sides.right.collation)
		return write_operator_of_type(&sides, negated);
	if (are_strings)
		align_texts(&sides);
	else if (is_number(&sides.left) && is_number(&sides.right))
		align_numbers(&sides);
	else if (sides.left.kind == CLASS_TIME && sides.right.kind == CLASS_TIME)
		align_times(&sides);
	else if (are_alike && sides.left.kind == CLASS_OTHER)
		return write_operator_of_type(&sides, negated);
	else if (!are_alike)
		refuse_pair(&sides);
	return write_builtin(&sides, negated);
}

/* The right side is plain text and no pattern, so LIKE is not used. */
static Sql
write_pair_text_match(Sides sides, bool negated)
{
	if (!is_string(&sides.left) || !is_string(&sides.right))
		refuse_pair(&sides);
	align_texts(&sides);

	const char *whole = psprintf("%s%s", sides.left.sql, BYTEWISE_COLLATION);
	const char *part = psprintf("%s%s", sides.right.sql, BYTEWISE_COLLATION);

	if (sides.test->op == OP_CONTAINS)
		return sql_atom(psprintf("pg_catalog.strpos(%s, %s) %s 0", whole, part,
								 builtin_operator(sides.writer, negated ? "=" : ">")));
	if (sides.test->op == OP_ENDS_WITH)
	{
		whole = psprintf("pg_catalog.reverse(%s)", whole);
		part = psprintf("pg_catalog.reverse(%s)", part);
	}
	return sql_call(psprintf("pg_catalog.starts_with(%s, %s)", whole, part), negated);
}

/* Without a catalog, only two columns can be compared. */
static Sql
write_portable_pair(const Sides *sides, bool negated)
{
	if (op_family(sides->test->op) != FAMILY_COMPARISON ||
		(sides->test->traits & TEST_IGNORES_CASE) || sides->left.kind != sides->right.kind)
		refuse_without_table("this test of two fields", sides->test->place);
	return write_builtin(sides, negated);
}

static Sql
write_operator(const Sides *sides, bool negated)
{
	if (sides->left.kind == CLASS_UNKNOWN || sides->right.kind == CLASS_UNKNOWN)
		return write_portable_pair(sides, negated);
	switch (op_family(sides->test->op))
	{
		case FAMILY_COMPARISON:
			return write_pair_comparison(*sides, negated);
		case FAMILY_TEXT_MATCH:
			return write_pair_text_match(*sides, negated);
		case FAMILY_GEOMETRY:
			return write_geometry_pair(sides->writer, sides->test, &sides->left, &sides->right,
									   negated);
		case FAMILY_STATE:
		case FAMILY_SET:
		case FAMILY_SEARCH:
			break;
	}
	elog(ERROR, "the operator \"%s\" takes no expression", op_name(sides->test->op));
}

/* ---- Null as a value ---- */

/* That both sides are NULL, or with not_null that neither is; or the opposite if negated. */
static Sql
write_both(const Sides *sides, bool not_null, bool negated)
{
	return sql_join(joiner_for(false, negated), sql_is_null(sides->left.sql, not_null != negated),
					sql_is_null(sides->right.sql, not_null != negated));
}

/* Never unknown: two nulls are equal, and one null fails every comparison. */
static Sql
write_with_null_as_value(const Sides *sides, bool negated)
{
	TestOp op = sides->test->op;
	Sql holds = sql_join(joiner_for(false, negated), write_operator(sides, negated),
						 write_both(sides, true, negated));

	if (op != OP_LESS && op != OP_GREATER)
		holds = sql_join(joiner_for(true, negated), holds, write_both(sides, false, negated));
	holds.is_never_null = true;
	return holds;
}

Sql
write_pair(SqlContext context, const Test *test, bool negated)
{
	int wanted = op_family(test->op) == FAMILY_TEXT_MATCH ? VALUE_TEXT : VALUE_ANY;
	Sides sides = {.writer = context.writer, .test = test};

	sides.left = write_expression(context, &test->subject, wanted);
	sides.right = write_expression(context, test->operands, wanted);
	if (test->traits & TEST_NULL_IS_VALUE)
		return write_with_null_as_value(&sides, negated);
	return write_operator(&sides, negated);
}
