/* What needs Unicode's tables: white space and accents. The text is in the server's encoding. */
#ifndef FILTERLANG_UTIL_TEXT_UNICODE_H
#define FILTERLANG_UTIL_TEXT_UNICODE_H

#include "util/text/encoding.h"

/* Without the characters at either end that have the property White_Space. */
extern Bytes trim_white_space(Bytes text);

/*
 * Decomposes the text, drops its nonspacing marks and composes it again. The two marks that voice
 * a kana stay, since they make another letter.
 */
extern Bytes strip_accents(Bytes text);

#endif
