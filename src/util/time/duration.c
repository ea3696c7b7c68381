/* Reading and writing durations and times of day. */
#include "postgres.h"

#include "common/int.h"
#include "datatype/timestamp.h"

#include "util/text/span.h"
#include "util/time/duration.h"

typedef struct Cursor
{
	Span text;
	int at;
} Cursor;

static bool
accept(Cursor *cursor, char lower_case)
{
	if (ascii_lower(span_at(cursor->text, cursor->at)) != lower_case)
		return false;
	cursor->at++;
	return true;
}

static bool
at_digit(const Cursor *cursor)
{
	return is_ascii_digit(span_at(cursor->text, cursor->at));
}

/* False if there are no digits, or too many. */
static bool
read_digits(Cursor *cursor, int64 *number)
{
	int start = cursor->at;

	for (*number = 0; at_digit(cursor); cursor->at++)
	{
		if (pg_mul_s64_overflow(*number, 10, number) ||
			pg_add_s64_overflow(*number, cursor->text.data[cursor->at] - '0', number))
			return false;
	}
	return cursor->at > start;
}

/* Reads a point and its digits, if they are there. What is below a microsecond is cut off. */
static int64
read_fraction(Cursor *cursor)
{
	int64 microseconds = 0;

	if (span_at(cursor->text, cursor->at) != '.' ||
		!is_ascii_digit(span_at(cursor->text, cursor->at + 1)))
		return 0;
	cursor->at++;
	for (int64 scale = USECS_PER_SEC / 10; at_digit(cursor); cursor->at++, scale /= 10)
		microseconds += (cursor->text.data[cursor->at] - '0') * scale;
	return microseconds;
}

/* Adds a part such as "12H" to the total. False, with nothing taken, if that is not next. */
static bool
read_part(Cursor *cursor, char letter, int64 unit, int64 *total)
{
	Cursor after = *cursor;
	int64 amount;
	int64 sum;

	if (!read_digits(&after, &amount) || pg_mul_s64_overflow(amount, unit, &amount))
		return false;
	if (unit == USECS_PER_SEC && pg_add_s64_overflow(amount, read_fraction(&after), &amount))
		return false;
	if (!accept(&after, letter) || pg_add_s64_overflow(*total, amount, &sum))
		return false;
	*total = sum;
	*cursor = after;
	return true;
}

bool
duration_parse(Bytes text, int64 *microseconds)
{
	Cursor cursor = {.text = {text.data, text.length, NOWHERE}};
	bool is_negative = accept(&cursor, '-');
	int64 total = 0;

	if (!is_negative)
		accept(&cursor, '+');
	if (!accept(&cursor, 'p'))
		return false;

	bool has_part = read_part(&cursor, 'd', USECS_PER_DAY, &total);

	if (accept(&cursor, 't'))
	{
		has_part = read_part(&cursor, 'h', USECS_PER_HOUR, &total);
		has_part |= read_part(&cursor, 'm', USECS_PER_MINUTE, &total);
		has_part |= read_part(&cursor, 's', USECS_PER_SEC, &total);
	}
	if (!has_part || cursor.at != text.length)
		return false;
	*microseconds = is_negative ? -total : total;
	return true;
}

char *
duration_text(int64 microseconds)
{
	bool is_negative = microseconds < 0;
	int64 length = is_negative ? -microseconds : microseconds;

	return psprintf("%sPT" INT64_FORMAT ".%06dS", is_negative ? "-" : "", length / USECS_PER_SEC,
					(int) (length % USECS_PER_SEC));
}

static bool
read_two_digits(Cursor *cursor, int limit, int64 *number)
{
	int start = cursor->at;

	return read_digits(cursor, number) && cursor->at == start + 2 && *number < limit;
}

bool
time_of_day_parse(Bytes text, int64 *microseconds)
{
	Cursor cursor = {.text = {text.data, text.length, NOWHERE}};
	int64 hour;
	int64 minute;
	int64 second = 0;
	int64 fraction = 0;

	if (!read_two_digits(&cursor, HOURS_PER_DAY, &hour) || !accept(&cursor, ':') ||
		!read_two_digits(&cursor, MINS_PER_HOUR, &minute))
		return false;
	if (accept(&cursor, ':'))
	{
		if (!read_two_digits(&cursor, SECS_PER_MINUTE, &second))
			return false;
		fraction = read_fraction(&cursor);
	}
	if (cursor.at != text.length)
		return false;
	*microseconds =
		hour * USECS_PER_HOUR + minute * USECS_PER_MINUTE + second * USECS_PER_SEC + fraction;
	return true;
}

char *
time_of_day_text(int64 microseconds)
{
	return psprintf("%02d:%02d:%02d.%06d", (int) (microseconds / USECS_PER_HOUR),
					(int) (microseconds % USECS_PER_HOUR / USECS_PER_MINUTE),
					(int) (microseconds % USECS_PER_MINUTE / USECS_PER_SEC),
					(int) (microseconds % USECS_PER_SEC));
}

char *
interval_input(int64 microseconds)
{
	return psprintf(INT64_FORMAT " microseconds", microseconds);
}
