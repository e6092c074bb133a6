/*
 * key_hints.h
 *	  Finding many master entries by key, without the index where a key has been found before.
 */
#ifndef KEY_HINTS_H
#define KEY_HINTS_H

#include "server/access/scan.h"

typedef struct KeyFinder
{
	OrderedScan scan; /* its slot has the entry found */
	const Table *master;
	BlockNumber blocks; /* the table may have shrunk since a hint was taken; 0 to use none */
} KeyFinder;

/* For so many keys.  It reads in the active snapshot, under the user's row policies. */
extern void key_finder_open(KeyFinder *finder, const Table *master, int keys);
extern void key_finder_close(KeyFinder *finder);

/* "key" is in stored form, and must be valid. */
extern bool key_finder_find(KeyFinder *finder, const uint8 *key);

#endif
