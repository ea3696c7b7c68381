/* Equality, order and lists, with each value read as the subject's type. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/cash.h"
#include "utils/formatting.h"
#include "utils/lsyscache.h"

#include "catalog/type_input.h"
#include "sqlgen/predicate.h"
#include "tree/print.h"
#include "util/instant.h"

/* More relative times than this in a list are written as one array. */
#define MAX_SEPARATE_MOMENTS 3

/* Whole units that money holds with up to four decimal places. */
#define MAX_MONEY INT64CONST(900000000000000)

const char *
comparison_operator(TestOp op, bool negated)
{
	static const char *const opposites[] = {[OP_EQUAL] = "<>",
											[OP_LESS] = ">=",
											[OP_LESS_EQUAL] = ">",
											[OP_GREATER] = "<=",
											[OP_GREATER_EQUAL] = "<"};

	return negated ? opposites[op] : op_name(op);
}

Sql
compare_with(const Comparer *comparer, const char *operand)
{
	return sql_comparison(
		psprintf("%s %s %s", comparer->subject.sql, comparer->operator_sql, operand),
		comparer->needs_not);
}

Sql
compare_with_array(const Comparer *comparer, const char *array)
{
	/* A NOT around the whole comparison turns ANY into ALL, and ALL into ANY. */
	bool is_any = comparer->any != comparer->needs_not;

	return compare_with(comparer, psprintf("%s (%s)", is_any ? "ANY" : "ALL", array));
}

bool
has_plain_array_type(Oid type)
{
	int16 length;
	bool by_value;
	char alignment;
	char delimiter;
	Oid parameter;
	Oid input;

	get_type_io_data(type, IOFunc_input, &length, &by_value, &alignment, &delimiter, &parameter,
					 &input);
	return delimiter == ',' && OidIsValid(get_array_type(type));
}

void
add_literals(Writer *writer, SqlGroup *group, const Comparer *comparer, List *texts)
{
	Oid type = comparer->value_type;
	Oid beside = comparer->subject.type;
	ListCell *cell;

	/* A bare literal beside a row type would be read as an anonymous record. */
	if (comparer->subject.kind == CLASS_OTHER && type_is_rowtype(type))
		beside = InvalidOid;

	if (list_length(texts) > 1 && has_plain_array_type(type))
	{
		Oid array = get_array_type(type);
		Oid inferred = type == beside ? array : InvalidOid;
		const char *sql = sql_value(writer, array_literal(texts), array, inferred);

		group_add(group, compare_with_array(comparer, sql));
		return;
	}
	foreach (cell, texts)
		group_add(group, compare_with(comparer, sql_value(writer, lfirst(cell), type, beside)));
}

/* Adds the comparison with all these literals, which are times relative to now. */
static void
add_moments(Writer *writer, SqlGroup *group, const Comparer *comparer, List *values)
{
	Oid type = comparer->subject.type == TIMESTAMPTZOID ? TIMESTAMPTZOID : TIMESTAMPOID;
	ListCell *cell;

	if (list_length(values) > MAX_SEPARATE_MOMENTS)
	{
		group_add(group, compare_with_array(comparer, moment_array_sql(writer, values, type)));
		return;
	}
	foreach (cell, values)
	{
		const Literal *value = lfirst(cell);

		group_add(group, compare_with(comparer, moment_sql(writer, &value->moment, type)));
	}
}

/* Adds the comparison with all these literals, which the type must read at run time. */
static void
add_late_inputs(Writer *writer, SqlGroup *group, const Comparer *comparer, List *values)
{
	Oid type = comparer->value_type;
	ListCell *cell;

	if (list_length(values) > 1 && has_plain_array_type(type))
	{
		group_add(group, compare_with_array(comparer, late_input_array_sql(writer, values, type)));
		return;
	}
	foreach (cell, values)
		group_add(group, compare_with(comparer, late_input_sql(writer, lfirst(cell), type)));
}

/* Refuses a value that must fit its integer column, and has a fraction or is out of range. */
static void
check_strict_integer(const Subject *subject, const Literal *value)
{
	const char *text;

	if (!(value->readings & MUST_FIT_INTEGER) || subject->kind != CLASS_INTEGER)
		return;
	if (strpbrk(value->text, ".eE") != NULL || !number_as(value, subject->type, OP_EQUAL, &text))
		refuse_value(value, subject->type, expression_label(subject->source));
}

/*
 * The narrowest type in which to compare these numbers. A value outside it is one that no row can
 * equal; if that leaves nothing, or order matters, the comparison is made in numeric.
 */
static Oid
number_type(const Subject *subject, const ValueTest *test)
{
	Oid widest = subject->kind == CLASS_INTEGER ? INT8OID : subject->type;
	Oid type = subject->type;
	int fitting = 0;
	int others = 0;
	const char *text;

	for (int i = 0; i < test->nvalues && type != NUMERICOID; i++)
	{
		const Literal *value = test->values[i];

		if (!(value->readings & READS_NUMBER))
			continue;
		check_strict_integer(subject, value);
		if (!number_as(value, widest, test->op, &text))
		{
			others++;
			continue;
		}
		fitting++;
		if (type != widest && !number_as(value, type, test->op, &text))
			type = widest;
	}
	if (others == 0)
		return type;

	bool can_omit_others = fitting > 0 && test->op == OP_EQUAL && test->arity != ALL_VALUES;

	return can_omit_others ? type : NUMERICOID;
}

/* A date stands for its midnight, so beside any other time it is compared as a timestamp. */
static Oid
time_type(const Subject *subject, const ValueTest *test)
{
	if (subject->type != DATEOID)
		return subject->type;
	for (int i = 0; i < test->nvalues; i++)
	{
		const Moment *moment = &test->values[i]->moment;

		if (moment->base != MOMENT_FIXED || TIMESTAMP_NOT_FINITE(moment->microseconds))
			continue;
		if (moment->microseconds % USECS_PER_DAY != 0)
			return TIMESTAMPOID;
	}
	return DATEOID;
}

/* Picks the operator, and the type in which the subject and all the values meet. */
static Comparer
make_comparer(const Writer *writer, const Subject *subject, const ValueTest *test, bool negated)
{
	Comparer comparer = {.subject = *subject,
						 .any = (test->arity != ALL_VALUES) != negated,
						 .value_type = subject->type};

	if (subject->kind == CLASS_OTHER)
	{
		comparer.needs_not = negated;
		comparer.operator_sql =
			operator_for_type(writer, op_name(test->op), subject->type, &comparer.value_type);
		if (comparer.operator_sql == NULL)
			refuse_for_type(subject, psprintf("the operator %s", op_name(test->op)), test->place);
		return comparer;
	}

	comparer.operator_sql = builtin_operator(writer, comparison_operator(test->op, negated));
	if (subject->kind == CLASS_TIME)
		comparer.value_type = time_type(subject, test);
	else if (subject->kind == CLASS_INTEGER || subject->kind == CLASS_FLOAT)
		comparer.value_type = number_type(subject, test);
	if (comparer.value_type == NUMERICOID)
		comparer.subject = cast_subject(writer, subject, NUMERICOID);
	if (subject->kind == CLASS_TEXT && test->ignore_case)
		comparer.subject.sql = psprintf("%s(%s)", builtin_function(writer, "lower"), subject->sql);
	return comparer;
}

/* NULL for a number that no row can equal. */
static const char *
literal_text(const Comparer *comparer, const ValueTest *test, const Literal *value,
			 const char *label)
{
	TypeClass kind = comparer->subject.kind;
	const char *text;

	if (!value_fits(value, kind))
		refuse_value(value, comparer->subject.type, label);
	if (kind == CLASS_INTEGER || kind == CLASS_FLOAT)
		return number_as(value, comparer->value_type, test->op, &text) ? text : NULL;
	if (kind == CLASS_TEXT && test->ignore_case)
		return str_tolower(value->text, value->length, comparer->subject.collation);
	return operand_text(value, comparer->value_type, label);
}

/* The number that a string column spells, which is NULL where it spells none. */
static Subject
number_in_text(const Writer *writer, const Subject *subject)
{
	return computed_subject(
		psprintf("filterlang.as_number(%s)", cast_subject(writer, subject, TEXTOID).sql),
		NUMERICOID, subject->source);
}

/*
 * Whether a string is ordered as text or as a number depends on what the variable turns out to be.
 */
static Sql
order_string_by_variable(Writer *writer, const Comparer *comparer, const ValueTest *test,
						 bool negated)
{
	const Literal *value = test->values[0];
	Subject number = number_in_text(writer, &comparer->subject);

	return sql_atom(psprintf(
		"CASE WHEN %s(%s) %s 'number' THEN %s ELSE %s END",
		builtin_function(writer, "jsonb_typeof"), variable_sql(writer, value, JSONBOID, false),
		builtin_operator(writer, "="), write_comparison(writer, &number, test, negated).text,
		compare_with(comparer, variable_sql(writer, value, comparer->value_type, false)).text));
}

/* A variable may hold more than the column can, so it is read as a wider type. */
static Oid
variable_type(const Comparer *comparer)
{
	if (comparer->subject.kind == CLASS_INTEGER)
		return INT8OID;
	if (comparer->subject.type == DATEOID)
		return TIMESTAMPOID;

	/* As json, a string's text is read as JSON, as it is in a literal. As jsonb it stays a string.
	 */
	if (comparer->subject.kind == CLASS_JSON)
		return JSONOID;
	return comparer->value_type;
}

/* The comparison with a variable that is read at run time. */
static Sql
compare_with_variable(Writer *writer, const Comparer *comparer, const ValueTest *test,
					  const Literal *value, bool negated)
{
	const Subject *subject = &comparer->subject;
	bool as_list = test->arity != ONE_VALUE;

	if (as_list && !OidIsValid(get_array_type(comparer->value_type)))
		refuse(ERRCODE_FEATURE_NOT_SUPPORTED, value->place, "Compare it with one value.",
			   "a list variable that is read at run time cannot be compared with \"%s\", which is "
			   "an array",
			   expression_label(subject->source));
	if (is_ordering(test->op) && is_string(subject))
		return order_string_by_variable(writer, comparer, test, negated);
	if (is_ordering(test->op) && subject->kind == CLASS_INTEGER && as_list)
	{
		Comparer as_numbers = *comparer;

		as_numbers.subject = cast_subject(writer, subject, NUMERICOID);
		return compare_with_array(&as_numbers, variable_sql(writer, value, NUMERICOID, true));
	}
	if (is_ordering(test->op) && subject->kind == CLASS_INTEGER)
	{
		/* Among integers, x < 17.5 is x < 18, which an index can answer. */
		bool round_up = test->op == OP_LESS || test->op == OP_GREATER_EQUAL;
		const char *rounding = builtin_function(writer, round_up ? "ceil" : "floor");
		const char *number = variable_sql(writer, value, NUMERICOID, false);

		return compare_with(comparer, psprintf("%s(%s)::bigint", rounding, number));
	}

	const char *sql = variable_sql(writer, value, variable_type(comparer), as_list);

	if (subject->kind == CLASS_JSON)
		sql = sql_cast(writer, sql, as_list ? JSONBARRAYOID : JSONBOID);
	if (as_list)
		return compare_with_array(comparer, sql);
	if (test->ignore_case)
		sql = psprintf("%s(%s%s)", builtin_function(writer, "lower"), sql,
					   collate_clause(subject->collation));
	return compare_with(comparer, sql);
}

/* A bare number that may also meet a string orders it as the number that it holds. */
static bool
orders_text_as_number(const ValueTest *test)
{
	if (!is_ordering(test->op) || test->nvalues != 1)
		return false;

	int readings = test->values[0]->readings;

	return (readings & WRITTEN_AS_NUMBER) && (readings & READS_TEXT);
}

/* ---- Money ---- */

static bool
has_only_numbers(const ValueTest *test)
{
	for (int i = 0; i < test->nvalues; i++)
	{
		if (!literal_is_null(test->values[i]) && !literal_is_number(test->values[i]))
			return false;
	}
	return true;
}

/* Whether money holds the number as it is: within its range, and without rounding. */
static bool
money_can_hold(const Literal *value)
{
	int64 whole;

	if (literal_is_null(value) || !decimal_to_int64(&value->number, false, &whole) ||
		whole > MAX_MONEY || whole < -MAX_MONEY)
		return false;

	Datum number = literal_as_numeric(value);
	Datum kept = DirectFunctionCall1(cash_numeric, DirectFunctionCall1(numeric_cash, number));

	return DatumGetBool(DirectFunctionCall2(numeric_eq, number, kept));
}

/* Not by money's input, which rounds, and to which the point may be a separator of thousands. */
static Sql
compare_money_with_numbers(Writer *writer, const Subject *money, const ValueTest *test,
						   bool negated)
{
	Subject number = money_as_number(writer, money);
	Comparer comparer = make_comparer(writer, money, test, negated);
	List *texts = NIL;

	for (int i = 0; i < test->nvalues && money_can_hold(test->values[i]); i++)
		texts = lappend(texts, literal_number_text(test->values[i]));
	if (texts == NIL || list_length(texts) < test->nvalues)
		return write_comparison(writer, &number, test, negated);

	/* With the values as money, the column's index applies. */
	const char *numbers = sql_value(writer, array_literal(texts), NUMERICARRAYOID, InvalidOid);

	return compare_with_array(&comparer, sql_cast(writer, numbers, MONEYARRAYOID));
}

/* ---- Enums ---- */

/*
 * The comparison with a string that is no label of the enum yet. It may become one while a plan or
 * a view lasts, so it is looked up each time: the array holds that label, or nothing.
 */
static Sql
compare_with_missing_label(Writer *writer, const Comparer *comparer, const Literal *value)
{
	const Subject *subject = &comparer->subject;
	const char *labels =
		psprintf("pg_catalog.enum_range(%s)", sql_cast(writer, "NULL", subject->type));
	const char *found = psprintf("ARRAY[(%s)[pg_catalog.array_position(%s, %s)]]", labels,
								 sql_cast(writer, labels, TEXTARRAYOID),
								 sql_value(writer, value->text, TEXTOID, InvalidOid));
	Sql equals = compare_with_array(comparer, psprintf("pg_catalog.array_remove(%s, NULL)", found));

	/* Beside an empty array even NULL is unequal, and it has to stay unknown. */
	Sql is_unknown = sql_join(joiner_for(false, comparer->needs_not),
							  sql_is_null(subject->sql, comparer->needs_not),
							  sql_constant(TRUTH_UNKNOWN, false));

	return sql_join(joiner_for(true, comparer->needs_not), equals, is_unknown);
}

/* ---- Any type ---- */

Sql
write_comparison(Writer *writer, const Subject *given, const ValueTest *test, bool negated)
{
	Subject subject = *given;

	if (given->type == MONEYOID && !test->ignore_case && has_only_numbers(test))
		return compare_money_with_numbers(writer, given, test, negated);
	if (is_string(given) && orders_text_as_number(test))
		subject = number_in_text(writer, given);
	else if (test->ignore_case && is_string(given))
		subject = cast_subject(writer, given, TEXTOID);
	else if (test->ignore_case)
		refuse_for_type(given, "ignoring case", test->place);

	Comparer comparer = make_comparer(writer, &subject, test, negated);
	SqlGroup group = group_for_values(test, negated);
	const char *label = expression_label(subject.source);
	List *texts = NIL;
	List *moments = NIL;
	List *late_inputs = NIL;
	bool has_null = false;

	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];
		const char *text = NULL;

		CHECK_FOR_INTERRUPTS();
		if (value->variable != NULL)
			group_add(&group, compare_with_variable(writer, &comparer, test, value, negated));
		else if (literal_is_null(value))
			has_null = true;
		else if (test->forgives_type && is_missing_label(subject.type, value))
			group_add(&group, compare_with_missing_label(writer, &comparer, value));
		else if (subject.kind == CLASS_TIME && value->moment.base != MOMENT_FIXED)
			moments = lappend(moments, unconstify(Literal *, value));
		else
			text = literal_text(&comparer, test, value, label);
		if (text == NULL)
			continue;
		if (subject.kind == CLASS_OTHER && input_can_change(value->text, comparer.value_type))
			late_inputs = lappend(late_inputs, unconstify(Literal *, value));
		else
			texts = lappend(texts, unconstify(char *, text));
	}
	add_moments(writer, &group, &comparer, moments);
	add_late_inputs(writer, &group, &comparer, late_inputs);
	add_literals(writer, &group, &comparer, texts);
	if (has_null)
		group_add(&group, sql_constant(TRUTH_UNKNOWN, false));
	return group_finish(&group);
}
