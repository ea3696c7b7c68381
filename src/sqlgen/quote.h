/* How names and values are written in SQL. */
#ifndef FILTERLANG_SQLGEN_QUOTE_H
#define FILTERLANG_SQLGEN_QUOTE_H

#include "sqlgen/logic.h"
#include "sqlgen/operator_names.h"
#include "sqlgen/sqlgen.h"

/* A function of pg_catalog, whose arguments must then be of exactly its types. */
extern const char *builtin_function(const Writer *writer, const char *name);

/* Without a type modifier, and with its schema unless it is built in. */
extern const char *type_name(const Writer *writer, Oid type);

/* Quoted, and always with its schema. */
extern const char *relation_name(Oid relation);

/* " COLLATE name", or "" for the default. */
extern const char *collate_clause(Oid collation);

/* For searching text, which no collation changes and a nondeterministic one would refuse. */
#define BYTEWISE_COLLATION " COLLATE pg_catalog.\"C\""

/* Two texts of different collations meet in the first one that is not the default. */
extern Oid shared_collation(Oid left, Oid right);

/* The text in parentheses, with the collation if that is not the default. */
extern const char *with_collation(const char *text, Oid collation);

extern char *sql_cast(const Writer *writer, const char *operand, Oid type);

/*
 * A value, quoted or as a parameter. A literal is left without a cast if beside is its own type,
 * since it then takes that from the other operand. With no type at all it is never cast.
 */
extern char *sql_value(Writer *writer, const char *text, Oid type, Oid beside);

/* The name of a JSON key or a variable, as text. */
extern char *sql_key(Writer *writer, const char *key);

/* The texts in the form that an array type reads, not yet quoted for SQL. */
extern char *array_literal(List *texts);

/* The same value, at a point where the memory of its row is checked. */
extern const char *metered_sql(const char *sql);

#endif
