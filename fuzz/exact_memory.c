#include "postgres.h"

#include "lib/ilist.h"
#include "utils/memutils.h"

#include "exact_memory.h"

#if PG_VERSION_NUM >= 160000
#error "only PostgreSQL 15 lets an extension define a kind of memory context"
#endif

typedef struct Chunk
{
	dlist_node link;
	Size size;
	MemoryContext context; /* pfree looks for this just before the data */
} Chunk;

static dlist_head chunks = DLIST_STATIC_INIT(chunks);

static void *
allocate(MemoryContext context, Size size)
{
	Chunk *chunk = malloc(sizeof(Chunk) + size);

	if (chunk == NULL)
		return NULL;
	chunk->size = size;
	chunk->context = context;
	dlist_push_head(&chunks, &chunk->link);
	return chunk + 1;
}

static void
release(MemoryContext context pg_attribute_unused(), void *data)
{
	Chunk *chunk = (Chunk *) data - 1;

	dlist_delete(&chunk->link);
	free(chunk);
}

static Size
size_of(MemoryContext context pg_attribute_unused(), void *data)
{
	return ((Chunk *) data - 1)->size;
}

static void *
resize(MemoryContext context, void *data, Size size)
{
	void *moved = allocate(context, size);

	if (moved == NULL)
		return NULL;
	memcpy(moved, data, Min(size, size_of(context, data)));
	release(context, data);
	return moved;
}

static void
reset(MemoryContext context pg_attribute_unused())
{
	dlist_mutable_iter chunk;

	dlist_foreach_modify(chunk, &chunks) free(chunk.cur);
	dlist_init(&chunks);
}

MemoryContext
create_exact_memory(void)
{
	static const MemoryContextMethods methods = {.alloc = allocate,
												 .free_p = release,
												 .realloc = resize,
												 .reset = reset,
												 .get_chunk_space = size_of};
	static MemoryContextData context;

	MemoryContextCreate(&context, T_AllocSetContext, &methods, NULL, "exact");
	return &context;
}
