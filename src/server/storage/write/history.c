/*
 * history.c
 *	  Writing the lines of a base's history.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "core/dbschema/text.h"
#include "core/support/hash.h"
#include "server/access/direct.h"
#include "server/access/scan.h"
#include "server/access/value.h"
#include "server/compat.h"
#include "server/storage/support/sequences.h"
#include "server/storage/write/authors.h"
#include "server/storage/write/history.h"
#include "server/storage/write/replica.h"

/* The job's, and one for each search item before and after */
#define MAX_TAGS (1 + 2 * TI_MAX_DETAIL_PATHS)

const LineColumnPlan line_columns[LINE_COLUMNS] = {
	[LINE_CHANGE] = {"change", INT8OID, true, "rising number of the line"},
	[LINE_AT] = {"at", TIMESTAMPTZOID, true, "start of the transaction"},
	[LINE_TRANSACTION] = {"transaction", INT8OID, true, "transaction ID"},
	[LINE_CONNECTED] = {"connected", TIMESTAMPTZOID, true, "start of the server process"},
	[LINE_BEGAN] = {"began", INT8OID, false, "first change since DBBEGIN"},
	[LINE_UNDOES] = {"undoes", INT8OID, false, "change that this takes back"},
	[LINE_REDOES] = {"redoes", INT8OID, false, "change that this makes again"},
	[LINE_PID] = {"pid", INT4OID, true, "server process"},
	[LINE_PROCESS] = {"process", INT4OID, false, "program's process"},
	[LINE_RECORD] = {"record", INT4OID, false, "record number"},
	[LINE_ACTION] = {"action", TEXTOID, true, "what was done"},
	[LINE_DSET] = {"dset", TEXTOID, false, "name of the set"},
	[LINE_ROLE] = {"role", TEXTOID, true, "role in force"},
	[LINE_LOGIN] = {"login", TEXTOID, true, "session user"},
	[LINE_USER] = {"user_name", TEXTOID, false, "user name given to DBOPEN"},
	[LINE_PROGRAM] = {"program", TEXTOID, false, "application name"},
	[LINE_JOB] = {"job", TEXTOID, false, "job tag"},
	[LINE_TEXT] = {"text", TEXTOID, false, "text of the transaction, memo or event"},
	[LINE_TAGS] = {"tags", INT8ARRAYOID, false, "hashes of the job and the keys"},
	[LINE_BEFORE] = {"before", BYTEAOID, false, "image and chain orders before"},
	[LINE_AFTER] = {"after", BYTEAOID, false, "image and chain orders after"},
};

typedef struct Line
{
	Datum values[LINE_COLUMNS];
	bool nulls[LINE_COLUMNS];
	int tag_count;
	Datum tags[MAX_TAGS];
} Line;

/* What the running utility has said of the lines that its statement will cause. */
typedef struct Expected
{
	const Base *erased; /* its TRUNCATE leaves no lines for this set, or with NULL for any */
	const TiSet *erased_set;
	Reversal *reversal;
} Expected;

static Expected *expected;

int64
job_tag(const char *job)
{
	return (int64) ti_hash(ti_hash(TI_HASH_SEED, "", 1), job, strlen(job));
}

/* Blanks do not count, so that a key is still found after its item has been made longer. */
int64
key_tag(const TiItem *item, const uint8 *value)
{
	int size = ti_sort_key_size(item);
	uint8 key[TI_MAX_SORT_KEY];

	ti_sort_key(item, value, key);
	while (item->kind == TI_TEXT && size > 0 && key[size - 1] == ' ')
		size--;
	return (int64) ti_hash(ti_hash(TI_HASH_SEED, item->name, strlen(item->name) + 1), key, size);
}

void
history_lock(const Base *base, LOCKMODE lockmode)
{
	Oid types[LINE_COLUMNS];
	Relation relation;

	if (!OidIsValid(base->history))
		base_damaged(base, "\"%s\" is missing, or does not belong to the base's owner.",
					 HISTORY_TABLE);
	for (int i = 0; i < LINE_COLUMNS; i++)
		types[i] = line_columns[i].type;
	relation = table_open(base->history, lockmode);
	if (!relation_has_columns(relation, types, LINE_COLUMNS))
		base_damaged(base, "Table \"%s\" does not have the expected columns.", HISTORY_TABLE);
	table_close(relation, NoLock);
}

static void
scan_open_lines(OrderedScan *scan, const Base *base, Snapshot snapshot)
{
	Oid index = base_object(base, HISTORY_CHANGE_INDEX, RELKIND_INDEX);

	if (!OidIsValid(index))
		base_damaged(base, "\"%s\" is missing.", HISTORY_CHANGE_INDEX);
	scan_open(scan, base->history, index, (Oid[]){INT8OID}, 1, snapshot);
}

/* Lines come by logical replication and by copy(), and the sequence does not come with them. */
static int64
next_change(Base *base)
{
	if (!base->history_counted)
	{
		const char *feeder = replica_feeder(base->history);
		OrderedScan scan;
		bool null;

		if (feeder != NULL)
			ereport(
				ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("cannot add to the history of base %s while subscription \"%s\" feeds it",
					   base->name, feeder));
		scan_open_lines(&scan, base, SnapshotSelf);
		scan_start(&scan, &(Span){0}, BackwardScanDirection);
		if (scan_next(&scan))
			arrival_raise(base, DatumGetInt64(slot_getattr(scan.slot, LINE_CHANGE + 1, &null)));
		scan_close(&scan);
		base->history_counted = true;
	}
	return arrival_next(base);
}

static void
set_value(Line *line, LineColumn column, Datum value)
{
	line->values[column] = value;
	line->nulls[column] = false;
}

/* An empty text is a null. */
static void
set_text(Line *line, LineColumn column, const char *text)
{
	line->nulls[column] = text == NULL || text[0] == '\0';
	if (!line->nulls[column])
		line->values[column] = CStringGetTextDatum(text);
}

static void
add_tag(Line *line, int64 tag)
{
	for (int i = 0; i < line->tag_count; i++)
	{
		if (DatumGetInt64(line->tags[i]) == tag)
			return;
	}
	line->tags[line->tag_count++] = Int64GetDatum(tag);
}

/* Numbers a line, and says who writes it.  Returns its author, if that is an open. */
static Author *
begin_line(Line *line, Base *base, const TiSet *set, const char *action)
{
	Author *author = author_of(base);
	const char *job = author_job(author, base);

	history_lock(base, RowExclusiveLock);
	memset(line->values, 0, sizeof(line->values));
	memset(line->nulls, true, sizeof(line->nulls));
	line->tag_count = 0;

	set_value(line, LINE_CHANGE, Int64GetDatum(next_change(base)));
	set_value(line, LINE_AT, TimestampTzGetDatum(GetCurrentTransactionStartTimestamp()));
	set_value(line, LINE_TRANSACTION,
			  Int64GetDatum((int64) U64FromFullTransactionId(GetTopFullTransactionId())));
	set_value(line, LINE_CONNECTED, TimestampTzGetDatum(MyStartTimestamp));
	set_value(line, LINE_PID, Int32GetDatum(MyProcPid));
	set_text(line, LINE_ACTION, action);
	set_text(line, LINE_DSET, set != NULL ? set->name : NULL);
	set_text(line, LINE_ROLE, GetUserNameFromId(GetOuterUserId(), false));
	set_text(line, LINE_LOGIN, GetUserNameFromId(GetSessionUserId(), false));
	set_text(line, LINE_PROGRAM, author_program());
	set_text(line, LINE_JOB, job);
	set_text(line, LINE_TEXT, author_text(author));
	if (job[0] != '\0')
		add_tag(line, job_tag(job));
	if (author != NULL)
	{
		set_text(line, LINE_USER, author->user);
		if (author->process != 0)
			set_value(line, LINE_PROCESS, Int32GetDatum(author->process));
	}
	return author;
}

static void
end_line(Line *line, const Base *base)
{
	Direct direct;

	set_value(line, LINE_TAGS,
			  PointerGetDatum(construct_array(line->tags, line->tag_count, INT8OID, sizeof(int64),
											  FLOAT8PASSBYVAL, TYPALIGN_DOUBLE)));
	direct_open(&direct, base->history, DIRECT_BOOKKEEPING);
	direct_insert(&direct, line->values, line->nulls);
	direct_close(&direct);
}

static void
set_entry(Line *line, LineColumn column, const Table *table, const Entry *entry)
{
	StringInfoData stored;

	if (entry == NULL)
		return;
	pq_begintypsend(&stored);
	pq_sendbytes(&stored, (const char *) entry->image, table->set->entry_size);
	if (table->key != NULL)
		add_tag(line, key_tag(table->key->item, entry->image + table->key->offset));
	for (int i = 0; i < table->path_count; i++)
	{
		const Path *path = &table->paths[i];

		add_tag(line, key_tag(path->search->item, entry->image + path->search->offset));
		if (path->order == ORDER_SORTED)
		{
			const bytea *order = DatumGetByteaPP(entry->orders[i]);

			pq_sendint16(&stored, VARSIZE_ANY_EXHDR(order));
			pq_sendbytes(&stored, VARDATA_ANY(order), (int) VARSIZE_ANY_EXHDR(order));
		}
		else
			pq_sendint64(&stored, DatumGetInt64(entry->orders[i]));
	}
	set_value(line, column, PointerGetDatum(pq_endtypsend(&stored)));
}

/* Takes the next bytes of a stored entry. */
static const uint8 *
take(const Table *table, StringInfo stored, int size)
{
	if (size < 0 || size > stored->len - stored->cursor)
		ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED),
				errmsg("the history of base %s has an entry that does not fit set %s",
					   table->base->name, table->set->name));
	stored->cursor += size;
	return (const uint8 *) stored->data + stored->cursor - size;
}

void
history_read_entry(const Table *table, Datum value, int32 record, Entry *entry)
{
	bytea *bytes = DatumGetByteaPP(value);
	StringInfoData stored = {.data = VARDATA_ANY(bytes), .len = (int) VARSIZE_ANY_EXHDR(bytes)};

	entry->record = record;
	entry->ordered = true;
	memcpy(entry->image, take(table, &stored, table->set->entry_size), table->set->entry_size);
	for (int i = 0; i < table->path_count; i++)
	{
		if (table->paths[i].order == ORDER_SORTED)
		{
			int size = ti_load_halfword(take(table, &stored, 2), TI_BIG_ENDIAN);

			entry->orders[i] = bytes_datum(take(table, &stored, size), size);
		}
		else
			entry->orders[i] =
				Int64GetDatum((int64) ti_load(take(table, &stored, 8), 8, TI_BIG_ENDIAN));
	}
	if (stored.cursor != stored.len)
		(void) take(table, &stored, -1);
}

static bool
same_image(const Table *table, const Entry *one, const Entry *other)
{
	if (one == NULL || other == NULL)
		return one == other;
	return memcmp(one->image, other->image, table->set->entry_size) == 0;
}

/* Users' triggers may write other entries before or after the one that is being reversed. */
static void
mark_reversal(Line *line, const Table *table, const Entry *old, const Entry *new)
{
	Reversal *reversal = expected != NULL ? expected->reversal : NULL;

	if (reversal == NULL || reversal->base != table->base->oid)
		return;
	reversal->writes++;
	if (reversal->line != 0 || reversal->relid != table->relid ||
		!same_image(table, reversal->old, old) || !same_image(table, reversal->new, new))
		return;
	set_value(line, reversal->redoes ? LINE_REDOES : LINE_UNDOES, Int64GetDatum(reversal->origin));
	reversal->line = DatumGetInt64(line->values[LINE_CHANGE]);
}

void
history_note_write(const Table *table, const Entry *old, const Entry *new)
{
	const char *action = old == NULL ? ACTION_PUT : new == NULL ? ACTION_DELETE : ACTION_UPDATE;
	Author *author;
	Line line;

	Assert(ti_keeps_history(table->base->schema, table->set));
	if (same_image(table, old, new))
		return;
	author = begin_line(&line, table->base, table->set, action);
	if (author != NULL && author->begun)
	{
		if (author->began == 0)
			author->began = DatumGetInt64(line.values[LINE_CHANGE]);
		set_value(&line, LINE_BEGAN, Int64GetDatum(author->began));
	}
	set_value(&line, LINE_RECORD, Int32GetDatum((old != NULL ? old : new)->record));
	set_entry(&line, LINE_BEFORE, table, old);
	set_entry(&line, LINE_AFTER, table, new);
	mark_reversal(&line, table, old, new);
	end_line(&line, table->base);
}

void
history_force_event(Base *base, const TiSet *set, const char *action, const char *text,
					const TiSchema *former)
{
	Line line;

	begin_line(&line, base, set, action);
	set_text(&line, LINE_TEXT, text);
	add_tag(&line, EVENT_TAG);
	if (former != NULL)
	{
		StringInfoData definition;

		pq_begintypsend(&definition);
		ti_schema_print(former, (TiPrinter){append_printed, &definition});
		set_value(&line, LINE_BEFORE, PointerGetDatum(pq_endtypsend(&definition)));
	}
	end_line(&line, base);
}

void
history_note_event(Base *base, const TiSet *set, const char *action, const char *text)
{
	if (ti_keeps_history(base->schema, set))
		history_force_event(base, set, action, text, NULL);
}

void
history_note_truncate(const Table *table)
{
	const TiSet *set = table->set;

	if (expected == NULL || expected->erased == NULL || expected->erased->oid != table->base->oid ||
		(expected->erased_set != NULL && expected->erased_set->number != set->number))
		history_note_event(table->base, set, ACTION_TRUNCATE, NULL);
}

static void
run_expecting(Expected *own, void (*work)(void *argument), void *argument)
{
	Expected *outer = expected;

	expected = own;
	PG_TRY();
	{
		work(argument);
	}
	PG_FINALLY();
	{
		expected = outer;
	}
	PG_END_TRY();
}

void
history_note_erase(Base *base, const TiSet *set, void (*truncate)(void *argument), void *argument)
{
	history_note_event(base, set, ACTION_ERASE, NULL);
	run_expecting(&(Expected){.erased = base, .erased_set = set}, truncate, argument);
}

void
history_note_reversal(Reversal *reversal, void (*write)(void *argument), void *argument)
{
	run_expecting(&(Expected){.reversal = reversal}, write, argument);
}

void
history_note_call(Base *base, TiIntrinsic intrinsic, const uint8 *text, size_t size)
{
	Author *author = author_of(base);
	Line line;

	Assert(author != NULL);
	if (!ti_keeps_history(base->schema, NULL))
		return;
	if (intrinsic == TI_DBMEMO || (intrinsic == TI_DBEND && author->began != 0))
	{
		begin_line(&line, base, NULL, intrinsic == TI_DBMEMO ? ACTION_MEMO : ACTION_END);
		set_text(&line, LINE_TEXT, claimed_text(base->schema, text, size));
		if (author->began != 0)
			set_value(&line, LINE_BEGAN, Int64GetDatum(author->began));
		end_line(&line, base);
	}
	if (intrinsic == TI_DBBEGIN)
		author_begin(author, false, claimed_text(base->schema, text, size));
	else if (intrinsic == TI_DBEND)
		author_end(author);
}

void
history_copy(const Base *from, const Base *to, Snapshot snapshot)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage copy", ALLOCSET_DEFAULT_SIZES);
	Direct direct;
	OrderedScan scan;

	history_lock(from, AccessShareLock);
	history_lock(to, RowExclusiveLock);
	direct_open(&direct, to->history, DIRECT_BOOKKEEPING);
	scan_open_lines(&scan, from, snapshot);
	scan_start(&scan, &(Span){0}, ForwardScanDirection);
	while (scan_next(&scan))
	{
		MemoryContext previous = MemoryContextSwitchTo(scratch);

		slot_getallattrs(scan.slot);
		direct_insert(&direct, scan.slot->tts_values, scan.slot->tts_isnull);
		MemoryContextSwitchTo(previous);
		MemoryContextReset(scratch);
	}
	scan_close(&scan);
	direct_close(&direct);
	MemoryContextDelete(scratch);
}
