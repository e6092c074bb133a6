/*
 * standin.c
 *	  A set as it will be, for queries to read while its table is still the old one.
 */
#include "postgres.h"

#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "server/restructure/plan/change.h"
#include "server/access/row.h"

typedef struct StandIn
{
	const SetChange *set;
	const Numbers *lost; /* or NULL */
	TupleDesc descriptor;
	Tuplestorestate *rows;
} StandIn;

/* The new fields, and then _record. */
static TupleDesc
describe_columns(const SetChange *set)
{
	int count = set->new->field_count;
	TupleDesc descriptor = CreateTemplateTupleDesc(count + 1);

	for (int i = 0; i < count; i++)
	{
		const ColumnType *type = &set->layout->columns[i].type;
		int old = set->fields[i].old;
		AttrNumber attnum = (AttrNumber) (i + 1);

		TupleDescInitEntry(descriptor, attnum,
						   old != TI_NO_FIELD
							   ? get_attname(set->table->relid, old_attnum(set, old), false)
							   : "_new",
						   type->column, type->typmod, 0);
		if (type_is_collatable(type->column))
			TupleDescInitEntryCollation(descriptor, attnum, C_COLLATION_OID);
	}
	TupleDescInitEntry(descriptor, (AttrNumber) (count + 1), RECORD_COLUMN, INT4OID, -1, 0);
	return descriptor;
}

static void
add_entry(const StandIn *standin, const Entry *entry)
{
	const Table *layout = standin->set->layout;
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];

	row_from_image(layout, entry->image, values, nulls);
	values[layout->record_attnum - 1] = Int32GetDatum(entry->record);
	nulls[layout->record_attnum - 1] = entry->record == 0;
	tuplestore_putvalues(standin->rows, standin->descriptor, values, nulls);
}

static void
add_converted(void *context, TupleTableSlot *row)
{
	const StandIn *standin = context;
	const SetChange *set = standin->set;
	uint8 old[TI_MAX_ENTRY_BYTES];
	Entry new;

	new.record = row_record(set->table, row);
	if (standin->lost != NULL && numbers_have(standin->lost, new.record))
		return;
	row_image(set->table, row, old);
	for (int i = 0; i < set->new->field_count; i++)
	{
		int element;

		(void) convert_field(set, i, old_value(set, i, old), new.image + set->new->fields[i].offset,
							 &element);
	}
	add_entry(standin, &new);
}

static void
add_gained(const StandIn *standin, Spool *gained)
{
	MemoryContext scratch = AllocSetContextCreate(
		CurrentMemoryContext, "turboimage restructure row", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous = MemoryContextSwitchTo(scratch);
	Entry entry;
	int64 tag;

	while (spool_next(gained, &entry, &tag))
	{
		add_entry(standin, &entry);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
	MemoryContextDelete(scratch);
}

EphemeralNamedRelation
standin_make(Change *change, SetChange *set)
{
	EphemeralNamedRelation relation = palloc0(sizeof(EphemeralNamedRelationData));
	StandIn standin = {.set = set,
					   .descriptor = describe_columns(set),
					   .rows = tuplestore_begin_heap(false, false, work_mem)};

	if (set->swept || set->extended)
	{
		Spool gained;

		spool_open(&gained, set->layout);
		standin.lost = find_turnover(change, set, &gained);
		add_gained(&standin, &gained);
		spool_close(&gained);
	}
	(void) visit_rows(change, set->table, add_converted, &standin);

	relation->md.name = psprintf("standin%d", set->new->number);
	relation->md.tupdesc = standin.descriptor;
	relation->md.enrtype = ENR_NAMED_TUPLESTORE;
	relation->md.enrtuples = (double) tuplestore_tuple_count(standin.rows);
	relation->reldata = standin.rows;
	return relation;
}

void
standin_drop(EphemeralNamedRelation standin)
{
	tuplestore_end(standin->reldata);
}
