/* Durations and times of day, as microseconds and as ISO 8601 text. */
#ifndef FILTERLANG_UTIL_TIME_DURATION_H
#define FILTERLANG_UTIL_TIME_DURATION_H

#include "util/text/encoding.h"

/*
 * Reads days, hours, minutes and seconds, such as -P1DT2H3M4.5S. Months and years have no fixed
 * length, and are not read.
 */
extern bool duration_parse(Bytes text, int64 *microseconds);
extern char *duration_text(int64 microseconds);

/* Reads 10:00, with optional seconds and a fraction. */
extern bool time_of_day_parse(Bytes text, int64 *microseconds);
extern char *time_of_day_text(int64 microseconds);

/* A duration as the server reads it for an interval, whatever IntervalStyle is. */
extern char *interval_input(int64 microseconds);

#endif
