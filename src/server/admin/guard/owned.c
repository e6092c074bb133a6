/*
 * owned.c
 *	  Which objects are a base's own.
 *
 * They are those that its catalog calls for, as creation and verify know them.  While the catalog
 * cannot be read, they are those with such names.  No lock is kept that a parallel restore could
 * trip over.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/index.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_statistic_ext.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "core/codec/language.h"
#include "server/admin/guard/guard.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/catalog/names.h"

/* What the catalog says of one table. */
typedef struct Listing
{
	Base *base;
	const char *table;
	const TiSet *set; /* NULL if it is no set's */
	List *parts;
} Listing;

static void
fill_listing(void *argument)
{
	Listing *listing = argument;
	Base *base = listing->base;
	const TiSet *set = NULL;

	root_read(base->oid, &base->root);
	UnlockRelationOid(base->oid, AccessShareLock);
	base->schema = base->root.schema;
	for (int i = 0; i < base->schema->set_count; i++)
	{
		if (strcmp(base->root.tables[i], listing->table) == 0)
			set = ti_set(base->schema, i + 1);
	}
	listing->set = set;
	if (set != NULL)
		listing->parts = set_parts(base, set);
	else if (is_side_table(listing->table))
		listing->parts = side_parts(base, listing->table);
	for (int i = 0; set != NULL && !ti_is_master(set) && i < set->path_count; i++)
		listing->parts = lappend(listing->parts, foreign_key_part(base, set, &set->paths[i]));
}

/* False if the catalog cannot be read. */
static bool
read_listing(Base *base, const char *table, Listing *listing)
{
	*listing = (Listing){.base = base, .table = table};
	return base_has_catalog(base) && attempt(fill_listing, listing) == NULL;
}

static bool
is_named_as_part(const char *table, const char *name)
{
	const char *prefix = is_side_table(table) ? table : table_object_name(table, "", 0);

	return strncmp(name, prefix, strlen(prefix)) == 0 || strcmp(name, ARRIVAL_SEQUENCE) == 0 ||
		   strcmp(name, BEFORE_TRIGGER) == 0 || strncmp(name, "IMAGE_", strlen("IMAGE_")) == 0;
}

static bool
has_part(Base *base, const char *table, const char *name)
{
	Listing listing;
	ListCell *cell;

	if (!is_named_as_part(table, name))
		return false;
	if (!read_listing(base, table, &listing))
		return true;
	foreach (cell, listing.parts)
	{
		if (strcmp(((const Part *) lfirst(cell))->name, name) == 0)
			return true;
	}
	return false;
}

bool
is_our_part(const Guarded *table, const char *name)
{
	return has_part(table->base, table->name, name);
}

/* For a name from table_object_name() with a role and no number. */
static bool
is_part_of_named_table(Base *base, const char *name)
{
	const char *last = strrchr(name, '_');
	const char *table = name[0] == '_' && last != name ? pnstrdup(name + 1, last - name - 1) : NULL;

	return table != NULL && OidIsValid(get_relname_relid(table, base->namespace)) &&
		   has_part(base, table, name);
}

bool
table_is_confirmed(const Guarded *table)
{
	Listing listing;

	return !read_listing(table->base, table->name, &listing) || listing.parts != NIL;
}

bool
column_is_required(const Guarded *table, AttrNumber attnum)
{
	Listing listing;
	ListCell *cell;

	if (!read_listing(table->base, table->name, &listing) || listing.set == NULL)
		return true;
	foreach (cell, set_columns(table->base->schema, listing.set, column_names(table->base->schema)))
	{
		if (column_attnum(table->base, listing.set, table->relid, foreach_current_index(cell)) ==
			attnum)
			return ((const ColumnPlan *) lfirst(cell))->not_null;
	}
	return false;
}

bool
base_needs_collation(Base *base, const char *name)
{
	Listing listing;
	const TiLanguage *language =
		read_listing(base, ROOT_TABLE, &listing) ? ti_language(base->schema->language) : NULL;

	return language != NULL && language->collation != NULL &&
		   strcmp(language->collation, name) == 0;
}

static Base *
guarded_base(Oid namespace)
{
	Base *base = outline_in_namespace(namespace);

	return base == NULL || guard_is_lifted(base) ? NULL : base;
}

void
guard_check_statistics(Oid oid, const char *action)
{
	HeapTuple tuple = SearchSysCacheCopy1(STATEXTOID, ObjectIdGetDatum(oid));
	Form_pg_statistic_ext form;
	Base *base;

	if (!HeapTupleIsValid(tuple))
		return;
	form = (Form_pg_statistic_ext) GETSTRUCT(tuple);
	base = guarded_base(form->stxnamespace);
	if (base != NULL && is_part_of_named_table(base, NameStr(form->stxname)))
		guard_refuse(base, psprintf("%s statistics object \"%s\"", action, NameStr(form->stxname)),
					 "SQL writes need it in order to wait for DBLOCK.");
}

static bool
is_our_relation(const Guarded *relation)
{
	Guarded table;

	switch (relation->kind)
	{
		case RELKIND_RELATION:
			return is_side_table(relation->name) ||
				   OidIsValid(get_relname_relid(table_object_name(relation->name, "mark", 0),
												relation->base->namespace));
		case RELKIND_SEQUENCE:
			return strcmp(relation->name, ARRIVAL_SEQUENCE) == 0 ||
				   is_part_of_named_table(relation->base, relation->name);
		case RELKIND_INDEX:
			return find_guarded_oid(IndexGetRelation(relation->relid, true), &table) &&
				   is_our_part(&table, relation->name);
		default:
			return false;
	}
}

bool
find_guarded_oid(Oid relid, Guarded *relation)
{
	relation->relid = relid;
	relation->base = OidIsValid(relid) ? guarded_base(get_rel_namespace(relid)) : NULL;
	if (relation->base == NULL)
		return false;
	relation->kind = get_rel_relkind(relid);
	relation->name = get_rel_name(relid);
	return relation->name != NULL && is_our_relation(relation);
}

bool
find_guarded(const RangeVar *name, Guarded *relation)
{
	return name != NULL && find_guarded_oid(RangeVarGetRelid(name, NoLock, true), relation);
}
