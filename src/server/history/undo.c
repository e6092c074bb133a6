/*
 * undo.c
 *	  undo(): taking back the writes that a selection of the history has.
 *
 * They are reversed newest first, by ordinary writes, which wait for DBLOCKs and are recorded in
 * their turn.  A plan is the same work, rolled back.
 *
 * A write, the line that undoes it, the line that makes it again, and so on, are a family.  Its
 * members alternate, so from any one on they either cancel out or come to the same as the last.
 * Thus a job that has been undone is not undone twice, and is no obstacle to undoing earlier ones.
 *
 * Three things keep a later change from being overwritten.  The query finds those that history had
 * when the snapshot was taken; the row's lock fails for those made since; and the entry must have
 * the very bytes and places that the line left.
 */
#include "postgres.h"

#include "access/xact.h"
#include "commands/trigger.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/hsearch.h"

#include "server/access/value.h"
#include "server/admin/objects/outline.h"
#include "server/catalog/parameters.h"
#include "server/catalog/privileges.h"
#include "server/engine/modify.h"
#include "server/history/obstacles.h"
#include "server/locks/locks.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/authors.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/records/records.h"
#include "server/storage/write/maintain.h"
#include "server/storage/write/masters.h"
#include "server/transaction.h"

/*
 * The lines to reverse, after any that has a later change in its way.  The arguments are the table,
 * the selection's condition, its first write, and the sets whose entries have only a record number
 * to be known by.  In others, a put is of another entry than the record's lines before it.
 *
 *	lines		those since then that can matter: reversals, and writes to a selected record
 *	members		each with the first selected member of its family, or else the first
 *	standing	the last of each family that has not cancelled out
 *	linked		each with what the neighbouring lines of its record say
 */
#define UNDO_QUERY                                                                                     \
	"WITH lines AS ("                                                                                  \
	"  SELECT change, dset, record, action, undoes, redoes, (%2$s) IS TRUE AS selected FROM %1$s "     \
	"  WHERE change >= %3$s AND coalesce(undoes, redoes) IS NOT NULL "                                 \
	"  UNION ALL "                                                                                     \
	"  SELECT change, dset, record, action, undoes, redoes, (%2$s) IS TRUE FROM %1$s "                 \
	"  WHERE change >= %3$s AND coalesce(undoes, redoes) IS NULL "                                     \
	"  AND (dset, record) IN (SELECT dset, record FROM %1$s WHERE %2$s)), "                            \
	"members AS ("                                                                                     \
	"  SELECT change, dset, record, action, undoes, max(change) OVER family AS last, "                 \
	"    first_value(selected) OVER family AS selected, first_value(undoes) OVER family AS first "     \
	"  FROM lines WINDOW family AS (PARTITION BY coalesce(undoes, redoes, change) "                    \
	"    ORDER BY selected DESC, change ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)), "  \
	"standing AS (SELECT * FROM members WHERE change = last AND (first IS NULL) = (undoes IS NULL)), " \
	"linked AS ("                                                                                      \
	"  SELECT change, selected, max(record) OVER (PARTITION BY dset COLLATE \"C\") AS highest, "       \
	"    CASE WHEN action <> '" ACTION_DELETE "' THEN lead(CASE WHEN NOT selected AND "                \
	"      (action <> '" ACTION_PUT                                                                    \
	"' OR dset IN (%4$s)) THEN change END) OVER entry END AS later, "                                  \
	"    action <> '" ACTION_PUT "' AND lag(selected, 1, false) OVER entry AS continues "              \
	"  FROM standing WINDOW entry AS (PARTITION BY dset, record ORDER BY change)) "                    \
	"SELECT l.change, later, continues, highest, h.* "                                                 \
	"FROM (SELECT * FROM linked WHERE selected ORDER BY later, change DESC) AS l, "                    \
	"  LATERAL (SELECT dset, record, undoes, redoes, before, after FROM %1$s "                         \
	"    WHERE change = l.change OFFSET 0) AS h "                                                      \
	"ORDER BY later, l.change DESC"

enum
{
	UNDO_CHANGE,
	UNDO_LATER,     /* the next change to the entry, if that is not selected */
	UNDO_CONTINUES, /* an earlier change to the entry is still to come */
	UNDO_HIGHEST,   /* no line of the set has a higher record number */
	UNDO_DSET,
	UNDO_RECORD,
	UNDO_UNDOES,
	UNDO_REDOES,
	UNDO_BEFORE,
	UNDO_AFTER
};

/* A row of the result */
typedef struct Outcome
{
	int64 restored;
	int64 reverted;
	int64 removed;
	int64 renumbered;
	int64 first_line;
	int64 last_line;
} Outcome;

/* An entry that has neither a key nor a chain to be known by, and has come back renumbered. */
typedef struct Move
{
	int32 set;
	int32 from;
	int32 to;
} Move;

typedef struct Undo
{
	Selection selection;
	int64 first;
	HTAB *moves;
	Outcome outcomes[TI_MAX_SETS];
} Undo;

/* The reversal of one line */
typedef struct Step
{
	Obstacle obstacle;
	const Table *table;
	const Entry *present; /* as the line left it; NULL if it was deleted */
	const Entry *wanted;  /* NULL if it was put */
	int32 highest;
	int32 record; /* that the entry has afterwards */
} Step;

static bool
is_flat(const TiSet *set)
{
	return set->type == TI_DETAIL && set->path_count == 0;
}

static void
require(Step *step, const Entry *entry, int condition)
{
	step->obstacle.entry = entry;
	if (condition != TI_OK)
		obstacle_condition(&step->obstacle, condition);
}

/* An earlier undo may have given the entry another record number, so that is the last resort. */
static bool
find_present(const Step *step, OrderedScan *scan)
{
	const Table *table = step->table;
	Span span = {.fixed = 1, .values = {Int32GetDatum(step->present->record)}};

	if (table->key != NULL)
	{
		scan_open_keys(scan, table, GetActiveSnapshot());
		span.values[0] = value_read(table->key, step->present->image + table->key->offset).value;
	}
	else if (table->path_count > 0)
	{
		scan_open_path(scan, table, &table->paths[0], GetActiveSnapshot());
		span.fixed = path_index_columns(&table->paths[0]);
		chain_place_of_entry(&table->paths[0], step->present, span.values);
	}
	else
		scan_open_records(scan, table, GetActiveSnapshot());
	scan->policed = policed_table(table);

	/* Backward, the newest version of a row that is updated again and again comes first. */
	scan_start(scan, &span, BackwardScanDirection);
	return scan_next(scan);
}

static bool
is_as_left(const Table *table, const Entry *found, const Entry *left)
{
	for (int i = 0; i < table->path_count; i++)
	{
		if (chain_order_arrival(&table->paths[i], found->orders[i]) !=
			chain_order_arrival(&table->paths[i], left->orders[i]))
			return false;
	}
	return memcmp(found->image, left->image, table->set->entry_size) == 0;
}

static void
change_present(Step *step, Store *store)
{
	const Table *table = step->table;
	bool loses_key = step->wanted == NULL ||
					 (table->key != NULL && entry_differs(table->key, step->present, step->wanted));
	OrderedScan scan;
	Entry found;

	step->obstacle.entry = step->present;
	if (!find_present(step, &scan))
		obstacle_changed(&step->obstacle, 0);
	row_entry(table, scan.slot, &found);
	if (!is_as_left(table, &found, step->present) ||
		!scan_lock(&scan, loses_key ? LockTupleExclusive : LockTupleNoKeyExclusive, true))
		obstacle_changed(&step->obstacle, 0);
	if (loses_key && table->key != NULL &&
		master_has_details(table, found.image + table->key->offset))
		require(step, step->present, TI_CHAIN_NOT_EMPTY);

	if (step->wanted == NULL)
		store_delete(store, &scan.slot->tts_tid, &found);
	else
	{
		Entry entry = *step->wanted;

		require(step, step->wanted, replace_entry(store, &scan.slot->tts_tid, &found, &entry));
	}
	step->record = found.record;
	scan_close(&scan);
}

static void
put_back(Step *step, Store *store)
{
	Entry entry = *step->wanted;

	/* A new number must not be one that an entry further on is to have back. */
	if (records_in_use(step->table, entry.record))
	{
		records_raise_mark(step->table, step->highest);
		store->hwmput = true;
		entry.record = 0;
	}
	require(step, step->wanted, put_entry(store, &entry));
	step->record = entry.record;
}

static void
write_step(void *argument)
{
	Step *step = argument;
	Store store;

	store_open(&store, step->table, STORE_CALLED);
	store.keeps_orders = true;
	if (step->present != NULL)
		change_present(step, &store);
	else
		put_back(step, &store);
	store_close(&store);
}

static Entry *
read_side(const Step *step, const Row *row, int column, int32 record)
{
	Entry *entry = row->nulls[column] ? NULL : palloc(sizeof(Entry));

	if (entry != NULL)
		history_read_entry(step->table, row->values[column], record, entry);
	return entry;
}

static const Table *
table_to_write(const Undo *undo, const Row *row)
{
	Base *base = undo->selection.base;
	const TiSet *set =
		base_required_set(base, row->nulls[UNDO_DSET] ? "" : row_text(row, UNDO_DSET));
	const Table *table = table_of_set(base, set->number, RowExclusiveLock);

	if (!ti_keeps_history(base->schema, set))
		ereport(ERROR, errcode(ERRCODE_RESTRICT_VIOLATION),
				errmsg("cannot undo changes to set %s, which keeps no history now", set->name));
	privilege_require_all(table, ACL_SELECT);
	if (row->nulls[UNDO_BEFORE])
		privilege_require(table, ACL_DELETE, NULL, 0);
	else
		privilege_require_all(table, row->nulls[UNDO_AFTER] ? ACL_INSERT : ACL_UPDATE);
	return table;
}

static void
count_step(Outcome *outcome, const Step *step, int64 line)
{
	outcome->restored += step->present == NULL;
	outcome->renumbered += step->present == NULL && step->record != step->wanted->record;
	outcome->reverted += step->present != NULL && step->wanted != NULL;
	outcome->removed += step->wanted == NULL;
	if (outcome->first_line == 0)
		outcome->first_line = line;
	outcome->last_line = line;
}

static void
reverse_line(void *context, const Row *row)
{
	Undo *undo = context;
	const Table *table = table_to_write(undo, row);
	int64 change = DatumGetInt64(row->values[UNDO_CHANGE]);
	Step step = {.obstacle = {&undo->selection, change, table},
				 .table = table,
				 .highest = DatumGetInt32(row->values[UNDO_HIGHEST])};
	Move key = {table->set->number, DatumGetInt32(row->values[UNDO_RECORD]), 0};
	const Move *move = hash_search(undo->moves, &key, HASH_REMOVE, NULL);
	Reversal reversal = {.base = table->base->oid,
						 .relid = table->relid,
						 .origin = change,
						 .redoes = !row->nulls[UNDO_UNDOES]};

	reversal.old = step.present = read_side(&step, row, UNDO_AFTER, move ? move->to : key.from);
	reversal.new = step.wanted = read_side(&step, row, UNDO_BEFORE, key.from);
	step.obstacle.entry = step.present != NULL ? step.present : step.wanted;
	if (step.obstacle.entry == NULL)
		elog(ERROR, "change " INT64_FORMAT " has no entry", change);
	if (!row->nulls[UNDO_LATER])
		obstacle_changed(&step.obstacle, DatumGetInt64(row->values[UNDO_LATER]));
	if (reversal.redoes || !row->nulls[UNDO_REDOES])
		reversal.origin = DatumGetInt64(row->values[reversal.redoes ? UNDO_UNDOES : UNDO_REDOES]);

	if (step.present != NULL)
		locks_announce_write(NULL, table, step.present->image, true);
	if (step.wanted != NULL)
		locks_announce_write(NULL, table, step.wanted->image, true);

	/* Others' rows are seen as they were when the history was, and our own as they are. */
	CommandCounterIncrement();
	PushCopiedSnapshot(undo->selection.snapshot);
	UpdateActiveSnapshotCommandId();
	history_note_reversal(&reversal, write_step, &step);
	PopActiveSnapshot();
	if (reversal.line == 0)
		obstacle_trigger(&step.obstacle);
	if (reversal.writes > 1)
		obstacle_other_writes(table->base);
	counts_spill();

	if (step.record != key.from && DatumGetBool(row->values[UNDO_CONTINUES]) && is_flat(table->set))
		((Move *) hash_search(undo->moves, &key, HASH_ENTER, NULL))->to = step.record;
	count_step(&undo->outcomes[table->set->number - 1], &step, reversal.line);
}

static void
fire_deferred_triggers(void *argument)
{
	CommandCounterIncrement();
	AfterTriggerSetState(&(ConstraintsSetStmt){.type = T_ConstraintsSetStmt});
}

static void
reverse_lines(void *argument)
{
	Undo *undo = argument;
	Selection *selection = &undo->selection;
	const TiSchema *schema = selection->base->schema;
	Reversal none = {.base = selection->base->oid};
	const char *flat_sets = "''";

	for (const TiSet *set = schema->sets; set < schema->sets + schema->set_count; set++)
	{
		if (is_flat(set))
			flat_sets = psprintf("%s, %s", flat_sets, quote_literal_cstr(set->name));
	}
	selection_query(selection,
					psprintf(UNDO_QUERY, selection->table, selection->condition.data,
							 psprintf(INT64_FORMAT, undo->first), flat_sets),
					reverse_line, undo);

	/* What they write must be seen, and a plan must meet what would stop the commit. */
	history_note_reversal(&none, fire_deferred_triggers, NULL);
	if (none.writes > 0)
		obstacle_other_writes(selection->base);
}

/* An undo that has no job tag gets one, by which it can be undone in its turn. */
static char *
tag_undo(const Base *base)
{
	if (author_job(author_of(base), base)[0] == '\0')
		set_config_option(
			"turboimage.job",
			psprintf("undo-" UINT64_FORMAT, U64FromFullTransactionId(GetTopFullTransactionId())),
			PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
	return pstrdup(author_job(author_of(base), base));
}

static void
list_outcomes(const Undo *undo, const char *job, FunctionCallInfo fcinfo)
{
	const TiSchema *schema = undo->selection.base->schema;
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	InitMaterializedSRF(fcinfo, 0);
	for (int i = 0; i < schema->set_count; i++)
	{
		const Outcome *outcome = &undo->outcomes[i];
		Datum values[] = {CStringGetTextDatum(schema->sets[i].name),
						  Int64GetDatum(outcome->restored),
						  Int64GetDatum(outcome->reverted),
						  Int64GetDatum(outcome->removed),
						  Int64GetDatum(outcome->renumbered),
						  job != NULL ? CStringGetTextDatum(job) : (Datum) 0,
						  Int64GetDatum(outcome->first_line),
						  Int64GetDatum(outcome->last_line)};
		bool nulls[] = {false, false, false, false, false, !job, !job, !job};

		if (outcome->first_line != 0)
			tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	}
}

/*
 * No utility may come between the snapshot and a write.  Nor may another undo, or both would put
 * the same entry back; so the snapshot must be newer than these locks.
 */
static Base *
base_to_undo(FunctionCallInfo fcinfo)
{
	Base *outline = outline_owned(required_text(fcinfo, ARGUMENT_BASE, "base"));

	PreventCommandIfReadOnly("undo()");
	if (IsolationUsesXactSnapshot())
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("an undo must see the latest history"),
				errhint("Run it at the isolation level READ COMMITTED."));
	outline_read(outline, ShareUpdateExclusiveLock);
	return base_with_history(fcinfo, RowExclusiveLock);
}

PG_FUNCTION_INFO_V1(turboimage_undo);

/* undo(base, selection..., apply) */
Datum
turboimage_undo(PG_FUNCTION_ARGS)
{
	bool apply = DatumGetBool(required_argument(fcinfo, SELECTION_ARGUMENTS, "apply"));
	Base *base = base_to_undo(fcinfo);
	Undo *undo = palloc0(sizeof(Undo));
	int nesting = NewGUCNestLevel();
	const char *job = apply ? tag_undo(base) : NULL;
	ErrorData *error = NULL;

	selection_begin(&undo->selection, base, fcinfo);
	if (!undo->selection.narrowed)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("an undo needs a selection"),
				errhint("Name a job, a program, a time or a range of changes."));
	undo->moves = hash_create("turboimage moves", 16,
							  &(HASHCTL){.keysize = offsetof(Move, to),
										 .entrysize = sizeof(Move),
										 .hcxt = CurrentMemoryContext},
							  HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);

	undo->first = obstacles_check_events(&undo->selection);
	if (undo->first != 0 && apply)
		reverse_lines(undo);
	else if (undo->first != 0)
		error = try_in_subtransaction(reverse_lines, undo, TRY_AND_UNDO);
	if (error != NULL)
		ReThrowError(error);
	if (undo->first != 0)
		obstacles_warn_of_gaps(&undo->selection);

	list_outcomes(undo, job, fcinfo);
	selection_end(&undo->selection);
	AtEOXact_GUC(true, nesting);
	return (Datum) 0;
}
