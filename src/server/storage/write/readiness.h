/*
 * readiness.h
 *	  The gate through which a set is entered, whose rows may have come from elsewhere.
 *
 * Logical replication and a restore bring rows without firing our triggers, may bring only some of
 * a base's tables, and leave its sequences behind.  So a backend looks before it first relies on a
 * set's counts or sequences, and again after any invalidation of the base, the set's table or a
 * subscription.  In between, the gate costs one test.
 */
#ifndef READINESS_H
#define READINESS_H

#include "server/catalog/table.h"

typedef enum Readiness
{
	FOR_READ = 0x01, /* before an answer comes from the set's counts or free list */
	FOR_WRITE = 0x02 /* before any write; this includes FOR_READ */
} Readiness;

/* For a write, brings the sequences up.  Raises an error if the use would still go wrong. */
extern void set_ready(const Table *table, Readiness use);

/* The high-water mark as it is reported.  The set need not be ready. */
extern int32 set_high_water(const Table *table);

#endif
