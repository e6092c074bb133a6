/*
 * lock_views.c
 *	  The functions behind the views "opens" and "locks".
 *
 * Each copies what it shows under the LWLock, and consults the catalogs afterwards.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/timestamp.h"

#include "server/admin/views/listing.h"
#include "server/catalog/privileges.h"
#include "server/compat.h"
#include "server/locks/lock_table.h"

typedef struct AccessorCopy
{
	Accessor accessor;
	char *stakes;
	List *blocker_pids;
} AccessorCopy;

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
	Listing listing = {.result = (ReturnSetInfo *) fcinfo->resultinfo};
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

		if (!base)
			continue;
		add_text(&listing, base->name);
		add_integer(&listing, open->pid);
		add_value(&listing, Int32GetDatum(open->process_id), open->process_id != 0);
		add_value(&listing, ObjectIdGetDatum(open->role), true);
		add_text(&listing, open->user[0] ? printable(open->user) : NULL);
		add_integer(&listing, open->open_mode);
		add_integer(&listing, open->user_class);
		add_value(&listing, TimestampTzGetDatum(open->opened), true);
		end_row(&listing);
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
list_stake(Listing *listing, const Base *base, const AccessorCopy *copy, const Stake *stake,
		   bool granted)
{
	static const char *const relations[] = {
		[TI_LOCK_AT_MOST] = "<=", [TI_LOCK_EQUAL] = "=", [TI_LOCK_AT_LEAST] = ">="};
	const Accessor *accessor = &copy->accessor;
	TiLock lock = stake_lock(stake);

	add_text(listing, base->name);
	add_integer(listing, accessor->pid);
	add_value(listing, Int32GetDatum(accessor->process_id), accessor->process_id != 0);
	add_text(listing, accessor->writer ? "write" : lock.shared ? "read" : "dblock");
	add_text(listing, lock.set != 0 ? ti_set(base->schema, lock.set)->name : NULL);
	add_text(listing, lock.item != 0 ? ti_item(base->schema, lock.item)->name : NULL);
	add_text(listing, lock.item != 0 ? relations[lock.relation] : NULL);
	add_text(listing,
			 lock.item != 0 && may_read_item(base, &lock) ? value_text(base, &lock) : NULL);
	add_value(listing, BoolGetDatum(granted), true);
	add_value(listing, pid_array(granted ? NIL : copy->blocker_pids), true);
	add_value(listing, TimestampTzGetDatum(stake->since), true);
	end_row(listing);
}

/* A transaction's granted writes make one row for each set. */
static void
list_stakes(Listing *listing, const Base *base, const AccessorCopy *copy)
{
	bool shown[TI_MAX_SETS + 1] = {0};
	uint32 offset = 0;

	while (offset < copy->accessor.stakes.used)
	{
		const Stake *stake = (const Stake *) (copy->stakes + offset);
		bool granted = offset < copy->accessor.granted;

		if (!granted || !shown[stake->set])
			list_stake(listing, base, copy, stake, granted);
		shown[stake->set] = copy->accessor.writer;
		offset += stake_size(stake->size);
	}
}

PG_FUNCTION_INFO_V1(turboimage_list_locks);

Datum
turboimage_list_locks(PG_FUNCTION_ARGS)
{
	Listing listing = {.result = (ReturnSetInfo *) fcinfo->resultinfo};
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
			list_stakes(&listing, base, copy);
	}
	return (Datum) 0;
}
