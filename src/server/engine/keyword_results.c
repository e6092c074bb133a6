/*
 * keyword_results.c
 *	  DBFIND and DBGET on keyword fields.
 *
 * As in Eloquence, an open has one result, whatever its set.  Reading it gives no chain pointers.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "server/access/keyword_index.h"
#include "server/engine/batch.h"
#include "server/engine/keyword_results.h"

static int
end_condition(ScanDirection direction)
{
	return ScanDirectionIsForward(direction) ? TI_END_OF_CHAIN : TI_BEGINNING_OF_CHAIN;
}

/* The role, the class or the base may have changed since the result was made. */
static bool
may_use(const Call *call, const Matches *matches)
{
	ListCell *cell;

	if (matches == NULL || matches->set != call->table->set->number)
		return false;
	foreach (cell, matches->criteria)
	{
		int item = ((Criterion *) lfirst(cell))->item;

		if (!ti_can_use_keywords(&call->open->access, call->table->set, item))
			return false;
		keywords_require_privileges(call->table, item);
	}
	return true;
}

static void
read_batch(Call *call, const Matches *matches, int32 from, ScanDirection direction, Batch *batch)
{
	Walk walk;

	walk_open_matches(&walk, call->table, matches);
	walk_start(&walk, &(Place){.record = from}, direction);
	batch_fill(batch, &walk, 0);
	walk_close(&walk);
	batch_finish(batch, end_condition(direction));
}

/* Makes a place current, and has DBGET 5 and 6 go on from it in the result. */
static void
move_in_result(Call *call, const Place *place, int32 count)
{
	static const TiSearch in_result = {.kind = TI_SEARCH_KEYWORDS};
	Cursor *cursor = call->cursor;

	if (cursor->search == NULL || cursor->search->kind != TI_SEARCH_KEYWORDS)
		cursor_set_search(cursor, &in_result);
	cursor_move(cursor, place, count);
	cursor->keyword_record = place->record;
}

static void
forget(Matches **matches)
{
	if (*matches != NULL)
		MemoryContextDelete((*matches)->memory);
	*matches = NULL;
}

/* Cannot fail.  "found" is NULL for a search that found nothing, which keeps the last result. */
static void
keep_result(Open *open, Matches *found, bool undone)
{
	KeywordResults *results = &open->keywords;

	forget(&results->previous);
	results->missed = found == NULL;
	if (found == NULL)
		return;
	if (undone)
		forget(&results->current);
	results->previous = results->current;
	results->current = found;
	MemoryContextSetParent(found->memory, open->memory);
}

/* NULL if the search needs a result that there is not. */
static Matches *
search_or_undo(Call *call)
{
	const TiSearch *search = &call->request->search;
	const KeywordResults *results = &call->open->keywords;
	TiExpression expression;

	if (!search->low.present)
	{
		const Matches *earlier = results->missed ? results->current : results->previous;

		return may_use(call, earlier) ? matches_renew(call->table, earlier) : NULL;
	}
	keywords_require_privileges(call->table, search->item);
	matches_parse(call->table, search, &expression);
	if (expression.refinement != TI_AFRESH && !may_use(call, results->current))
		return NULL;
	return matches_find(call->table, search, &expression, results->current);
}

int
keywords_find(Call *call, int ahead)
{
	bool undo = !call->request->search.low.present;
	Matches *found = search_or_undo(call);
	int32 count;
	Batch batch;

	if (found == NULL)
		return TI_NOTHING_QUALIFIED;
	count = found->count;
	if (count > 0 && ahead > 0)
	{
		batch_begin(&batch, call, NULL, NULL, 0, Min(ahead, count));
		read_batch(call, found, 0,
				   call->request->ahead_mode == 6 ? BackwardScanDirection : ForwardScanDirection,
				   &batch);
	}
	move_in_result(call, &(Place){0}, 0);
	if (count > 0 && ahead > 0)
		call->cursor->ahead = batch_ahead(&batch);
	call->open->keywords.set = call->table->set->number;
	if (count == 0 && !undo)
		forget(&found);
	keep_result(call->open, found, undo);
	call->reply->result.count = count;
	return count > 0 ? TI_OK : TI_NO_ENTRY;
}

int
keywords_get(Call *call, ScanDirection direction)
{
	const KeywordResults *results = &call->open->keywords;
	Batch batch;

	if (results->set != call->table->set->number)
		return TI_NOTHING_QUALIFIED;
	if (results->missed)
		return end_condition(direction);
	if (!may_use(call, results->current))
		return TI_NOTHING_QUALIFIED;

	batch_begin(&batch, call, NULL, NULL, 1, call->request->ahead);
	read_batch(call, results->current, call->cursor->keyword_record, direction, &batch);
	if (batch.count == 0)
		return end_condition(direction);
	move_in_result(call, &batch.places[0], ti_is_master(call->table->set) ? 1 : 0);
	call->cursor->ahead = batch_ahead(&batch);
	call_report_place(call);
	return TI_OK;
}
