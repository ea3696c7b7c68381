/* A table as one request may see it: which fields there are, and their SQL. */
#ifndef FILTERLANG_GATEWAY_RESOURCE_H
#define FILTERLANG_GATEWAY_RESOURCE_H

#include "analyze/analyze.h"
#include "deparse/postgres/printer.h"
#include "dialect/request.h"
#include "gateway/features.h"
#include "tree/allow_list.h"

#define TABLE_ALIAS "t"

/* What the table of a request shares with those that it embeds. */
typedef struct Access
{
	const AllowList *allowed; /* NULL allows everything */
	int features;			  /* Feature bits */
	int64 max_rows;			  /* at each level, or NO_LIMIT */
	const Jsonb *variables;	  /* may be NULL */
	bool uses_domain_casts;

	MemoryContext answer_memory; /* which the request's budget leaves out */
	Printer printer;
	int ncasts; /* among the fields that are selected */
} Access;

typedef struct Resource
{
	Analysis analysis;
	const Row *row;
	Access *access;
	const char *path;		 /* of an embedded table, as the allow-list has it; otherwise NULL */
	int depth;				 /* of embedding */
	int document;			 /* the column that holds the documents, or NO_COLUMN */
	const char *time_column; /* NULL for the default */
	List *nodes;			 /* those of the Command that writes */
} Resource;

/* These lock the relation. The columns' names may be NULL. */
extern Resource *open_resource(Oid relation, Access access, const char *document_column,
							   const char *time_column);
extern Resource *open_embedded(const Resource *parent, const Row *row, const char *path);

static inline bool
holds_documents(const Resource *resource)
{
	return resource->document != NO_COLUMN;
}

static inline Printer *
printer_of(const Resource *resource)
{
	return &resource->access->printer;
}

/* Where the request's paths start: at the row, or inside its document. */
extern const Scope *scope_of_fields(const Resource *resource);

extern const Cond *filter_condition(Resource *resource, const Request *request);
extern char *filter_sql(Resource *resource, const Request *request);
extern char *condition_sql(Resource *resource, Predicate *condition);
extern const char *field_sql(Resource *resource, const Expression *field);
extern const char *group_sql(Resource *resource, const Request *request);

/* A column as it is stored, and a json column as jsonb. Only the second checks its privilege. */
extern const char *column_sql(const Resource *resource, int column);
extern const char *json_column_sql(const Resource *resource, int column);

/* A path from this table, as one from the request's table. */
extern const char *path_from_top(const Resource *resource, const char *path);

/* Whether a key of a payload, or a column, may be read or written as a whole. */
extern bool whole_value_is_allowed(const Resource *resource, const char *name, bool is_json);

/* Whether a column exists, and both the role and the allow-list let it be read. */
extern bool column_is_visible(const Resource *resource, int column);

/* The primary key's columns, or NIL if there is none that the caller may read. */
extern List *readable_key(const Resource *resource);

#endif
