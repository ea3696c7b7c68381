/* A value of the row as a typed SQL expression. */
#ifndef FILTERLANG_SQLGEN_SUBJECT_H
#define FILTERLANG_SQLGEN_SUBJECT_H

#include "sqlgen/quote.h"

typedef struct Subject
{
	const char *sql; /* binds tighter than any operator */
	TypeClass kind;
	Oid type; /* of sql: never a domain, varchar or json */
	int32 typmod;
	Oid collation;
	bool is_integer;		  /* also if it was computed in numeric */
	bool null_is_json;		  /* JSON null is a value, as it is to SQL's operators */
	const Expression *source; /* for messages */
} Subject;

/* A column or an element, which may be of any type. */
extern Subject typed_subject(const Writer *writer, const char *sql, Oid type, int32 typmod,
							 Oid collation, const Expression *source);

/* The result of an SQL expression, in the default collation. source names it in errors. */
extern Subject computed_subject(const char *sql, Oid type, const Expression *source);

extern Subject cast_subject(const Writer *writer, const Subject *subject, Oid type);

/*
 * For a subject that is about to be expanded or converted. The server keeps each such copy until
 * the row is done, so past the first hundred they are metered, which also hides them from indexes.
 */
extern Subject copied_subject(Writer *writer, const Subject *subject);

/* The value as jsonb, with times in UTC. */
extern Subject json_subject(const Writer *writer, const Subject *subject);

/* A number as numeric. A float counts as the digits that it prints. */
extern Subject numeric_subject(const Writer *writer, const Subject *subject);

/* Money, or an array of it, as numeric. Anything else stays as it is. */
extern Subject money_as_number(const Writer *writer, const Subject *subject);

/* A date or time, also as a string in a document, as a timestamp in UTC. */
extern const char *utc_timestamp(const Writer *writer, const Subject *subject);

/* Takes the path's steps from depth on, of which there is at least one, with -> and ->>. */
extern Subject follow_steps(Writer *writer, Subject subject, const Expression *path, int depth,
							bool ends_as_text);

/* Whether the subject is text, as citext and char(n) also are. */
extern bool is_string(const Subject *subject);
extern bool is_number(const Subject *subject);

/* The ValueType bits of what the subject holds. */
extern int subject_types(const Subject *subject);

extern _Noreturn void refuse_for_type(const Subject *subject, const char *what, Place place);
extern _Noreturn void refuse_steps_below(const Subject *subject, const Expression *path, int depth);
extern _Noreturn void refuse_without_table(const char *what, Place place);

#endif
