/*
 * dbinfo.c
 *	  What DBINFO needs to know from the server.
 */
#include "postgres.h"

#include <unistd.h>

#include "commands/dbcommands.h"
#include "miscadmin.h"
#include "postmaster/postmaster.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "core/model/capacity.h"
#include "core/support/version.h"
#include "server/catalog/privileges.h"
#include "server/access/row.h"
#include "server/engine/call.h"
#include "server/storage/counts/counts.h"
#include "server/storage/records/free_list.h"
#include "server/storage/write/readiness.h"

static int32
visible_highest_record(const Table *table)
{
	int32 record = 0;
	OrderedScan scan;

	scan_open_records(&scan, table, GetActiveSnapshot());
	scan.policed = policed_table(table);
	scan_start(&scan, &(Span){0}, BackwardScanDirection);
	if (scan_next(&scan))
		record = row_record(table, scan.slot);
	scan_close(&scan);
	return record;
}

static int32
count_visible_entries(const Table *table)
{
	int32 count;
	Walk walk;

	walk_open(&walk, WALK_SERIAL, table, NULL, NULL);
	count = (int32) walk_count(&walk, &(Place){0});
	walk_close(&walk);
	return count;
}

/* The stored count and mark would tell how many entries row policies hide. */
static void
set_facts(const Table *table, TiServerFacts *facts)
{
	bool policed = policed_table(table) != NULL;
	ChainId id;

	facts->btree_damaged = table->set->indexed && !OidIsValid(table->btree_index);
	if (policed)
		facts->entries = count_visible_entries(table);
	else
	{
		set_ready(table, FOR_READ);
		chain_id(table, NULL, NULL, &id);
		facts->entries = (int32) counts_get(table->base, &id, GetActiveSnapshot()).entries;
		facts->high_water_mark = set_high_water(table);
		facts->free_head = free_list_head(table);
	}

	/* Entries at their primary addresses do not move the mark. */
	if (facts->high_water_mark == 0 && facts->entries > 0)
		facts->high_water_mark = visible_highest_record(table);
	facts->capacity = ti_maximum_capacity(table->set, facts->entries, facts->high_water_mark);
}

int32
visible_capacity(const Table *table, int version)
{
	TiServerFacts facts = {0};

	set_facts(table, &facts);
	if (version < 2)
		return facts.capacity;
	return ti_current_capacity(table->set, facts.entries, facts.high_water_mark);
}

static void
session_facts(const Open *open, const Base *base, TiServerFacts *facts)
{
	for (int i = 0; i < TI_MAX_SETS; i++)
	{
		const Cursor *cursor = open->cursors[i];

		facts->cursors += cursor != NULL && (cursor->place.record != 0 || cursor->place.in_chain ||
											 cursor->search != NULL);
	}
	facts->features = ti_base_features(base->schema);
	facts->base_opens = accessor_count(base);
	facts->postgres_version = PG_VERSION_NUM;
	facts->port = PostPortNumber;
	facts->catalog_format = root_format(&base->root);
	strlcpy(facts->base, base->name, sizeof(facts->base));
	strlcpy(facts->sql_schema, get_namespace_name(base->namespace), sizeof(facts->sql_schema));
	strlcpy(facts->database, get_database_name(MyDatabaseId), sizeof(facts->database));
	strlcpy(facts->role, GetUserNameFromId(GetUserId(), false), sizeof(facts->role));
	strlcpy(facts->extension_version, TI_VERSION, sizeof(facts->extension_version));
	if (gethostname(facts->host, sizeof(facts->host) - 1) != 0)
		facts->host[0] = '\0';
}

static int
gather_facts(Call *call)
{
	int version = call->request->version;
	TiServerFacts facts = {0};
	size_t size;

	if (call->table != NULL)
		set_facts(call->table, &facts);
	session_facts(call->open, call->base, &facts);
	size = ti_facts_encode(&facts, version, NULL, 0);
	ti_facts_encode(&facts, version, append_space(call->body, size), size);
	return TI_OK;
}

int
engine_dbinfo(Call *call)
{
	int set = call->request->set;

	privilege_require_usage(call->base);
	call->table = NULL;
	if (set != 0)
	{
		if (ti_reachable_set(&call->open->access, set) == NULL)
			return TI_BAD_SET;
		call->table = table_of_set(call->base, set, AccessShareLock);
		privilege_require(call->table, ACL_SELECT, NULL, 0);
	}
	return call_with_snapshot(call, gather_facts);
}
