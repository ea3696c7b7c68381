/*
 * Fields as dotted paths. A key that could pass for something else (it holds a dot or a quote, is
 * "*", or starts with "$") stands in double quotes.
 */
#ifndef FILTERLANG_TREE_PATHS_H
#define FILTERLANG_TREE_PATHS_H

#include "tree/tree.h"

extern char *key_path(const char *key);

/* The steps between dots, as in a."b.c".0. A key that could be misread is in double quotes. */
extern char *dotted_path(const FieldPath *path);

/* The keys in such a text, without their quotes. A bare star ends them. */
extern List *keys_of_dotted_path(const char *path);

typedef void (*PathVisitor)(const char *path, Expression *expression, void *context);

/*
 * Visits each path that is read, wherever it stands, written out from the row. A quantifier reads
 * its source itself only if nothing in its members is read, as when it asks for any related row.
 */
extern void visit_paths(const Predicate *predicate, PathVisitor visit, void *context);

/* The paths that the filter reads, sorted and distinct. */
extern List *tree_paths(const Tree *tree);

/* The one error for a field that does not exist and for one that is not allowed. */
extern _Noreturn void refuse_unknown_field(const char *path, Place place, const char *hint);

#endif
