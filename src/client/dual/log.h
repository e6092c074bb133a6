/*
 * log.h
 *	  TURBOIMAGE_DUALMODE_LOG: a line for each difference, and counts of the calls.
 */
#ifndef DUAL_LOG_H
#define DUAL_LOG_H

#include <stdbool.h>
#include <stdint.h>

/* docs/dualmode.md says what each means. */
typedef enum DifferenceKind
{
	REAL_CONDITION,
	REAL_DATA,
	REAL_COUNT,
	REAL_ORDER,
	REAL_MISSING,
	REAL_STRUCTURE,
	REAL_SKIPPED,
	REAL_LOST,
	REAL_UNLOGGED,

	EXPECTED_RECORD,
	EXPECTED_SERIAL_ORDER,
	EXPECTED_INDEX_ORDER,
	EXPECTED_SYNONYMS,
	EXPECTED_CAPACITY,
	EXPECTED_BROKEN_CHAIN,
	EXPECTED_DESCRIPTION
} DifferenceKind;

/* Texts may be of any length and hold anything.  Those after "set" may be NULL. */
typedef struct Difference
{
	DifferenceKind kind;
	const char *base;
	const char *set; /* or "" */
	const char *call;
	const char *key;
	int32_t record;   /* in the reference, or 0 */
	const char *what; /* an item, or a part of the answer */
	const char *reference;
	const char *own;
	const char *cause;
} Difference;

/* A failure sets errno. */
extern bool dual_log_open(const char *path);

/* Of an expected kind, only a set's first gets a line.  The rest are counted. */
extern void dual_log_difference(const Difference *difference);

extern void dual_log_call(bool compared);

/* Writes the counts, as happens by itself every few seconds and at exit. */
extern void dual_log_flush(void);

#endif
