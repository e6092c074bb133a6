/*
 * replica.c
 *	  Using a base whose rows may have come from elsewhere.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/pg_subscription.h"
#include "catalog/pg_subscription_rel.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/records.h"
#include "server/storage/write/replica.h"

/* In Base.checked, by set number.  For 0, the second tells of the arrival numbers. */
#define CHECKED_COUNTS 0x01
#define CHECKED_WRITES 0x02
#define CHECKED_MARK 0x04

#define REPAIR_COMMAND "SELECT * FROM turboimage.verify('%s', repair => true)"
#define DROP_HINT "drop the subscription, and run: " REPAIR_COMMAND

/* How a table is subscribed; all zeros if it is not. */
typedef struct Feed
{
	Oid subscription;
	char *name;
	bool enabled;
	bool copying;
} Feed;

/* Of several, an enabled one comes first. */
static Feed
feed_of(Oid relid)
{
	CatCList *links = SearchSysCacheList1(SUBSCRIPTIONRELMAP, ObjectIdGetDatum(relid));
	Feed feed = {0};

	for (int i = 0; !feed.enabled && i < links->n_members; i++)
	{
		Form_pg_subscription_rel link =
			(Form_pg_subscription_rel) GETSTRUCT(&links->members[i]->tuple);
		HeapTuple tuple = SearchSysCache1(SUBSCRIPTIONOID, ObjectIdGetDatum(link->srsubid));
		Form_pg_subscription form;

		if (!HeapTupleIsValid(tuple))
			continue;
		form = (Form_pg_subscription) GETSTRUCT(tuple);

		/* A database that was made from a template has the template's links. */
		if (form->subdbid == MyDatabaseId)
			feed = (Feed){form->oid, pstrdup(NameStr(form->subname)), form->subenabled,
						  link->srsubstate != SUBREL_STATE_READY};
		ReleaseSysCache(tuple);
	}
	ReleaseCatCacheList(links);
	return feed;
}

char *
replica_feeder(Oid relid)
{
	Feed feed = feed_of(relid);

	return feed.enabled ? feed.name : NULL;
}

/* Says how a set comes apart from its counts or its free list, or returns NULL. */
static char *
separation(const Base *base, int set)
{
	const char *names[] = {COUNTS_TABLE, FREE_TABLE};
	Feed sides[] = {feed_of(base->counts), feed_of(base->free)};
	Feed entries = feed_of(base->relids[set - 1]);
	const char *set_name = ti_set(base->schema, set)->name;

	for (size_t i = 0; i < lengthof(sides); i++)
	{
		if (sides[i].subscription == entries.subscription)
			continue;
		if (OidIsValid(entries.subscription))
			return psprintf("subscription \"%s\" brings set %s without table \"%s\"", entries.name,
							set_name, names[i]);
		return psprintf("subscription \"%s\" brings table \"%s\" without set %s", sides[i].name,
						names[i], set_name);
	}
	return NULL;
}

static bool
is_being_copied(const Base *base, int set)
{
	return feed_of(base->relids[set - 1]).copying || feed_of(base->counts).copying ||
		   feed_of(base->free).copying;
}

/* A set that has no count needs no note: if it has entries, has_uncounted_entries() sees that. */
void
replica_note_separation(const Base *base, bool dropping)
{
	for (int set = 1; set <= base->schema->set_count; set++)
	{
		if ((separation(base, set) != NULL || (dropping && is_being_copied(base, set))) &&
			counts_peek(base, &(ChainId){SET_ID_SIZE, {set}}, SnapshotSelf).entries != 0 &&
			!counts_are_doubted(base, set))
			counts_doubt(base, set);
	}
}

/* The base as it is cached now, if the set has yet to pass this check; or else NULL. */
static Base *
unchecked_base(const Base *given, int set, uint8 check)
{
	Base *base;

	if (likely(!given->stale && (given->checked[set] & check)))
		return NULL;
	base = base_by_oid(given->oid);
	if (base == NULL || base->shape != given->shape || (base->checked[set] & check))
		return NULL;
	return base;
}

/* Leaves the scan open, on the entry with the highest record number if there is one. */
static bool
find_last_entry(Reader *scan, const Table *table, Snapshot snapshot)
{
	scan_open_records(scan, table, snapshot);
	scan->unrecorded = true;
	scan_start(scan, &(Span){0}, BackwardScanDirection);
	return scan_next(scan);
}

/* The counts of this transaction's own entries may be yet to come. */
static bool
has_uncounted_entries(const Table *table)
{
	bool found = false;
	ChainId id;
	Reader scan;

	PushActiveSnapshot(GetLatestSnapshot());
	chain_id(table, NULL, NULL, &id);
	if (counts_peek(table->base, &id, GetActiveSnapshot()).entries <= 0)
	{
		found = find_last_entry(&scan, table, GetActiveSnapshot()) &&
				!TransactionIdIsCurrentTransactionId(row_writer(scan.slot));
		scan_close(&scan);
	}
	PopActiveSnapshot();
	return found;
}

void
replica_require_counts(const Base *given, int set)
{
	Base *base = unchecked_base(given, set, CHECKED_COUNTS);
	const Table *table;
	const char *apart;

	if (base == NULL)
		return;
	table = table_of_set(base, set, AccessShareLock);
	apart = separation(base, set);
	if (apart != NULL)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg_internal("%s", apart),
				errhint("Subscribe an empty base to the whole schema.  Or " DROP_HINT, base->name));
	if (is_being_copied(base, set))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("subscription \"%s\" has not finished copying set %s",
					   feed_of(table->relid).name, table->set->name),
				errhint("Let it finish.  Or " DROP_HINT, base->name));
	if (counts_are_doubted(base, set))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("set %s was replicated apart from its counts", table->set->name),
				errdetail("Table \"%s\" or \"%s\" may not agree with its entries.", COUNTS_TABLE,
						  FREE_TABLE),
				errhint("Once no subscription feeds the base, run: " REPAIR_COMMAND, base->name));
	if (has_uncounted_entries(table))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("the entries of set %s are not counted", table->set->name),
				errdetail("They were replicated or restored without table \"%s\".", COUNTS_TABLE),
				errhint("If that has ended, run: " REPAIR_COMMAND, base->name));
	base->checked[set] |= CHECKED_COUNTS;
}

int32
replica_high_water(const Table *table, int32 mark)
{
	int set = table->set->number;
	Base *base = unchecked_base(table->base, set, CHECKED_MARK);
	int32 recorded;

	if (base == NULL)
		return mark;
	recorded = counts_marks(base, set, SnapshotSelf).record;

	/* A subscriber's own sequence has not followed the publisher's back to 0 either. */
	if (replica_feeder(base->counts) != NULL)
		return base->root.is_format_1 ? mark : recorded;
	if (recorded <= mark)
		base->checked[set] |= CHECKED_MARK;
	return Max(mark, recorded);
}

void
replica_refuse_if_fed(const Table *table)
{
	const char *feeder = replica_feeder(table->relid);

	if (feeder == NULL)
		feeder = replica_feeder(table->base->counts);
	if (feeder != NULL)
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("cannot change set %s while subscription \"%s\" feeds it", table->set->name,
				   feeder),
			errhint("To cut over, run: ALTER SUBSCRIPTION %s DISABLE", quote_identifier(feeder)));
}

static bool
mark_is_behind(const Base *base, int set)
{
	int32 recorded = counts_marks(base, set, SnapshotSelf).record;

	return sequences_marks(base, set).record < recorded;
}

static void
catch_up_mark(Base *base, int set)
{
	const Table *table;

	if (!mark_is_behind(base, set))
		return;
	table = table_of_set(base, set, AccessShareLock);

	/* It also looks behind while a transaction that has restarted the set is committing. */
	LockRelationOid(table->mark, RowShareLock);
	records_raise_mark(table, counts_marks(base, set, SnapshotSelf).record);
}

/* If the arrival numbers are behind, then so are the marks, and one write sets all right. */
static void
catch_up_base(Base *base)
{
	int64 recorded = 0;

	for (int set = 1; set <= base->schema->set_count; set++)
	{
		int64 arrival = counts_marks(base, set, SnapshotSelf).arrival;

		recorded = Max(recorded, arrival);
	}
	if (arrival_last(base) >= recorded)
		return;
	arrival_raise(base, recorded);
	for (int set = 1; set <= base->schema->set_count; set++)
	{
		/* A set that is busy is left to its own first writer. */
		if (ConditionalLockRelationOid(base->relids[set - 1], AccessShareLock))
			catch_up_mark(base, set);
	}
}

/* Whether the set's last entry has numbers that the sequences have yet to give. */
static bool
is_ahead_of_sequences(const Table *table)
{
	bool ahead = false;
	Reader scan;

	if (find_last_entry(&scan, table, SnapshotSelf))
	{
		int32 record = row_record(table, scan.slot);

		ahead = record >= records_first_sequential(table->base->schema, table->set) &&
				record > records_mark(table);
		for (const Path *path = table->paths; path < table->paths + table->path_count; path++)
			ahead |= chain_order_arrival(path, row_value(table, scan.slot, path->attnum)) >
					 arrival_last(table->base);
	}
	scan_close(&scan);
	return ahead;
}

void
replica_prepare_write(const Table *table)
{
	int set = table->set->number;
	Base *base;

	/* Keeps a detail from being restarted, and finds out if a restart has failed; see restart.c. */
	if (!ti_is_master(table->set))
		LockRelationOid(table->mark, RowShareLock);
	base = unchecked_base(table->base, set, CHECKED_WRITES);
	if (base == NULL)
		return;
	replica_refuse_if_fed(table);
	replica_require_counts(base, set);
	if (!(base->checked[0] & CHECKED_WRITES))
		catch_up_base(base);
	base->checked[0] |= CHECKED_WRITES;
	catch_up_mark(base, set);
	if (is_ahead_of_sequences(table))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("the sequences of base %s are behind the entries of set %s", base->name,
					   table->set->name),
				errdetail("Logical replication does not carry sequences."),
				errhint("To make the base ready, run: " REPAIR_COMMAND, base->name));
	base->checked[set] |= CHECKED_WRITES;
}
