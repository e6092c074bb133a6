/*
 * reference_names.c
 *	  Intrinsics of the reference library that call its others by their exported names.
 *
 * libturboimage has those names too, and is loaded first.  Were the calls to land there, they would
 * come back here without end.
 */
#include <turboimage.h>

int
DBGET(const void *base, const void *dset, const void *mode, void *status, const void *list,
	  void *buffer, const void *argument)
{
	return dbget(base, dset, mode, status, list, buffer, argument);
}

int
DBBEGIN(void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return dbmemo(base, text, mode, status, textlen);
}

int
DBEND(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	return dbmemo(base, text, mode, status, textlen);
}
