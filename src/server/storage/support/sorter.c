/*
 * sorter.c
 *	  Sorting byte strings.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/typcache.h"

#include "server/access/value.h"
#include "server/compat.h"
#include "server/storage/support/sorter.h"

/* A load has up to this many at a time. */
#define SORTERS_AT_ONCE 3

void
sorter_open(Sorter *sorter)
{
	*sorter =
		(Sorter){.state = tuplesort_begin_datum(
					 BYTEAOID, lookup_type_cache(BYTEAOID, TYPECACHE_LT_OPR)->lt_opr, InvalidOid,
					 false, maintenance_work_mem / SORTERS_AT_ONCE, NULL, TUPLESORT_NONE),
				 .memory = CurrentMemoryContext};
}

void
sorter_close(Sorter *sorter)
{
	tuplesort_end(sorter->state);
}

void
sorter_put(Sorter *sorter, const uint8 *bytes, int size)
{
	Datum value = bytes_datum(bytes, size);

	tuplesort_putdatum(sorter->state, value, false);
	pfree(DatumGetPointer(value));
}

const uint8 *
sorter_next(Sorter *sorter)
{
	MemoryContext previous = MemoryContextSwitchTo(sorter->memory);
	Datum value;
	bool null;

	CHECK_FOR_INTERRUPTS();
	if (!sorter->sorted)
		tuplesort_performsort(sorter->state);
	sorter->sorted = true;
	if (sorter->current != NULL)
		pfree(sorter->current);
	sorter->current = copy_next_sorted_datum(sorter->state, &value, &null)
						  ? (bytea *) DatumGetPointer(value)
						  : NULL;
	MemoryContextSwitchTo(previous);
	return sorter->current == NULL ? NULL : (const uint8 *) VARDATA(sorter->current);
}
