/*
 * sql.h
 *	  The test's own connection: an SQL user beside the programs.
 */
#ifndef SQL_H
#define SQL_H

#include "store.h"

extern void sql_create_base(void);

/* Once the programs have gone. */
extern void sql_drop_base(void);

/* Inserts, updates or deletes an entry, there and in the model.  Nobody may hold a lock. */
extern void sql_write(const Set *set, int population);

/* The same, for an entry that is to be updated or deleted. */
extern void sql_change(const Set *set, const Entry *entry);

/* Compares every table with the model, and has turboimage.verify() look at the base. */
extern void sql_compare(void);

#endif
