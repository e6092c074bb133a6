/*
 * obstacles.h
 *	  What stops an undo.  Each is an error of class restrict_violation that names who caused it.
 */
#ifndef HISTORY_OBSTACLES_H
#define HISTORY_OBSTACLES_H

#include "server/history/selection.h"

/*
 * Refuses a selection that has, or is followed by, an event whose entries history does not have.
 * Returns the first write that is selected, or 0.
 */
extern int64 obstacles_check_events(const Selection *selection);

/* Warns if the selected programs may have made changes that history does not have. */
extern void obstacles_warn_of_gaps(const Selection *selection);

/* A change that cannot be taken back.  The entry is as it was or as it became. */
typedef struct Obstacle
{
	const Selection *selection;
	int64 change;
	const Table *table;
	const Entry *entry;
} Obstacle;

/* The entry has been changed since: by the line "later", or with 0 by whichever is the last. */
extern _Noreturn void obstacle_changed(const Obstacle *obstacle, int64 later);

/* A write was refused with this condition of DBPUT's or DBDELETE's. */
extern _Noreturn void obstacle_condition(const Obstacle *obstacle, int condition);

/* A user's trigger has had the last word. */
extern _Noreturn void obstacle_trigger(const Obstacle *obstacle);

/* A user's trigger has written entries of its own accord. */
extern _Noreturn void obstacle_other_writes(const Base *base);

#endif
