/*
 * admin.h
 *	  What the engine needs of a base's administration.
 */
#ifndef ADMIN_H
#define ADMIN_H

#include "server/catalog/base.h"

/* From _PG_init(). */
extern void guard_init(void);

/* The class that a password gives the current user. */
extern int password_class(const Base *base, const char *password);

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

#endif
