/*
 * engine.h
 *	  The one engine behind both the wire and the SQL functions.
 */
#ifndef ENGINE_H
#define ENGINE_H

#include "server/engine/call.h"

/*
 * Runs any call but DBOPEN.  Nothing in the request is trusted.  A condition is left in
 * the reply, with nothing changed.  Entries and facts are appended to "body" as wire.h has them.
 */
extern void engine_call(Open *open, TiRequest *request, TiReply *reply, StringInfo body);

#endif
