/*
 * copy.c
 *	  copy(): a new base that is another as one snapshot sees it.
 */
#include "postgres.h"

#include "access/xact.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "server/access/root_write.h"
#include "server/admin/create/create.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/admin/utilities/utilities.h"
#include "server/catalog/names.h"
#include "server/catalog/parameters.h"
#include "server/catalog/privileges.h"
#include "server/access/scan.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/free_list.h"
#include "server/storage/records/records.h"
#include "server/storage/write/history.h"
#include "server/storage/write/readiness.h"

/* A snapshot does not see through TRUNCATE, so the tables are locked before it is taken. */
static void
lock_sets(Base *base)
{
	lock_all(want_sets(NIL, base, AccessShareLock), LOCK_WANTED);
	for (int set = 1; set <= base->schema->set_count; set++)
	{
		const Table *table = table_of_set(base, set, AccessShareLock);

		privilege_require_all(table, ACL_SELECT);
		if (policed_table(table) != NULL)
			ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
					errmsg("cannot copy base %s", base->name),
					errdetail("A row policy could hide entries of set %s.", table->set->name));
	}
}

/* A transaction's one snapshot may be older than the locks, and find a rewritten set empty. */
static void
require_visible_entries(Base *base, Snapshot snapshot)
{
	for (int set = 1; set <= base->schema->set_count; set++)
	{
		ChainId id = {SET_ID_SIZE, {set}};

		/* The free list is copied as it is. */
		set_ready(table_of_set(base, set, AccessShareLock), FOR_READ);
		if (counts_were_reset(base, set, snapshot) &&
			counts_get(base, &id, snapshot).entries != counts_peek(base, &id, snapshot).entries)
			ereport(
				ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("cannot copy base %s", base->name),
				errdetail(
					"Set %s was erased or rewritten after this transaction's snapshot was taken.",
					ti_set(base->schema, set)->name));
	}
}

/* The entries keep their orders, and so the new tables keep the limits that those were made to. */
static Placement *
copy_placements(const Root *original)
{
	const TiSchema *schema = original->schema;
	Placement *placements = palloc0(schema->set_count * sizeof(Placement));
	char **names = column_names(schema);

	for (int i = 0; i < schema->set_count; i++)
	{
		const TiSet *set = &schema->sets[i];

		if (set_placement(original, set) == NULL)
			continue;
		placements[i] = *set_placement(original, set);
		placements[i].columns = palloc(set->field_count * sizeof(char *));
		for (int field = 0; field < set->field_count; field++)
			placements[i].columns[field] = names[set->fields[field].item - 1];
	}
	return placements;
}

static Base *
create_empty_copy(const Root *original, const char *name)
{
	Base *outline;

	create_base(original->schema, name);
	outline = outline_required(name);
	outline_read(outline, ShareRowExclusiveLock);
	outline->root.placements = copy_placements(original);
	outline->root.salt = original->salt;
	outline->root.passwords = original->passwords;
	root_write(outline->oid, &outline->root);
	CommandCounterIncrement();
	return base_required(name);
}

static int64
copy_entries(const Table *from, const Table *to, Snapshot snapshot)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage copy", ALLOCSET_DEFAULT_SIZES);
	Bulk *bulk = bulk_begin(to, NULL, NULL);
	int64 count = 0;
	OrderedScan scan;
	Entry entry;

	scan_open_records(&scan, from, snapshot);
	scan_start(&scan, &(Span){0}, ForwardScanDirection);
	for (; scan_next(&scan); count++)
	{
		MemoryContext previous = MemoryContextSwitchTo(scratch);

		row_entry(from, scan.slot, &entry);
		bulk_put_placed(bulk, &entry);
		MemoryContextSwitchTo(previous);
		MemoryContextReset(scratch);
	}
	scan_close(&scan);
	bulk_end(bulk);
	MemoryContextDelete(scratch);
	return count;
}

typedef struct FreeListCopy
{
	const Table *to;
	int32 mark;
	MemoryContext scratch;
} FreeListCopy;

static void
copy_free_record(void *context, int32 record)
{
	FreeListCopy *copy = context;
	MemoryContext previous = MemoryContextSwitchTo(copy->scratch);

	records_release(copy->to, record);
	copy->mark = Max(copy->mark, record);
	MemoryContextSwitchTo(previous);
	MemoryContextReset(copy->scratch);
}

static void
copy_free_list(const Table *from, const Table *to, Snapshot snapshot)
{
	FreeListCopy copy = {
		to, set_high_water(from),
		AllocSetContextCreate(CurrentMemoryContext, "turboimage copy", ALLOCSET_DEFAULT_SIZES)};

	free_list_visit(from, snapshot, copy_free_record, &copy);
	records_raise_mark(to, copy.mark);
	MemoryContextDelete(copy.scratch);
}

PG_FUNCTION_INFO_V1(turboimage_copy);

/* copy(base, name) -> entries.  Nothing of the original's owner's runs, and the copy is ours. */
Datum
turboimage_copy(PG_FUNCTION_ARGS)
{
	Base *outline = outline_owned(required_text(fcinfo, 0, "base"));
	const char *name = checked_base_name(required_text(fcinfo, 1, "name"));
	Snapshot snapshot;
	int64 entries = 0;
	DdlScope scope;
	Base *original;
	Base *copy;

	PreventCommandIfReadOnly("copy()");
	outline_read(outline, ShareLock);
	original = base_required(outline->name);
	lock_sets(original);
	snapshot = RegisterSnapshot(GetTransactionSnapshot());
	require_visible_entries(original, snapshot);

	copy = create_empty_copy(&outline->root, name);
	ddl_begin(&scope, GetUserId());
	for (int set = 1; set <= copy->schema->set_count; set++)
	{
		const Table *from = table_of_set(original, set, NoLock);
		const Table *to = table_of_set(copy, set, AccessExclusiveLock);

		entries += copy_entries(from, to, snapshot);
		copy_free_list(from, to, snapshot);
		ddl_run("ANALYZE %s", qualified_table_name(to));
	}
	if (OidIsValid(original->history))
	{
		history_create(copy);
		history_copy(original, base_required(name), snapshot);
	}
	ddl_end(&scope);
	UnregisterSnapshot(snapshot);
	PG_RETURN_INT64(entries);
}
