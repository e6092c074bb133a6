/*
 * settings.h
 *	  What the environment says about a DBOPEN.
 */
#ifndef SETTINGS_H
#define SETTINGS_H

#include "client/call.h"

#define DUALMODE_VARIABLE "TURBOIMAGE_DUALMODE"

typedef struct Settings
{
	char base[TI_BASE_NAME_LENGTH + 1]; /* after any file equation */
	const char *conninfo;               /* in the environment, or "" */
	bool read_ahead;
} Settings;

/* "name" is the one given to DBOPEN, in its usual form.  Returns a condition. */
extern int settings_read(Call *call, const char *name, Settings *settings);

/*
 * Until it is called with NULL, the thread's DBOPENs are those of DUALMODE's reference: they follow
 * this file equation, and share no connection with other opens.
 */
extern void settings_use_reference(const char *equation);

/* Applies TURBOIMAGE_BYTE_ORDER, if it is set.  False if it is malformed. */
extern bool settings_override_order(TiByteOrder *order);

/*
 * Everything that decides where libpq connects, and as whom: the string and the PG variables.
 * The caller frees it.  NULL if memory is short.
 */
extern char *settings_destination(const Settings *settings);

#endif
