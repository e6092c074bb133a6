/*
 * replica.c
 *	  What logical subscriptions are doing to a base.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_subscription.h"
#include "catalog/pg_subscription_rel.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "server/storage/counts/counts.h"
#include "server/storage/write/replica.h"

#define DROP_HINT "drop the subscription, and run: " REPAIR_COMMAND

/* How a table is subscribed; all zeros if it is not. */
typedef struct Subscribed
{
	Oid subscription;
	char *name;
	bool enabled;
	bool copying;
} Subscribed;

/* Of several, an enabled one comes first. */
static Subscribed
subscription_of(Oid relid)
{
	CatCList *links = SearchSysCacheList1(SUBSCRIPTIONRELMAP, ObjectIdGetDatum(relid));
	Subscribed found = {0};

	for (int i = 0; !found.enabled && i < links->n_members; i++)
	{
		Form_pg_subscription_rel link =
			(Form_pg_subscription_rel) GETSTRUCT(&links->members[i]->tuple);
		HeapTuple tuple = SearchSysCache1(SUBSCRIPTIONOID, ObjectIdGetDatum(link->srsubid));
		Form_pg_subscription form;

		if (!HeapTupleIsValid(tuple))
			continue;
		form = (Form_pg_subscription) GETSTRUCT(tuple);

		/* A database that was made from a template has the template's links. */
		if (form->subdbid == MyDatabaseId)
			found = (Subscribed){form->oid, pstrdup(NameStr(form->subname)), form->subenabled,
								 link->srsubstate != SUBREL_STATE_READY};
		ReleaseSysCache(tuple);
	}
	ReleaseCatCacheList(links);
	return found;
}

char *
replica_feeder(Oid relid)
{
	Subscribed found = subscription_of(relid);

	return found.enabled ? found.name : NULL;
}

/* Says how a set comes apart from its counts or its free list, or returns NULL. */
static char *
separation(const Base *base, int set)
{
	const char *names[] = {COUNTS_TABLE, FREE_TABLE};
	Subscribed sides[] = {subscription_of(base->counts), subscription_of(base->free)};
	Subscribed entries = subscription_of(base->relids[set - 1]);
	const char *set_name = ti_set(base->schema, set)->name;

	for (size_t i = 0; i < lengthof(sides); i++)
	{
		if (sides[i].subscription == entries.subscription)
			continue;
		if (OidIsValid(entries.subscription))
			return psprintf("subscription \"%s\" brings set %s without table \"%s\"", entries.name,
							set_name, names[i]);
		return psprintf("subscription \"%s\" brings table \"%s\" without set %s", sides[i].name,
						names[i], set_name);
	}
	return NULL;
}

static bool
is_being_copied(const Base *base, int set)
{
	return subscription_of(base->relids[set - 1]).copying ||
		   subscription_of(base->counts).copying || subscription_of(base->free).copying;
}

/* A set that has no count needs no note: if it has entries, set_ready() sees that. */
void
replica_note_separation(const Base *base, bool dropping)
{
	for (int set = 1; set <= base->schema->set_count; set++)
	{
		if ((separation(base, set) != NULL || (dropping && is_being_copied(base, set))) &&
			counts_peek(base, &(ChainId){SET_ID_SIZE, {set}}, SnapshotSelf).entries != 0 &&
			!counts_are_doubted(base, set))
			counts_doubt(base, set);
	}
}

void
replica_refuse_if_apart(const Table *table)
{
	const Base *base = table->base;
	int set = table->set->number;
	const char *apart = separation(base, set);

	if (apart != NULL)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg_internal("%s", apart),
				errhint("Subscribe an empty base to the whole schema.  Or " DROP_HINT, base->name));
	if (is_being_copied(base, set))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("subscription \"%s\" has not finished copying set %s",
					   subscription_of(table->relid).name, table->set->name),
				errhint("Let it finish.  Or " DROP_HINT, base->name));
	if (counts_are_doubted(base, set))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("set %s was replicated apart from its counts", table->set->name),
				errdetail("Table \"%s\" or \"%s\" may not agree with its entries.", COUNTS_TABLE,
						  FREE_TABLE),
				errhint("Once no subscription feeds the base, run: " REPAIR_COMMAND, base->name));
}

void
replica_refuse_if_fed(const Table *table)
{
	const char *feeder = replica_feeder(table->relid);

	if (feeder == NULL)
		feeder = replica_feeder(table->base->counts);
	if (feeder != NULL)
		ereport(
			ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("cannot change set %s while subscription \"%s\" feeds it", table->set->name,
				   feeder),
			errhint("To cut over, run: ALTER SUBSCRIPTION %s DISABLE", quote_identifier(feeder)));
}
