/*
 * repack.c
 *	  repack(): a detail's entries written anew, without gaps, in the order of a path.
 *
 * Chains are ordered by values that the entries carry, so only the record numbers change.
 */
#include "postgres.h"

#include "executor/spi.h"
#include "utils/memutils.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/admin/utilities/utilities.h"
#include "server/catalog/parameters.h"
#include "server/catalog/privileges.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/read/chain.h"
#include "server/storage/records/records.h"
#include "server/storage/support/spool.h"
#include "server/storage/write/history.h"

/* NULL for serial order. */
static const Path *
chosen_path(const Table *table, const char *item, bool serial)
{
	const TiSet *set = table->set;
	const TiPath *path;

	if (item != NULL && serial)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cannot repack both serially and along a path"));
	if (item == NULL)
		return serial || set->path_count == 0 ? NULL : &table->paths[set->primary_path - 1];
	path = ti_path_of(set, ti_item_named(table->base->schema, item));
	if (path == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("set %s has no search item \"%s\"", set->name, item));
	return &table->paths[path->number - 1];
}

static void
check_record_numbers_may_change(const Table *table)
{
	SPI_connect();
	if (SPI_execute(psprintf("SELECT conname, conrelid::regclass FROM pg_constraint "
							 "WHERE contype = 'f' AND (confrelid = %1$u AND %2$d = ANY (confkey) "
							 "OR conrelid = %1$u AND %2$d = ANY (conkey)) ORDER BY conname",
							 table->relid, table->record_attnum),
					false, 1) != SPI_OK_SELECT)
		elog(ERROR, "could not list the foreign keys of set %s", table->set->name);
	if (SPI_processed > 0)
		ereport(ERROR, errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
				errmsg("cannot repack set %s", table->set->name),
				errdetail("Foreign key \"%s\" of table %s depends on its record numbers.",
						  SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1),
						  SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 2)));
	SPI_finish();
}

static void
unload_entries(Spool *spool, const Path *path, MemoryContext scratch)
{
	const Table *table = spool->table;
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	OrderedScan scan;
	Entry entry;

	if (path != NULL)
		scan_open_path(&scan, table, path, snapshot);
	else
		scan_open_records(&scan, table, snapshot);
	scan_start(&scan, &(Span){0}, ForwardScanDirection);
	while (scan_next(&scan))
	{
		MemoryContext previous = MemoryContextSwitchTo(scratch);

		row_entry(table, scan.slot, &entry);
		spool_put(spool, &entry, 0);
		MemoryContextSwitchTo(previous);
		MemoryContextReset(scratch);
	}
	scan_close(&scan);
	UnregisterSnapshot(snapshot);
}

static int32
reload_entries(Spool *spool, MemoryContext scratch)
{
	Bulk *bulk = bulk_begin(spool->table, NULL, NULL);
	MemoryContext previous = MemoryContextSwitchTo(scratch);
	int32 count = 0;
	Entry entry;
	int64 tag;

	while (spool_next(spool, &entry, &tag))
	{
		entry.record = ++count;
		bulk_put_placed(bulk, &entry);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	bulk_end(bulk);
	return count;
}

PG_FUNCTION_INFO_V1(turboimage_repack);

/* repack(base, dset, path, serial) -> entries */
Datum
turboimage_repack(PG_FUNCTION_ARGS)
{
	Base *base;
	const TiSet *set = set_to_ourselves(fcinfo, "repack()", &base);
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage repack", ALLOCSET_DEFAULT_SIZES);
	List *wanted = NIL;
	const Table *table;
	const Path *path;
	DdlScope scope;
	Spool spool;
	int32 count;

	if (ti_is_master(set))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("cannot repack master %s", set->name),
				errdetail("Only a detail can be repacked."));
	for (const TiPath *link = set->paths; link < set->paths + set->path_count; link++)
		wanted = want_set(wanted, base, link->set,
						  bulk_master_lockmode(ti_set(base->schema, link->set)));
	lock_all(want_set(wanted, base, set->number, AccessExclusiveLock), LOCK_WANTED);
	table = table_of_set(base, set->number, AccessExclusiveLock);
	path = chosen_path(table, optional_text(fcinfo, 2),
					   DatumGetBool(required_argument(fcinfo, 3, "serial")));

	ddl_begin(&scope, table->base->owner);
	check_record_numbers_may_change(table);
	spool_open(&spool, table);
	unload_entries(&spool, path, scratch);
	bulk_clear(table);
	records_reset(table);
	count = reload_entries(&spool, scratch);
	spool_close(&spool);
	history_note_event(table->base, table->set, ACTION_REPACK, NULL);
	ddl_run("ANALYZE %s", qualified_table_name(table));
	ddl_end(&scope);
	PG_RETURN_INT64(count);
}
