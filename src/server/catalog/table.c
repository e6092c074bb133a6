/*
 * table.c
 *	  Binding a set to its table, and checking that the two agree.
 *
 * Any catalog lookup may accept an invalidation and rebuild the table's relcache entry.  Our lock
 * does not prevent that: ANALYZE then frees its trigdesc, and SET STATISTICS its descriptor.  So
 * neither pointer is kept across a lookup.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "catalog/pg_index.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "common/hashfn.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "core/model/keywords.h"
#include "server/catalog/fence.h"
#include "server/catalog/table.h"

/* In an index's list of columns */
#define EXPRESSION InvalidAttrNumber

static const char *
table_name(const Table *table)
{
	return table->base->root.tables[table->set->number - 1];
}

const Column *
table_column(const Table *table, int item)
{
	int field = ti_field_of(table->set, item);

	return field == TI_NO_FIELD ? NULL : &table->columns[field];
}

static bool
is_index_segment(const TiSchema *schema, const TiSet *set, int item)
{
	for (int i = 0; i < set->index_count; i++)
	{
		const TiIndexItem *index = ti_index_item(schema, set->indexes[i]);

		for (int j = 0; j < index->segment_count; j++)
		{
			if (index->segments[j].item == item)
				return true;
		}
	}
	return false;
}

AttrNumber
column_attnum(const Base *base, const TiSet *set, Oid relid, int place)
{
	const Placement *placement = set_placement(&base->root, set);
	int path = place - set->field_count;

	if (placement == NULL)
		return (AttrNumber) (place + 1);
	if (place < set->field_count)
		return get_attnum(relid, placement->columns[place]);
	if (path == 0)
		return get_attnum(relid, RECORD_COLUMN);
	if (!ti_is_master(set) && path <= set->path_count)
		return get_attnum(relid, psprintf(CHAIN_COLUMN "%d", path));
	return get_attnum(relid, BYTES_COLUMN);
}

/* Lays the table out as a new one, and returns the types of all columns. */
static Oid *
lay_out(Table *table)
{
	const TiSchema *schema = table->base->schema;
	const TiSet *set = table->set;
	Oid *types;

	table->path_count = ti_is_master(set) ? 0 : set->path_count;
	table->record_attnum = (AttrNumber) (set->field_count + 1);
	table->natts = table->record_attnum + table->path_count + 1;
	table->bytes_attnum = (AttrNumber) table->natts;
	table->columns = palloc0(set->field_count * sizeof(Column));
	table->paths = palloc0(table->path_count * sizeof(Path));
	types = palloc(table->natts * sizeof(Oid));

	for (int i = 0; i < set->field_count; i++)
	{
		Column *column = &table->columns[i];
		int item = set->fields[i].item;

		column->item = ti_item(schema, item);
		column->offset = set->fields[i].offset;
		column->attnum = (AttrNumber) (i + 1);
		column->type = column_type(column->item);
		column->charset = schema->options.charset;
		column->key = ti_is_key(set, item);
		column->indexed = ti_is_critical(set, item) || is_index_segment(schema, set, item);
		types[i] = column->type.column;
		table->signature = hash_combine(table->signature, item << 16 | column->item->size);
	}
	if (ti_is_master(set))
		table->key = table_column(table, set->key_item);

	for (int i = 0; i < table->path_count; i++)
	{
		Path *path = &table->paths[i];

		path->number = i + 1;
		path->master = set->paths[i].set;
		path->search = table_column(table, set->paths[i].search_item);
		path->sort = table_column(table, set->paths[i].sort_item);
		path->order = path_order(schema, &set->paths[i]);
		path->attnum = (AttrNumber) (table->record_attnum + path->number);
		types[path->attnum - 1] = path->order == ORDER_SORTED ? BYTEAOID : INT8OID;
	}
	types[table->record_attnum - 1] = INT4OID;
	types[table->bytes_attnum - 1] = BYTEAOID;
	return types;
}

Table *
table_laid_out(Base *base, const TiSet *set)
{
	Table *table = palloc0(sizeof(Table));

	table->base = base;
	table->set = set;
	pfree(lay_out(table));
	return table;
}

/* Moves a column's number from its place in a new table to the one that it has in this. */
static bool
place_column(const Table *table, TupleDesc descriptor, const Oid *types, AttrNumber *attnum,
			 Bitmapset **taken)
{
	Oid type = types[*attnum - 1];

	*attnum = column_attnum(table->base, table->set, table->relid, *attnum - 1);
	if (*attnum < 1 || *attnum > descriptor->natts || bms_is_member(*attnum, *taken))
		return false;
	*taken = bms_add_member(*taken, *attnum);
	return TupleDescAttr(descriptor, *attnum - 1)->atttypid == type;
}

/* Finds the columns of a restructured table.  False unless it has just those of its set. */
static bool
place_columns(Table *table, Relation relation, const Oid *types, const Placement *placement)
{
	TupleDesc descriptor = CreateTupleDescCopy(RelationGetDescr(relation));
	Bitmapset *taken = NULL;
	bool found = place_column(table, descriptor, types, &table->record_attnum, &taken) &&
				 place_column(table, descriptor, types, &table->bytes_attnum, &taken);

	for (int i = 0; found && i < table->set->field_count; i++)
		found = place_column(table, descriptor, types, &table->columns[i].attnum, &taken);
	for (int i = 0; found && i < table->path_count; i++)
	{
		found = place_column(table, descriptor, types, &table->paths[i].attnum, &taken);
		table->paths[i].order_limit = placement->order_limits[i];
	}
	for (int i = 0; found && i < descriptor->natts; i++)
		found = TupleDescAttr(descriptor, i)->attisdropped || bms_is_member(i + 1, taken);

	table->has_dropped = descriptor->natts > table->natts;
	table->natts = descriptor->natts;
	FreeTupleDesc(descriptor);
	return found;
}

/* A copy of the row that a catalog's unique index has under these keys, or NULL. */
static HeapTuple
catalog_row(Oid catalog, Oid index, Snapshot snapshot, ScanKey keys, int count)
{
	Relation relation = table_open(catalog, AccessShareLock);
	SysScanDesc scan = systable_beginscan(relation, index, true, snapshot, count, keys);
	HeapTuple row = heap_copytuple(systable_getnext(scan));

	systable_endscan(scan);
	table_close(relation, AccessShareLock);
	return row;
}

/*
 * The pg_index row of an index, or NULL.  REINDEX CONCURRENTLY moves the name and indisvalid to a
 * new index under a lock that does not keep us out.  Two syscache lookups could straddle that, so
 * both catalogs are read with one snapshot.  Whichever index this finds is maintained until we give
 * up our lock on the table.
 */
static HeapTuple
index_row(Oid namespace, const char *name)
{
	Snapshot snapshot = RegisterSnapshot(GetCatalogSnapshot(RelationRelationId));
	ScanKeyData keys[2];
	HeapTuple class_row;
	HeapTuple row = NULL;

	ScanKeyInit(&keys[0], Anum_pg_class_relname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum(name));
	ScanKeyInit(&keys[1], Anum_pg_class_relnamespace, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(namespace));
	class_row = catalog_row(RelationRelationId, ClassNameNspIndexId, snapshot, keys, 2);
	if (class_row != NULL)
	{
		ScanKeyInit(&keys[0], Anum_pg_index_indexrelid, BTEqualStrategyNumber, F_OIDEQ,
					ObjectIdGetDatum(((Form_pg_class) GETSTRUCT(class_row))->oid));
		row = catalog_row(IndexRelationId, IndexRelidIndexId, snapshot, keys, 1);
		heap_freetuple(class_row);
	}
	UnregisterSnapshot(snapshot);
	return row;
}

/* A valid index of the table on exactly these columns and with no predicate, or InvalidOid. */
static Oid
find_index(const Table *table, const char *role, int number, const AttrNumber *columns, int count)
{
	HeapTuple row =
		index_row(table->base->namespace, table_object_name(table_name(table), role, number));
	Oid oid = InvalidOid;
	Form_pg_index form;

	if (row == NULL)
		return InvalidOid;
	form = (Form_pg_index) GETSTRUCT(row);
	if (form->indrelid == table->relid && form->indisvalid && form->indnatts == count &&
		memcmp(form->indkey.values, columns, count * sizeof(AttrNumber)) == 0 &&
		heap_attisnull(row, Anum_pg_index_indpred, NULL))
		oid = form->indexrelid;
	heap_freetuple(row);
	return oid;
}

static Oid
require_index(const Table *table, const char *role, int number, const AttrNumber *columns,
			  int count)
{
	Oid oid = find_index(table, role, number, columns, count);

	if (!OidIsValid(oid))
		base_damaged(table->base, "Index \"%s\" is missing or not as it was made.",
					 table_object_name(table_name(table), role, number));
	return oid;
}

static void
bind_indexes(Table *table)
{
	const TiSet *set = table->set;

	table->record_index = require_index(table, "record", 0, &table->record_attnum, 1);
	if (table->key != NULL)
	{
		AttrNumber ordered = OidIsValid(table->base->collation) ? table->key->attnum : EXPRESSION;

		table->key_index = require_index(table, "key", 0, &table->key->attnum, 1);
		if (set->indexed)
			table->btree_index = table->key->item->kind == TI_TEXT
									 ? find_index(table, "btree", 0, &ordered, 1)
									 : table->key_index;
	}

	for (int i = 0; i < table->path_count; i++)
	{
		Path *path = &table->paths[i];
		AttrNumber columns[3];
		int count = 0;

		columns[count++] = path->search->attnum;
		if (path->order == ORDER_COLLATED)
			columns[count++] = path->sort->attnum;
		columns[count++] = path->attnum;
		path->index = require_index(table, "path", path->number, columns, count);
		table->signature = hash_combine(table->signature, hash_bytes((uint8 *) columns, count * 2));
	}

	table->item_indexes = palloc(set->index_count * sizeof(Oid));
	for (int i = 0; i < set->index_count; i++)
	{
		AttrNumber columns[2] = {EXPRESSION, table->record_attnum};

		table->item_indexes[i] = find_index(table, "index", set->indexes[i], columns, 2);
	}

	for (int i = 0; i < set->field_count; i++)
	{
		int item = set->fields[i].item;
		TiKeywordGroup group;

		if (ti_leads_keyword_group(table->base->schema, set, item, &group))
			table->columns[i].keyword_index =
				find_index(table, KEYWORD_ROLE, item, (AttrNumber[]){EXPRESSION}, 1);
	}
}

/* Whether a constraint is the foreign key of one of the set's paths. */
static bool
is_path_constraint(const Table *table, Oid constraint)
{
	const TiSet *set = table->set;
	const char *name = get_constraint_name(constraint);

	for (int i = 0; name != NULL && i < set->path_count; i++)
	{
		const TiPath *path = &set->paths[i];
		int detail = ti_is_master(set) ? path->set : set->number;

		if (strcmp(name, table_object_name(table->base->root.tables[detail - 1], "master",
										   path->number)) == 0)
			return true;
	}
	return false;
}

static bool
columns_are_plain(const Table *table, TupleDesc descriptor)
{
	for (int i = 0; i < table->set->field_count; i++)
	{
		const Column *column = &table->columns[i];

		if (TupleDescAttr(descriptor, column->attnum - 1)->atttypmod != column->type.typmod)
			return false;
	}
	for (int i = 0; i < descriptor->natts; i++)
	{
		if (TupleDescAttr(descriptor, i)->attgenerated || TupleDescAttr(descriptor, i)->attidentity)
			return false;
	}
	return true;
}

static void
bind_triggers(Table *table, Relation relation)
{
	TriggerDesc *triggers = CopyTriggerDesc(relation->trigdesc);
	int total = triggers == NULL ? 0 : triggers->numtriggers;
	int ours = 0;
	int of_paths = 0;

	for (int i = 0; i < total; i++)
	{
		const Trigger *trigger = &triggers->triggers[i];

		table->defers |= trigger->tgdeferrable;
		if (trigger->tgisinternal)
			of_paths += is_path_constraint(table, trigger->tgconstraint);
		else if (strcmp(trigger->tgname, BEFORE_TRIGGER) == 0 ||
				 strcmp(trigger->tgname, AFTER_TRIGGER) == 0 ||
				 strcmp(trigger->tgname, TRUNCATE_TRIGGER) == 0)
			ours++;
	}
	FreeTriggerDesc(triggers);
	if (ours != 3)
		base_damaged(table->base, "Table \"%s\" lacks one of its triggers.", table_name(table));

	/* A foreign key puts two triggers on each of its tables. */
	table->plain = total == ours + of_paths && of_paths == 2 * table->set->path_count &&
				   relation->rd_rules == NULL && !relation->rd_rel->relispartition &&
				   columns_are_plain(table, RelationGetDescr(relation));
}

static void
bind_table(Table *table)
{
	Relation relation = table_open(table->relid, NoLock);
	const Placement *placement = set_placement(&table->base->root, table->set);
	Oid *types = lay_out(table);

	table->signature = hash_combine(table->signature,
									hash_bytes((uint8 *) types, table->natts * (int) sizeof(Oid)));
	if (placement != NULL ? !place_columns(table, relation, types, placement)
						  : !relation_has_columns(relation, types, table->natts))
		base_damaged(table->base, "Table \"%s\" does not have the columns of set %s.",
					 table_name(table), table->set->name);
	bind_indexes(table);
	bind_triggers(table, relation);
	table_close(relation, NoLock);

	table->mark =
		base_object(table->base, table_object_name(table_name(table), "mark", 0), RELKIND_SEQUENCE);
	if (!OidIsValid(table->mark))
		base_damaged(table->base, "Sequence \"%s\" is missing.",
					 table_object_name(table_name(table), "mark", 0));
}

/* A call that waited for a restructuring still knows its sets and items by their old numbers. */
static void
check_same_shape(const Base *base)
{
	const Base *current = base_by_oid(base->oid);

	if (current != NULL && current->shape != base->shape)
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("base %s was restructured during this statement", base->name));
}

/* Looks the table up by name, until it is still the same one once we have the lock. */
static Oid
lock_by_name(Base *base, int set, LOCKMODE lockmode)
{
	const char *name = base->root.tables[set - 1];
	Oid locked = InvalidOid;

	for (;;)
	{
		Oid relid = base_object(base, name, RELKIND_RELATION);

		if (base->stale)
			check_same_shape(base);
		if (!OidIsValid(relid))
			base_damaged(base, "Table \"%s\" is missing, or does not belong to the base's owner.",
						 name);
		if (relid == locked || lockmode == NoLock)
			return relid;
		LockRelationOid(relid, lockmode);
		locked = relid;
	}
}

static Table *
lock_and_bind(Base *base, int set, LOCKMODE lockmode)
{
	Table *old = base->tables[set - 1];
	Table *table;
	MemoryContext memory;
	MemoryContext previous;
	Oid relid;

	if (old != NULL && !old->stale)
	{
		/* This accepts pending invalidations, which may set "stale". */
		if (lockmode != NoLock)
			LockRelationOid(old->relid, lockmode);

		/* invalidate() may no longer reach a stale base's tables, so there any change counts. */
		if (!old->stale && (!base->stale || old->epoch == base_cache_epoch))
			return old;
	}

	relid = lock_by_name(base, set, lockmode);
	memory = AllocSetContextCreate(CurrentMemoryContext, "turboimage table", ALLOCSET_SMALL_SIZES);
	previous = MemoryContextSwitchTo(memory);
	table = palloc0(sizeof(Table));
	table->base = base;
	table->set = ti_set(base->schema, set);
	table->relid = relid;
	table->memory = memory;
	table->epoch = base_cache_epoch;
	bind_table(table);
	table->stale = table->epoch != base_cache_epoch;
	MemoryContextSwitchTo(previous);

	if (old != NULL)
		MemoryContextSetParent(old->memory, TopTransactionContext);
	MemoryContextSetParent(memory, base->memory);
	base->tables[set - 1] = table;
	base->relids[set - 1] = relid;
	return table;
}

Table *
table_of_set(Base *base, int set, LOCKMODE lockmode)
{
	Table *table;

	if (likely(!IsolationUsesXactSnapshot()))
		return lock_and_bind(base, set, lockmode);
	base_check_snapshot(base);
	table = lock_and_bind(base, set, lockmode);

	/* A caller that locked the table has checked, or is a trigger, which gives no answer. */
	if (lockmode != NoLock)
		fence_check(table->relid);
	return table;
}

Table *
table_of_relation(Relation relation)
{
	Oid oid = base_in_namespace(RelationGetNamespace(relation));
	Base *base = OidIsValid(oid) ? base_by_oid(oid) : NULL;

	Assert(CheckRelationLockedByMe(relation, AccessShareLock, true));
	for (int i = 0; base != NULL && i < base->schema->set_count; i++)
	{
		if (strcmp(base->root.tables[i], RelationGetRelationName(relation)) == 0)
			return table_of_set(base, i + 1, NoLock);
	}
	return NULL;
}
