/*
 * library.c
 *	  A library of intrinsics, ours or another, and a call that can be given to either.
 */
#include "client/dual/library.h"

#include <dlfcn.h>
#include <stdio.h>

#include "client/support/settings.h"
#include "core/support/ascii.h"

const Library own_library = {.dbopen = own_dbopen,
							 .dbclose = own_dbclose,
							 .dbinfo = own_dbinfo,
							 .dbcontrol = own_dbcontrol,
							 .dbfind = own_dbfind,
							 .dbget = own_dbget,
							 .dbput = own_dbput,
							 .dbupdate = own_dbupdate,
							 .dbdelete = own_dbdelete,
							 .dblock = own_dblock,
							 .dbunlock = own_dbunlock,
							 .dbbegin = own_dbbegin,
							 .dbxbegin = own_dbxbegin,
							 .dbend = own_dbend,
							 .dbmemo = own_dbmemo,
							 .dbxend = own_dbxend,
							 .dbxundo = own_dbxundo,
							 .dberror = own_dberror,
							 .dbcall = own_dbcall,
							 .dbexplain = own_dbexplain};

/* Leaves the function alone unless the library has the name, in capitals or not. */
static bool
find_function(void *handle, const char *name, void *function)
{
	char capitals[TI_NAME_LENGTH] = "";
	void *address;

	for (size_t i = 0; name[i] != '\0'; i++)
		capitals[i] = (char) ti_ascii_upper((uint8_t) name[i]);
	if ((address = dlsym(handle, capitals)) == NULL && (address = dlsym(handle, name)) == NULL)
		return false;
	memcpy(function, &address, sizeof(address));
	return true;
}

/* Returns the name of one that is missing, or NULL. */
static const char *
find_functions(void *handle, Library *library)
{
	const char *missing = NULL;

#define FIND(name) find_function(handle, #name, &library->name)
#define REQUIRE(name) (missing = missing != NULL || FIND(name) ? missing : #name)
	*library = own_library;
	REQUIRE(dbopen);
	REQUIRE(dbclose);
	REQUIRE(dbinfo);
	REQUIRE(dbcontrol);
	REQUIRE(dbfind);
	REQUIRE(dbget);
	REQUIRE(dbput);
	REQUIRE(dbupdate);
	REQUIRE(dbdelete);
	REQUIRE(dblock);
	REQUIRE(dbunlock);
	REQUIRE(dbbegin);
	REQUIRE(dbend);
	REQUIRE(dbmemo);
	REQUIRE(dbxbegin);
	REQUIRE(dbxend);
	REQUIRE(dbxundo);
	FIND(dberror);
	FIND(dbcall);
	FIND(dbexplain);
	FIND(dblogon);
	return missing;
}

static int
refuse(Call *call, void *handle, const char *path, const char *reason, const char *name)
{
	dlclose(handle);
	return call_fail(call, TI_BAD_SETTING, DUALMODE_VARIABLE ": the library %s%s\nIt is \"%s\".",
					 reason, name, path);
}

/*
 * RTLD_DEEPBIND makes the library's calls find its own functions before ours.  One that the program
 * has loaded is bound already.  Another copy of ours would open our own base, unnoticed.
 */
int
library_load(Call *call, const char *path, Library *library)
{
	void *handle = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
	bool preloaded = handle != NULL;
	const char *missing;

	if (!preloaded)
		handle = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
	if (handle == NULL)
		return call_fail(call, TI_BAD_SETTING, DUALMODE_VARIABLE ": cannot load the library\n%s",
						 dlerror());
	if (dlsym(handle, "turboimage_version") != NULL)
		return refuse(call, handle, path, "is ours; use [base]@conninfo", "");
	if (preloaded)
		return refuse(call, handle, path, "must not be linked to the program", "");
	if ((missing = find_functions(handle, library)) != NULL)
		return refuse(call, handle, path, "has no ", missing);
	return TI_OK;
}

/* What entry.c received as writable is so still. */
void
library_call(const Library *library, const Parameters *call)
{
	void *base = (void *) call->base;
	void *subject = (void *) call->subject;
	void *buffer = (void *) call->buffer;
	const void *mode = call->mode;
	const void *list = call->list;
	void *status = call->status;

	switch (call->intrinsic)
	{
		case TI_DBOPEN:
			library->dbopen(base, subject, mode, status);
			break;
		case TI_DBCLOSE:
			library->dbclose(base, subject, mode, status);
			break;
		case TI_DBINFO:
			library->dbinfo(base, subject, mode, status, buffer);
			break;
		case TI_DBCONTROL:
			library->dbcontrol(base, subject, mode, status);
			break;
		case TI_DBFIND:
			library->dbfind(base, subject, mode, status, list, call->argument);
			break;
		case TI_DBGET:
			library->dbget(base, subject, mode, status, list, buffer, call->argument);
			break;
		case TI_DBPUT:
			library->dbput(base, subject, mode, status, list, buffer);
			break;
		case TI_DBUPDATE:
			library->dbupdate(base, subject, mode, status, list, buffer);
			break;
		case TI_DBDELETE:
			library->dbdelete(base, subject, mode, status);
			break;
		case TI_DBLOCK:
			library->dblock(base, subject, mode, status);
			break;
		case TI_DBUNLOCK:
			library->dbunlock(base, subject, mode, status);
			break;
		case TI_DBBEGIN:
			library->dbbegin(base, subject, mode, status, list);
			break;
		case TI_DBEND:
			library->dbend(base, subject, mode, status, list);
			break;
		case TI_DBMEMO:
			library->dbmemo(base, subject, mode, status, list);
			break;
		case TI_DBXBEGIN:
			library->dbxbegin(base, subject, mode, status, list);
			break;
		case TI_DBXEND:
			library->dbxend(base, subject, mode, status, list);
			break;
		case TI_DBXUNDO:
			library->dbxundo(base, subject, mode, status, list);
			break;
	}
}
