/*
 * restructure.c
 *	  restructure(): plans the change of a base to a new schema, and on request carries it out.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/snapmgr.h"

#include "server/admin/create/create.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/outline.h"
#include "server/admin/restructure/dependents.h"
#include "server/admin/restructure/describe.h"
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
	change->old = base_required(change->new->name);
	if (change->old->oid != change->new->oid)
		elog(ERROR, "base %s was concurrently renamed", change->new->name);
	for (int number = 1; number <= change->old->schema->set_count; number++)
		(void) table_of_set(change->old, number,
							change->apply ? AccessExclusiveLock : AccessShareLock);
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
	if (!has_changes(change))
		return;

	CommandCounterIncrement();
	change->snapshot = RegisterSnapshot(GetTransactionSnapshot());
	survey_entries(change);
	survey_keys(change);
	UnregisterSnapshot(change->snapshot);
	find_dependents(change);
	rehearse(change);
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

	InitMaterializedSRF(fcinfo, 0);
	lock_base(&change);
	ddl_begin(&scope, change.new->owner);
	make_plan(&change, schema);
	if (!control.root && has_changes(&change))
		add_step(&change, STEP_OBSTACLE, NULL, 0,
				 "the text says $CONTROL NOROOT, and so is only checked");
	if (change.apply && is_stopped(&change))
		refuse_change(&change);
	if (change.apply && has_changes(&change))
		apply_change(&change);
	ddl_end(&scope);

	return_steps(&change, (ReturnSetInfo *) fcinfo->resultinfo);
	return (Datum) 0;
}
