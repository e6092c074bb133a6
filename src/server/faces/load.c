/*
 * load.c
 *	  turboimage.load(): entry images into a set, in bulk or one by one.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "server/access/scan.h"
#include "server/admin/utilities/lock_all.h"
#include "server/catalog/privileges.h"
#include "server/access/value.h"
#include "server/compat.h"
#include "server/engine/modify.h"
#include "server/faces/transfer.h"
#include "server/locks/locks.h"
#include "server/storage/write/automatic.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/history.h"
#include "server/storage/write/maintain.h"
#include "server/storage/support/bitset.h"
#include "server/storage/records/records.h"

/* Stands for a null among line numbers. */
#define NO_LINE PG_INT64_MIN

enum
{
	STAGED_LINE,
	STAGED_ENTRY,
	STAGED_RECORD,
	STAGED_CHAINS,
	STAGED_COLUMNS
};

typedef struct Load
{
	const Table *table;
	Bulk *bulk;       /* for as long as that takes the rows */
	Store store;      /* from then on */
	Bitset *arrivals; /* in the orders that the bulk load was given */
	bool owned;
	MemoryContext memory;
	ReturnSetInfo *rejects;
	Datum values[STAGED_COLUMNS];
	bool nulls[STAGED_COLUMNS];
} Load;

static _Noreturn void malformed_row(const Load *load, const char *detail);

static void
malformed_row(const Load *load, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("cannot load line " INT64_FORMAT " into set %s",
				   DatumGetInt64(load->values[STAGED_LINE]), load->table->set->name),
			errdetail_internal("%s", detail));
}

static void
reject(const Load *load, int64 line, const Column *column, const char *message)
{
	Datum values[] = {Int64GetDatum(line),
					  column == NULL ? (Datum) 0 : CStringGetTextDatum(column->item->name),
					  CStringGetTextDatum(message)};
	bool nulls[] = {line == NO_LINE, column == NULL, false};

	tuplestore_putvalues(load->rejects->setResult, load->rejects->setDesc, values, nulls);
}

static void
reject_for_condition(void *context, int64 line, const Entry *entry, int condition)
{
	const Load *load = context;
	const Table *table = load->table;

	if (condition == TI_BAD_KEY_VALUE)
		reject(load, line, entry_bad_key(table, entry), "the key is not a number");
	else if (condition == TI_DUPLICATE_KEY)
		reject(load, line, table->key, "duplicate key");
	else
	{
		const Path *path = &table->paths[condition - TI_NO_MASTER_ENTRY - 1];

		reject(load, line, path->search,
			   psprintf("master %s has no entry with this key",
						ti_set(table->base->schema, path->master)->name));
	}
}

/* Reads the record number and orders, if the row has them. */
static RowKind
read_place(const Load *load, Entry *entry)
{
	const Table *table = load->table;
	StringInfoData chains = {0};
	const bytea *given;
	RowKind kind;

	entry->record = load->nulls[STAGED_RECORD] ? 0 : DatumGetInt32(load->values[STAGED_RECORD]);
	entry->ordered = !load->nulls[STAGED_CHAINS];
	if (load->nulls[STAGED_RECORD] && !entry->ordered)
		return ROW_ENTRY;
	if (!load->owned)
		base_require_owner(table->base);
	if (entry->record < 1)
		malformed_row(load, "Its record number is missing or below 1.");
	if (!entry->ordered)
		return ROW_ENTRY;

	given = DatumGetByteaPP(load->values[STAGED_CHAINS]);
	chains.data = (char *) VARDATA_ANY(given);
	chains.len = (int) VARSIZE_ANY_EXHDR(given);
	kind = chains.len == 0 ? 0 : pq_getmsgbyte(&chains);
	for (int i = 0; kind == ROW_ENTRY && i < table->path_count; i++)
	{
		int left = chains.len - chains.cursor - 2;
		int size = left < 0 ? 0 : (int) pq_getmsgint(&chains, 2);

		if (size > left || (table->paths[i].order != ORDER_SORTED && size != sizeof(int64)))
			malformed_row(load, "Its chain orders do not fit the set's paths.");
		entry->orders[i] = table->paths[i].order == ORDER_SORTED
							   ? bytes_datum((const uint8 *) pq_getmsgbytes(&chains, size), size)
							   : Int64GetDatum(pq_getmsgint64(&chains));
	}
	if (chains.cursor != chains.len ||
		(kind != ROW_ENTRY && kind != ROW_FREE_RECORD && kind != ROW_MARK))
		malformed_row(load, "Its chain orders do not fit the set's paths.");
	return kind;
}

static void
read_image(const Load *load, Entry *entry)
{
	const Table *table = load->table;
	const bytea *image =
		load->nulls[STAGED_ENTRY] ? NULL : DatumGetByteaPP(load->values[STAGED_ENTRY]);

	if (image == NULL || (int) VARSIZE_ANY_EXHDR(image) != table->set->entry_size)
		malformed_row(load, psprintf("An entry must have %d bytes.", table->set->entry_size));
	if (table->set->type == TI_AUTOMATIC && entry->record == 0)
		malformed_row(load, "An automatic master is made from its details.");
	memcpy(entry->image, VARDATA_ANY(image), table->set->entry_size);
}

static void
put_singly(Load *load, Entry *entry, int64 line)
{
	const Table *table = load->table;
	int condition = TI_BAD_KEY_VALUE;

	if (entry_bad_key(table, entry) == NULL)
	{
		if (entry->record != 0 && records_in_use(table, entry->record))
		{
			reject(load, line, NULL, psprintf("record number %d is in use", entry->record));
			return;
		}
		locks_announce_write(NULL, table, entry->image, true);
		condition = put_entry(&load->store, entry);
	}
	if (condition != TI_OK)
		reject_for_condition(load, line, entry, condition);
	else if (table->set->type == TI_AUTOMATIC)
		automatic_watch(table, entry->image);
}

/*
 * A bulk load keeps readers out until commit, so it is not for a base that programs have open.
 * Returns NULL with the set locked, or the reason.
 */
static const char *
try_lock_for_bulk(const Table *table, uint64 rows)
{
	const char *obstacle;

	if (rows < BULK_MIN_ENTRIES)
		return "there are few";
	if (accessor_count(table->base) > 0)
		return "the base is open";
	obstacle = bulk_try_lock(table);
	if (obstacle != NULL || locks_announce_write(NULL, table, NULL, false))
		return obstacle;

	/* Its holder must be able to read while we wait for it. */
	bulk_unlock(table);
	return "a DBLOCK is held";
}

/* "rows" is how many there are at least. */
static void
begin_load(Load *load, uint64 rows)
{
	const Table *table = load->table;
	const char *obstacle = try_lock_for_bulk(table, rows);

	if (obstacle == NULL)
	{
		elog(DEBUG1, "set %s takes its entries in bulk", table->set->name);
		bulk_hold_off_details(table);
		load->arrivals = bitset_new();
		load->bulk = bulk_begin(table, reject_for_condition, load);
		return;
	}
	elog(DEBUG1, "set %s takes its entries singly, since %s", table->set->name, obstacle);
	store_open(&load->store, table, STORE_CALLED);

	/* That locks the set's mark against readers, which only a first load may do. */
	if (accessor_count(table->base) == 0 && !table_has_entries(table))
		records_begin_load(table);
}

static void
end_bulk(Load *load)
{
	MemoryContext previous = MemoryContextSwitchTo(load->memory);

	bulk_end(load->bulk);
	history_note_event(load->table->base, load->table->set, ACTION_LOAD, NULL);
	if (load->table->set->type == TI_AUTOMATIC)
		automatic_watch_all(load->table);
	load->bulk = NULL;
	store_open(&load->store, load->table, STORE_CALLED);
	MemoryContextSwitchTo(previous);
}

/* If an earlier entry may have one of them too, only an index can tell whether the orders clash. */
static bool
has_own_arrivals(Load *load, const Entry *entry)
{
	const Table *table = load->table;
	int count = entry->ordered ? table->path_count : 0;
	uint32 arrivals[TI_MAX_DETAIL_PATHS];

	for (int i = 0; i < count; i++)
	{
		arrivals[i] = (uint32) chain_order_arrival(&table->paths[i], entry->orders[i]);
		if (bitset_has(load->arrivals, arrivals[i]))
			return false;
	}
	for (int i = 0; i < count; i++)
		bitset_add(load->arrivals, arrivals[i]);
	return true;
}

static void
load_row(Load *load)
{
	const Table *table = load->table;
	int64 line = load->nulls[STAGED_LINE] ? NO_LINE : DatumGetInt64(load->values[STAGED_LINE]);
	Entry entry;
	RowKind kind = read_place(load, &entry);

	if (kind == ROW_ENTRY)
	{
		read_image(load, &entry);
		if (load->bulk != NULL && has_own_arrivals(load, &entry) &&
			bulk_put(load->bulk, &entry, line))
			return;
	}
	if (load->bulk != NULL)
		end_bulk(load);

	switch (kind)
	{
		case ROW_ENTRY:
			put_singly(load, &entry, line);
			break;
		case ROW_FREE_RECORD:
			records_release_chosen(table, entry.record);
			break;
		case ROW_MARK:
			records_raise_mark(table, entry.record);
			break;
	}
}

static void
load_rows(Load *load, Portal staged)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage load", ALLOCSET_DEFAULT_SIZES);

	load->memory = CurrentMemoryContext;
	for (bool first = true;; first = false)
	{
		SPITupleTable *rows;

		SPI_cursor_fetch(staged, true, BULK_MIN_ENTRIES);
		rows = SPI_tuptable;
		if (first)
			begin_load(load, rows->numvals);
		if (rows->numvals == 0)
			break;
		for (uint64 i = 0; i < rows->numvals; i++)
		{
			MemoryContextSwitchTo(scratch);
			heap_deform_tuple(rows->vals[i], rows->tupdesc, load->values, load->nulls);
			load_row(load);
			MemoryContextSwitchTo(load->memory);
			MemoryContextReset(scratch);
		}
		SPI_freetuptable(rows);
		counts_spill();
	}
	if (load->bulk != NULL)
		end_bulk(load);
	store_close(&load->store);
}

/*
 * Two loads that added the same keys to an automatic master, in different orders, would deadlock.
 * So they take turns, by a lock on its sequence that conflicts only with itself.  On the table,
 * that lock would also meet VACUUM and REINDEX CONCURRENTLY.
 */
static const Table *
lock_for_load(FunctionCallInfo fcinfo, Oid staged)
{
	Base *base;
	const TiSet *set = argument_set(fcinfo, &base);
	List *wanted = want_relation(NIL, staged, AccessShareLock);
	List *turns = NIL;

	for (int i = 0; set->type == TI_DETAIL && i < set->path_count; i++)
	{
		int master = set->paths[i].set;
		bool automatic = ti_set(base->schema, master)->type == TI_AUTOMATIC;

		wanted = want_set(wanted, base, master, automatic ? RowExclusiveLock : RowShareLock);
		if (automatic)
			turns = want_mark(turns, base, master, ShareUpdateExclusiveLock);
	}
	lock_all(list_concat(turns, want_set(wanted, base, set->number, RowExclusiveLock)),
			 LOCK_WANTED);
	return argument_table(fcinfo, RowExclusiveLock);
}

/* A scan of a large table would otherwise begin where another scan is, or where one has stopped. */
static Portal
open_staged(Oid staged)
{
	const char *name = get_rel_name(staged);

	if (name == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", staged));
	(void) set_config_option("synchronize_seqscans", "off", PGC_USERSET, PGC_S_SESSION,
							 GUC_ACTION_SAVE, true, 0, false);
	return SPI_cursor_open_with_args(
		NULL,
		psprintf("SELECT line::pg_catalog.int8, entry::pg_catalog.bytea, record::pg_catalog.int4, "
				 "chains::pg_catalog.bytea FROM %s",
				 quote_qualified_identifier(get_namespace_name(get_rel_namespace(staged)), name)),
		0, NULL, NULL, NULL, false, CURSOR_OPT_NO_SCROLL);
}

PG_FUNCTION_INFO_V1(turboimage_load);

Datum
turboimage_load(PG_FUNCTION_ARGS)
{
	Oid staged = PG_GETARG_OID(2);
	Portal portal;
	Load load = {0};
	int guc_level;

	PreventCommandIfReadOnly("turboimage.load()");
	load.table = lock_for_load(fcinfo, staged);
	privilege_require_all(load.table, ACL_INSERT);
	InitMaterializedSRF(fcinfo, 0);
	load.rejects = (ReturnSetInfo *) fcinfo->resultinfo;
	load.owned = base_is_owned(load.table->base);

	SPI_connect();
	guc_level = NewGUCNestLevel();
	portal = open_staged(staged);
	load_rows(&load, portal);
	SPI_cursor_close(portal);
	AtEOXact_GUC(true, guc_level);
	SPI_finish();
	CommandCounterIncrement();
	return (Datum) 0;
}
