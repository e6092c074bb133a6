/*
 * settings.h
 *	  What the environment says about a DBOPEN.
 */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "client/support/call.h"
#include "client/support/login.h"

/*
 * A second set of opens and connections in a process, which shares no connection, transaction or
 * look-up with the program's own.  One file equation applies to all its DBOPENs.
 */
typedef struct Realm
{
	const char *equation; /* [base][@conninfo] */
	const char *variable; /* where that came from, for messages */
} Realm;

/* The realm in which the thread is making its calls, or NULL for the program's own. */
extern _Thread_local const Realm *current_realm;

typedef struct Settings
{
	char base[TI_BASE_NAME_LENGTH + 1]; /* after any file equation */
	const char *conninfo;               /* in the environment, in "login_conninfo", or "" */
	char login_conninfo[LOGIN_CONNINFO_SIZE];
	const char *role; /* these two are in the login, or "" */
	const char *role_password;
	int durability; /* as in TiRequest */
	bool polls;
	bool read_ahead;
	bool look_ahead; /* counts only with the former */

	const char *job; /* the tag for history, in the environment; or NULL */

	bool nested;                         /* transactions */
	char group[TI_BASE_NAME_LENGTH + 1]; /* opens of different groups share no connection */

	/* For Eloquence's DBINFO */
	int32_t least_capacity;
	bool sicognos;
} Settings;

/* A file equation may change the login.  Returns a condition. */
extern int settings_read(Call *call, Login *login, Settings *settings);

/* Applies the byte order that the environment asks for, if any.  False if that is malformed. */
extern bool settings_override_order(TiByteOrder *order);

/*
 * Everything that decides where libpq connects, and as whom: the string, role and PG variables.
 * The caller frees it.  NULL if memory is short.
 */
extern char *settings_destination(const Settings *settings);

#endif
