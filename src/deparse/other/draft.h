/*
 * SQL that is being written. A piece of it holds a mark where a parameter goes, so pieces can be
 * repeated, reordered or dropped. The marks become placeholders at the end.
 */
#ifndef FILTERLANG_DEPARSE_OTHER_DRAFT_H
#define FILTERLANG_DEPARSE_OTHER_DRAFT_H

#include "deparse/other/printer.h"

typedef struct Draft
{
	const Database *database;
	List *parameters;	/* of JsonbValue */
	int64 filled_bytes; /* all that templates have made */
	List *case_maps;	/* of CaseMap */
} Draft;

/* The template with its pieces put in. */
extern char *fill_template(Draft *draft, const char *template, const char *const *pieces);

#define fill(draft, template, ...) fill_template(draft, template, (const char *[]){__VA_ARGS__})

/* The conditions joined by OR, or else by AND. Of none, that is false or true. */
extern const char *join_conditions(List *conditions, bool by_or);
extern const char *constant_condition(Truth truth);

/* A name, quoted for the database. */
extern char *draft_name(const Draft *draft, const char *name, Place place);

extern char *bind_text(Draft *draft, const char *text);
extern char *bind_numeric(Draft *draft, Numeric number);
extern char *bind_boolean(Draft *draft, bool value);

/*
 * Turns the marks of parameters into the database's placeholders, and lists their values in order.
 */
extern PreparedSql finish_draft(const Draft *draft, const char *condition, int first_number);

/* nesting.c */
extern int nesting_of(const char *sql);

/* "what cannot be written for MySQL". The hint may be NULL. */
extern _Noreturn void refuse_for_database(const Draft *draft, Place place, const char *hint,
										  const char *what);
extern _Noreturn void refuse_without_relation(Place place, const char *what);

extern _Noreturn void refuse_inside(const Draft *draft, const Term *term);

#endif
