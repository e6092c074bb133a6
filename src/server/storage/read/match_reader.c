/*
 * match_reader.c
 *	  Reading the entries of a keyword search's result.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/transam.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"

#include "core/model/keywords.h"
#include "server/catalog/privileges.h"
#include "server/access/row.h"
#include "server/storage/read/matches.h"

#define HINT_OFFSET_BITS 9
#define CACHE_LINE_BYTES 64

struct MatchReader
{
	const Table *table;
	const Matches *matches;
	OrderedScan *records;
	ScanDirection direction;
	int32 position;

	IndexFetchTableData *fetch;
	BlockNumber blocks;        /* the table may have shrunk since the hints were taken */
	TiExpression *expressions; /* of the criteria, once an entry needs them */
};

uint32
match_hint(const ItemPointerData *row)
{
	BlockNumber block = ItemPointerGetBlockNumber(row);
	OffsetNumber offset = ItemPointerGetOffsetNumber(row);

	if (block >> (32 - HINT_OFFSET_BITS) != 0 || offset >> HINT_OFFSET_BITS != 0)
		return 0;
	return block << HINT_OFFSET_BITS | offset;
}

/*
 * A scattered row costs two cache misses: for its line pointer, and then for itself.  Here those of
 * several rows overlap, which saves about a fifth of a large search.
 */
void
prefetch_rows(Relation heap, const ItemPointerData *rows, int count)
{
	Buffer buffers[PREFETCH_ROWS];

	Assert(count <= PREFETCH_ROWS);
	for (int i = 0; i < count; i++)
	{
		buffers[i] = ReadBuffer(heap, ItemPointerGetBlockNumber(&rows[i]));
		__builtin_prefetch(BufferGetPage(buffers[i]));
		__builtin_prefetch(PageGetItemId(BufferGetPage(buffers[i]), rows[i].ip_posid));
	}
	for (int i = 0; i < count; i++)
	{
		Page page = BufferGetPage(buffers[i]);

		LockBuffer(buffers[i], BUFFER_LOCK_SHARE);
		if (rows[i].ip_posid <= PageGetMaxOffsetNumber(page))
		{
			const char *row =
				(char *) page + ItemIdGetOffset(PageGetItemId(page, rows[i].ip_posid));

			__builtin_prefetch(row);
			__builtin_prefetch(row + CACHE_LINE_BYTES);
		}
		UnlockReleaseBuffer(buffers[i]);
	}
}

bool
entry_satisfies(const Table *table, int item, const TiExpression *expression, TupleTableSlot *slot)
{
	TiTruth terms[TI_MAX_TERMS];
	uint8 value[TI_MAX_ITEM_BYTES];
	TiKeywordGroup group;

	if (!ti_keyword_group(table->base->schema, table->set, item, &group))
		return false;
	for (int i = 0; i < expression->term_count; i++)
		terms[i] = TI_FALSE;
	for (int i = 0; i < group.count; i++)
	{
		const Column *column = table_column(table, group.items[i]);

		row_field(table, slot, column, value);
		for (int at = 0; at < column->item->size; at += column->item->width)
			ti_test_terms(expression, &group.rules, value + at, column->item->width, terms);
	}
	return ti_evaluate(expression, terms) == TI_TRUE;
}

MatchReader *
match_reader_open(const Table *table, const Matches *matches, OrderedScan *records)
{
	MatchReader *reader = palloc(sizeof(MatchReader));

	*reader = (MatchReader){.table = table,
							.matches = matches,
							.records = records,
							.fetch = table_index_fetch_begin(records->heap),
							.blocks = RelationGetNumberOfBlocks(records->heap)};
	return reader;
}

void
match_reader_close(MatchReader *reader)
{
	table_index_fetch_end(reader->fetch);
}

void
match_reader_start(MatchReader *reader, int32 record, ScanDirection direction)
{
	const Matches *matches = reader->matches;
	bool forward = ScanDirectionIsForward(direction);
	int64 beyond = forward ? (int64) record + 1 : record != 0 ? record : PG_INT64_MAX;
	int32 low = 0;
	int32 high = matches->count;

	while (low < high)
	{
		int32 middle = low + (high - low) / 2;

		if (matches->records[middle] < beyond)
			low = middle + 1;
		else
			high = middle;
	}
	reader->direction = direction;
	reader->position = forward ? low - 1 : low;
}

int32
match_reader_position(const MatchReader *reader)
{
	return reader->position;
}

static bool
hinted_row(const MatchReader *reader, int32 position, ItemPointer row)
{
	uint32 hint = reader->matches->hints != NULL ? reader->matches->hints[position] : 0;

	ItemPointerSet(row, hint >> HINT_OFFSET_BITS, hint & ((1 << HINT_OFFSET_BITS) - 1));
	return hint != 0 && hint >> HINT_OFFSET_BITS < reader->blocks;
}

static void
prefetch_entries(const MatchReader *reader, int step)
{
	ItemPointerData rows[PREFETCH_ROWS];
	int count = 0;

	for (int i = 0; i < PREFETCH_ROWS; i++)
	{
		int32 position = reader->position + i * step;

		if (position >= 0 && position < reader->matches->count &&
			hinted_row(reader, position, &rows[count]))
			count++;
	}
	prefetch_rows(reader->records->heap, rows, count);
}

static bool
fetch_entry(MatchReader *reader)
{
	OrderedScan *records = reader->records;
	int32 record = reader->matches->records[reader->position];
	ItemPointerData row;
	bool again = false;

	if (hinted_row(reader, reader->position, &row) &&
		table_index_fetch_tuple(reader->fetch, &row, records->snapshot, records->slot, &again,
								NULL) &&
		row_record(reader->table, records->slot) == record)
		return records->policed == NULL || policies_show(records->policed, record);
	return scan_find(records, Int32GetDatum(record));
}

/* A criterion that a restructuring has made meaningless has no terms. */
static void
parse_criteria(MatchReader *reader)
{
	const List *criteria = reader->matches->criteria;

	reader->expressions = MemoryContextAllocZero(reader->records->memory,
												 list_length(criteria) * sizeof(TiExpression));
	for (int i = 0; i < list_length(criteria); i++)
	{
		const Criterion *criterion = list_nth(criteria, i);
		TiKeywordGroup group;

		if (ti_keyword_group(reader->table->base->schema, reader->table->set, criterion->item,
							 &group) &&
			!ti_parse_expression(&group.rules, criterion->text, criterion->size,
								 &reader->expressions[i]))
			reader->expressions[i].term_count = 0;
	}
}

static bool
still_matches(MatchReader *reader)
{
	const Matches *matches = reader->matches;
	TupleTableSlot *slot = reader->records->slot;
	bool satisfied = false;
	bool is_null;

	if (TransactionIdPrecedes(
			DatumGetTransactionId(slot_getsysattr(slot, MinTransactionIdAttributeNumber, &is_null)),
			matches->horizon))
		return true;

	if (reader->expressions == NULL)
		parse_criteria(reader);
	for (int i = 0; i < list_length(matches->criteria); i++)
	{
		const TiExpression *expression = &reader->expressions[i];

		/* Only an entry that is in can be narrowed out, and only one that is out widened in. */
		if (satisfied == (expression->refinement == TI_NARROW))
			satisfied =
				entry_satisfies(reader->table, ((Criterion *) list_nth(matches->criteria, i))->item,
								expression, slot);
	}
	return satisfied;
}

bool
match_reader_next(MatchReader *reader)
{
	int step = ScanDirectionIsForward(reader->direction) ? 1 : -1;

	while (reader->position + step >= 0 && reader->position + step < reader->matches->count)
	{
		CHECK_FOR_INTERRUPTS();
		reader->position += step;
		if (reader->position % PREFETCH_ROWS == 0)
			prefetch_entries(reader, step);
		if (fetch_entry(reader) && still_matches(reader))
			return true;
	}
	return false;
}
