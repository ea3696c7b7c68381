/* Substrings, LIKE and regular expressions on a string column. */
#include "postgres.h"

#include "access/transam.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "analyze/context.h"
#include "analyze/readings.h"
#include "compat.h"

/* Whether the server would refuse to match a pattern under this collation. */
static bool
collation_refuses(Oid collation, const ValueTest *test)
{
	bool is_plain_like = test->op != OP_POSIX_REGEX && !test->ignore_case;

	if (!OidIsValid(collation) || get_collation_isdeterministic(collation))
		return false;
	return !(is_plain_like && LIKE_TAKES_ANY_COLLATION);
}

/* The match without its right side. *type becomes the one that its operator takes there. */
static Cond *
make_model(const Term *subject, const ValueTest *test, Oid *type)
{
	const char *name =
		psprintf("%s%s", test->op == OP_POSIX_REGEX ? "~" : "~~", test->ignore_case ? "*" : "");
	Cond *model = make_cond((Cond){COND_MATCH, .op = test->op, .place = test->place,
								   .left = subject, .needs_all = test->arity == ALL_VALUES,
								   .ignores_case = test->ignore_case});

	/* citext has operators of its own. Those of char(n) would see its padding. */
	*type = TEXTOID;
	if (subject->type >= FirstGenbkiObjectId)
		model->operator= operator_for_type(name, subject->type, type);
	if (model->operator.name == NULL && subject->type_class != CLASS_UNKNOWN)
		model->left = cast_term(subject, TEXTOID);
	model->operator.name = name;
	if (subject->type_class != CLASS_UNKNOWN)
		model->operator.negator = psprintf("!%s", name);
	if (collation_refuses(subject->collation, test))
		model->left = collated(model->left, DEFAULT_COLLATION_OID);
	return model;
}

static Cond *
match_with_pcre(const Term *subject, const Literal *pattern, Place place)
{
	Oid type = subject->type_class == CLASS_UNKNOWN ? InvalidOid : TEXTOID;
	List *arguments = list_make2(unconstify(Term *, cast_term(subject, type)),
								 constant_term(pattern->text, type, pattern));

	return cond_call(native_term("filterlang", "regex_matches", BOOLOID, arguments), OP_PCRE,
					 place);
}

Cond *
analyze_text_match(const Term *subject, const ValueTest *test)
{
	bool is_untyped = subject->type_class == CLASS_UNKNOWN;
	List *conds = NIL;
	List *patterns = NIL;
	Oid type;

	if (!is_string(subject) && !is_untyped)
		refuse_for_type(subject, psprintf("the operator \"%s\"", op_name(test->op)), test->place);

	Cond *model = make_model(subject, test, &type);

	for (int i = 0; i < test->nvalues; i++)
	{
		const Literal *value = test->values[i];

		CHECK_FOR_INTERRUPTS();
		if (value->variable != NULL)
		{
			model->right = variable_term(value, TEXTOID, false);
			conds = lappend(conds, make_cond(*model));
		}
		else if (literal_is_null(value))
			conds = lappend(conds, cond_constant(TRUTH_UNKNOWN));
		else if (!value_fits(value, CLASS_TEXT) && !is_untyped)
			refuse_value(value, TEXTOID, subject->source);
		else if (test->op == OP_PCRE)
			conds = lappend(conds, match_with_pcre(subject, value, test->place));
		else if (test->op == OP_POSIX_REGEX)
			patterns = lappend(patterns, constant_of(value->text, value));
		else
			patterns = lappend(patterns, constant_of(like_pattern(test->op, value->text), value));
	}
	if (test->op != OP_POSIX_REGEX)
		model->op = OP_LIKE;
	conds =
		add_beside_values(conds, model, TERM_CONSTANT, is_untyped ? InvalidOid : type, patterns);
	return cond_group(test->arity != ALL_VALUES, conds);
}
