/*
 * A written value. Values in a URL have no type: 30 is compared as a number with a numeric field,
 * and as text with a text field. So a literal has readings, the types that its text can be taken
 * for, and the field picks one. A language with typed values gives each just one.
 */
#ifndef FILTERLANG_TREE_LITERAL_H
#define FILTERLANG_TREE_LITERAL_H

#include "nodes/pg_list.h"
#include "utils/jsonb.h"

#include "util/decimal.h"
#include "util/json/json.h"
#include "util/time/instant.h"

typedef enum Reading
{
	READS_TEXT = 1 << 0,
	READS_NUMBER = 1 << 1,
	READS_NONFINITE = 1 << 2, /* NaN, Infinity or -Infinity */
	READS_BOOLEAN = 1 << 3,
	READS_INSTANT = 1 << 4,
	READS_TIME_OF_DAY = 1 << 5,
	READS_DURATION = 1 << 6,
	READS_JSON = 1 << 7, /* an array or an object */

	/* On an integer column it must be an integer of that size. */
	MUST_FIT_INTEGER = 1 << 8,
	/* Written as a number: it is ordered as one even beside a string. */
	WRITTEN_AS_NUMBER = 1 << 9,
	WRITTEN_AS_BOOLEAN = 1 << 10,
	/* Like 01/02/2026: ordering it as text beside an ISO 8601 time would mislead. */
	MISWRITTEN_TIME = 1 << 11,
	/* It starts like a time but is none, so it is unknown beside one. */
	MALFORMED_TIME = 1 << 12
} Reading;

/* What a value in a URL may be. */
#define READS_ANYTHING                                                                             \
	(READS_TEXT | READS_NUMBER | READS_NONFINITE | READS_BOOLEAN | READS_INSTANT | READS_JSON)

/* These say how a value was written. They cannot be asked of its text. */
#define ASSERTED_READINGS                                                                          \
	(WRITTEN_AS_NUMBER | WRITTEN_AS_BOOLEAN | MISWRITTEN_TIME | MALFORMED_TIME)

/* With no reading and no variable, it is SQL's NULL. */
typedef struct Literal
{
	const char *text; /* as written, and terminated */
	int length;
	uint16 readings;
	bool boolean;
	bool is_secret; /* it came from a variable, so no message may show it */
	Decimal number;
	Moment moment; /* its microseconds also hold a time of day or a duration */
	Place place;

	/* Never set in a tree. The SQL writer lists a variable so, if it is left to run time. */
	const struct FieldPath *variable;
} Literal;

/* Keeps those of the wanted readings that the text has. */
extern Literal literal_from_text(Span text, int wanted);

/* A bare number or boolean, in a language that tells them from strings. */
extern Literal literal_from_number(Span text);
extern Literal literal_from_boolean(Span text);

/* A JSON scalar. */
extern Literal literal_from_json(const Json *json);

extern Literal literal_null(Place place);

static inline bool
literal_is_null(const Literal *value)
{
	return value->readings == 0 && value->variable == NULL;
}

/* These say what a value is where no field picks its reading, as within a call. */
static inline bool
literal_is_number(const Literal *value)
{
	return (value->readings & WRITTEN_AS_NUMBER) ||
		   (value->readings & (READS_NUMBER | READS_TEXT)) == READS_NUMBER;
}

static inline bool
literal_is_boolean(const Literal *value)
{
	return (value->readings & WRITTEN_AS_BOOLEAN) ||
		   (value->readings & (READS_BOOLEAN | READS_TEXT)) == READS_BOOLEAN;
}

static inline bool
literal_is_container(const Literal *value)
{
	return (value->readings & (READS_JSON | READS_TEXT)) == READS_JSON;
}

/* Whether a time is written as a date alone. */
extern bool literal_is_date(const Literal *time);

/* A number as numeric, and as its input, with as many decimal places as it was written with. */
extern char *literal_number_text(const Literal *number);
extern Datum literal_as_numeric(const Literal *number);

/* Whether that numeric has none. */
extern bool literal_is_integer(const Literal *number);

/* The value's text as jsonb, or NULL if it is no JSON. */
extern Jsonb *literal_as_jsonb(const Literal *value);

static inline NonFinite
literal_nonfinite(const Literal *value)
{
	if (!(value->readings & READS_NONFINITE))
		return NONFINITE_NONE;
	return nonfinite_parse(value->text, value->length);
}

static inline Span
literal_span(const Literal *value)
{
	return (Span){value->text, value->length, value->place};
}

/* How a message names the value: in double quotes, unless it is a variable's. */
extern const char *literal_in_message(const Literal *value);

/* Refuses a value that is compared with a time but is none. */
extern _Noreturn void refuse_time(const Literal *value);

/* Reads {a,"b,c",NULL} into a list of Literals. False if the text has another form. */
extern bool read_array_literal(Span text, int wanted, List **values);

#endif
