/*
 * outline.c
 *	  A base as administration sees it: uncached, and perhaps damaged.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_namespace.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "server/admin/objects/outline.h"
#include "server/catalog/names.h"

static _Noreturn void report_missing(const char *name);

static void
report_missing(const char *name)
{
	ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT), errmsg("base \"%s\" does not exist", name),
			errhint("The view turboimage.bases lists the bases of this database."));
}

char *
checked_base_name(const char *given)
{
	char name[TI_BASE_NAME_LENGTH + 1];

	if (!ti_base_name(given, strlen(given), name))
		ereport(ERROR, errcode(ERRCODE_INVALID_NAME), errmsg("invalid base name \"%s\"", given),
				errdetail("A name has at most %d characters, in parts that dots separate. "
						  "Each part is a letter, followed by letters or digits.",
						  TI_BASE_NAME_LENGTH));
	return pstrdup(name);
}

Base *
outline_in_namespace(Oid namespace)
{
	Oid oid = isAnyTempNamespace(namespace) ? InvalidOid : base_in_namespace(namespace);
	const char *schema_name;
	const char *name;
	HeapTuple tuple;
	Base *outline;

	/* A table that only happens to have the name makes no base. */
	if (!OidIsValid(oid) || get_attnum(oid, "definition") == InvalidAttrNumber)
		return NULL;
	schema_name = get_namespace_name(namespace);
	name = schema_name != NULL ? schema_base_name(schema_name) : NULL;
	tuple = name != NULL ? SearchSysCache1(RELOID, ObjectIdGetDatum(oid)) : NULL;
	if (tuple == NULL)
		return NULL;

	outline = palloc0(sizeof(Base));
	outline->oid = oid;
	outline->namespace = namespace;
	outline->owner = ((Form_pg_class) GETSTRUCT(tuple))->relowner;
	strlcpy(outline->name, name, sizeof(outline->name));
	ReleaseSysCache(tuple);
	return outline;
}

List *
outlines_of_database(void)
{
	Relation namespaces = table_open(NamespaceRelationId, AccessShareLock);
	SysScanDesc scan = systable_beginscan(namespaces, NamespaceNameIndexId, true, NULL, 0, NULL);
	List *outlines = NIL;
	HeapTuple tuple;

	while ((tuple = systable_getnext(scan)) != NULL)
	{
		Base *outline = outline_in_namespace(((Form_pg_namespace) GETSTRUCT(tuple))->oid);

		if (outline != NULL)
			outlines = lappend(outlines, outline);
	}
	systable_endscan(scan);
	table_close(namespaces, AccessShareLock);
	return outlines;
}

Base *
outline_by_name(const char *name)
{
	Oid namespace = LookupExplicitNamespace(base_schema_name(checked_base_name(name)), true);

	return OidIsValid(namespace) ? outline_in_namespace(namespace) : NULL;
}

Base *
outline_required(const char *name)
{
	Base *outline = outline_by_name(name);

	if (outline == NULL)
		report_missing(name);
	return outline;
}

Base *
outline_owned(const char *name)
{
	Base *outline = outline_required(name);

	base_require_owner(outline);
	return outline;
}

void
outline_read(Base *outline, LOCKMODE lockmode)
{
	Base *current;

	LockRelationOid(outline->oid, lockmode);

	/* It may have been purged or given away while we waited. */
	current = outline_in_namespace(outline->namespace);
	if (current == NULL || current->oid != outline->oid)
		report_missing(outline->name);
	if (current->owner != outline->owner)
		base_require_owner(current);
	outline->owner = current->owner;

	root_read(outline->oid, &outline->root);
	outline->schema = outline->root.schema;
}

Base *
outline_for_change(const Base *base)
{
	Base *outline = outline_in_namespace(base->namespace);

	if (outline == NULL)
		report_missing(base->name);
	outline_read(outline, ShareRowExclusiveLock);
	return outline;
}
