/* Faucet: status = 'active' AND (age > 21 OR name LIKE 'J%') */
#ifndef FILTERLANG_DIALECT_FAUCET_H
#define FILTERLANG_DIALECT_FAUCET_H

#include "dialect/dialect.h"
#include "dialect/scanner.h"

extern const Lexicon faucet_lexicon;

/* Takes a name of up to three parts. Refuses a keyword or any other token. */
extern Expression faucet_column(Scanner *scanner);

/* A whole expression. A blank one matches everything. */
extern Predicate *faucet_expression(Parser *parser, Span source);

#endif
