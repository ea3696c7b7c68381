/* What differs between the databases. In a template, {0}, {1} and {2} stand for pieces of SQL. */
#ifndef FILTERLANG_DEPARSE_OTHER_DATABASE_H
#define FILTERLANG_DEPARSE_OTHER_DATABASE_H

#include "tree/functions.h"

typedef struct Database
{
	const char *name;
	const char *other_name; /* may be NULL */
	const char *label;		/* in messages */

	/* Names and parameters */
	char open_quote;
	char close_quote;
	bool folds_names_up; /* a name that was created without quotes is in upper case */
	int max_parameters;
	const char *numbered_prefix; /* of a placeholder, or NULL for "?" */
	int max_nesting;			 /* see nesting.c; 0 for no limit */

	/* Truth */
	bool binds_booleans; /* if not, they are 1 and 0 */
	const char *true_value;
	const char *false_value;
	const char *is_true;	  /* of a condition */
	const char *is_json_null; /* of a json column */

	/* Text */
	const char *text_key;	/* compares by code point, and trailing spaces count */
	const char *characters; /* the same for LIKE and for functions */
	bool text_key_hides_index;
	int max_pattern_length;	   /* of LIKE, in units of UTF-16; 0 for no limit */
	const char *like_specials; /* what LIKE needs escaped; NULL if only GLOB heeds case */

	const char *uuid_as_text; /* in lower case */
	const char *uuid_value;	  /* NULL where a uuid is kept as text */

	/* These two are NULL where the database has no way to say them. */
	const char *holds_text;		/* of a column: whether it is text, and never unknown */
	const char *number_in_text; /* the number that a text spells, or else NULL */

	/* Numbers */
	int max_digits; /* of a decimal; 0 if decimals are stored as floats */
	int max_scale;
	double max_computed; /* arithmetic is exact below this, counted in units of the last place */
	const char *wide_integer; /* an integer, in a type that holds max_computed */
	const char *float_value;
	bool has_float4;

	/* Times. Each gives a date or a UTC time, in a form that compares with the others. */
	const char *date_column;
	const char *timestamp_column;
	const char *timestamptz_column;
	const char *date_value;
	const char *timestamp_value;
	const char *date_as_timestamp;
	bool compares_times_in_utc; /* so that beside a value, a column needs no template */

	/* NULL where there is none that agrees with PostgreSQL. The divisions take integers. */
	const char *functions[FUNCTION_ID_COUNT];
} Database;

/* NULL for PostgreSQL. Refuses a name that is none. */
extern const Database *database_named(const char *name);

#endif
