/*
 * jobs.h
 *	  Loops that write most of the entries that they read, as batch jobs do.
 */
#ifndef JOBS_H
#define JOBS_H

#include "image.h"

typedef enum Write
{
	WRITE_DELETE,
	WRITE_MOVE, /* an update of one search, sort or index item */
	WRITE_UPDATE,
	WRITE_KINDS
} Write;

extern void jobs_write_current(Open *writer, const Set *set, Write write);

/* Goes through the set or through any result, and writes as it goes. */
extern void jobs_run(Open *writer, const Set *set);

/* Makes one chain long, and empties it from one end or from the middle. */
extern void jobs_drain(Open *writer, const Set *set);

#endif
