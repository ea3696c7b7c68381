/* Allow-lists of paths: "a" allows just a, "a.*" what lies below it, and "*" everything. */
#ifndef FILTERLANG_TREE_ALLOW_LIST_H
#define FILTERLANG_TREE_ALLOW_LIST_H

#include "tree/paths.h"

/* Wherever one is taken, NULL allows everything. */
typedef struct AllowList AllowList;

/*
 * Each entry is a dotted path, which may end in ".*" or be "*" alone. The list is kept, not copied.
 */
extern AllowList *make_allow_list(List *entries);

/* Takes a path as dotted_path writes it. A NULL list allows everything. */
extern bool path_is_allowed(const AllowList *allowed, const char *path);

extern bool allows_all_below(const AllowList *allowed, const char *path);
extern bool allows_some_below(const AllowList *allowed, const char *path);

/* The entries below a path, which may be "" for the row. Each is a list of its keys from there on.
 */
extern List *keys_allowed_below(const AllowList *allowed, const char *path);

/* Refuses the path as unknown, with a hint that names only what is allowed. */
extern _Noreturn void refuse_disallowed(const AllowList *allowed, const char *path, Place place);

/* One check of an allow-list. Start it with the first fields. */
typedef struct Restriction
{
	const AllowList *allowed;
	const char *prefix; /* the path in the list at which the filter's own start, or NULL */

	/* How many of a path's first steps name the table. NULL if there is no table to ask. */
	int (*qualifier_length)(const void *table, const FieldPath *path);
	const void *table;

	bool has_respelt;  /* some name was written in another case than the list has it */
	bool has_narrowed; /* some path could have reached a column by another name */
	bool reaches_relations;
} Restriction;

/*
 * Refuses a filter that reads a path outside the list, and returns the filter to use in its place.
 * A name that may be written in any case is allowed in any case. In the result it is spelt as in
 * the list, so that it cannot reach another column or key that differs only in case.
 */
extern Predicate *restrict_predicate(Restriction *restriction, Predicate *predicate);

/* Its two halves. */
extern Predicate *respell_predicate(Restriction *restriction, Predicate *predicate);
extern void check_paths(const Restriction *restriction, const Predicate *predicate);

/*
 * For a filter whose table is not known yet. Returns one that can read no more than was checked,
 * on any table, or NULL if that is so of the filter as it is.
 */
extern const Predicate *restrict_without_table(const AllowList *allowed, Predicate *predicate);

#endif
