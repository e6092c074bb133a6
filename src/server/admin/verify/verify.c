/*
 * verify.c
 *	  verify(): checks every invariant of a base, and repairs what is derived.
 *
 * A check reads one snapshot, so writers neither wait nor show up as damage.  A repair keeps
 * writers out.  Both act as the base's owner, whose index expressions and checks they may run.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_class.h"
#include "commands/trigger.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/access/root_write.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/admin/utilities/passwords.h"
#include "server/admin/verify/verify.h"
#include "server/catalog/parameters.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/replica.h"

static void
check_objects_only(void *argument)
{
	Verification *trial = argument;

	lock_all(want_sets(NIL, trial->outline, AccessShareLock), LOCK_WANTED);
	verify_objects(trial);
	verify_foreign_keys(trial);
}

/* Readers can go on beside a repair, unless it has to make objects anew. */
static List *
locks_for_repair(Base *outline)
{
	Verification *trial = palloc0(sizeof(Verification));
	DdlScope scope;
	bool damaged;

	trial->outline = outline;
	ddl_begin(&scope, outline->owner);
	damaged = try_in_subtransaction(check_objects_only, trial, TRY_AND_UNDO) != NULL ||
			  problems_found(trial) > 0;
	ddl_end(&scope);
	return damaged ? want_whole_base(NIL, outline) : want_sets(NIL, outline, ExclusiveLock);
}

/* Reads the catalog, and again once no utility can change the tables under us. */
static void
lock_base(void *argument)
{
	Verification *verification = argument;
	Base *outline = verification->outline;
	LOCKMODE root_lock = verification->repair ? ShareRowExclusiveLock : AccessShareLock;

	outline_read(outline, root_lock);
	lock_all(verification->repair ? locks_for_repair(outline)
								  : want_sets(NIL, outline, AccessShareLock),
			 LOCK_WANTED);
	outline_read(outline, root_lock);
}

static void
check_passwords(void *outline)
{
	passwords_check(outline);
}

static void
load_base(void *outline)
{
	(void) base_by_oid(((Base *) outline)->oid);
}

/* Rows of a side table that no writer makes, and that the checks of the sets would not come by. */
static void
verify_strays(Verification *verification, const char *table, const char *condition)
{
	uint64 count = ddl_run("%s FROM %s AS stray WHERE (%s) IS NOT FALSE",
						   verification->repair ? "DELETE" : "SELECT",
						   qualified_name(verification->outline, table), condition);

	if (count > 0)
		report_problem(verification, NULL, verification->repair,
					   "table \"%s\" has rows that belong to no set: " UINT64_FORMAT, table, count);
}

/* Readers pass over a part that lies below another's "lowest". */
static char *
stray_count(const Base *outline)
{
	char *condition = psprintf("NOT (entries, misplaced, stamp) IS NOT NULL OR "
							   "CASE WHEN length(chain) BETWEEN %d AND %d "
							   "THEN get_byte(chain, 0) NOT BETWEEN 1 AND %d ELSE true END",
							   SET_ID_SIZE, MAX_CHAIN_ID, outline->schema->set_count);

	if (outline->root.is_format_1)
		return condition;
	return psprintf("%s OR lowest IS NULL OR "
					"part < (SELECT max(lowest) FROM %s WHERE chain = stray.chain)",
					condition, qualified_name(outline, COUNTS_TABLE));
}

typedef struct Binding
{
	Verification *verification;
	const TiSet *set;
} Binding;

static void
bind_set(void *argument)
{
	Binding *binding = argument;

	(void) table_of_set(base_by_oid(binding->verification->outline->oid), binding->set->number,
						NoLock);
}

/* A repair looks afresh at each set, since repairing one can change another. */
static void
renew_snapshot(Verification *verification)
{
	CommandCounterIncrement();
	UnregisterSnapshot(verification->snapshot);
	verification->snapshot = RegisterSnapshot(GetTransactionSnapshot());
}

/* Checks those sets of a type that the engine can use. */
static void
check_sets(Verification *verification, TiSetType type, void (*check)(Verification *, const Table *))
{
	const TiSchema *schema = verification->outline->schema;
	MemoryContext memory = AllocSetContextCreate(CurrentMemoryContext, "turboimage verify set",
												 ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous = MemoryContextSwitchTo(memory);

	for (int number = 1; number <= schema->set_count; number++)
	{
		const TiSet *set = ti_set(schema, number);

		if (set->type != type || !verification->readable[number])
			continue;
		if (verification->repair)
			renew_snapshot(verification);
		check(verification, table_of_set(base_by_oid(verification->outline->oid), number, NoLock));
		MemoryContextReset(memory);
	}
	MemoryContextSwitchTo(previous);
	MemoryContextDelete(memory);
}

static void
find_readable_sets(Verification *verification)
{
	const TiSchema *schema = verification->outline->schema;

	for (int number = 1; number <= schema->set_count; number++)
	{
		Binding binding = {verification, ti_set(schema, number)};

		verification->readable[number] =
			verification->has_columns[number] && attempt(bind_set, &binding) == NULL;
		if (!verification->readable[number])
			report_problem(verification, binding.set, false, "its entries cannot be checked");
	}
}

static void
verify_data(Verification *verification)
{
	int set_count = verification->outline->schema->set_count;
	ErrorData *error = attempt(load_base, verification->outline);

	if (error != NULL || !verification->has_columns[0])
	{
		report_problem(verification, NULL, false, "no entries can be checked");
		return;
	}
	find_readable_sets(verification);
	verify_strays(verification, COUNTS_TABLE, stray_count(verification->outline));
	verify_strays(verification, FREE_TABLE,
				  psprintf("NOT stray IS NOT NULL OR set NOT BETWEEN 1 AND %d", set_count));

	/* A detail's repair may add master entries, which need sound record numbers. */
	verification->snapshot = RegisterSnapshot(GetTransactionSnapshot());
	check_sets(verification, TI_MANUAL, verify_entries);
	check_sets(verification, TI_AUTOMATIC, verify_entries);
	check_sets(verification, TI_DETAIL, verify_entries);
	check_sets(verification, TI_AUTOMATIC, verify_automatic);
	UnregisterSnapshot(verification->snapshot);
}

/* A subscription's tables arrive one by one, and it would never undo what a repair made of that. */
static void
verify_or_repair_data(Verification *verification)
{
	const Base *base = verification->outline;
	const char *feeder = replica_feeder(base_object(base, COUNTS_TABLE, RELKIND_RELATION));
	int64 found = problems_found(verification);
	bool repair = verification->repair;

	verification->repair = repair && feeder == NULL;
	verify_data(verification);
	if (verification->repair != repair && problems_found(verification) > found)
		report_problem(
			verification, NULL, false,
			"entries and counts are not repaired while subscription \"%s\" feeds the base", feeder);
	verification->repair = repair;
}

/*
 * A new version of a collation may sort differently.  PostgreSQL records one version for the whole
 * database, and to refresh that is for whoever has rebuilt all the indexes, so there is no repair.
 */
static void
verify_collations(Verification *verification)
{
	const Base *base = verification->outline;

	for (int number = 1; number <= base->schema->set_count; number++)
	{
		ListCell *cell;

		foreach (cell,
				 ddl_query("SELECT relname, collname, collversion, actual FROM pg_index "
						   "JOIN pg_class ON pg_class.oid = indexrelid "
						   "JOIN pg_collation ON pg_collation.oid = ANY (indcollation), "
						   "pg_collation_actual_version(pg_collation.oid) AS actual "
						   "WHERE indrelid = %u AND collversion <> actual ORDER BY 1, 2",
						   base_object(base, base->root.tables[number - 1], RELKIND_RELATION)))
		{
			char **row = lfirst(cell);

			report_problem(verification, ti_set(base->schema, number), false,
						   "index \"%s\" uses collation \"%s\", whose version has changed from %s "
						   "to %s; REINDEX it, then run ALTER COLLATION ... REFRESH VERSION",
						   row[0], row[1], row[2], row[3]);
		}
	}
}

static void
verify_base(Verification *verification)
{
	Base *outline = verification->outline;
	ErrorData *error = attempt(check_passwords, outline);
	uint64 rows;

	if (error != NULL)
		report_problem(verification, NULL, false, "the stored passwords are malformed");
	rows = ddl_run("SELECT FROM ONLY %s", qualified_name(outline, ROOT_TABLE));
	if (rows > 1 && verification->repair)
		root_keep_one_row(outline->oid);
	if (rows > 1)
		report_problem(verification, NULL, verification->repair,
					   "table \"%s\" has more than one row", ROOT_TABLE);

	verify_objects(verification);
	verify_collations(verification);
	verify_or_repair_data(verification);
	verify_foreign_keys(verification);
	report_unlisted(verification);
}

/* A restricted operation cannot leave the owner's triggers for the caller to fire at commit. */
static void
stop_deferring(const Base *outline)
{
	if (ddl_run("SELECT FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid "
				"WHERE tgdeferrable AND relnamespace = %u",
				outline->namespace) > 0)
		AfterTriggerSetState(&(ConstraintsSetStmt){.type = T_ConstraintsSetStmt});
}

PG_FUNCTION_INFO_V1(turboimage_verify);

/* verify(base, repair) -> (dset, problem, repaired) */
Datum
turboimage_verify(PG_FUNCTION_ARGS)
{
	Verification *verification = palloc0(sizeof(Verification));
	ErrorData *error;
	DdlScope scope;

	verification->outline = outline_owned(required_text(fcinfo, 0, "base"));
	verification->repair = DatumGetBool(required_argument(fcinfo, 1, "repair"));
	verification->result = (ReturnSetInfo *) fcinfo->resultinfo;
	InitMaterializedSRF(fcinfo, 0);
	if (verification->repair)
	{
		PreventCommandIfReadOnly("a repair");
		if (IsolationUsesXactSnapshot())
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("a repair must see the latest entries"),
					errhint("Run it at the isolation level READ COMMITTED."));
		stop_deferring(verification->outline);
	}

	error = attempt(lock_base, verification);
	if (error != NULL)
	{
		report_problem(verification, NULL, false, "%s", error_text(error));
		return (Datum) 0;
	}
	ddl_begin(&scope, verification->outline->owner);
	verify_base(verification);
	ddl_end(&scope);
	return (Datum) 0;
}
