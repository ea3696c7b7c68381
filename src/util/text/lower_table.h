/* Lower case for UTF-8 text without allocating, from a table that the server's lower() fills. */
#ifndef FILTERLANG_UTIL_TEXT_LOWER_TABLE_H
#define FILTERLANG_UTIL_TEXT_LOWER_TABLE_H

#include "util/text/encoding.h"

/* The result is at most this many times as long as the text. */
#define LOWER_GROWTH 2

/*
 * Writes what lower() gives in the database's collation, and returns its length. Returns -1 if the
 * server does not hold UTF-8, or the text has a character that the table cannot hold.
 */
extern int lower_by_table(Bytes text, char *out);

#endif
