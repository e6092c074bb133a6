/*
 * subscriptions.c
 *	  What a base needs when a subscription is made, altered or dropped.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_subscription.h"
#include "catalog/pg_subscription_rel.h"
#include "utils/lsyscache.h"

#include "server/admin/guard/guard.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/outline.h"
#include "server/catalog/fence.h"
#include "server/storage/write/replica.h"

static List *
subscribed_namespaces(Oid subscription)
{
	Relation links = table_open(SubscriptionRelRelationId, AccessShareLock);
	TableScanDesc scan = table_beginscan_catalog(links, 0, NULL);
	List *namespaces = NIL;
	HeapTuple tuple;

	while ((tuple = heap_getnext(scan, ForwardScanDirection)) != NULL)
	{
		Form_pg_subscription_rel link = (Form_pg_subscription_rel) GETSTRUCT(tuple);

		if (link->srsubid == subscription)
			namespaces = list_append_unique_oid(namespaces, get_rel_namespace(link->srrelid));
	}
	table_endscan(scan);
	table_close(links, AccessShareLock);
	return namespaces;
}

typedef struct Change
{
	const Base *outline;
	bool dropping;
} Change;

static void
note_separation(void *argument)
{
	const Change *change = argument;
	const Base *base = base_by_oid(change->outline->oid);

	if (base != NULL)
		replica_note_separation(base, change->dropping);
}

void
guard_fence_subscribed_sets(void)
{
	ListCell *cell;

	foreach (cell, ddl_query("SELECT tgrelid FROM pg_trigger WHERE tgname = '" TRUNCATE_TRIGGER "' "
							 "AND tgenabled = 'O' "
							 "AND tgrelid IN (SELECT srrelid FROM pg_subscription_rel)"))
		fence_replicated_truncates(atooid(*(char **) lfirst(cell)));
}

/* The base must not forget, with the subscription, what that has done to it. */
void
guard_note_subscription(const char *name, bool dropping)
{
	ListCell *cell;

	foreach (cell, subscribed_namespaces(get_subscription_oid(name, true)))
	{
		Change change = {outline_in_namespace(lfirst_oid(cell)), dropping};

		/* A base that cannot be read, as before its _root has come, must not stop the statement. */
		if (change.outline != NULL)
			(void) attempt(note_separation, &change);
	}
}
