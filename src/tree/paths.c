#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"

#include "tree/paths.h"

typedef void (*PathVisitor)(const char *path, Place place, void *context);

typedef struct PathWalk
{
	StringInfoData path;
	PathVisitor visit;
	void *context;
} PathWalk;

static void
append_key(StringInfo out, const char *key)
{
	if (key[0] != '\0' && key[0] != '$' && strcmp(key, "*") != 0 && strpbrk(key, ".\"") == NULL)
	{
		appendStringInfoString(out, key);
		return;
	}
	appendStringInfoChar(out, '"');
	for (const char *c = key; *c != '\0'; c++)
	{
		if (*c == '"')
			appendStringInfoChar(out, '"');
		appendStringInfoChar(out, *c);
	}
	appendStringInfoChar(out, '"');
}

static void
append_steps(StringInfo out, const Field *field)
{
	for (int i = 0; i < field->nsteps; i++)
	{
		const Step *step = &field->steps[i];

		if (out->len > 0)
			appendStringInfoChar(out, '.');
		if (i == 0 && (field->traits & FIELD_VARIABLE))
			appendStringInfoChar(out, '$');
		if (step->name == NULL)
			appendStringInfo(out, "%d", step->index);
		else if (step->via != NULL)
			appendStringInfo(out, "$FOLLOW(%s,%s)", step->name, step->via);
		else
			append_key(out, step->name);
	}
}

char *
key_path(const char *key)
{
	Step step = {.name = key};

	return field_path(&(Field){.steps = &step, .nsteps = 1});
}

char *
field_path(const Field *field)
{
	StringInfoData out;

	initStringInfo(&out);
	append_steps(&out, field);

	char *path = pstrdup(out.data);

	pfree(out.data);
	return path;
}

char *
field_label(const Field *field)
{
	const char *function = function_name(field->function);

	return function ? psprintf("%s(%s)", function, field_path(field)) : field_path(field);
}

/*
 * Visits the paths that are read below a node, and says whether there was one. Entering a subject
 * reads the subject itself only if nothing in it is read, as when asking for any related row.
 */
static bool
walk_paths(PathWalk *walk, const Term *term, Place subject)
{
	ListCell *cell;
	bool found = false;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (term->kind == TERM_FIELD)
	{
		int outer_length = walk->path.len;

		if (term->field->traits & FIELD_VARIABLE)
			return false;
		append_steps(&walk->path, term->field);
		if (!walk_paths(walk, term->child, term->field->place))
			walk->visit(walk->path.data, term->field->place, walk->context);
		walk->path.data[walk->path.len = outer_length] = '\0';
		return true;
	}

	foreach (cell, term->children)
		found |= walk_paths(walk, lfirst(cell), subject);
	if (term->child != NULL)
		found |= walk_paths(walk, term->child, subject);
	if (term->kind == TERM_TEST || (term->kind == TERM_INSIDE && !found))
	{
		walk->visit(walk->path.data, subject, walk->context);
		return true;
	}
	return found;
}

static void
visit_paths(const Tree *tree, PathVisitor visit, void *context)
{
	PathWalk walk = {.visit = visit, .context = context};

	initStringInfo(&walk.path);
	walk_paths(&walk, tree->root, NOWHERE);
}

typedef struct PathList
{
	List *paths;
	Size bytes;
} PathList;

static void
collect_path(const char *path, Place place, void *context)
{
	PathList *list = context;

	/* A long name is repeated for every field below it. */
	list->bytes += strlen(path);
	if (list->bytes > (Size) 64 * 1024 * 1024)
		refuse(ERRCODE_PROGRAM_LIMIT_EXCEEDED, place, NULL,
			   "the paths of the filter's fields exceed 64 MiB");
	list->paths = lappend(list->paths, pstrdup(path));
}

static int
compare_paths(const ListCell *a, const ListCell *b)
{
	return strcmp(lfirst(a), lfirst(b));
}

List *
tree_paths(const Tree *tree)
{
	PathList all = {0};
	List *distinct = NIL;
	ListCell *cell;

	visit_paths(tree, collect_path, &all);
	list_sort(all.paths, compare_paths);
	foreach (cell, all.paths)
	{
		if (distinct == NIL || strcmp(llast(distinct), lfirst(cell)) != 0)
			distinct = lappend(distinct, lfirst(cell));
	}
	return distinct;
}

/* The length of "a." in "a.*" and of "" in "*", or -1 if the entry is no wildcard. */
static int
wildcard_prefix(const char *entry)
{
	int last = (int) strlen(entry) - 1;

	return last >= 0 && entry[last] == '*' && (last == 0 || entry[last - 1] == '.') ? last : -1;
}

bool
path_is_allowed(const AllowList *allowed, const char *path)
{
	ListCell *cell;

	if (allowed == NULL)
		return true;
	foreach (cell, allowed->paths)
	{
		const char *entry = lfirst(cell);
		int prefix = wildcard_prefix(entry);

		if (prefix >= 0 ? strncmp(entry, path, prefix) == 0 : strcmp(entry, path) == 0)
			return true;
	}
	return false;
}

bool
allows_all_below(const AllowList *allowed, const char *path)
{
	/* No real path ends in a bare star, so only a wildcard can allow this one. */
	return allowed == NULL || path_is_allowed(allowed, psprintf("%s.*", path));
}

bool
allows_some_below(const AllowList *allowed, const char *path)
{
	size_t length = strlen(path);
	ListCell *cell;

	if (allows_all_below(allowed, path))
		return true;
	foreach (cell, allowed->paths)
	{
		const char *entry = lfirst(cell);

		if (strncmp(entry, path, length) == 0 && entry[length] == '.')
			return true;
	}
	return false;
}

void
refuse_disallowed(const AllowList *allowed, const char *path, Place place)
{
	Nearest nearest = {.wanted = path};
	ListCell *cell;

	foreach (cell, allowed->paths)
		nearest_offer(&nearest, lfirst(cell));
	refuse_unknown_field(path, place, nearest_hint(&nearest));
}

static void
check_visited_path(const char *path, Place place, void *context)
{
	if (!path_is_allowed(context, path))
		refuse_disallowed(context, path, place);
}

void
check_tree_allowed(const AllowList *allowed, const Tree *tree)
{
	if (allowed != NULL)
		visit_paths(tree, check_visited_path, unconstify(AllowList *, allowed));
}

void
refuse_unknown_field(const char *path, Place place, const char *hint)
{
	refuse(ERRCODE_UNDEFINED_COLUMN, place, hint, "unknown field \"%s\"",
		   excerpt(path, (int) strlen(path)));
}
