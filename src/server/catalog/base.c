/*
 * base.c
 *	  The backend's cache of bases.
 *
 * An invalidation can arrive while an entry is in use, so it only marks the entry.  The next
 * lookup builds a new one, and the old one lasts until the transaction ends.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "catalog/pg_namespace.h"
#include "common/hashfn.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "core/calls/argument.h"
#include "core/codec/language.h"
#include "server/catalog/names.h"
#include "server/catalog/table.h"

/* How often, in microseconds, an open base looks for a change to _root that nobody announced. */
#define ROOT_COMPARISON_INTERVAL 100000

uint64 base_cache_epoch;

static List *cached_bases;

static void
invalidate(Datum argument, Oid relid)
{
	ListCell *cell;

	base_cache_epoch++;
	foreach (cell, cached_bases)
	{
		Base *base = lfirst(cell);

		if (!OidIsValid(relid) || relid == base->oid || relid == base->counts ||
			relid == base->free || relid == base->arrival || relid == base->history)
			base->stale = true;
		for (int i = 0; i < base->schema->set_count; i++)
		{
			Table *table = base->tables[i];

			/* A TRUNCATE that is rolled back brings back the old counts and the old mark. */
			if (relid == base->relids[i])
				base->checked[0] = base->checked[i + 1] = 0;
			if (table != NULL &&
				(!OidIsValid(relid) || relid == table->relid || relid == table->mark))
				table->stale = true;
		}
	}
}

/* A base's name follows its schema's. */
static void
invalidate_name(Datum argument, int cache, uint32 hash)
{
	ListCell *cell;

	base_cache_epoch++;
	foreach (cell, cached_bases)
	{
		Base *base = lfirst(cell);

		if (hash == 0 || hash == base->namespace_hash)
			base->stale = true;
	}
}

/* Base.checked depends on the subscriptions. */
static void
invalidate_all(Datum argument, int cache, uint32 hash)
{
	invalidate(argument, InvalidOid);
}

void
base_cache_init(void)
{
	CacheRegisterSyscacheCallback(SUBSCRIPTIONOID, invalidate_all, (Datum) 0);
	CacheRegisterSyscacheCallback(SUBSCRIPTIONRELMAP, invalidate_all, (Datum) 0);
	CacheRegisterSyscacheCallback(NAMESPACEOID, invalidate_name, (Datum) 0);
	CacheRegisterRelcacheCallback(invalidate, (Datum) 0);
}

void
base_damaged(const Base *base, const char *format, ...)
{
	char detail[512];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(detail, sizeof(detail), format, arguments);
	va_end(arguments);
	ereport(
		ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
		errmsg("base %s does not match its catalog", base->name), errdetail_internal("%s", detail),
		errhint("If it is being restored, let that finish.  Otherwise run turboimage.verify()."));
}

/*
 * We write to a base's objects without checking the caller's privileges, so a catalog must not be
 * able to name what belongs to somebody else.
 */
Oid
base_object(const Base *base, const char *name, char relkind)
{
	HeapTuple tuple =
		SearchSysCache2(RELNAMENSP, CStringGetDatum(name), ObjectIdGetDatum(base->namespace));
	Form_pg_class form;
	Oid oid;

	if (!HeapTupleIsValid(tuple))
		return InvalidOid;
	form = (Form_pg_class) GETSTRUCT(tuple);
	oid = form->relkind == relkind && form->relowner == base->owner ? form->oid : InvalidOid;
	ReleaseSysCache(tuple);
	return oid;
}

static Oid
required_object(const Base *base, const char *name, char relkind)
{
	Oid oid = base_object(base, name, relkind);

	if (!OidIsValid(oid))
		base_damaged(base, "\"%s\" is missing, or does not belong to the base's owner.", name);
	return oid;
}

Oid
base_side_index(const Base *base, const char *name, Oid cached)
{
	return base->stale ? required_object(base, name, RELKIND_INDEX) : cached;
}

static uint64
add_to_shape(uint64 shape, int number)
{
	return hash_bytes_uint32_extended(number, shape);
}

static uint64
add_name_to_shape(uint64 shape, const char *name)
{
	return hash_bytes_extended((const uint8 *) name, (int) strlen(name), shape);
}

/* A restructuring changes this under SQL that uses the base without opening it. */
static uint64
shape_of(const TiSchema *schema)
{
	uint64 shape = add_to_shape(add_to_shape(0, schema->item_count), schema->language);

	for (const TiItem *item = schema->items; item < schema->items + schema->item_count; item++)
		shape = add_to_shape(add_name_to_shape(add_to_shape(shape, item->size), item->name),
							 item->kind);
	for (const TiSet *set = schema->sets; set < schema->sets + schema->set_count; set++)
	{
		shape = add_to_shape(add_name_to_shape(shape, set->name), set->field_count);
		for (int i = 0; i < set->field_count; i++)
			shape = add_to_shape(shape, set->fields[i].item);
		for (const TiPath *path = set->paths; path < set->paths + set->path_count; path++)
			shape = hash_bytes_extended((const uint8 *) path, sizeof(TiPath), shape);
		for (int i = 0; i < set->index_count; i++)
			shape = add_name_to_shape(shape, ti_index_item(schema, set->indexes[i])->name);
		shape = add_to_shape(add_to_shape(shape, set->type), set->key_item);
	}
	for (int i = 0; i < schema->item_count; i++)
		shape = add_to_shape(add_to_shape(shape, schema->items[i].decimals), schema->items[i].sign);
	shape = add_to_shape(shape, schema->options.charset);
	for (int i = 0; i < schema->index_item_count; i++)
		shape = hash_bytes_extended((const uint8 *) schema->index_items[i].segments,
									schema->index_items[i].segment_count * (int) sizeof(TiSegment),
									shape);
	return shape;
}

static Oid
language_collation(const Base *base)
{
	const TiLanguage *language = ti_language(base->schema->language);

	if (language == NULL || language->collation == NULL)
		return InvalidOid;
	return get_collation_oid(
		list_make2(makeString("pg_catalog"), makeString(pstrdup(language->collation))), false);
}

/* Returns false if the relation is gone, or is no base's _root. */
static bool
identify(Base *base)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(base->oid));
	const char *name;

	if (!HeapTupleIsValid(tuple))
		return false;
	base->namespace = ((Form_pg_class) GETSTRUCT(tuple))->relnamespace;
	base->owner = ((Form_pg_class) GETSTRUCT(tuple))->relowner;
	ReleaseSysCache(tuple);

	name = get_namespace_name(base->namespace);
	name = name == NULL ? NULL : schema_base_name(name);
	if (name == NULL)
		return false;
	strlcpy(base->name, name, sizeof(base->name));
	return true;
}

static void
load(Base *base)
{
	if (GetDatabaseEncoding() != PG_UTF8 && GetDatabaseEncoding() != PG_SQL_ASCII)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("base %s cannot be used in a database with encoding %s", base->name,
					   GetDatabaseEncodingName()),
				errhint("Use a database with encoding UTF8."));

	base->root_version = root_version(base->oid);
	base->root_compared = GetCurrentStatementStartTimestamp();
	root_read(base->oid, &base->root);
	base->schema = base->root.schema;
	base->collation = language_collation(base);
	base->namespace_hash = GetSysCacheHashValue1(NAMESPACEOID, ObjectIdGetDatum(base->namespace));
	base->shape = shape_of(base->schema);
	base->counts = required_object(base, COUNTS_TABLE, RELKIND_RELATION);
	base->counts_index = required_object(base, COUNTS_INDEX, RELKIND_INDEX);
	base->free = required_object(base, FREE_TABLE, RELKIND_RELATION);
	base->free_record_index = required_object(base, FREE_RECORD_INDEX, RELKIND_INDEX);
	base->free_age_index = required_object(base, FREE_AGE_INDEX, RELKIND_INDEX);
	base->arrival = required_object(base, ARRIVAL_SEQUENCE, RELKIND_SEQUENCE);
	base->history = base_object(base, HISTORY_TABLE, RELKIND_RELATION);

	base->tables = palloc0(base->schema->set_count * sizeof(Table *));
	base->relids = palloc(base->schema->set_count * sizeof(Oid));
	for (int i = 0; i < base->schema->set_count; i++)
		base->relids[i] = base_object(base, base->root.tables[i], RELKIND_RELATION);
}

static void
retire_stale_bases(void)
{
	ListCell *cell;

	foreach (cell, cached_bases)
	{
		Base *base = lfirst(cell);

		if (!base->stale)
			continue;
		MemoryContextSetParent(base->memory, TopTransactionContext);
		cached_bases = foreach_delete_current(cached_bases, cell);
	}
}

/*
 * Logical replication writes _root without firing its trigger, so no invalidation comes.  We need
 * not wait for the lock: a holder of AccessExclusiveLock will send an invalidation.
 */
static void
compare_root(Base *base, int64 interval)
{
	TimestampTz now = GetCurrentStatementStartTimestamp();

	if ((now >= base->root_compared && now - base->root_compared <= interval) ||
		!ConditionalLockRelationOid(base->oid, AccessShareLock))
		return;
	base->root_compared = now;
	if (!base->stale && root_version(base->oid) != base->root_version)
		base->stale = true;
	UnlockRelationOid(base->oid, AccessShareLock);
}

static Base *
find_base(Oid oid, int64 comparison_interval)
{
	ListCell *cell;
	MemoryContext memory;
	MemoryContext previous;
	Base *base;
	uint64 epoch;

	foreach (cell, cached_bases)
	{
		base = lfirst(cell);
		if (base->oid != oid || base->stale)
			continue;
		compare_root(base, comparison_interval);
		if (!base->stale)
			return base;
	}
	retire_stale_bases();

	LockRelationOid(oid, AccessShareLock);
	epoch = base_cache_epoch;

	/* It joins the cache only when complete, so an error leaks nothing. */
	memory = AllocSetContextCreate(CurrentMemoryContext, "turboimage base", ALLOCSET_SMALL_SIZES);
	previous = MemoryContextSwitchTo(memory);
	base = palloc0(sizeof(Base));
	base->oid = oid;
	base->memory = memory;
	if (!identify(base))
	{
		MemoryContextSwitchTo(previous);
		MemoryContextDelete(memory);
		return NULL;
	}
	load(base);
	base->stale = epoch != base_cache_epoch;

	MemoryContextSwitchTo(CacheMemoryContext);
	cached_bases = lappend(cached_bases, base);
	MemoryContextSetParent(memory, CacheMemoryContext);
	MemoryContextSwitchTo(previous);
	return base;
}

Base *
base_by_oid(Oid oid)
{
	return find_base(oid, ROOT_COMPARISON_INTERVAL);
}

Base *
base_being_changed(Oid oid)
{
	Base *base = base_by_oid(oid);
	const char *schema_name = base == NULL ? get_namespace_name(get_rel_namespace(oid)) : NULL;

	if (schema_name != NULL)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("cannot finish the changes to the base in schema \"%s\"", schema_name),
				errdetail("The schema has been given a name that no base can have."));
	return base;
}

static Oid
root_by_name(const char *normal_name)
{
	Oid namespace = LookupExplicitNamespace(base_schema_name(normal_name), true);

	return OidIsValid(namespace) ? base_in_namespace(namespace) : InvalidOid;
}

/* As in RangeVarGetRelid(): while we wait for the lock, the name may pass to another base. */
Base *
base_by_name(const char *name)
{
	char normal[TI_BASE_NAME_LENGTH + 1];
	Oid found = InvalidOid;
	Base *base = NULL;
	uint64 epoch;

	if (!ti_base_name(name, strlen(name), normal))
		return NULL;
	do
	{
		Oid oid;

		epoch = base_cache_epoch;
		oid = root_by_name(normal);
		if (oid == found)
			break;
		base = OidIsValid(oid) ? find_base(oid, 0) : NULL;
		found = oid;
	} while (epoch != base_cache_epoch);
	return base;
}

Base *
base_required(const char *name)
{
	Base *base = base_by_name(name);

	if (base == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("base \"%s\" does not exist", name),
				errhint("The view turboimage.bases lists the bases of this database."));
	return base;
}

void
base_check_snapshot(Base *base)
{
	const TiSchema *seen = NULL;

	if (!FirstSnapshotSet || base->snapshot_checked == GetCurrentTransactionStartTimestamp())
		return;
	if (!TransactionIdIsCurrentTransactionId(base->root.writer) &&
		XidInMVCCSnapshot(base->root.writer, GetTransactionSnapshot()))
		seen = root_schema_as_of(base->oid, GetTransactionSnapshot());
	if (seen != NULL && shape_of(seen) != base->shape)
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("base %s was restructured after this transaction's snapshot was taken",
					   base->name));
	base->snapshot_checked = GetCurrentTransactionStartTimestamp();
}

bool
base_is_owned(const Base *base)
{
	return has_privs_of_role(GetUserId(), base->owner);
}

void
base_require_owner(const Base *base)
{
	if (!base_is_owned(base))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be owner of base %s", base->name));
}

int
base_lookup_set(const Base *base, const char *name)
{
	int number = ti_lookup_set(base->schema, name);

	for (int i = 0; number == 0 && i < base->schema->set_count; i++)
	{
		if (pg_strcasecmp(name, base->root.tables[i]) == 0)
			number = i + 1;
	}
	return number;
}

const TiSet *
base_required_set(const Base *base, const char *name)
{
	int number = base_lookup_set(base, name);

	if (number == 0)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("base %s has no set \"%s\"", base->name, name));
	return ti_set(base->schema, number);
}
