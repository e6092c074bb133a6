/*
 * get.c
 *	  DBGET.
 */
#include "postgres.h"

#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/access/value.h"
#include "server/engine/batch.h"
#include "server/engine/keyword_results.h"

#define FEW_ENTRIES 4

/* Makes the batch's first entry current. */
static int
deliver(Call *call, const Batch *batch)
{
	if (batch->search == NULL)
		cursor_set_search(call->cursor, NULL);
	cursor_move(call->cursor, &batch->places[0], ti_is_master(call->table->set) ? 1 : 0);
	call->cursor->ahead = batch_ahead(batch);
	call_report_place(call);
	return TI_OK;
}

/* Reads the entry that an opened scan has for a value, and closes the scan. */
static int
get_one(Call *call, OrderedScan *scan, Datum value, const TiSearch *search)
{
	Batch batch;

	batch_begin(&batch, call, call_visible_path(call), search, 1, 0);
	scan->policed = policed_table(call->table);
	if (scan_find(scan, value))
		batch_add(&batch, scan->slot);
	scan_close(scan);
	batch_finish(&batch, 0);
	return batch.count == 0 ? TI_NO_ENTRY : deliver(call, &batch);
}

static int
get_record(Call *call, int32 record, const TiSearch *search)
{
	OrderedScan scan;

	scan_open_records(&scan, call->table, GetActiveSnapshot());
	return get_one(call, &scan, Int32GetDatum(record), search);
}

static int
get_directed(Call *call)
{
	int32 record;
	int condition;

	if (call->request->data_size != sizeof(int32))
		malformed_request("A record number must be one word.");
	record = ti_load_word(call->request->data, TI_BIG_ENDIAN);
	if (record < 1)
		return TI_RECORD_TOO_LOW;
	condition = get_record(call, record, NULL);
	if (condition == TI_NO_ENTRY && record > call->table->set->initial &&
		record > visible_capacity(call->table, call->request->version))
		return TI_RECORD_TOO_HIGH;
	return condition;
}

static int
get_calculated(Call *call)
{
	const Column *key = call->table->key;
	OrderedScan scan;

	if (key == NULL)
		return TI_BAD_MODE;
	if (!ti_can_read(&call->open->access, call->table->set, call->table->set->key_item))
		return TI_BAD_ITEM;
	if (call->request->data_size != (size_t) key->item->size)
		malformed_request("A key must have its item's length.");
	if (!ti_value_is_key(key->item, call->request->data))
		return TI_BAD_KEY_VALUE;
	privilege_require(call->table, ACL_SELECT, &key, 1);
	scan_open_keys(&scan, call->table, GetActiveSnapshot());
	return get_one(call, &scan, value_read(key, call->request->data).value, NULL);
}

/*
 * Whether the last status gave a zero pointer in this direction.  As at HP, the next read then ends
 * the chain, whatever has been added since.  Otherwise a loop that appends to the chain that it is
 * reading would never end.
 */
static bool
was_told_end(const Call *call, bool forward)
{
	const Place *place = &call->cursor->place;

	if (call->table->set->skip_chain_status || call->cursor->end_given[forward])
		return false;
	return place->record == 0 ? place->empty : (forward ? place->forward : place->backward) == 0;
}

static int
get_next(Call *call, WalkKind kind, ScanDirection direction, int end)
{
	Cursor *cursor = call->cursor;
	bool forward = ScanDirectionIsForward(direction);
	const TiSearch *search = kind == WALK_SERIAL ? NULL : cursor->search;
	const Path *path = call_visible_path(call);
	bool told_end;
	Batch batch;
	Walk walk;

	if (kind == WALK_CHAIN && (path == NULL || !cursor->place.in_chain))
		return end;

	batch_begin(&batch, call, path, search, 1, call->request->ahead);
	walk_open(&walk, kind, call->table, path, search);
	walk.few = batch.room <= FEW_ENTRIES;
	walk_start(&walk, &cursor->place, direction);
	told_end = walk_follows_chains(&walk) && was_told_end(call, forward);
	if (told_end)
		walk_leave_chain(&walk);
	if (!told_end || cursor->place.record != 0)
		batch_fill(&batch, &walk, cursor->updated ? cursor->place.record : 0);
	walk_close(&walk);
	batch_finish(&batch, end);
	if (batch.count > 0)
		return deliver(call, &batch);
	if (kind != WALK_SERIAL)
		cursor->end_given[forward] = true;
	return end;
}

static int
get_chained(Call *call, ScanDirection direction, bool past_matches)
{
	const TiSearch *search = call->cursor->search;
	WalkKind kind = walk_kind(call->table, search);

	if (past_matches && kind != WALK_INDEX)
		return TI_NOTHING_QUALIFIED;
	if (kind == WALK_MATCHES)
		return keywords_get(call, direction);
	if (kind == WALK_CHAIN && call->table->set->type == TI_DETAIL && call->table->path_count == 0)
		return TI_BAD_MODE;
	return get_next(call, past_matches ? WALK_WHOLE_INDEX : kind, direction,
					ScanDirectionIsForward(direction) ? TI_END_OF_CHAIN : TI_BEGINNING_OF_CHAIN);
}

/* The role, the class or the base may have changed since the DBFIND.  Keywords check their own. */
static void
recheck_search(Call *call)
{
	const TiSearch *search = call->cursor->search;

	if (search == NULL || search->kind == TI_SEARCH_KEYWORDS)
		return;
	if (ti_check_search(&call->open->access, call->table->set, search) == TI_OK)
		search_prepare(call->table, search);
	else
		cursor_set_search(call->cursor, NULL);
}

int
engine_get(Call *call)
{
	int condition = call_read_list(call);
	int mode = call->request->mode;

	if (condition != TI_OK)
		return condition;
	privilege_require(call->table, ACL_SELECT, call->columns, call->request->list.count);

	switch (mode)
	{
		case 1:
			recheck_search(call);
			return get_record(call, call->cursor->place.record, call->cursor->search);
		case 2:
			return get_next(call, WALK_SERIAL, ForwardScanDirection, TI_END_OF_FILE);
		case 3:
			return get_next(call, WALK_SERIAL, BackwardScanDirection, TI_BEGINNING_OF_FILE);
		case 4:
			return get_directed(call);
		case 5:
		case 15:
			recheck_search(call);
			return get_chained(call, ForwardScanDirection, mode == 15);
		case 6:
		case 16:
			recheck_search(call);
			return get_chained(call, BackwardScanDirection, mode == 16);
		case 7:
		case 8:
			return get_calculated(call);
		case 25:
			return keywords_get(call, ForwardScanDirection);
		case 26:
			return keywords_get(call, BackwardScanDirection);
		default:
			return TI_BAD_MODE;
	}
}
