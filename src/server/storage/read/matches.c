/*
 * matches.c
 *	  Making and refining the result of a keyword search.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "server/access/keyword_index.h"
#include "server/catalog/privileges.h"
#include "server/access/row.h"
#include "server/compat.h"
#include "server/storage/read/matches.h"

/* Hints double a result's size, so the largest go without. */
#define MAX_HINTED_MATCHES 500000

/* A result in the making.  Each pair has a record number in its high half, and match_hint(). */
typedef struct Pairs
{
	uint64 *pairs;
	size_t count;
	size_t capacity;
	bool disordered;
} Pairs;

#define ST_SORT sort_pairs
#define ST_ELEMENT_TYPE uint64
#define ST_COMPARE(a, b) ((*(a) > *(b)) - (*(a) < *(b)))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

static void
add_pair(Pairs *pairs, int32 record, uint32 hint)
{
	uint64 pair = (uint64) record << 32 | hint;

	if (pairs->count == pairs->capacity)
	{
		pairs->capacity = Max(2 * pairs->capacity, 64);
		pairs->pairs = pairs->pairs == NULL
						   ? palloc(pairs->capacity * sizeof(uint64))
						   : repalloc_huge(pairs->pairs, pairs->capacity * sizeof(uint64));
	}
	pairs->disordered |= pairs->count > 0 && pair < pairs->pairs[pairs->count - 1];
	pairs->pairs[pairs->count++] = pair;
}

static void
add_match(Pairs *pairs, const Matches *matches, int32 position)
{
	add_pair(pairs, matches->records[position],
			 matches->hints != NULL ? matches->hints[position] : 0);
}

/*
 * A version older than the snapshot's xmin is the one that the search saw, unless this transaction
 * has replaced it and may yet roll back.
 */
static TransactionId
current_horizon(void)
{
	return TransactionIdIsValid(GetTopTransactionIdIfAny()) ? InvalidTransactionId
															: GetActiveSnapshot()->xmin;
}

static Criterion *
make_criterion(int item, const uint8 *text, int size)
{
	Criterion *criterion = palloc(offsetof(Criterion, text) + size);

	criterion->item = item;
	criterion->size = size;
	memcpy(criterion->text, text, size);
	return criterion;
}

/* Uses up the pairs, and copies the criteria. */
static Matches *
make_matches(const Table *table, Pairs *pairs, const List *criteria)
{
	MemoryContext memory =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage matches", ALLOCSET_SMALL_SIZES);
	MemoryContext previous = MemoryContextSwitchTo(memory);
	Matches *matches = palloc(sizeof(Matches));

	*matches = (Matches){.set = table->set->number,
						 .count = (int32) pairs->count,
						 .records = MemoryContextAllocHuge(memory, pairs->count * sizeof(int32)),
						 .horizon = current_horizon(),
						 .memory = memory};
	if (pairs->count <= MAX_HINTED_MATCHES)
		matches->hints = palloc(pairs->count * sizeof(uint32));
	for (int i = 0; i < list_length(criteria); i++)
	{
		const Criterion *old = list_nth(criteria, i);

		matches->criteria =
			lappend(matches->criteria, make_criterion(old->item, old->text, old->size));
	}
	MemoryContextSwitchTo(previous);

	if (pairs->disordered)
		sort_pairs(pairs->pairs, pairs->count);
	for (size_t i = 0; i < pairs->count; i++)
	{
		matches->records[i] = (int32) (pairs->pairs[i] >> 32);
		if (matches->hints != NULL)
			matches->hints[i] = (uint32) pairs->pairs[i];
	}
	if (pairs->pairs != NULL)
		pfree(pairs->pairs);
	return matches;
}

/* A pass over the rows that an index has named. */
typedef struct Harvest
{
	const Table *table;
	int item;
	const TiExpression *expression;
	const Table *policed;
	IndexFetchTableData *fetch;
	TupleTableSlot *slot;
	MemoryContext scratch;
	Pairs pairs;
} Harvest;

static bool
passes(const Harvest *harvest, int32 record, bool recheck)
{
	MemoryContext previous = MemoryContextSwitchTo(harvest->scratch);
	bool passed = (!recheck || entry_satisfies(harvest->table, harvest->item, harvest->expression,
											   harvest->slot)) &&
				  (harvest->policed == NULL || policies_show(harvest->policed, record));

	MemoryContextSwitchTo(previous);
	MemoryContextReset(harvest->scratch);
	return passed;
}

/* On a lossy page we try every offset: only the root of a HOT chain yields a row. */
static void
harvest_page(Harvest *harvest, const BitmapPage *page)
{
	for (int i = 0; i < (page->lossy ? MaxHeapTuplesPerPage : page->count); i++)
	{
		ItemPointerData row;
		bool again = false;
		uint32 hint;
		int32 record;

		ItemPointerSet(&row, page->block, page->lossy ? i + FirstOffsetNumber : page->offsets[i]);
		hint = match_hint(&row);
		if (!table_index_fetch_tuple(harvest->fetch, &row, GetActiveSnapshot(), harvest->slot,
									 &again, NULL))
			continue;
		record = row_record(harvest->table, harvest->slot);
		if ((!page->recheck && harvest->policed == NULL) || passes(harvest, record, page->recheck))
			add_pair(&harvest->pairs, record, hint);
	}
}

static void
harvest_rows(Harvest *harvest, Relation heap, TIDBitmap *rows)
{
	BitmapIterator *pages = begin_bitmap_pages(rows);
	BitmapPage next[PREFETCH_ROWS];
	int count;

	do
	{
		ItemPointerData firsts[PREFETCH_ROWS];

		CHECK_FOR_INTERRUPTS();
		for (count = 0; count < PREFETCH_ROWS && next_bitmap_page(pages, &next[count]); count++)
			ItemPointerSet(&firsts[count], next[count].block,
						   next[count].count > 0 ? next[count].offsets[0] : FirstOffsetNumber);
		prefetch_rows(heap, firsts, count);
		for (int i = 0; i < count; i++)
			harvest_page(harvest, &next[i]);
	} while (count == PREFETCH_ROWS);
	end_bitmap_pages(pages);
}

static Pairs
search_index(const Table *table, int item, const TiExpression *expression)
{
	Harvest harvest = {
		.table = table, .item = item, .expression = expression, .policed = policed_table(table)};
	Relation heap = table_open(table->relid, NoLock);
	TiKeywordGroup group;
	TIDBitmap *rows;

	ti_keyword_group(table->base->schema, table->set, item, &group);
	rows = keyword_index_search(table, heap, &group, expression, GetActiveSnapshot());
	harvest.fetch = table_index_fetch_begin(heap);
	harvest.slot = table_slot_create(heap, NULL);
	harvest.scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage entry", ALLOCSET_DEFAULT_SIZES);

	harvest_rows(&harvest, heap, rows);

	MemoryContextDelete(harvest.scratch);
	ExecDropSingleTupleTableSlot(harvest.slot);
	table_index_fetch_end(harvest.fetch);
	tbm_free(rows);
	table_close(heap, NoLock);
	return harvest.pairs;
}

/* The records that are in both results, or with "either" in one of them. */
static Pairs
merge(const Matches *last, const Matches *found, bool either)
{
	Pairs pairs = {0};
	int32 old = 0;

	for (int32 new = 0; new < found->count; new ++)
	{
		bool shared;

		for (; old < last->count && last->records[old] < found->records[new]; old++)
		{
			if (either)
				add_match(&pairs, last, old);
		}
		shared = old < last->count && last->records[old] == found->records[new];
		old += shared;
		if (either || shared)
			add_match(&pairs, found, new);
	}
	for (; either && old < last->count; old++)
		add_match(&pairs, last, old);
	return pairs;
}

void
matches_parse(const Table *table, const TiSearch *search, TiExpression *expression)
{
	TiKeywordGroup group;

	if (!ti_keyword_group(table->base->schema, table->set, search->item, &group) ||
		!ti_parse_expression(&group.rules, search->low.value, search->low.size, expression))
		elog(ERROR, "keyword search was not checked");
}

Matches *
matches_find(const Table *table, const TiSearch *search, const TiExpression *expression,
			 const Matches *last)
{
	List *criteria = list_make1(make_criterion(search->item, search->low.value, search->low.size));
	Pairs pairs = {0};
	Matches *found;
	Matches *merged;

	if (expression->term_count > 0)
		pairs = search_index(table, search->item, expression);
	found = make_matches(table, &pairs, criteria);
	if (expression->refinement == TI_AFRESH || expression->term_count == 0)
		return found;

	pairs = merge(last, found, expression->refinement == TI_WIDEN);
	MemoryContextDelete(found->memory);
	merged = make_matches(table, &pairs, list_concat_copy(last->criteria, criteria));

	/* The count is to be exact, though the last result may have aged. */
	merged->horizon = last->horizon;
	found = matches_renew(table, merged);
	MemoryContextDelete(merged->memory);
	return found;
}

Matches *
matches_renew(const Table *table, const Matches *matches)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage entry", ALLOCSET_DEFAULT_SIZES);
	Pairs pairs = {0};
	MatchReader *reader;
	OrderedScan records;

	scan_open_records(&records, table, GetActiveSnapshot());
	records.policed = policed_table(table);
	reader = match_reader_open(table, matches, &records);
	match_reader_start(reader, 0, ForwardScanDirection);
	for (;;)
	{
		MemoryContext previous = MemoryContextSwitchTo(scratch);
		bool found = match_reader_next(reader);

		MemoryContextSwitchTo(previous);
		MemoryContextReset(scratch);
		if (!found)
			break;
		add_match(&pairs, matches, match_reader_position(reader));
	}
	match_reader_close(reader);
	scan_close(&records);
	MemoryContextDelete(scratch);
	return make_matches(table, &pairs, matches->criteria);
}
