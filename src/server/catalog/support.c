/*
 * support.c
 *	  Small helpers that know of no base.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "utils/rel.h"

#include "server/catalog/support.h"

static void *
allocate_in_context(void *context, size_t size)
{
	return MemoryContextAllocZero(context, size);
}

TiAllocator
context_allocator(MemoryContext context)
{
	return (TiAllocator){allocate_in_context, context};
}

void
append_printed(void *buffer, const char *text, size_t length)
{
	appendBinaryStringInfo(buffer, text, (int) length);
}

bool
relation_has_columns(Relation relation, const Oid *types, int count)
{
	TupleDesc descriptor = RelationGetDescr(relation);

	if (relation->rd_rel->relkind != RELKIND_RELATION || descriptor->natts != count)
		return false;
	for (int i = 0; i < count; i++)
	{
		/* A dropped column has no type. */
		if (TupleDescAttr(descriptor, i)->atttypid != types[i])
			return false;
	}
	return true;
}
