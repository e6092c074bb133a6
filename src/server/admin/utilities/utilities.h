/*
 * utilities.h
 *	  What the utilities share, and the parts of their work that programs can ask for too.
 */
#ifndef UTILITIES_H
#define UTILITIES_H

#include "fmgr.h"

#include "server/catalog/table.h"

typedef enum BtreeAction
{
	BTREE_ADD = 1, /* as DBCONTROL 13 numbers them */
	BTREE_DROP,
	BTREE_REBUILD
} BtreeAction;

/* Returns a condition.  The caller has checked ownership and exclusive access. */
extern int btree_maintain(const Base *base, int set, BtreeAction action);

/* Stores an option of the base, or of a set if that is not 0.  The caller has checked ownership. */
extern void option_store(const Base *base, int set, const char *name, const char *value);

/*
 * The set of a function's first two arguments, in a base that the current user owns and that nobody
 * can open until commit.  Its table is not locked yet.
 */
extern const TiSet *set_to_ourselves(FunctionCallInfo fcinfo, const char *function, Base **base);

/* Truncates a list of tables, as the erasure of a set or with NULL of the base. */
extern void erase_tables(const Base *outline, const TiSet *set, char *tables);

/*
 * history_switch.c.  Each is for an outline that root_write() has stored.  The first two make
 * _history if it is not there; "set" is NULL for the base's own option.
 */
extern void history_create(const Base *outline);
extern void history_switched(const Base *outline, const TiSet *set, bool on);
extern void history_restructured(const Base *outline, const TiSchema *former);

#endif
