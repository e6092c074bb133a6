/*
 * restructure.c
 *	  restructure(): plans the change of a base to a new schema, and on request carries it out.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "server/admin/create/create.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/admin/utilities/utilities.h"
#include "server/restructure/apply/apply.h"
#include "server/restructure/survey/survey.h"
#include "server/restructure/users/dependents.h"
#include "server/restructure/plan/steps.h"
#include "server/admin/utilities/passwords.h"
#include "server/catalog/parameters.h"
#include "server/locks/locks.h"

static List *
names_of(Datum array)
{
	List *names = NIL;
	Datum *elements;
	int count;

	deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &elements, NULL,
					  &count);
	for (int i = 0; i < count; i++)
		names = lappend(names, TextDatumGetCString(elements[i]));
	return names;
}

/* Keeps opens out first, then locks _root, then the tables, as the other utilities do. */
static void
lock_base(Change *change)
{
	if (change->apply)
	{
		PreventCommandIfReadOnly("restructure()");
		if (IsolationUsesXactSnapshot())
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("a restructuring must see the latest entries"),
					errhint("Run it at the isolation level READ COMMITTED."));
		accessors_exclude(change->new);
	}
	outline_read(change->new, change->apply ? ShareRowExclusiveLock : AccessShareLock);
	if (change->apply)
		lock_all(want_sets(NIL, change->new, AccessExclusiveLock), LOCK_DEPENDENTS);
	else
	{
		/* A plan may have waited for another's change. */
		lock_all(want_sets(NIL, change->new, AccessShareLock), LOCK_WANTED);
		outline_read(change->new, AccessShareLock);
	}
	change->old = base_required(change->new->name);
	if (change->old->oid != change->new->oid)
		elog(ERROR, "base %s was concurrently renamed", change->new->name);
}

/*
 * A master may gain or lose entries, and the owner's triggers must not be left for the caller to
 * run at commit.  What the transaction has deferred so far happens now, before any entry is read.
 */
static void
stop_deferring(const Change *change)
{
	for (int number = 1; number <= change->old->schema->set_count; number++)
	{
		const Table *table = table_of_set(change->old, number, NoLock);

		if (table->key != NULL && table->defers)
		{
			AfterTriggerSetState(&(ConstraintsSetStmt){.type = T_ConstraintsSetStmt});
			return;
		}
	}
}

static void
make_plan(Change *change, TiSchema *schema)
{
	passwords_check(change->new);
	check_language(schema);
	change->new->schema = change->new->root.schema = schema;
	match_schemas(change);
	find_effects(change);
	describe_differences(change, passwords_adopt(&change->new->root));
	if (!change->has_changes)
		return;

	/* Not before, since a command that has dropped an item must do nothing when it is repeated. */
	check_allowed_losses(change);

	CommandCounterIncrement();
	change->snapshot = RegisterSnapshot(GetTransactionSnapshot());
	survey_entries(change);
	survey_keys(change);
	judge_dependents(change);
	rehearse(change);
	describe_way_round(change);
	UnregisterSnapshot(change->snapshot);
}

PG_FUNCTION_INFO_V1(turboimage_restructure);

/* restructure(base, schema, apply, allow_loss, progress) -> the steps of the plan */
Datum
turboimage_restructure(PG_FUNCTION_ARGS)
{
	Change change = {.new = outline_owned(required_text(fcinfo, 0, "base")),
					 .apply = DatumGetBool(required_argument(fcinfo, 2, "apply")),
					 .allowed_losses = names_of(required_argument(fcinfo, 3, "allow_loss")),
					 .shows_progress = DatumGetBool(required_argument(fcinfo, 4, "progress")),
					 .caller = GetUserId(),
					 .memory = CurrentMemoryContext};
	TiSchemaControl control;
	TiSchema *schema =
		parse_schema(DatumGetTextPP(required_argument(fcinfo, 1, "schema")), &control);
	DdlScope scope;

	change.row_memory =
		AllocSetContextCreate(change.memory, "turboimage restructure row", ALLOCSET_DEFAULT_SIZES);
	InitMaterializedSRF(fcinfo, 0);
	lock_base(&change);
	if (change.apply)
		stop_deferring(&change);
	ddl_begin(&scope, change.new->owner);
	make_plan(&change, schema);
	if (!control.root && change.has_changes)
		add_step(&change, STEP_OBSTACLE, NULL, 0,
				 "the text says $CONTROL NOROOT, and so is only checked");
	if (change.apply)
		refuse_if_stopped(&change);
	if (change.apply && change.has_changes)
	{
		apply_change(&change);
		history_restructured(change.new, change.old->schema);
	}
	ddl_end(&scope);

	return_steps(&change, (ReturnSetInfo *) fcinfo->resultinfo);
	return (Datum) 0;
}
