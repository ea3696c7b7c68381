/* Query strings, split into decoded pairs. */
#ifndef FILTERLANG_UTIL_TEXT_QUERY_STRING_H
#define FILTERLANG_UTIL_TEXT_QUERY_STRING_H

#include "util/text/span.h"

typedef struct Pair
{
	Span key;
	Span value;
	bool has_value; /* false if there was no "=" */
	Span raw;		/* the whole pair, not decoded */
} Pair;

/* Whether the source is a whole URL, a path, or starts with "?". */
extern bool is_url(Span source);

/* The part of a source that holds the pairs. */
extern Span query_of(Span source);

/* Takes a pair off the front of *query, or returns NULL. Refuses a key that pasting has damaged. */
extern Pair *next_pair(Span *query);

/* Decodes escapes and "+". A "%" that starts no escape stands for itself. */
extern Span percent_decoded(Span raw);

/* The byte that "%41" at an index stands for, or -1. */
extern int escaped_byte(Span raw, int i);

#endif
