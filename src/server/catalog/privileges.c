/*
 * privileges.c
 *	  PostgreSQL's gate: the current user's privileges and row policies.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rls.h"

#include "server/catalog/privileges.h"
#include "server/compat.h"

/* These two are false for a table that has been dropped, so they need no lock. */
static bool
held_on_table(Oid relid, AclMode privileges)
{
	bool missing = false;

	return pg_class_aclcheck_ext(relid, GetUserId(), privileges, &missing) == ACLCHECK_OK;
}

bool
privilege_held_on_column(Oid relid, AttrNumber attnum, AclMode privileges)
{
	bool missing = false;

	return held_on_table(relid, privileges) ||
		   pg_attribute_aclcheck_ext(relid, attnum, GetUserId(), privileges, &missing) ==
			   ACLCHECK_OK;
}

bool
privilege_held(const Table *table, AclMode privilege, const Column *const *columns, int count)
{
	Oid relid = table->relid;

	if (held_on_table(relid, privilege))
		return true;
	if (privilege == ACL_DELETE ||
		(privilege == ACL_SELECT &&
		 !privilege_held_on_column(relid, table->record_attnum, privilege)))
		return false;
	if (privilege != ACL_SELECT && count == 0)
		return pg_attribute_aclcheck_all(relid, GetUserId(), privilege, ACLMASK_ANY) == ACLCHECK_OK;
	for (int i = 0; i < count; i++)
	{
		const Column *column = columns != NULL ? columns[i] : &table->columns[i];

		if (!privilege_held_on_column(relid, column->attnum, privilege))
			return false;
	}
	return true;
}

void
privilege_require(const Table *table, AclMode privilege, const Column *const *columns, int count)
{
	if (!privilege_held(table, privilege, columns, count))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg("permission denied for table %s", get_rel_name(table->relid)),
			privilege == ACL_SELECT
				? errdetail("Reading needs SELECT on the items used and on \"%s\".", RECORD_COLUMN)
				: 0);
}

void
privilege_require_usage(const Base *base)
{
	AclResult result = pg_namespace_aclcheck(base->namespace, GetUserId(), ACL_USAGE);

	if (result != ACLCHECK_OK)
		aclcheck_error(result, OBJECT_SCHEMA, get_namespace_name(base->namespace));
}

static Oid
relid_of_set(const Base *base, const TiSet *set)
{
	return base_object(base, base->root.tables[set->number - 1], RELKIND_RELATION);
}

bool
privilege_held_on_set(const Base *base, const TiSet *set)
{
	Oid relid = relid_of_set(base, set);

	return held_on_table(relid, ACL_ALL_RIGHTS_RELATION) ||
		   pg_attribute_aclcheck_all(relid, GetUserId(), ACL_ALL_RIGHTS_COLUMN, ACLMASK_ANY) ==
			   ACLCHECK_OK;
}

bool
privilege_held_on_field(const Base *base, const TiSet *set, int item, AclMode privileges)
{
	Oid relid = relid_of_set(base, set);

	return privilege_held_on_column(relid, column_attnum(base, set, relid, ti_field_of(set, item)),
									privileges);
}

void
privilege_require_any(const Base *base)
{
	if (base_is_owned(base))
		return;
	for (int number = 1; number <= base->schema->set_count; number++)
	{
		if (privilege_held_on_set(base, ti_set(base->schema, number)))
			return;
	}
	ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg("permission denied for base %s", base->name),
			errdetail("Opening or locking a base needs a privilege on one of its tables."));
}

const Table *
policed_table(const Table *table)
{
	return check_enable_rls(table->relid, InvalidOid, false) == RLS_ENABLED ? table : NULL;
}

char *
qualified_table_name(const Table *table)
{
	return quote_qualified_identifier(get_namespace_name(table->base->namespace),
									  get_rel_name(table->relid));
}

static void
free_plan(void *plan)
{
	SPI_freeplan(plan);
}

/* The plan lasts as long as the binding does. */
static void
prepare_visibility(Table *table)
{
	MemoryContextCallback *callback = MemoryContextAlloc(table->memory, sizeof(*callback));
	SPIPlanPtr plan = SPI_prepare(psprintf("SELECT FROM ONLY %s WHERE %s OPERATOR(pg_catalog.=) $1",
										   qualified_table_name(table), RECORD_COLUMN),
								  1, (Oid[]){INT4OID});

	if (plan == NULL || SPI_keepplan(plan) != 0)
		elog(ERROR, "could not prepare a query on set %s", table->set->name);
	*callback = (MemoryContextCallback){.func = free_plan, .arg = plan};
	MemoryContextRegisterResetCallback(table->memory, callback);
	table->visibility_plan = plan;
}

/*
 * Rather than evaluate policies ourselves, we ask whether SQL can see the row.  The plan cache
 * knows when a change of role or policy calls for a new plan.
 */
bool
policies_show(const Table *table, int32 record)
{
	Datum argument = Int32GetDatum(record);
	bool shown;

	SPI_connect();
	if (table->visibility_plan == NULL)
		prepare_visibility(unconstify(Table *, table));
	if (SPI_execute_plan(table->visibility_plan, &argument, NULL, true, 1) != SPI_OK_SELECT)
		elog(ERROR, "could not apply the row policies of set %s", table->set->name);
	shown = SPI_processed > 0;
	SPI_finish();
	return shown;
}
