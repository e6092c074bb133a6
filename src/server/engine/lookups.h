/*
 * lookups.h
 *	  One keyed call for many keys, and the positions to which the library may then move.
 */
#ifndef SERVER_LOOKUPS_H
#define SERVER_LOOKUPS_H

#include "server/engine/engine.h"

/* Answers a request that names a feed, as wire/lookup.h has it.  Returns a condition. */
extern int engine_look_up(Call *call);

/*
 * Moves to the look-up that the program was given last, if any, and forgets those that the library
 * no longer holds.  cursor_settle() must follow.
 */
extern void lookups_settle(Cursor *cursor, const TiPosition *position);

#endif
