/*
 * triggers.c
 *	  The triggers that make SQL's writes keep a base whole.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "commands/trigger.h"
#include "utils/datum.h"
#include "utils/rel.h"

#include "server/access/scan.h"
#include "server/access/value.h"
#include "server/catalog/fence.h"
#include "server/locks/locks.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/history.h"
#include "server/storage/write/maintain.h"
#include "server/storage/records/records.h"
#include "server/storage/write/masters.h"
#include "server/storage/write/readiness.h"
#include "server/storage/write/store.h"

/* The table of a trigger that fires under the name, and at the time, that we gave it. */
static Table *
trigger_table(FunctionCallInfo fcinfo, const char *name, TriggerEvent when)
{
	const TriggerData *data = (TriggerData *) fcinfo->context;
	Table *table = NULL;

	if (CALLED_AS_TRIGGER(fcinfo) && strcmp(data->tg_trigger->tgname, name) == 0 &&
		(data->tg_event & (TRIGGER_EVENT_ROW | TRIGGER_EVENT_TIMINGMASK)) == when &&
		TRIGGER_FIRED_BY_TRUNCATE(data->tg_event) == !(when & TRIGGER_EVENT_ROW))
		table = table_of_relation(data->tg_relation);
	if (table == NULL)
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("this function can only be the trigger \"%s\" of a set", name));
	return table;
}

static _Noreturn void refuse_hidden_column(const Table *table, const char *verb);

static void
refuse_hidden_column(const Table *table, const char *verb)
{
	ereport(ERROR, errcode(ERRCODE_GENERATED_ALWAYS),
			errmsg("cannot %s the record number or chain order of an entry of set %s", verb,
				   table->set->name),
			errhint("Name only the items; columns that begin with \"_\" are kept by turboimage."));
}

/* The owner may give an entry its place, so that a copy of a table can be put back whole. */
static void
read_given_place(const Table *table, TupleTableSlot *slot, Entry *entry)
{
	bool numbered = !slot->tts_isnull[table->record_attnum - 1];
	int orders = 0;

	for (int i = 0; i < table->path_count; i++)
		orders += !slot->tts_isnull[table->paths[i].attnum - 1];
	entry->record = numbered ? row_record(table, slot) : 0;
	entry->ordered = orders > 0;
	if (!numbered && !entry->ordered)
		return;
	if (!base_is_owned(table->base) || (numbered && entry->record < 1) ||
		(entry->ordered && orders < table->path_count))
		refuse_hidden_column(table, "choose");
	for (int i = 0; entry->ordered && i < table->path_count; i++)
		entry->orders[i] = row_value(table, slot, table->paths[i].attnum);
}

static void
check_place_unchanged(const Table *table, TupleTableSlot *old, TupleTableSlot *new)
{
	/* An upsert may set every column of a master from "excluded".  The entry keeps its number. */
	if (!new->tts_isnull[table->record_attnum - 1] &&
		records_proposed_last(table, row_record(table, new)))
		return;
	for (int path = 0; path <= table->path_count; path++)
	{
		int i = (path == 0 ? table->record_attnum : table->paths[path - 1].attnum) - 1;
		Form_pg_attribute attribute = TupleDescAttr(old->tts_tupleDescriptor, i);

		if (new->tts_isnull[i] || !datum_image_eq(old->tts_values[i], new->tts_values[i],
												  attribute->attbyval, attribute->attlen))
			refuse_hidden_column(table, "change");
	}
}

/* The image of the new row; for the engine's own statement, with the exact bytes that it meant. */
static void
read_new_image(const Table *table, TupleTableSlot *slot, const StoreStatement *statement,
			   Entry *entry)
{
	const Column *bad_key;

	slot_getallattrs(slot);
	if (statement != NULL)
	{
		slot->tts_values[table->bytes_attnum - 1] = statement->patches;
		slot->tts_isnull[table->bytes_attnum - 1] = statement->patches == (Datum) 0;
	}
	row_image(table, slot, entry->image);
	bad_key = entry_bad_key(table, entry);
	if (bad_key != NULL)
		value_error(bad_key, ERRCODE_INVALID_TEXT_REPRESENTATION, "a key must be a number");
}

static void
report_stored(const Table *table, const StoreStatement *statement, const Entry *entry)
{
	MemoryContext previous = MemoryContextSwitchTo(statement->memory);

	*statement->entry = *entry;
	for (int i = 0; i < table->path_count; i++)
	{
		if (table->paths[i].order == ORDER_SORTED)
			statement->entry->orders[i] = datumCopy(entry->orders[i], false, -1);
	}
	MemoryContextSwitchTo(previous);
}

static Numbering
numbering(const Table *table, const StoreStatement *statement)
{
	if (statement != NULL)
		return statement->store->hwmput ? NUMBER_HWMPUT : NUMBER_REUSE;
	if (table->key != NULL)
		return NUMBER_PROPOSED;
	return table->base->schema->options.hwmput ? NUMBER_HWMPUT : NUMBER_REUSE;
}

static HeapTuple
place_row(const Table *table, TupleTableSlot *slot, const Entry *old,
		  const StoreStatement *statement)
{
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];
	Entry entry;

	entry.ordered = false;
	if (statement != NULL)
		entry = *statement->entry;
	read_new_image(table, slot, statement, &entry);
	if (old == NULL && statement == NULL)
		read_given_place(table, slot, &entry);

	if (table->set->type != TI_AUTOMATIC)
		locks_announce_write(NULL, table, entry.image, true);

	maintain_place(table, old, &entry, numbering(table, statement));
	if (statement != NULL)
		report_stored(table, statement, &entry);
	row_from_entry(table, &entry, values, nulls);
	return heap_form_tuple(slot->tts_tupleDescriptor, values, nulls);
}

PG_FUNCTION_INFO_V1(turboimage_before_row);

Datum
turboimage_before_row(PG_FUNCTION_ARGS)
{
	const Table *table =
		trigger_table(fcinfo, BEFORE_TRIGGER, TRIGGER_EVENT_ROW | TRIGGER_EVENT_BEFORE);
	const TriggerData *data = (TriggerData *) fcinfo->context;
	int32 record =
		TRIGGER_FIRED_BY_INSERT(data->tg_event) ? 0 : row_record(table, data->tg_trigslot);
	const StoreStatement *statement =
		store_statement(table, record, TRIGGER_FIRED_BY_DELETE(data->tg_event));
	Entry old;

	if (table->set->type == TI_AUTOMATIC && statement == NULL)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("cannot change automatic master %s", table->set->name),
				errhint("Its entries come and go with those of its details."));
	set_ready(table, FOR_WRITE);

	if (TRIGGER_FIRED_BY_INSERT(data->tg_event))
		return PointerGetDatum(place_row(table, data->tg_trigslot, NULL, statement));

	master_forget_hold(table);
	row_entry(table, data->tg_trigslot, &old);
	if (table->set->type != TI_AUTOMATIC)
		locks_announce_write(NULL, table, old.image, true);
	if (TRIGGER_FIRED_BY_DELETE(data->tg_event))
		return PointerGetDatum(data->tg_trigtuple);

	slot_getallattrs(data->tg_newslot);
	check_place_unchanged(table, data->tg_trigslot, data->tg_newslot);
	return PointerGetDatum(place_row(table, data->tg_newslot, &old, statement));
}

PG_FUNCTION_INFO_V1(turboimage_after_row);

Datum
turboimage_after_row(PG_FUNCTION_ARGS)
{
	const Table *table =
		trigger_table(fcinfo, AFTER_TRIGGER, TRIGGER_EVENT_ROW | TRIGGER_EVENT_AFTER);
	const TriggerData *data = (TriggerData *) fcinfo->context;
	Entry first;
	Entry second;

	row_entry(table, data->tg_trigslot, &first);
	if (TRIGGER_FIRED_BY_INSERT(data->tg_event))
	{
		records_confirm(table, first.record);
		maintain_links(table, NULL, &first);
	}
	else if (TRIGGER_FIRED_BY_DELETE(data->tg_event))
		maintain_links(table, &first, NULL);
	else
	{
		row_entry(table, data->tg_newslot, &second);
		maintain_links(table, &first, &second);
	}
	counts_spill();
	return PointerGetDatum(NULL);
}

/* Entries that an earlier trigger has added would lose their counts and record numbers. */
static void
check_still_empty(const Table *table)
{
	if (table_has_entries(table))
		ereport(ERROR, errcode(ERRCODE_TRIGGERED_DATA_CHANGE_VIOLATION),
				errmsg("cannot add to set %s before TRUNCATE has reset it", table->set->name),
				errhint("Add the entries from a trigger that fires after the set's \"%s\".",
						TRUNCATE_TRIGGER));
}

PG_FUNCTION_INFO_V1(turboimage_after_truncate);

Datum
turboimage_after_truncate(PG_FUNCTION_ARGS)
{
	const TriggerData *data = (TriggerData *) fcinfo->context;
	const Table *table;

	/* The publisher does the rest, and the base may have no catalog yet. */
	if (SessionReplicationRole == SESSION_REPLICATION_ROLE_REPLICA && CALLED_AS_TRIGGER(fcinfo) &&
		TRIGGER_FIRED_BY_TRUNCATE(data->tg_event))
	{
		fence_raise(RelationGetRelid(data->tg_relation));
		return PointerGetDatum(NULL);
	}
	table = trigger_table(fcinfo, TRUNCATE_TRIGGER, TRIGGER_EVENT_AFTER);
	check_still_empty(table);
	locks_announce_write(NULL, table, NULL, true);
	maintain_emptied(table);
	history_note_truncate(table);
	fence_raise(table->relid);
	return PointerGetDatum(NULL);
}
