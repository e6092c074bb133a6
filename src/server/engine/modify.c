/*
 * modify.c
 *	  DBPUT, DBUPDATE and DBDELETE.
 *
 * Every condition is found before anything is written, so a failed call needs no rollback and
 * leaves the transaction usable.  The position changes last, so a call can be run again.
 */
#include "postgres.h"

#include "access/xact.h"
#include "commands/trigger.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/engine/engine.h"
#include "server/engine/mend.h"
#include "server/engine/modify.h"
#include "server/storage/read/chain.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/maintain.h"
#include "server/storage/write/masters.h"
#include "server/storage/records/restart.h"

static int
read_values(Call *call)
{
	int condition = call_read_list(call);

	if (condition == TI_OK && call->request->data_size != (size_t) call->request->list.size)
		malformed_request("The values do not have the length of the list.");
	return condition;
}

static void
apply_values(const Call *call, Entry *entry)
{
	const uint8 *value = call->request->data;

	for (int i = 0; i < call->request->list.count; i++)
	{
		const Column *column = call->columns[i];

		memcpy(entry->image + column->offset, value, column->item->size);
		value += column->item->size;
	}
}

/*
 * Whether DBLOCK's rules let this open write the entry.  HP enforces locks only in open mode 1, and
 * Eloquence wherever the base is shared.
 */
static bool
may_write(const Call *call, const Entry *entry)
{
	const Open *open = call->open;
	bool shared = open->access.dialect == TI_HP ? open->access.open_mode == 1
												: open->access.open_mode != EXCLUSIVE_OPEN_MODE;
	bool whole_set = ti_is_master(call->table->set) && call->request->intrinsic != TI_DBUPDATE;
	bool covered =
		shared && locks_cover(open->accessor, call->table, whole_set ? NULL : entry->image);

	if (shared && !covered && call->base->schema->options.covering_locks &&
		open->access.dialect == TI_HP)
		return false;

	/* SQL can unlock or close before it commits, so its locks are not enough. */
	if (open->kind != OPEN_LIBRARY || (shared && !covered))
		return locks_announce_write(open->accessor, call->table, entry->image, !shared);
	return true;
}

/*
 * Holds the manual masters that "entry" is new to.  Returns 0, or the path whose master lacks it.
 */
static int
hold_masters(const Table *table, const Entry *old, const Entry *entry)
{
	for (int i = 0; i < table->path_count; i++)
	{
		const Path *path = &table->paths[i];

		if (ti_set(table->base->schema, path->master)->type == TI_MANUAL &&
			(old == NULL || entry_differs(path->search, old, entry)) &&
			master_hold(table_of_set(table->base, path->master, RowShareLock),
						entry->image + path->search->offset) == 0)
			return path->number;
	}
	return 0;
}

int
put_entry(Store *store, Entry *entry)
{
	const Table *table = store->table;
	int orphaned = hold_masters(table, NULL, entry);
	Claim claim;

	if (orphaned != 0)
		return TI_NO_MASTER_ENTRY + orphaned;
	if (table->key != NULL && master_key_taken(table, entry->image + table->key->offset, &claim))
		return TI_DUPLICATE_KEY;
	store_insert(store, entry);
	if (table->key != NULL)
		claim_release(claim);
	return TI_OK;
}

int
replace_entry(Store *store, ItemPointer tid, const Entry *old, Entry *entry)
{
	const Table *table = store->table;
	bool new_key = table->key != NULL && entry_differs(table->key, old, entry);
	int orphaned = hold_masters(table, old, entry);
	Claim claim;

	if (orphaned != 0)
		return TI_NO_MASTER_ENTRY + orphaned;
	if (new_key && master_key_taken(table, entry->image + table->key->offset, &claim))
		return TI_DUPLICATE_KEY;
	store_update(store, tid, old, entry);
	if (new_key)
		claim_release(claim);
	return TI_OK;
}

/* Finds a new entry's neighbours, and returns the length of its chain. */
static int32
measure_chain(const Table *table, const Path *path, const Entry *entry, Place *place)
{
	int64 count = 0;
	ChainId id;
	OrderedScan scan;

	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	scan_open_path(&scan, table, path, GetActiveSnapshot());
	scan.policed = policed_table(table);
	place->backward = chain_neighbour(&scan, table, path, place->chain, BackwardScanDirection);
	if (path->order != ORDER_ARRIVAL)
		place->forward = chain_neighbour(&scan, table, path, place->chain, ForwardScanDirection);

	if (scan.policed == NULL)
	{
		chain_id(table, path, entry->image + path->search->offset, &id);
		count = counts_get(table->base, &id, GetActiveSnapshot()).entries;
	}
	else
	{
		chain_start(&scan, table, path, place->chain[0], ForwardScanDirection);
		while (scan_next(&scan))
			count++;
	}
	scan_close(&scan);
	PopActiveSnapshot();
	return (int32) Min(count, PG_INT32_MAX);
}

static void
move_to_new_entry(Call *call, const Entry *entry)
{
	const Table *table = call->table;
	const Path *path = call_visible_path(call);
	Place place = {.in_chain = path != NULL};
	int32 count = ti_is_master(table->set) ? 1 : 0;

	/* As with RETURNING, to learn the record number takes the right to read it. */
	if (path != NULL || privilege_held(table, ACL_SELECT, NULL, 0))
		place.record = entry->record;
	if (path != NULL)
	{
		MemoryContext previous = MemoryContextSwitchTo(call->cursor->spare);

		chain_place_of_entry(path, entry, place.chain);
		MemoryContextSwitchTo(previous);
		if (!table->set->skip_chain_status)
			count = measure_chain(table, path, entry, &place);
	}
	cursor_set_search(call->cursor, NULL);
	cursor_move(call->cursor, &place, count);
	call_report_place(call);
}

/*
 * A program's call that is its own transaction must fail before the position moves, not at commit.
 */
static void
check_deferred_constraints(const Call *call)
{
	if (call->open->kind == OPEN_LIBRARY && !IsTransactionBlock())
		AfterTriggerSetState(&(ConstraintsSetStmt){.type = T_ConstraintsSetStmt});
}

int
engine_put(Call *call)
{
	const Table *table = call->table;
	int condition = read_values(call);
	bool may_insert_all;
	Entry entry;
	Store store;

	if (condition == TI_OK)
		condition = ti_check_put_list(table->set, &call->request->list);
	if (condition != TI_OK)
		return condition;
	may_insert_all = privilege_held_all(table, ACL_INSERT);
	if (!may_insert_all)
		privilege_require(table, ACL_INSERT, call->columns, call->request->list.count);

	entry.record = 0;
	entry.ordered = false;
	memset(entry.image, 0, table->set->entry_size);
	apply_values(call, &entry);
	if (entry_bad_key(table, &entry) != NULL)
		return TI_BAD_KEY_VALUE;
	if (!may_write(call, &entry))
		return TI_NO_COVERING_LOCK;

	store_open(&store, table, STORE_CALLED);
	store.hwmput = call->open->access.hwmput;
	store.direct &= may_insert_all;
	condition = put_entry(&store, &entry);
	store_close(&store);
	if (condition != TI_OK)
		return condition;
	check_deferred_constraints(call);
	move_to_new_entry(call, &entry);
	return TI_OK;
}

/* What a call does with the current entry.  It sets "again" if the row changed under it. */
typedef int (*EntryAction)(Call *call, OrderedScan *scan, const Entry *old, bool *again);

/*
 * The two ends can disagree if the server moved and its reply was lost to an error.  A cursor with
 * no entry, as after the table's layout has changed, gives a condition by itself.
 */
static void
check_named_record(const Call *call)
{
	int32 own = call->cursor->place.record;
	int32 named = call->request->position.record;

	if (call->open->kind == OPEN_LIBRARY && call->request->version >= 3 && own != 0 && own != named)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("the current entry of set %s is not the one that the program has read",
					   call->table->set->name),
				errdetail("The program has record %d, and the server record %d.", named, own),
				errhint("Read the entry again."));
}

static int
act_on_current_entry(Call *call, EntryAction act)
{
	check_named_record(call);
	for (;;)
	{
		int condition = TI_NO_ENTRY;
		bool again = false;
		Entry old;
		OrderedScan scan;

		scan_open_records(&scan, call->table, GetActiveSnapshot());
		scan.policed = policed_table(call->table);
		if (scan_find(&scan, Int32GetDatum(call->cursor->place.record)))
		{
			row_entry(call->table, scan.slot, &old);
			condition = act(call, &scan, &old, &again);
		}
		scan_close(&scan);
		if (!again)
			return condition;

		check_may_look_again();
		PopActiveSnapshot();
		PushActiveSnapshot(GetTransactionSnapshot());
	}
}

static bool
may_change_critical(const Call *call)
{
	const TiAccess *access = &call->open->access;

	return (access->ciupdate || call->request->mode == 2) && ti_mode_modifies(access->open_mode) &&
		   (!ti_is_master(call->table->set) || access->dialect == TI_ELOQUENCE);
}

/* Finds the listed items that change, and returns 42 or 41 if one of them must not. */
static int
check_changes(const Call *call, const Entry *old, const Entry *entry, const Column **changed,
			  int *count)
{
	const TiAccess *access = &call->open->access;
	const TiSet *set = call->table->set;
	int condition = TI_OK;

	for (int i = 0; i < call->request->list.count; i++)
	{
		const Column *column = call->columns[i];
		int item = call->request->list.items[i];

		if (memcmp(old->image + column->offset, entry->image + column->offset,
				   column->item->size) == 0)
			continue;
		changed[(*count)++] = column;
		if (!ti_can_update(access, set, item))
			return TI_READ_ONLY_ITEM;
		if (ti_is_critical(set, item) && entry_differs(column, old, entry) &&
			!may_change_critical(call))
			condition = TI_CRITICAL_ITEM;
	}
	return condition;
}

static int
update_entry(Call *call, OrderedScan *scan, const Entry *old, bool *again)
{
	const Table *table = call->table;
	const Column *changed[TI_MAX_FIELDS];
	int count = 0;
	int condition;
	bool new_key;
	Entry entry;
	Store store;

	memcpy(entry.image, old->image, table->set->entry_size);
	apply_values(call, &entry);
	if (entry_bad_key(table, &entry) != NULL)
		return TI_BAD_KEY_VALUE;
	condition = check_changes(call, old, &entry, changed, &count);
	if (condition == TI_OK)
		privilege_require(table, ACL_UPDATE, changed, count);
	if (!may_write(call, old) || !may_write(call, &entry))
		return TI_NO_COVERING_LOCK;
	if (condition != TI_OK)
		return condition;

	/* Even if nothing changes, wait for a rival: the values are to be the last written. */
	new_key = table->key != NULL && entry_differs(table->key, old, &entry);
	*again = !scan_lock(scan, new_key ? LockTupleExclusive : LockTupleNoKeyExclusive, true);
	if (*again)
		return TI_OK;
	if (count == 0)
	{
		mend_after_update(call, old, old);
		return TI_OK;
	}

	/* Eloquence lets a master's key change while it has no details. */
	if (new_key && master_has_details(table, old->image + table->key->offset))
		return TI_CRITICAL_ITEM;

	store_open(&store, table, STORE_CALLED);
	condition = replace_entry(&store, &scan->slot->tts_tid, old, &entry);
	store_close(&store);
	if (condition > TI_NO_MASTER_ENTRY)
	{
		call->reply->result.element3 = condition;
		return TI_CRITICAL_ITEM;
	}
	if (condition != TI_OK)
		return condition;
	mend_after_update(call, old, &entry);
	call->cursor->updated = true;
	return TI_OK;
}

int
engine_update(Call *call)
{
	int condition = read_values(call);

	if (condition != TI_OK)
		return condition;

	/* The outcome tells whether a listed value is the stored one. */
	privilege_require(call->table, ACL_SELECT, call->columns, call->request->list.count);
	condition = act_on_current_entry(call, update_entry);
	if (condition == TI_OK)
		call_report_place(call);
	return condition;
}

static int
delete_entry(Call *call, OrderedScan *scan, const Entry *old, bool *again)
{
	const Table *table = call->table;
	Store store;

	if (!may_write(call, old))
		return TI_NO_COVERING_LOCK;

	/* Looking first spares us a wait for those who are adding to a chain that has members. */
	if (table->key != NULL && master_refuses_delete(table, old->image + table->key->offset))
		return TI_CHAIN_NOT_EMPTY;
	*again = !scan_lock(scan, LockTupleExclusive, true);
	if (*again)
		return TI_OK;
	if (table->key != NULL && master_refuses_delete(table, old->image + table->key->offset))
		return TI_CHAIN_NOT_EMPTY;

	store_open(&store, table, STORE_CALLED);
	store_delete(&store, &scan->slot->tts_tid, old);
	store_close(&store);
	mend_after_delete(call, old);
	call->cursor->updated = false;
	return TI_OK;
}

int
engine_delete(Call *call)
{
	int condition;

	privilege_require(call->table, ACL_DELETE, NULL, 0);
	privilege_require(call->table, ACL_SELECT, NULL, 0);
	condition = act_on_current_entry(call, delete_entry);

	/* Programs purge a master by trying each entry, so that refusal must not cost the batch. */
	if (condition == TI_CHAIN_NOT_EMPTY)
		mend_after_refusal(call);
	if (condition != TI_OK)
		return condition;
	call_report_place(call);
	if (ti_is_master(call->table->set))
		call->reply->result.count = 0;
	else if (!IsTransactionBlock())
		restart_watch(call->table);
	return TI_OK;
}
