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
typedef struct Inventory
{
	Base *base;
	const char *table;
	const TiSet *set; /* NULL if it is no set's */
	List *parts;
} Inventory;

static void
fill_inventory(void *argument)
{
	Inventory *inventory = argument;
	Base *base = inventory->base;
	const TiSet *set = NULL;

	root_read(base->oid, &base->root);
	UnlockRelationOid(base->oid, AccessShareLock);
	base->schema = base->root.schema;
	for (int i = 0; i < base->schema->set_count; i++)
	{
		if (strcmp(base->root.tables[i], inventory->table) == 0)
			set = ti_set(base->schema, i + 1);
	}
	inventory->set = set;
	if (set != NULL)
		inventory->parts = set_parts(base, set);
	else if (is_side_table(inventory->table))
		inventory->parts = side_parts(base, inventory->table);
	for (int i = 0; set != NULL && !ti_is_master(set) && i < set->path_count; i++)
		inventory->parts = lappend(inventory->parts, foreign_key_part(base, set, &set->paths[i]));
}

/* False if the catalog cannot be read. */
static bool
read_inventory(Base *base, const char *table, Inventory *inventory)
{
	*inventory = (Inventory){.base = base, .table = table};
	return base_has_catalog(base) && attempt(fill_inventory, inventory) == NULL;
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
	Inventory inventory;
	ListCell *cell;

	if (!is_named_as_part(table, name))
		return false;
	if (!read_inventory(base, table, &inventory))
		return true;
	foreach (cell, inventory.parts)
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
	Inventory inventory;

	return !read_inventory(table->base, table->name, &inventory) || inventory.parts != NIL;
}

bool
column_is_required(const Guarded *table, AttrNumber attnum)
{
	Inventory inventory;
	ListCell *cell;

	if (!read_inventory(table->base, table->name, &inventory) || inventory.set == NULL)
		return true;
	foreach (cell,
			 set_columns(table->base->schema, inventory.set, column_names(table->base->schema)))
	{
		if (column_attnum(table->base, inventory.set, table->relid, foreach_current_index(cell)) ==
			attnum)
			return ((const ColumnPlan *) lfirst(cell))->not_null;
	}
	return false;
}

bool
base_needs_collation(Base *base, const char *name)
{
	Inventory inventory;
	const TiLanguage *language =
		read_inventory(base, ROOT_TABLE, &inventory) ? ti_language(base->schema->language) : NULL;

	return language != NULL && language->collation != NULL &&
		   strcmp(language->collation, name) == 0;
}

static Base *
guarded_base(Oid namespace)
{
	Base *base = outline_in_namespace(namespace);

	return base == NULL || guard_is_lifted(base) ? NULL : base;
}

Base *
find_guarded_statistics(Oid oid, const char **name)
{
	HeapTuple tuple = SearchSysCacheCopy1(STATEXTOID, ObjectIdGetDatum(oid));
	Form_pg_statistic_ext form;
	Base *base;

	if (!HeapTupleIsValid(tuple))
		return NULL;
	form = (Form_pg_statistic_ext) GETSTRUCT(tuple);
	*name = NameStr(form->stxname);
	base = guarded_base(form->stxnamespace);
	return base != NULL && is_part_of_named_table(base, *name) ? base : NULL;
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
