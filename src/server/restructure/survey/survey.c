/*
 * survey.c
 *	  Converting each entry, to learn what would be lost and whether any row must change.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "core/codec/decimal.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/survey/survey.h"

typedef struct Survey
{
	Change *change;
	SetChange *set;
	Converted *converted;        /* NULL for a plan */
	Step *losses[TI_MAX_FIELDS]; /* by old field */
} Survey;

int64
visit_rows(Change *change, const Table *table, RowVisitor visit, void *context)
{
	Relation relation = table_open(table->relid, NoLock);
	TableScanDesc scan = table_beginscan_strat(relation, change->snapshot, 0, NULL, true, false);
	TupleTableSlot *row = table_slot_create(relation, NULL);
	MemoryContext scratch = change->row_memory;
	int64 count = 0;

	Assert(CheckRelationLockedByMe(relation, change->apply ? AccessExclusiveLock : AccessShareLock,
								   true));
	while (table_scan_getnextslot(scan, ForwardScanDirection, row))
	{
		MemoryContext previous = MemoryContextSwitchTo(scratch);

		CHECK_FOR_INTERRUPTS();
		show_progress(change, "reading", table->set->name, count++);
		if (visit != NULL)
			visit(context, row);
		MemoryContextSwitchTo(previous);
		MemoryContextReset(scratch);
	}
	ExecDropSingleTupleTableSlot(row);
	table_endscan(scan);
	table_close(relation, NoLock);
	return count;
}

TiMisfit
convert_field(const SetChange *set, int field, const uint8 *value, uint8 *result, int *element)
{
	const FieldChange *change = &set->fields[field];
	TiMisfit misfit = TI_FITS;

	*element = 0;
	if (change->old == TI_NO_FIELD)
		memcpy(result, change->filler, change->to->size);
	else if (change->keeps_bytes)
		memcpy(result, value, change->to->size);
	else
		misfit = ti_item_convert(change->from, change->to, set->table->columns[change->old].charset,
								 value, result, element);

	if (!set->layout->columns[field].key || ti_value_is_key(change->to, result))
		return misfit;
	ti_item_clear(change->to, result);
	return TI_MISFIT_NO_NUMBER;
}

/* "why" is NULL for a field that is dropped. */
static void
note_loss(Survey *survey, TupleTableSlot *row, int field, const uint8 *element, const char *why)
{
	const Table *table = survey->set->table;
	const Column *column = &table->columns[field];
	Step **step = &survey->losses[field];

	if (count_case(survey->change, step, STEP_LOSS, survey->set))
		step_example(*step, "record %d: %s%s%s", row_record(table, row),
					 shown_value(column->item, column->charset, element), why != NULL ? ": " : "",
					 why != NULL ? why : "");
}

static void
check_dropped_field(Survey *survey, TupleTableSlot *row, int field, const uint8 *image)
{
	const Column *column = &survey->set->table->columns[field];

	for (int at = 0; at < column->item->size; at += column->item->width)
	{
		if (!ti_value_is_clear(column->item, image + column->offset + at))
		{
			note_loss(survey, row, field, image + column->offset + at, NULL);
			return;
		}
	}
}

/* A value that would convert, but is no number when relabelled, shows a stale "relabel=on". */
static void
check_relabelling(Survey *survey, const FieldChange *field, const uint8 *value)
{
	uint8 converted[TI_MAX_ITEM_BYTES];
	TiDecimal number;
	int element;

	if ((field->to->kind != TI_PACKED && field->to->kind != TI_ZONED) ||
		ti_decimal_load(field->to, value, &number) || ti_value_is_clear(field->from, value) ||
		ti_item_convert(field->from, field->to, survey->change->old->schema->options.charset, value,
						converted, &element) != TI_FITS)
		return;
	add_sql_step(
		survey->change, STEP_OBSTACLE, survey->set,
		psprintf("relabel=on would turn numbers in %s.%s into bytes that are none; remove it to "
				 "convert them, or say relabel=%s",
				 survey->set->new->name, field->to->name, item_type_text(field->from)));
}

/* Whether the old row would not be the right one for the new image. */
static bool
row_must_change(const SetChange *set, TupleTableSlot *row, const uint8 *image)
{
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];

	row_from_image(set->layout, image, values, nulls);
	for (int i = 0; i <= set->new->field_count; i++)
	{
		int position = i < set->new->field_count ? i : set->layout->bytes_attnum - 1;
		Form_pg_attribute column;
		int at;

		if (old_position(set, position) < 0)
			continue;
		at = old_attnum(set, old_position(set, position)) - 1;
		column = TupleDescAttr(row->tts_tupleDescriptor, at);
		if (nulls[position] != row->tts_isnull[at] ||
			(!nulls[position] && !datum_image_eq(values[position], row->tts_values[at],
												 column->attbyval, column->attlen)))
			return true;
	}
	return false;
}

static void
survey_row(void *context, TupleTableSlot *row)
{
	Survey *survey = context;
	SetChange *set = survey->set;
	uint8 old[TI_MAX_ENTRY_BYTES];
	Entry new;

	row_image(set->table, row, old);
	for (int i = 0; i < set->new->field_count; i++)
	{
		const FieldChange *field = &set->fields[i];
		const uint8 *value =
			field->old != TI_NO_FIELD ? old + set->old->fields[field->old].offset : old;
		int element;
		TiMisfit misfit =
			convert_field(set, i, value, new.image + set->new->fields[i].offset, &element);

		if (misfit != TI_FITS)
			note_loss(survey, row, field->old, value + (ptrdiff_t) element * field->from->width,
					  ti_misfit_text(misfit));
		if (field->relabel_in_doubt)
			check_relabelling(survey, field, value);
	}
	for (int i = 0; i < set->old->field_count; i++)
	{
		if (set->successors[i] == TI_NO_FIELD)
			check_dropped_field(survey, row, i, old);
	}

	set->rewritten = set->rewritten || row_must_change(set, row, new.image);
	if (survey->converted != NULL)
		converted_add(survey->converted, row, &new);
}

static void
describe_loss(const Change *change, const SetChange *set, int field, Step *step)
{
	const TiItem *old = set->table->columns[field].item;
	const TiItem *new =
		set->successors[field] != TI_NO_FIELD ? set->fields[set->successors[field]].to : NULL;

	step->item_name = new != NULL ? new->name : old->name;
	step->allowed = loss_is_allowed(change, step->item_name, old->name);
	step->description = psprintf(
		"%s of %s.%s %s %s", counted(step->count, "value", "values"), set->new->name,
		step->item_name,
		new == NULL ? (step->count == 1 ? "is" : "are") : (step->count == 1 ? "does" : "do"),
		new == NULL ? "dropped with the field" : psprintf("not fit %s", item_type_text(new)));
}

/* False if every old field stays where and as it is, so that no row can be affected. */
static bool
needs_survey(const SetChange *set)
{
	for (int i = 0; !set->rewritten && i < set->old->field_count; i++)
	{
		if (set->successors[i] != i || !set->fields[i].keeps_bytes || reads_differently(set, i))
			return true;
	}
	return set->rewritten;
}

static void
survey_set(Change *change, SetChange *set)
{
	Survey survey = {.change = change,
					 .set = set,
					 .converted = change->apply ? converted_begin(change, set) : NULL};
	int64 count = visit_rows(change, set->table, survey_row, &survey);

	if (survey.converted != NULL)
		converted_end(survey.converted);
	for (int i = 0; i < set->old->field_count; i++)
	{
		if (survey.losses[i] != NULL)
			describe_loss(change, set, i, survey.losses[i]);
	}
	if (set->rewritten)
		add_step(change, STEP_CHANGE, set, EFFECT_REWRITES, "rewrite %s, which has %s",
				 set->new->name, counted(count, "entry", "entries"))
			->count = count;
}

static void
survey_dropped_set(Change *change, const TiSet *set)
{
	int64 count = visit_rows(change, table_of_set(change->old, set->number, NoLock), NULL, NULL);
	Step *step;

	if (count == 0)
		return;
	step = add_step(change, STEP_LOSS, NULL, 0, "%s dropped with set %s",
					counted(count, "entry is", "entries are"), set->name);
	step->set_name = set->name;
	step->count = count;
	step->allowed = loss_is_allowed(change, set->name, set->name);
}

void
survey_entries(Change *change)
{
	foreach_set (set, change)
	{
		if (set->old != NULL && needs_survey(set))
			survey_set(change, set);
	}

	/* An automatic master holds nothing that its details do not. */
	for (int number = 1; number <= change->old->schema->set_count; number++)
	{
		const TiSet *set = ti_set(change->old->schema, number);

		if (change->new_sets[number] == 0 && set->type != TI_AUTOMATIC)
			survey_dropped_set(change, set);
	}
}
