/*
 * grants.c
 *	  grant_class(): a user class's lists as PostgreSQL privileges.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "core/model/access.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/catalog/parameters.h"

/* The open mode in which a class can do the most. */
#define FULLEST_OPEN_MODE 3

static bool
may_change(const TiAccess *access, const TiSet *set, int item)
{
	if (item == set->key_item || !ti_can_update(access, set, item))
		return false;
	return !ti_is_critical(set, item) || access->schema->options.ciupdate != TI_CIUPDATE_DISALLOWED;
}

static bool
may_add(const TiAccess *access, const TiSet *set, int item pg_attribute_unused())
{
	return set->type != TI_AUTOMATIC && ti_can_write_set(access, set);
}

/* Grants a privilege on the columns of the items that pass a test.  Returns how many do. */
static int
grant_items(const Base *base, const TiAccess *access, const TiSet *set, const char *privilege,
			bool (*passes)(const TiAccess *, const TiSet *, int), const char *role)
{
	StringInfoData columns;
	int count = 0;

	initStringInfo(&columns);
	for (int i = 0; i < set->field_count; i++)
	{
		if (passes(access, set, set->fields[i].item))
			appendStringInfo(&columns, "%s%s", count++ > 0 ? ", " : "",
							 column_of_item(base, set, set->fields[i].item));
	}
	if (count > 0)
		ddl_run("GRANT %s (%s) ON %s TO %s", privilege, columns.data,
				qualified_name(base, base->root.tables[set->number - 1]), role);
	return count;
}

static void
grant_set(const Base *base, const TiAccess *access, const TiSet *set, const char *role)
{
	const char *table = qualified_name(base, base->root.tables[set->number - 1]);

	/* _bytes and the order of a sorted chain hold bytes of other items. */
	if (grant_items(base, access, set, "SELECT", ti_can_read, role) == set->field_count)
		ddl_run("GRANT SELECT ON %s TO %s", table, role);
	else
		ddl_run("GRANT SELECT (" RECORD_COLUMN ") ON %s TO %s", table, role);

	(void) grant_items(base, access, set, "UPDATE", may_change, role);
	if (grant_items(base, access, set, "INSERT", may_add, role) > 0)
		ddl_run("GRANT DELETE ON %s TO %s", table, role);
}

PG_FUNCTION_INFO_V1(turboimage_grant_class);

/* grant_class(base, class, role) */
Datum
turboimage_grant_class(PG_FUNCTION_ARGS)
{
	Base *base = outline_owned(required_text(fcinfo, 0, "base"));
	int user_class = DatumGetInt32(required_argument(fcinfo, 1, "class"));
	Oid grantee = DatumGetObjectId(required_argument(fcinfo, 2, "role"));
	const char *role = quote_identifier(GetUserNameFromId(grantee, false));
	TiAccess access;
	DdlScope scope;

	if (user_class < 0 || user_class >= TI_CREATOR_CLASS)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("user class %d is not between 0 and %d", user_class, TI_CREATOR_CLASS - 1),
				errhint("The creator's class belongs to the members of the base's owner."));

	outline_read(base, ShareRowExclusiveLock);
	ti_access_init(&access, base->schema, user_class, FULLEST_OPEN_MODE);
	if (!ti_reaches_any_set(&access))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("user class %d reaches no set of base %s", user_class, base->name));

	ddl_begin(&scope, base->owner);
	ddl_run("GRANT USAGE ON SCHEMA %s TO %s", quote_identifier(get_namespace_name(base->namespace)),
			role);
	for (int number = 1; number <= base->schema->set_count; number++)
	{
		const TiSet *set = ti_reachable_set(&access, number);

		if (set != NULL)
			grant_set(base, &access, set, role);
	}
	ddl_end(&scope);
	PG_RETURN_VOID();
}
