/* A term beside a list of values: picks each value's reading, and writes the comparison. */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "lib/stringinfo.h"
#include "utils/builtins.h"

#include "portable/comparison.h"
#include "portable/text.h"
#include "portable/value.h"
#include "util/encoding.h"

#define UUID_DIGITS 32

/* The conditions for a test's values, which are joined by OR if any value will do. */
typedef struct Comparison
{
	Draft *draft;
	Term subject;
	const ValueTest *test;
	List *conditions;
	List *listed;  /* SQL for the values that the subject may equal, which share one IN */
	List *indexed; /* of text: the same values as plain parameters, if they are ASCII */
} Comparison;

/* ---- Readings ---- */

/* In the form that PostgreSQL prints, or NULL if it is no uuid. */
static const char *
canonical_uuid(const Literal *value)
{
	StringInfoData uuid;
	int ndigits = 0;

	if (value->length < UUID_DIGITS ||
		value->text[strspn(value->text, "0123456789abcdefABCDEF{-}")] != '\0')
		return NULL;
	initStringInfo(&uuid);
	for (const char *c = value->text; *c != '\0'; c++)
	{
		if (hex_value(*c) < 0)
			continue;
		if (ndigits == 8 || ndigits == 12 || ndigits == 16 || ndigits == 20)
			appendStringInfoChar(&uuid, '-');
		appendStringInfoChar(&uuid, ascii_lower(*c));
		ndigits++;
	}
	return ndigits == UUID_DIGITS ? uuid.data : NULL;
}

/* The type of a value that leaves no doubt of it. TERM_UNTYPED for any other value. */
static TermKind
evident_kind(const Literal *value)
{
	int readings = value->readings & (READS_ANYTHING | READS_TIME_OF_DAY | READS_DURATION);

	/* A number such as 007 may well be meant for a text column. */
	bool has_leading_zero = value->text[0] == '0' && isdigit((unsigned char) value->text[1]);

	if (literal_is_number(value) && !has_leading_zero)
		return TERM_DECIMAL;
	if (literal_is_boolean(value))
		return TERM_BOOLEAN;
	if (readings == READS_INSTANT)
		return TERM_TIMESTAMP;
	if (readings == READS_TEXT && canonical_uuid(value) == NULL)
		return TERM_TEXT;
	return TERM_UNTYPED;
}

/* Without a relation, a column is taken to have the type that all its values evidently have. */
static TermKind
kind_from_values(const ValueTest *test)
{
	TermKind kind = TERM_UNTYPED;

	if (op_family(test->op) == FAMILY_TEXT_MATCH)
		return TERM_TEXT;
	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];

		if (literal_is_null(value))
			continue;

		TermKind evident = evident_kind(value);
		bool differs_from_earlier = kind != TERM_UNTYPED && kind != evident;

		if (evident == TERM_UNTYPED || differs_from_earlier)
			refuse_without_relation(value->place,
									psprintf("the type of %s", portable_value_name(value)));
		kind = evident;
	}
	return kind;
}

/* The readings of which a value needs one, to be tested against the subject. */
static int
wanted_readings(const Comparison *comparison)
{
	const Term *subject = &comparison->subject;
	bool matches_text = op_family(comparison->test->op) == FAMILY_TEXT_MATCH;
	int readings = 0;

	switch (subject->kind)
	{
		case TERM_TEXT:
		case TERM_UUID:
		case TERM_DATE:
		case TERM_TIMESTAMP:
			return READS_TEXT | READS_INSTANT;
		case TERM_INTEGER:
			readings = READS_NUMBER;
			break;
		case TERM_DECIMAL:
		case TERM_FLOAT:
			readings = READS_NUMBER | READS_NONFINITE;
			break;
		case TERM_BOOLEAN:
			readings = READS_BOOLEAN;
			break;
		case TERM_UNTYPED:
		case TERM_NULL:
		case TERM_JSON:
		case TERM_OTHER:
			break;
	}

	/* No pattern matches a number or a boolean. */
	return matches_text ? 0 : readings;
}

/* ---- One value ---- */

static void
add_condition(Comparison *comparison, const char *condition)
{
	comparison->conditions = lappend(comparison->conditions, unconstify(char *, condition));
}

static bool
is_text(const Term *term)
{
	return term->kind == TERM_TEXT || term->kind == TERM_UUID;
}

/* The subject in the form that is compared: text goes by its code points. */
static const char *
left_side(const Comparison *comparison)
{
	if (is_text(&comparison->subject))
		return text_key(comparison->draft, &comparison->subject, comparison->test->op);
	return comparison->subject.sql;
}

/* Adds the comparison with one value, or keeps an equality for the list. */
static void
add_bound(Comparison *comparison, Bound bound)
{
	Draft *draft = comparison->draft;

	/* Comparing the subject with itself keeps NULL unknown. */
	if (bound.sql == NULL)
		add_condition(comparison, fill(draft, bound.answer ? "{0} = {0}" : "{0} <> {0}",
									   comparison->subject.sql));
	else if (bound.op == OP_EQUAL && comparison->test->arity != ALL_VALUES)
		comparison->listed = lappend(comparison->listed, unconstify(char *, bound.sql));
	else
		add_condition(comparison, fill(draft, "{0} {1} {2}", left_side(comparison),
									   op_name(bound.op), bound.sql));
}

/* The text that the value stands for beside this subject. */
static const char *
text_of_value(const Comparison *comparison, const Literal *value)
{
	const Term *subject = &comparison->subject;
	const ValueTest *test = comparison->test;
	bool compares = op_family(test->op) == FAMILY_COMPARISON;

	if (test->ignore_case)
		return text_in_case(subject, value->text, CASE_LOWERED);
	if (compares && subject->kind == TERM_UUID && !(subject->path_traits & PATH_COLUMN_AS_JSON))
	{
		const char *uuid = canonical_uuid(value);

		return uuid != NULL ? uuid : value->text;
	}
	if (compares && subject->type == BPCHAROID)
	{
		int length = value->length;

		while (length > 0 && value->text[length - 1] == ' ')
			length--;
		return pnstrdup(value->text, length);
	}
	return value->text;
}

/* A bare number orders a text as the number that it spells. */
static void
add_text_as_number(Comparison *comparison, const Literal *value)
{
	Draft *draft = comparison->draft;
	const char *template = draft->database->number_in_text;

	if (template == NULL || comparison->subject.kind != TERM_TEXT)
		refuse_for_term(draft, &comparison->subject, "ordering as a number", value->place);

	Term number = {.sql = fill(draft, template, comparison->subject.sql), .kind = TERM_DECIMAL};
	Comparison of_numbers = {.draft = draft, .subject = number, .test = comparison->test};

	add_bound(&of_numbers, number_bound(draft, &number, comparison->test->op, value));
	add_condition(comparison, linitial(of_numbers.conditions));
}

/* Adds the test of a text subject: by a pattern, as a number, or by its code points. */
static void
add_text(Comparison *comparison, const Literal *value)
{
	Draft *draft = comparison->draft;
	const Term *subject = &comparison->subject;
	TestOp op = comparison->test->op;

	if (!(value->readings & READS_TEXT))
		refuse_for_term(draft, subject, "a comparison with a time", value->place);
	if (is_ordering(op) && (value->readings & WRITTEN_AS_NUMBER))
	{
		add_text_as_number(comparison, value);
		return;
	}

	const char *text = text_of_value(comparison, value);
	bool equals_by_pattern = op == OP_EQUAL && text_needs_pattern(draft, subject);

	if (op_family(op) == FAMILY_TEXT_MATCH || equals_by_pattern)
	{
		add_condition(comparison, text_match(draft, subject, op, text));
		return;
	}

	char *parameter = bind_text(draft, text);

	if (is_ascii((Bytes){text, (int) strlen(text)}))
		comparison->indexed = lappend(comparison->indexed, parameter);
	add_bound(comparison,
			  (Bound){.op = op, .sql = fill(draft, draft->database->text_key, parameter)});
}

static void
add_time(Comparison *comparison, const Literal *given)
{
	const Term *subject = &comparison->subject;
	Literal value = *given;

	/* The column stands for a string then, which is a time only beside a time of the same form. */
	if ((subject->path_traits & PATH_COLUMN_AS_JSON) && (value.readings & READS_TEXT))
	{
		bool has_other_form = subject->kind == TERM_DATE && value.length != ISO_DATE_LENGTH;

		if (has_other_form || !instant_parse(value.text, value.length, &value.moment.microseconds))
			refuse_for_term(comparison->draft, subject, "a comparison as text", value.place);
		value.moment.base = MOMENT_FIXED;
	}
	else if (!(value.readings & READS_INSTANT))
		refuse_time(&value);
	add_bound(comparison, time_bound(comparison->draft, subject, comparison->test->op, &value));
}

/* A value of the wrong type is an error, unless the test forgives that: then it is unknown. */
static void
add_one_value(Comparison *comparison, const Literal *value)
{
	Draft *draft = comparison->draft;
	const Term *subject = &comparison->subject;
	const ValueTest *test = comparison->test;

	if (!(value->readings & wanted_readings(comparison)))
	{
		if (!literal_is_null(value) && subject->kind != TERM_NULL && !test->forgives_type)
			refuse_portable_value(draft, value);
		add_condition(comparison, constant_condition(TRUTH_UNKNOWN));
	}
	else if (is_text(subject))
		add_text(comparison, value);
	else if (term_is_time(subject))
		add_time(comparison, value);
	else if (subject->kind == TERM_BOOLEAN)
		add_bound(comparison, (Bound){.op = test->op, .sql = bind_boolean(draft, value->boolean)});
	else
		add_bound(comparison, number_bound(draft, subject, test->op, value));
}

/* ---- The list ---- */

static const char *
equals_one_of(Draft *draft, const char *left, List *values)
{
	StringInfoData list;
	ListCell *cell;

	if (list_length(values) == 1)
		return fill(draft, "{0} = {1}", left, linitial(values));
	initStringInfo(&list);
	foreach (cell, values)
		appendStringInfo(&list, "%s%s", list.len > 0 ? ", " : "", (char *) lfirst(cell));
	return fill(draft, "{0} IN ({1})", left, list.data);
}

/*
 * Text that is exactly equal is also equal in the column's own collation, so that test can be added
 * for the sake of an index. Only ASCII is sure to convert to the column's character set.
 */
static bool
can_add_indexed_test(const Comparison *comparison)
{
	const Term *subject = &comparison->subject;

	return comparison->draft->database->text_key_hides_index && subject->kind == TERM_TEXT &&
		   subject->column != NULL && subject->pending_case == CASE_KEPT &&
		   list_length(comparison->indexed) == list_length(comparison->listed);
}

/* Adds the one IN for the equalities that add_bound kept. */
static void
add_listed(Comparison *comparison)
{
	Draft *draft = comparison->draft;
	const char *condition = equals_one_of(draft, left_side(comparison), comparison->listed);

	if (can_add_indexed_test(comparison))
		condition =
			fill(draft, "({0} AND {1})",
				 equals_one_of(draft, comparison->subject.sql, comparison->indexed), condition);
	add_condition(comparison, condition);
}

/* The whole test, for a subject whose kind is known. */
static const char *
compare_as_typed(Draft *draft, Term subject, const ValueTest *test)
{
	bool matches_text = op_family(test->op) == FAMILY_TEXT_MATCH;
	bool has_no_comparison = subject.kind == TERM_JSON || subject.kind == TERM_OTHER;
	bool matches_time_as_text = matches_text && term_is_time(&subject);

	if (has_no_comparison || matches_time_as_text)
		refuse_for_term(draft, &subject, psprintf("the operator \"%s\"", op_name(test->op)),
						test->place);
	if (test->ignore_case && is_text(&subject))
	{
		if (subject.pending_case == CASE_RAISED)
			subject.sql = text_characters(draft, &subject);
		subject.pending_case = CASE_LOWERED;
	}

	Comparison comparison = {.draft = draft, .subject = subject, .test = test};

	for (int i = 0; i < test->nvalues; i++)
		add_one_value(&comparison, test->values[i]);
	if (comparison.listed != NIL)
		add_listed(&comparison);
	return join_conditions(comparison.conditions, test->arity != ALL_VALUES);
}

static bool
all_read_as_text(const ValueTest *test)
{
	for (int i = 0; i < test->nvalues; i++)
	{
		if (!literal_is_null(test->values[i]) && !(test->values[i]->readings & READS_TEXT))
			return false;
	}
	return true;
}

/* Refuses where a column with a time zone is read otherwise than one without. */
static const char *
time_of_either_type(Draft *draft, const Term *column)
{
	const Database *database = draft->database;

	if (strcmp(database->timestamp_column, database->timestamptz_column) != 0)
		refuse_without_relation(column->source->place,
								psprintf("whether \"%s\" has a time zone", portable_label(column)));
	return fill(draft, database->timestamp_column, column->sql);
}

/*
 * A number or a boolean may turn out to meet a text column. MySQL would then convert the text, and
 * find every word equal to 0. So where a database can tell, the SQL has a branch for each type.
 */
static const char *
compare_as_untyped(Draft *draft, Term subject, const ValueTest *test)
{
	const char *holds_text = draft->database->holds_text;

	subject.kind = kind_from_values(test);
	if (subject.kind == TERM_TIMESTAMP)
		subject.sql = time_of_either_type(draft, &subject);

	const char *as_evident = compare_as_typed(draft, subject, test);
	const char *as_text = constant_condition(TRUTH_UNKNOWN);
	bool may_meet_text = subject.kind == TERM_DECIMAL || subject.kind == TERM_BOOLEAN;

	if (holds_text == NULL || !may_meet_text)
		return as_evident;
	subject.kind = TERM_TEXT;
	if (all_read_as_text(test))
		as_text = compare_as_typed(draft, subject, test);
	return fill(draft, "((NOT ({0}) AND {1}) OR ({0} AND {2}))",
				fill(draft, holds_text, subject.sql), as_evident, as_text);
}

const char *
compare_with_values(Draft *draft, Term subject, const ValueTest *test)
{
	if (subject.kind == TERM_UNTYPED)
		return compare_as_untyped(draft, subject, test);
	return compare_as_typed(draft, subject, test);
}
