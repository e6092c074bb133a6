/*
 * apply.c
 *	  Carrying a change out.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/root_write.h"
#include "server/admin/objects/ddl.h"
#include "server/restructure/apply/apply.h"
#include "server/restructure/survey/survey.h"
#include "server/restructure/users/dependents.h"
#include "server/restructure/plan/steps.h"
#include "server/catalog/privileges.h"
#include "server/access/scan.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/free_list.h"
#include "server/storage/write/masters.h"
#include "server/storage/records/records.h"
#include "server/storage/write/readiness.h"
#include "server/storage/support/sorter.h"
#include "server/storage/write/store.h"

/* The free records of all sets that need them restored, as they are sorted. */
enum
{
	FREE_SET,
	FREE_TURN, /* four bytes each */
	FREE_RECORD = FREE_TURN + 4,
	FREE_SIZE = FREE_RECORD + 4
};

typedef struct FreeRecords
{
	Sorter sorter;
	int set;
	int32 turn;
	const uint8 *next;
} FreeRecords;

/* Whether the set's sequence and free list are made anew. */
static bool
renews_records(const Change *change, const SetChange *set)
{
	return set->old != NULL &&
		   (set->rewritten || records_first_sequential(change->old->schema, set->old) !=
								  records_first_sequential(change->new->schema, set->new));
}

static void
save_free_record(void *context, int32 record)
{
	FreeRecords *free = context;
	uint8 bytes[FREE_SIZE] = {[FREE_SET] = (uint8) free->set};

	ti_store(bytes + FREE_TURN, 4, TI_BIG_ENDIAN, free->turn++);
	ti_store(bytes + FREE_RECORD, 4, TI_BIG_ENDIAN, record);
	sorter_put(&free->sorter, bytes, FREE_SIZE);
}

static int32
highest_record(const Table *table)
{
	int32 record = 0;
	Reader scan;

	scan_open_records(&scan, table, GetActiveSnapshot());
	scan_start(&scan, &(Span){0}, BackwardScanDirection);
	if (scan_next(&scan))
		record = row_record(table, scan.slot);
	scan_close(&scan);
	return record;
}

/* Takes out of the old sets what cannot stay in them while they are altered. */
static void
vacate_sets(Change *change, FreeRecords *free)
{
	PushActiveSnapshot(GetLatestSnapshot());
	foreach_set (set, change)
	{
		int32 highest;

		if (!renews_records(change, set))
			continue;

		/* The mark may be behind, and its record in _counts is about to go. */
		set_ready(set->table, FOR_WRITE);

		/* Records that were a master's primary addresses may now be the sequence's to give. */
		highest = highest_record(set->table);
		set->mark = records_mark(set->table);
		set->mark = Max(set->mark, highest);
		free->set = set->new->number;
		free->turn = 0;
		free_list_visit(set->table, GetActiveSnapshot(), save_free_record, free);
	}
	PopActiveSnapshot();
	free->next = sorter_next(&free->sorter);

	foreach_set (set, change)
	{
		if (set->rewritten && set->keeps_chains)
			bulk_clear_keeping_chains(set->table);
		else if (set->rewritten)
			bulk_clear(set->table);
		else if (renews_records(change, set))
			records_reset(set->table);
	}
}

static void
restore_records(const SetChange *set, const Table *table, FreeRecords *free, MemoryContext scratch)
{
	MemoryContext previous = MemoryContextSwitchTo(scratch);

	records_raise_mark(table, set->mark);
	for (; free->next != NULL && free->next[FREE_SET] == set->new->number;
		 free->next = sorter_next(&free->sorter))
	{
		records_release(table, ti_load_word(free->next + FREE_RECORD, TI_BIG_ENDIAN));
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	CommandCounterIncrement();
}

static void
add_blank_entries(SetChange *set, const Table *master, MemoryContext scratch)
{
	MemoryContext previous;
	Entry entry;
	Store store;
	int64 tag;

	store_open(&store, master, STORE_IMPLIED);
	previous = MemoryContextSwitchTo(scratch);
	while (spool_next(&set->blanks, &entry, &tag))
	{
		store_insert(&store, &entry);
		counts_spill();
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	store_close(&store);
	spool_close(&set->blanks);
	CommandCounterIncrement();
}

/*
 * Unlike automatic_sweep(), this has the base to itself and need remember nothing for the commit.
 */
static void
delete_unused_entries(const Table *master, MemoryContext scratch)
{
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	MemoryContext previous;
	Entry entry;
	Store store;
	Reader scan;

	store_open(&store, master, STORE_IMPLIED);
	scan_open_records(&scan, master, snapshot);
	scan_start(&scan, &(Span){0}, ForwardScanDirection);
	previous = MemoryContextSwitchTo(scratch);
	while (scan_next(&scan))
	{
		row_entry(master, scan.slot, &entry);
		if (!master_has_details(master, entry.image) && scan_lock(&scan, LockTupleExclusive, true))
			store_delete(&store, &scan.slot->tts_tid, &entry);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	scan_close(&scan);
	store_close(&store);
	UnregisterSnapshot(snapshot);
}

/* Binding a table also checks it against the new catalog. */
static const Table *
new_table(const Change *change, const SetChange *set)
{
	return table_of_set(base_by_oid(change->new->oid), set->new->number, AccessExclusiveLock);
}

/* Masters come before their details, as they must. */
static void
fill_sets(Change *change, FreeRecords *free)
{
	MemoryContext scratch = AllocSetContextCreate(
		CurrentMemoryContext, "turboimage restructure row", ALLOCSET_DEFAULT_SIZES);

	foreach_set (set, change)
	{
		const Table *table = new_table(change, set);

		if (set->rewritten)
			converted_store(change, set, table);
		if (renews_records(change, set))
			restore_records(set, new_table(change, set), free, scratch);
		if (set->blanks.file != NULL)
			add_blank_entries(set, new_table(change, set), scratch);
	}
	foreach_set (set, change)
	{
		CommandCounterIncrement();
		if (!set->loses_entries)
			continue;
		show_progress(change, "sweeping", set->new->name, 0);
		delete_unused_entries(new_table(change, set), scratch);
	}
	MemoryContextDelete(scratch);
}

/* A table that is just like a new one is stored as such. */
static void
forget_needless_placement(const Change *change, const SetChange *set)
{
	Placement *placement = &change->new->root.placements[set->new->number - 1];
	Oid relid =
		get_relname_relid(change->new->root.tables[set->new->number - 1], change->new->namespace);
	Relation relation = table_open(relid, NoLock);
	bool needed = RelationGetNumberOfAttributes(relation) != set->layout->natts;

	table_close(relation, NoLock);
	for (int position = 0; position < set->layout->natts; position++)
		needed |= column_attnum(change->new, set->new, relid, position) != position + 1;
	for (int i = 0; i < set->layout->path_count; i++)
		needed |= placement->order_limits[i] != 0;
	if (!needed)
		placement->columns = NULL;
}

/*
 * A column's statistics go with its type or its values, and the others' stay right.  But only an
 * ANALYZE of the whole table renews those of users' indexes and statistics objects.
 */
static void
renew_statistics(const Change *change, const SetChange *set)
{
	const Table *table = new_table(change, set);
	const char *columns = RECORD_COLUMN;

	if (set->has_users_statistics)
	{
		ddl_run("ANALYZE %s", qualified_table_name(table));
		return;
	}
	for (int position = 0; position < set->layout->natts; position++)
	{
		const char *name = quote_identifier(get_attname(
			table->relid, column_attnum(table->base, table->set, table->relid, position), false));

		if (old_position(set, position) < 0 || changes_values(set, position))
			columns = psprintf("%s, %s", columns, name);
	}
	ddl_run("ANALYZE %s (%s)", qualified_table_name(table), columns);
}

/* The rehearsal had no entries, so it is only now that a constraint can turn out to be violated. */
static void
refuse_if_objects_failed(Change *change)
{
	dependents_report_failures(change);
	if (!is_stopped(change))
		return;
	describe_way_round(change);
	refuse_change(change);
}

void
apply_change(Change *change)
{
	List *missing_parts;
	FreeRecords free;
	ListCell *cell;

	sorter_open(&free.sorter);
	vacate_sets(change, &free);
	renumber_sets(change);

	missing_parts = drop_and_rename(change);
	(void) alter_columns(change);
	refuse_if_objects_failed(change);
	foreach (cell, missing_parts)
	{
		const MissingPart *missing = lfirst(cell);

		if (missing->part->kind == PART_INDEX)
			show_progress(change, "making index", missing->part->name, 0);
		part_create(change->new, missing->part);
		run_settings(change, missing->settings);
	}
	foreach_set (set, change)
		forget_needless_placement(change, set);
	root_write(change->new->oid, &change->new->root);

	fill_sets(change, &free);
	sorter_close(&free.sorter);
	dependents_restore_late(change, false);
	refuse_if_objects_failed(change);

	foreach_set (set, change)
	{
		if (set->rewritten)
			renew_statistics(change, set);
	}
}
