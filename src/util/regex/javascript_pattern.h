/* The everyday forms of JavaScript's regular expressions that pcre2 refuses. */
#ifndef FILTERLANG_UTIL_REGEX_JAVASCRIPT_PATTERN_H
#define FILTERLANG_UTIL_REGEX_JAVASCRIPT_PATTERN_H

#include "util/text/encoding.h"

typedef struct TranslatedPattern
{
	Bytes text;
	int *origins; /* for each byte of the text, and for its end, an offset in the source */
} TranslatedPattern;

/* Writes \uXXXX, \u{X}, [\w-.] and [^] as pcre2 spells them, and copies everything else. */
extern TranslatedPattern translate_javascript_pattern(Bytes source);

#endif
