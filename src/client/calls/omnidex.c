/*
 * omnidex.c
 *	  Omnidex's own calls, which are refused.
 *
 * A program that has some on a path that it never takes can thus be linked.  The names are weak,
 * since a site may have routines of its own by them.
 */
#include "client/opens/intrinsic.h"
#include "client/calls/implementations.h"

/* Omnidex's status array has 21 elements, and its own code in the eleventh. */
#define CODE_ELEMENT 11
#define NOT_SUPPORTED (-800)

#define EXPORT(function, name)                                                                     \
	extern __typeof__(function)(name) __attribute__((weak, alias(#function)))
#define EXPORT_ALL(function, upper, lower)                                                         \
	EXPORT(function, upper);                                                                       \
	EXPORT(function, lower);                                                                       \
	EXPORT(function, lower##_)

static int
refuse(int condition, const void *mode, void *status)
{
	Call call = {.order = last_call()->order, .status = status};

	call_guess_order(&call, mode);
	*last_call() = (Call){.order = call.order, .round_trips = last_call()->round_trips};
	for (size_t i = 2; i < CODE_ELEMENT; i++)
		call_set_halfword(&call, i, 0);
	call_set_halfword(&call, 1, condition);
	call_set_halfword(&call, CODE_ELEMENT, NOT_SUPPORTED);
	return 0;
}

/* These name only the arguments that they use.  The caller removes the rest, however many. */

static int
odx_find(const void *base, const void *dset, const void *mode, void *status)
{
	(void) base;
	(void) dset;
	return refuse(TI_ODX_REFUSED, mode, status);
}
EXPORT_ALL(odx_find, ODXFIND, odxfind);

static int
odx_get(const void *base, const void *mode, void *status)
{
	(void) base;
	return refuse(TI_ODX_REFUSED, mode, status);
}
EXPORT_ALL(odx_get, ODXGET, odxget);

static int
dbi_call(const void *base, const void *qualifier, const void *mode, void *status)
{
	(void) base;
	(void) qualifier;
	return refuse(TI_DBI_REFUSED, mode, status);
}
EXPORT_ALL(dbi_call, DBIOPEN, dbiopen);
EXPORT_ALL(dbi_call, DBICLOSE, dbiclose);
EXPORT_ALL(dbi_call, DBIINFO, dbiinfo);
EXPORT_ALL(dbi_call, DBIFIND, dbifind);
EXPORT_ALL(dbi_call, DBIGET, dbiget);
EXPORT_ALL(dbi_call, DBIPUT, dbiput);
EXPORT_ALL(dbi_call, DBIUPDATE, dbiupdate);
EXPORT_ALL(dbi_call, DBIDELETE, dbidelete);
EXPORT_ALL(dbi_call, DBILOCK, dbilock);
EXPORT_ALL(dbi_call, DBIUNLOCK, dbiunlock);

static int
dbi_error(const void *status, void *buffer, void *length)
{
	return own_dberror(status, buffer, length);
}
EXPORT_ALL(dbi_error, DBIERROR, dbierror);

static int
dbi_explain(const void *status)
{
	return own_dbexplain(status);
}
EXPORT_ALL(dbi_explain, DBIEXPLAIN, dbiexplain);
