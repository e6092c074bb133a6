/*
 * lock_views.c
 *	  The functions behind the views "opens" and "locks".
 *
 * Each copies what it shows under the LWLock, and consults the catalogs afterwards.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/timestamp.h"

#include "server/catalog/privileges.h"
#include "server/compat.h"
#include "server/locks/lock_table.h"

typedef struct AccessorCopy
{
	Accessor accessor;
	char *stakes;
	List *blocker_pids;
} AccessorCopy;

#define MAX_COLUMNS 11

/* A row of a view, filled from left to right. */
typedef struct ViewRow
{
	int count;
	Datum values[MAX_COLUMNS];
	bool nulls[MAX_COLUMNS];
} ViewRow;

static void
add_value(ViewRow *row, Datum value, bool present)
{
	row->values[row->count] = value;
	row->nulls[row->count++] = !present;
}

static void
add_text(ViewRow *row, const char *text)
{
	add_value(row, text ? CStringGetTextDatum(text) : (Datum) 0, text != NULL);
}

static void
emit(FunctionCallInfo fcinfo, ViewRow *row)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	tuplestore_putvalues(result->setResult, result->setDesc, row->values, row->nulls);
}

static AccessorCopy *
copy_accessor(const Accessor *accessor)
{
	AccessorCopy *copy = palloc0(sizeof(AccessorCopy));
	const Blocker *blockers = buffer_data(&accessor->blockers);

	copy->accessor = *accessor;
	copy->stakes = palloc(accessor->stakes.used);
	memcpy(copy->stakes, buffer_data(&accessor->stakes), accessor->stakes.used);
	for (size_t i = 0; i < accessor->blockers.used / sizeof(Blocker); i++)
	{
		const Accessor *blocker = blocker_accessor(&blockers[i]);

		if (blocker)
			copy->blocker_pids = list_append_unique_int(copy->blocker_pids, blocker->pid);
	}
	return copy;
}

/* NULL if the base has been dropped, or the current user may not use its schema. */
static const Base *
visible_base(const Accessor *accessor)
{
	Oid namespace = get_rel_namespace(accessor->base);

	if (!OidIsValid(namespace) ||
		pg_namespace_aclcheck(namespace, GetUserId(), ACL_USAGE) != ACLCHECK_OK)
		return NULL;
	return base_by_oid(accessor->base);
}

/* Text from a client, which may be in any encoding. */
static char *
printable(char *text)
{
	for (char *c = text; *c; c++)
		if (*c < ' ' || *c > '~')
			*c = '?';
	return text;
}

PG_FUNCTION_INFO_V1(turboimage_list_opens);

Datum
turboimage_list_opens(PG_FUNCTION_ARGS)
{
	List *opens = NIL;
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	lock_table_enter(LW_SHARED);
	foreach_accessor (accessor, LIST_ALL)
		if (accessor->database == MyDatabaseId && accessor->open_mode != 0)
			opens = lappend(opens, memcpy(palloc(sizeof(Accessor)), accessor, sizeof(Accessor)));
	lock_table_leave();

	foreach (cell, opens)
	{
		Accessor *open = lfirst(cell);
		const Base *base = visible_base(open);
		ViewRow row = {0};

		if (!base)
			continue;
		add_text(&row, base->name);
		add_value(&row, Int32GetDatum(open->pid), true);
		add_value(&row, Int32GetDatum(open->process_id), open->process_id != 0);
		add_value(&row, ObjectIdGetDatum(open->role), true);
		add_text(&row, open->user[0] ? printable(open->user) : NULL);
		add_value(&row, Int32GetDatum(open->open_mode), true);
		add_value(&row, Int32GetDatum(open->user_class), true);
		add_value(&row, TimestampTzGetDatum(open->opened), true);
		emit(fcinfo, &row);
	}
	return (Datum) 0;
}

/* This takes no lock on the table, since the view is wanted most when the table is stuck. */
static bool
may_read_item(const Base *base, const TiLock *lock)
{
	return privilege_held_on_field(base, ti_set(base->schema, lock->set), lock->item, ACL_SELECT) &&
		   check_enable_rls(base->relids[lock->set - 1], InvalidOid, true) != RLS_ENABLED;
}

static const char *
value_text(const Base *base, const TiLock *lock)
{
	char *text = palloc(TI_VALUE_TEXT_SIZE);
	int length = ti_value_to_text(ti_item(base->schema, lock->item), base->schema->options.charset,
								  lock->value, text);

	if (length < 0)
		return "0";

	/* SQL's text cannot hold a NUL. */
	for (int i = 0; i < length; i++)
		if (text[i] == '\0')
			text[i] = ' ';
	return text;
}

static Datum
pid_array(const List *pids)
{
	ArrayBuildState *array = initArrayResult(INT4OID, CurrentMemoryContext, false);
	ListCell *cell;

	foreach (cell, pids)
		accumArrayResult(array, Int32GetDatum(lfirst_int(cell)), false, INT4OID,
						 CurrentMemoryContext);
	return makeArrayResult(array, CurrentMemoryContext);
}

static void
emit_stake(FunctionCallInfo fcinfo, const Base *base, const AccessorCopy *copy, const Stake *stake,
		   bool granted)
{
	static const char *const relations[] = {
		[TI_LOCK_AT_MOST] = "<=", [TI_LOCK_EQUAL] = "=", [TI_LOCK_AT_LEAST] = ">="};
	const Accessor *accessor = &copy->accessor;
	TiLock lock = stake_lock(stake);
	ViewRow row = {0};

	add_text(&row, base->name);
	add_value(&row, Int32GetDatum(accessor->pid), true);
	add_value(&row, Int32GetDatum(accessor->process_id), accessor->process_id != 0);
	add_text(&row, accessor->writer ? "write" : lock.shared ? "read" : "dblock");
	add_text(&row, lock.set != 0 ? ti_set(base->schema, lock.set)->name : NULL);
	add_text(&row, lock.item != 0 ? ti_item(base->schema, lock.item)->name : NULL);
	add_text(&row, lock.item != 0 ? relations[lock.relation] : NULL);
	add_text(&row, lock.item != 0 && may_read_item(base, &lock) ? value_text(base, &lock) : NULL);
	add_value(&row, BoolGetDatum(granted), true);
	add_value(&row, pid_array(granted ? NIL : copy->blocker_pids), true);
	add_value(&row, TimestampTzGetDatum(stake->since), true);
	emit(fcinfo, &row);
}

/* A transaction's granted writes make one row for each set. */
static void
emit_stakes(FunctionCallInfo fcinfo, const Base *base, const AccessorCopy *copy)
{
	bool shown[TI_MAX_SETS + 1] = {0};
	uint32 offset = 0;

	while (offset < copy->accessor.stakes.used)
	{
		const Stake *stake = (const Stake *) (copy->stakes + offset);
		bool granted = offset < copy->accessor.granted;

		if (!granted || !shown[stake->set])
			emit_stake(fcinfo, base, copy, stake, granted);
		shown[stake->set] = copy->accessor.writer;
		offset += stake_size(stake->size);
	}
}

PG_FUNCTION_INFO_V1(turboimage_list_locks);

Datum
turboimage_list_locks(PG_FUNCTION_ARGS)
{
	List *copies = NIL;
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	lock_table_enter(LW_SHARED);
	foreach_accessor (accessor, LIST_ACTIVE)
		if (accessor->database == MyDatabaseId)
			copies = lappend(copies, copy_accessor(accessor));
	lock_table_leave();

	foreach (cell, copies)
	{
		const AccessorCopy *copy = lfirst(cell);
		const Base *base = visible_base(&copy->accessor);

		if (base && base->shape == copy->accessor.shape)
			emit_stakes(fcinfo, base, copy);
	}
	return (Datum) 0;
}
