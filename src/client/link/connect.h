/*
 * connect.h
 *	  Making a connection.
 */
#ifndef CONNECT_H
#define CONNECT_H

#include "client/link/connection.h"
#include "client/support/settings.h"

/* Returns a condition.  After a failure the connection is closed. */
extern int connection_open(Call *call, Connection *connection, const Settings *settings,
						   bool needs_primary);

#endif
