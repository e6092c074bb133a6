/*
 * bulk_lock.c
 *	  Whether a set can be loaded in bulk, with nobody the wiser.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/transam.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_proc.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/rel.h"

#include "server/catalog/privileges.h"
#include "server/access/scan.h"
#include "server/storage/bulk/bulk.h"
#include "server/storage/records/free_list.h"

/* Such a constraint could look at the set, whose indexes lag behind. */
static bool
has_mutable_check(Relation relation)
{
	/* A copy, since looking a function up can rebuild the relcache entry. */
	const TupleConstr *constraints = CreateTupleDescCopyConstr(RelationGetDescr(relation))->constr;

	for (int i = 0; constraints != NULL && i < constraints->num_check; i++)
	{
		if (contain_mutable_functions(stringToNode(constraints->check[i].ccbin)))
			return true;
	}
	return false;
}

static bool
is_users_function(Oid function, void *context)
{
	return function >= FirstNormalObjectId &&
		   !OidIsValid(getExtensionOfObject(ProcedureRelationId, function));
}

static bool
calls_users_function(Node *node, void *context)
{
	return node != NULL && (check_functions_in_node(node, is_users_function, context) ||
							expression_tree_walker(node, calls_users_function, context));
}

/*
 * Whether building an index afterwards could differ from adding to it row by row.  A unique or
 * exclusion index would report another duplicate than the first.  An invalid one would become
 * valid. A user's function would run as the table's owner and, from PostgreSQL 17, with another
 * search_path.
 */
static bool
has_delicate_index(const Table *table, Relation relation)
{
	bool found = false;
	ListCell *cell;

	foreach (cell, RelationGetIndexList(relation))
	{
		Oid oid = lfirst_oid(cell);
		Relation index = index_open(oid, AccessShareLock);

		found = found || !index->rd_index->indisvalid || index->rd_index->indisexclusion ||
				(index->rd_index->indisunique && oid != table->record_index &&
				 oid != table->key_index) ||
				calls_users_function((Node *) RelationGetIndexExpressions(index), NULL) ||
				calls_users_function((Node *) RelationGetIndexPredicate(index), NULL);
		index_close(index, AccessShareLock);
	}
	return found;
}

static const char *
definition_obstacle(const Table *table)
{
	Relation relation = table_open(table->relid, NoLock);
	const char *obstacle = NULL;

	if (relation->rd_refcnt > 1)
		obstacle = "a running query uses its table";
	else if (!table->plain || policed_table(table) != NULL)
		obstacle = "it has triggers, rules, foreign keys or row policies";
	else if (has_mutable_check(relation))
		obstacle = "it has a check constraint that is not immutable";
	else if (has_delicate_index(table, relation))
		obstacle = "it has a unique, exclusion or invalid index, or one on a user's function";
	table_close(relation, NoLock);

	for (int i = 0; obstacle == NULL && i < table->path_count; i++)
	{
		int master = table->paths[i].master;

		if (ti_set(table->base->schema, master)->type == TI_AUTOMATIC &&
			!table_of_set(table->base, master, RowExclusiveLock)->plain)
			obstacle = "an automatic master has triggers, rules or foreign keys";
	}
	return obstacle;
}

static const char *
set_obstacle(const Table *table)
{
	if (table_has_entries(table))
		return "it has entries";
	if (free_list_head(table) != 0)
		return "it has deleted records to reuse";
	return definition_obstacle(table);
}

LOCKMODE
bulk_master_lockmode(const TiSet *master)
{
	return master->type == TI_MANUAL ? ShareLock : ExclusiveLock;
}

/* Of the first "count" paths. */
static void
unlock_masters(const Table *detail, int count)
{
	for (const Path *path = detail->paths; path < detail->paths + count; path++)
		UnlockRelationOid(detail->base->relids[path->master - 1],
						  bulk_master_lockmode(ti_set(detail->base->schema, path->master)));
}

static bool
try_lock_masters(const Table *detail)
{
	for (const Path *path = detail->paths; path < detail->paths + detail->path_count; path++)
	{
		if (!ConditionalLockRelationOid(
				detail->base->relids[path->master - 1],
				bulk_master_lockmode(ti_set(detail->base->schema, path->master))))
		{
			unlock_masters(detail, path->number - 1);
			return false;
		}
	}
	return true;
}

void
bulk_hold_off_details(const Table *table)
{
	const TiSchema *schema = table->base->schema;

	for (const TiSet *master = schema->sets; master < schema->sets + schema->set_count; master++)
	{
		bool blocks = master == table->set && ti_is_master(master);

		for (int i = 0; master->type == TI_AUTOMATIC && i < master->path_count; i++)
			blocks |= master->paths[i].set == table->set->number;
		for (int i = 0; blocks && i < master->path_count; i++)
			(void) ConditionalLockRelationOid(table->base->relids[master->paths[i].set - 1],
											  ShareLock);
	}
}

void
bulk_unlock(const Table *table)
{
	unlock_masters(table, table->path_count);
	UnlockRelationOid(table->relid, AccessExclusiveLock);
}

const char *
bulk_try_lock(const Table *table)
{
	const char *obstacle;

	/* Its snapshot may still see entries, and a serializable one must meet the indexes' locks. */
	if (IsolationUsesXactSnapshot())
		return "the transaction keeps one snapshot";

	/* The rule of LOCK TABLE. */
	if (pg_class_aclcheck(table->relid, GetUserId(), ACL_UPDATE | ACL_DELETE | ACL_TRUNCATE) !=
		ACLCHECK_OK)
		return "the role may not lock its table";

	/* Looking first spares a lock that is of no use; only the second look is sure. */
	obstacle = set_obstacle(table);
	if (obstacle != NULL)
		return obstacle;
	if (!ConditionalLockRelationOid(table->relid, AccessExclusiveLock))
		return "another session is using its table";
	obstacle = set_obstacle(table);
	if (obstacle == NULL && !try_lock_masters(table))
		obstacle = "another session is changing one of its masters";
	if (obstacle != NULL)
		UnlockRelationOid(table->relid, AccessExclusiveLock);
	return obstacle;
}
