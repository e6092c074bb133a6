/*
 * entries.c
 *	  Verifying a set's values, record numbers and free list.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/datum.h"
#include "utils/inval.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/verify/verify.h"
#include "server/access/direct.h"
#include "server/access/row.h"
#include "server/access/scan.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/records.h"
#include "server/storage/support/sequences.h"
#include "server/storage/write/replica.h"

#define FREE_RECORD_ATTNUM 2
#define FREE_AGE_ATTNUM 3

typedef struct Survey
{
	Verification *verification;
	const Table *table;
	int64 entries;
	int32 highest_record;
	int64 highest_arrival;

	/* The row in hand */
	TupleTableSlot *row;
	uint8 image[TI_MAX_ENTRY_BYTES];
	const char *odd_column; /* one that does not hold what the image would put there */
} Survey;

static bool
values_are_equal(Form_pg_attribute column, Datum left, Datum right)
{
	TypeCacheEntry *type;

	if (datum_image_eq(left, right, column->attbyval, column->attlen))
		return true;
	type = lookup_type_cache(column->atttypid, TYPECACHE_EQ_OPR_FINFO);
	return DatumGetBool(FunctionCall2Coll(&type->eq_opr_finfo, C_COLLATION_OID, left, right));
}

/* Raises an error if a value does not fit its item. */
static void
read_entry(void *argument)
{
	Survey *survey = argument;
	const Table *table = survey->table;
	TupleTableSlot *row = survey->row;
	Datum *values = palloc(table->natts * sizeof(Datum));
	bool *nulls = palloc(table->natts * sizeof(bool));

	(void) row_record(table, row);
	row_image(table, row, survey->image);
	row_from_image(table, survey->image, values, nulls);
	for (int field = 0; field <= table->set->field_count && survey->odd_column == NULL; field++)
	{
		int i =
			(field < table->set->field_count ? table->columns[field].attnum : table->bytes_attnum) -
			1;
		Form_pg_attribute column = TupleDescAttr(row->tts_tupleDescriptor, i);

		if (nulls[i] != row->tts_isnull[i] ||
			(!nulls[i] && !values_are_equal(column, values[i], row->tts_values[i])))
			survey->odd_column = NameStr(column->attname);
	}
}

static void
check_row(Survey *survey, Census *census)
{
	const TiSet *set = survey->table->set;
	bool null;
	int32 record = DatumGetInt32(slot_getattr(survey->row, survey->table->record_attnum, &null));
	ErrorData *error;

	survey->entries++;
	survey->highest_record = Max(survey->highest_record, record);
	if (record < 1)
		report_problem(survey->verification, set, false, "record %d: its number is not positive",
					   record);

	survey->odd_column = NULL;
	error = attempt(read_entry, survey);
	if (error != NULL)
		report_problem(survey->verification, set, false, "record %d: %s", record,
					   error_text(error));
	else if (survey->odd_column != NULL)
		report_problem(survey->verification, set, false,
					   "record %d: column \"%s\" is not as turboimage stores it", record,
					   survey->odd_column);
	else
	{
		int64 arrival = census_add(census, survey->row, survey->image);

		survey->highest_arrival = Max(survey->highest_arrival, arrival);
	}
}

/* Not through an index, which might lack a row. */
static void
check_rows(Survey *survey, Census *census)
{
	Relation relation = table_open(survey->table->relid, NoLock);
	TableScanDesc scan = table_beginscan(relation, survey->verification->snapshot, 0, NULL);
	MemoryContext row_memory = AllocSetContextCreate(CurrentMemoryContext, "turboimage verify row",
													 ALLOCSET_DEFAULT_SIZES);

	survey->row = table_slot_create(relation, NULL);
	while (table_scan_getnextslot(scan, ForwardScanDirection, survey->row))
	{
		MemoryContext previous = MemoryContextSwitchTo(row_memory);

		CHECK_FOR_INTERRUPTS();
		check_row(survey, census);
		MemoryContextSwitchTo(previous);
		MemoryContextReset(row_memory);
	}
	ExecDropSingleTupleTableSlot(survey->row);
	table_endscan(scan);
	table_close(relation, NoLock);
}

/*
 * A detail may have been restarted since our snapshot was taken, or that of the dump that it was
 * restored from; and a subscription moves no sequence.  The next write makes up for both.
 */
static bool
mark_may_lag(const Table *table)
{
	return replica_feeder(table->relid) != NULL ||
		   (!ti_is_master(table->set) && !table->base->root.is_format_1);
}

static int64
recorded_arrival(const Survey *survey)
{
	return counts_arrival(survey->table->base, survey->table->set->number,
						  survey->verification->snapshot);
}

static void
check_mark(const Survey *survey)
{
	const Table *table = survey->table;
	int32 mark = records_mark(table);

	if (survey->highest_record <= mark || (mark_may_lag(table) && !survey->verification->repair) ||
		survey->highest_record < records_first_sequential(table->base->schema, table->set))
		return;
	if (survey->verification->repair)
		records_raise_mark(table, survey->highest_record);
	report_problem(survey->verification, table->set, survey->verification->repair,
				   "the high-water mark is %d, but record %d is in use", mark,
				   survey->highest_record);
}

static void
check_arrival(const Survey *survey)
{
	const Base *base = survey->table->base;

	if (survey->highest_arrival <= arrival_last(base) ||
		(!survey->verification->repair && replica_feeder(survey->table->relid) != NULL &&
		 survey->highest_arrival <= recorded_arrival(survey)))
		return;
	if (survey->verification->repair)
		arrival_raise(base, survey->highest_arrival);
	report_problem(survey->verification, survey->table->set, survey->verification->repair,
				   "sequence \"%s\" is behind the set's chains or free list", ARRIVAL_SEQUENCE);
}

static void
drop_free_record(const Base *base, ItemPointer tid)
{
	Direct direct;

	direct_open(&direct, base->free, DIRECT_BOOKKEEPING);
	if (!direct_delete(&direct, tid))
		elog(ERROR, "free record concurrently updated");
	direct_close(&direct);
}

/* A number that is neither used nor free is no damage: a rollback leaves such. */
static void
check_free_list(Survey *survey)
{
	Verification *verification = survey->verification;
	const Table *table = survey->table;
	const Base *base = table->base;
	int32 first = records_first_sequential(base->schema, table->set);
	bool lags = mark_may_lag(table) || arrival_last(base) < recorded_arrival(survey);
	int32 mark = records_mark(table);
	OrderedScan records;
	OrderedScan list;

	LockRelationOid(base->free, AccessShareLock);
	scan_open_records(&records, table, verification->snapshot);
	scan_open(&list, base->free, base_side_index(base, FREE_RECORD_INDEX, base->free_record_index),
			  (Oid[]){INT2OID, INT4OID}, 2, verification->snapshot);
	scan_start(&list, &(Span){.fixed = 1, .values = {Int16GetDatum(table->set->number)}},
			   ForwardScanDirection);
	while (scan_next(&list))
	{
		bool null;
		int32 record = DatumGetInt32(slot_getattr(list.slot, FREE_RECORD_ATTNUM, &null));
		int64 age = DatumGetInt64(slot_getattr(list.slot, FREE_AGE_ATTNUM, &null));
		bool given = record >= first && (lags || record <= Max(mark, survey->highest_record));

		if (given && !scan_find(&records, Int32GetDatum(record)))
		{
			survey->highest_arrival = Max(survey->highest_arrival, age);
			if (verification->repair)
				records_raise_mark(table, record);
			continue;
		}
		if (verification->repair)
			drop_free_record(base, &list.slot->tts_tid);
		report_problem(verification, table->set, verification->repair,
					   "record %d is on the free list, but %s", record,
					   given ? "is in use" : "was never given out");
	}
	scan_close(&list);
	scan_close(&records);
}

void
verify_entries(Verification *verification, const Table *table)
{
	Survey survey = {.verification = verification, .table = table};
	Census *census = census_begin(verification, table);
	bool truncated = counts_were_reset(table->base, table->set->number, verification->snapshot);

	check_rows(&survey, census);
	check_mark(&survey);

	/* TRUNCATE has emptied the table for this snapshot, but not what else it sees. */
	if (!truncated)
		check_free_list(&survey);

	/* Before the chains, whose repair takes arrival numbers. */
	check_arrival(&survey);
	census_end(census, survey.entries);
	if (verification->repair)
	{
		counts_touch(table);

		/* What set_ready() finds from here on holds only if the repair is not rolled back. */
		CacheInvalidateRelcacheByRelid(table->relid);
	}
	if (truncated)
		verification->sound[table->set->number] = false;
}
