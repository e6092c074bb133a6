/*
 * apply.c
 *	  Carrying a change out.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/root_write.h"
#include "server/admin/objects/ddl.h"
#include "server/restructure/apply/apply.h"
#include "server/restructure/survey/survey.h"
#include "server/restructure/users/dependents.h"
#include "server/restructure/plan/steps.h"
#include "server/catalog/fence.h"
#include "server/catalog/privileges.h"
#include "server/access/scan.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/masters.h"
#include "server/storage/records/records.h"
#include "server/storage/write/readiness.h"
#include "server/storage/write/store.h"

/* Whether the set's sequence begins elsewhere, since a master has other primary addresses. */
static bool
moves_mark(const Change *change, const SetChange *set)
{
	return set->old != NULL && records_first_sequential(change->old->schema, set->old) !=
								   records_first_sequential(change->new->schema, set->new);
}

/* Empties the sets that are rewritten.  Free records stay, unless they become addresses. */
static void
vacate_sets(Change *change)
{
	foreach_set (set, change)
	{
		if (!set->rewritten && !moves_mark(change, set))
			continue;

		/* This brings up a mark that is behind, as after a restore. */
		set_ready(set->table, FOR_WRITE);
		set->mark = records_mark(set->table);
		if (set->rewritten && set->keeps_chains)
			bulk_clear_keeping_chains(set->table);
		else if (set->rewritten)
			bulk_clear(set->table);
		if (moves_mark(change, set))
			ddl_run("DELETE FROM %s WHERE set = %d AND record < %d",
					qualified_name(change->old, FREE_TABLE), set->old->number,
					records_first_sequential(change->new->schema, set->new));
	}
}

/* Moves counts and free records to their sets' new numbers, without a look at any entry. */
static void
renumber_sets(const Change *change)
{
	const char *counts = qualified_name(change->old, COUNTS_TABLE);
	const char *free = qualified_name(change->old, FREE_TABLE);
	StringInfoData numbers;
	const char *new_number;
	bool any = false;

	initStringInfo(&numbers);
	for (int old = 1; old <= change->old->schema->set_count; old++)
	{
		appendStringInfo(&numbers, "%s%d", old > 1 ? "," : "", change->new_sets[old]);
		any |= change->new_sets[old] != old;
	}
	if (!any)
		return;
	counts_flush(change->old);

	/* Rows first go to numbers that no set has, since two sets may exchange theirs. */
	new_number = psprintf("('{%s}'::integer[])", numbers.data);
	ddl_run("DELETE FROM %1$s WHERE %2$s[set] = 0; "
			"UPDATE %1$s SET set = -%2$s[set] WHERE %2$s[set] <> set; "
			"UPDATE %1$s SET set = -set WHERE set < 0",
			free, new_number);

	ddl_run(
		"DELETE FROM %1$s WHERE %2$s[get_byte(chain, 0)] = 0; "
		"UPDATE %1$s SET chain = decode('00', 'hex') || chain WHERE %2$s[get_byte(chain, 0)] <> get_byte(chain, 0); "
		"UPDATE %1$s SET chain = set_byte(substr(chain, 2), 0, %2$s[get_byte(chain, 1)]) "
		"WHERE get_byte(chain, 0) = 0",
		counts, new_number);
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

/* Unlike automatic_sweep(), this has the base to itself, and leaves nothing to the commit. */
static void
delete_unused_entries(const Table *master, MemoryContext scratch)
{
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	MemoryContext previous;
	Entry entry;
	Store store;
	OrderedScan scan;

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

/* This also checks the table against the new _root. */
static const Table *
new_table(const Change *change, const SetChange *set)
{
	return table_of_set(base_by_oid(change->new->oid), set->new->number, AccessExclusiveLock);
}

/* Masters come before their details, as they must. */
static void
fill_sets(Change *change)
{
	foreach_set (set, change)
	{
		const Table *table = new_table(change, set);

		if (set->rewritten)
			converted_store(change, set, table);

		/* Records that were a master's primary addresses may now be the sequence's to give. */
		if (moves_mark(change, set))
			records_raise_mark(table, Max(set->mark, records_highest(table)));
		if (set->blanks.file != NULL)
			add_blank_entries(set, new_table(change, set), change->row_memory);
	}
	foreach_set (set, change)
	{
		CommandCounterIncrement();
		if (!set->loses_entries)
			continue;
		show_progress(change, "sweeping", set->new->name, 0);
		delete_unused_entries(new_table(change, set), change->row_memory);
	}
}

/* _root needs no Placement for a table whose columns are just where a new table's would be. */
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

/* The rehearsal had no entries, so it is only now that a constraint can turn out to be violated. */
static void
refuse_if_objects_failed(Change *change)
{
	dependents_report_failures(change);
	describe_way_round(change);
	refuse_if_stopped(change);
}

void
apply_change(Change *change)
{
	Assert(change->apply && InSecurityRestrictedOperation() && GetUserId() == change->old->owner);
	vacate_sets(change);
	renumber_sets(change);
	drop_and_rename(change);
	(void) alter_columns(change);
	refuse_if_objects_failed(change);
	foreach_set (set, change)
	{
		ListCell *cell;

		foreach (cell, set->missing_parts)
		{
			const MissingPart *missing = lfirst(cell);

			if (missing->part->kind == PART_INDEX)
				show_progress(change, "making index", missing->part->name, 0);
			part_create(change->new, missing->part);
			run_settings(change, missing->settings);
		}
		forget_needless_placement(change, set);
	}
	root_write(change->new->oid, &change->new->root);

	fill_sets(change);
	dependents_restore(change, RESTORE_LATE);
	refuse_if_objects_failed(change);

	foreach_set (set, change)
	{
		if (set->rewritten)
			ddl_run("ANALYZE %s", qualified_table_name(new_table(change, set)));
		if (set->rewritten || new_table(change, set)->base->shape != change->old->shape)
			fence_raise(new_table(change, set)->relid);
	}
	fence_raise(change->new->oid);
}
