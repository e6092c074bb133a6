/*
 * unload.c
 *	  turboimage.unload(): a set as entry images.
 */
#include "postgres.h"

#include "funcapi.h"
#include "libpq/pqformat.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/catalog/fence.h"
#include "server/catalog/privileges.h"
#include "server/access/value.h"
#include "server/compat.h"
#include "server/faces/transfer.h"
#include "server/storage/read/chain.h"
#include "server/storage/records/free_list.h"
#include "server/storage/write/readiness.h"

static void
emit(ReturnSetInfo *rows, int32 record, Datum image, Datum chains)
{
	Datum values[] = {Int32GetDatum(record), image, chains};
	bool nulls[] = {false, image == (Datum) 0, chains == (Datum) 0};

	tuplestore_putvalues(rows->setResult, rows->setDesc, values, nulls);
}

static void
emit_number(ReturnSetInfo *rows, RowKind kind, int32 record)
{
	Datum chains = bytes_datum((uint8[]){kind}, 1);

	emit(rows, record, (Datum) 0, chains);
	pfree(DatumGetPointer(chains));
}

static void
emit_free_record(void *rows, int32 record)
{
	emit_number(rows, ROW_FREE_RECORD, record);
}

static Datum
pack_orders(const Table *table, const Entry *entry)
{
	StringInfoData chains;

	pq_begintypsend(&chains);
	pq_sendbyte(&chains, ROW_ENTRY);
	for (int i = 0; i < table->path_count; i++)
	{
		const bytea *order = (bytea *) DatumGetPointer(entry->orders[i]);

		if (table->paths[i].order == ORDER_SORTED)
		{
			pq_sendint16(&chains, VARSIZE_ANY_EXHDR(order));
			pq_sendbytes(&chains, VARDATA_ANY(order), (int) VARSIZE_ANY_EXHDR(order));
		}
		else
		{
			pq_sendint16(&chains, sizeof(int64));
			pq_sendint64(&chains, DatumGetInt64(entry->orders[i]));
		}
	}
	return PointerGetDatum(pq_endtypsend(&chains));
}

PG_FUNCTION_INFO_V1(turboimage_unload);

Datum
turboimage_unload(PG_FUNCTION_ARGS)
{
	const Table *table = argument_table(fcinfo, AccessShareLock);
	bool chained = PG_GETARG_BOOL(2) && table->path_count > 0;
	bool exact = PG_GETARG_BOOL(3);
	ReturnSetInfo *rows = (ReturnSetInfo *) fcinfo->resultinfo;
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage unload", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous;
	Entry entry;
	OrderedScan scan;

	privilege_require_all(table, ACL_SELECT);
	if (exact)
		base_require_owner(table->base);
	InitMaterializedSRF(fcinfo, 0);

	PushActiveSnapshot(fence_snapshot(table->relid));
	if (chained)
		scan_open_path(&scan, table, &table->paths[table->set->primary_path - 1],
					   GetActiveSnapshot());
	else
		scan_open_records(&scan, table, GetActiveSnapshot());
	scan.policed = policed_table(table);
	scan_start(&scan, &(Span){0}, ForwardScanDirection);
	previous = MemoryContextSwitchTo(scratch);
	while (scan_next(&scan))
	{
		row_entry(table, scan.slot, &entry);
		emit(rows, entry.record, bytes_datum(entry.image, table->set->entry_size),
			 exact ? pack_orders(table, &entry) : (Datum) 0);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	scan_close(&scan);

	if (exact)
	{
		int32 mark = set_high_water(table);

		free_list_visit(table, GetActiveSnapshot(), emit_free_record, rows);
		if (mark > 0)
			emit_number(rows, ROW_MARK, mark);
	}
	PopActiveSnapshot();
	return (Datum) 0;
}
