/*
 * guard.h
 *	  What the guard protects, and how it refuses.
 *
 * event.c judges a statement before it runs, by the change that it asks for.  effects.c judges each
 * object as it is dropped or made, whatever statement has led there.
 */
#ifndef GUARD_H
#define GUARD_H

#include "nodes/primnodes.h"

#include "server/catalog/base.h"

#define EXTENSION_NAME "turboimage" /* and its schema's */

#define RESTRUCTURE_HINT                                                                           \
	"Use \"turboimage restructure\" or turboimage.restructure() to change the structure of a base."
#define PURGE_HINT "Use turboimage.purge() to drop the whole base."
#define SIDE_TABLE_HINT "Only the tables of sets take them."

/* One of a base's own relations. */
typedef struct Guarded
{
	Base *base;
	Oid relid;
	char kind;
	const char *name;
} Guarded;

/* From _PG_init().  Below, each file calls only those before it. */
extern void guard_init(void);

/* lifted.c */
extern void guard_define_setting(void);

/* Whether the user has lifted the guard for a base, or is dropping the whole of it. */
extern bool guard_is_lifted(const Base *base);

/* Whether a base has its catalog.  Until then it is being restored, and is left alone. */
extern bool base_has_catalog(const Base *base);

/* Tells of a statement that is about to run.  Effects are judged only after that. */
extern void guard_note_statement(const Node *statement);
extern bool guard_is_watching(void);

/* owned.c: which objects are a base's own.  These three find none where the guard is lifted. */
extern bool find_guarded(const RangeVar *name, Guarded *relation);
extern bool find_guarded_oid(Oid relid, Guarded *relation);
extern Base *find_guarded_statistics(Oid oid, const char **name);

/* Whether an index, constraint or trigger of one of our tables is ours too. */
extern bool is_our_part(const Guarded *table, const char *name);

/* Whether the base needs a column to be NOT NULL. */
extern bool column_is_required(const Guarded *table, AttrNumber attnum);

/* Whether this collation of pg_catalog is that of the base's language. */
extern bool base_needs_collation(Base *base, const char *name);

/* A table is first taken for ours by its name.  This asks the catalog, which costs more. */
extern bool table_is_confirmed(const Guarded *table);

/* refuse.c.  These raise the error, unless the guard is not in force. */
extern void guard_refuse(const Base *base, const char *action, const char *hint);
extern void guard_refuse_for(const Guarded *relation, const char *action, const char *hint);
extern void guard_refuse_member(const Guarded *table, const char *action, const char *member);
extern void guard_refuse_for_all(const char *action);

/* Refuses an action on a statistics object, if there is one and it is ours. */
extern void guard_check_statistics(Oid oid, const char *action);

/* subscriptions.c.  Before one is altered or dropped, whether or not the guard is lifted. */
extern void guard_note_subscription(const char *name, bool dropping);

/* After one is made or altered: lets a TRUNCATE that it brings raise the set's fence. */
extern void guard_fence_subscribed_sets(void);

#endif
