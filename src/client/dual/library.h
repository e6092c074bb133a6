/*
 * library.h
 *	  A library of intrinsics, ours or another, and a call that can be given to either.
 */
#ifndef LIBRARY_H
#define LIBRARY_H

#include "client/calls/implementations.h"
#include "client/support/settings.h"

#define DUALMODE_VARIABLE "TURBOIMAGE_DUALMODE"
#define STATUS_BYTES 20

/* A call's arguments.  Those that its intrinsic lacks are NULL. */
typedef struct Parameters
{
	TiIntrinsic intrinsic;
	const void *base;
	const void *subject; /* the set, qualifier, password or text */
	const void *mode;
	void *status;
	const void *list; /* or the item, or the text's length */
	const void *buffer;
	const void *argument;
} Parameters;

typedef struct Library
{
	__typeof__(own_dbopen) *dbopen;
	__typeof__(own_dbclose) *dbclose;
	__typeof__(own_dbinfo) *dbinfo;
	__typeof__(own_dbcontrol) *dbcontrol;
	__typeof__(own_dbfind) *dbfind;
	__typeof__(own_dbget) *dbget;
	__typeof__(own_dbput) *dbput, *dbupdate;
	__typeof__(own_dbdelete) *dbdelete, *dblock, *dbunlock;
	__typeof__(own_dbbegin) *dbbegin, *dbxbegin;
	__typeof__(own_dbend) *dbend, *dbmemo, *dbxend, *dbxundo;

	/* Ours stand in for those of these that another library lacks. */
	__typeof__(own_dberror) *dberror, *dbcall;
	__typeof__(own_dbexplain) *dbexplain;

	int (*dblogon)(const void *user, const void *password, void *status); /* or NULL */
} Library;

extern const Library own_library;

/* Loads another library for good, and returns a condition. */
extern int library_load(Call *call, const char *path, Library *library);

extern void library_call(const Library *library, const Parameters *call);

#endif
