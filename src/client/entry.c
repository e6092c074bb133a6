/*
 * entry.c
 *	  The names by which programs call the intrinsics, and the way into DUALMODE.
 *
 * Nothing in the library calls these, so that its calls cannot land in another library.
 */
#include "client/dual/dual.h"
#include "client/include/turboimage.h"

/* Gives an intrinsic, defined just before, its other two names. */
#define INTRINSIC_ALIASES(upper, lower)                                                            \
	extern __typeof__(upper)(lower) __attribute__((alias(#upper)));                                \
	extern __typeof__(upper) lower##_ __attribute__((alias(#upper)))

int
DBOPEN(void *base, const void *password, const void *mode, void *status)
{
	return dual_dbopen(base, password, mode, status);
}
INTRINSIC_ALIASES(DBOPEN, dbopen);

int
DBCLOSE(void *base, const void *dset, const void *mode, void *status)
{
	if (dual_is_on())
		return dual_call(TI_DBCLOSE, base, dset, mode, status, NULL, NULL, NULL);
	return own_dbclose(base, dset, mode, status);
}
INTRINSIC_ALIASES(DBCLOSE, dbclose);

int
DBINFO(const void *base, const void *qualifier, const void *mode, void *status, void *buffer)
{
	if (dual_is_on())
		return dual_call(TI_DBINFO, base, qualifier, mode, status, NULL, buffer, NULL);
	return own_dbinfo(base, qualifier, mode, status, buffer);
}
INTRINSIC_ALIASES(DBINFO, dbinfo);

int
DBCONTROL(const void *base, void *qualifier, const void *mode, void *status)
{
	if (dual_is_on())
		return dual_call(TI_DBCONTROL, base, qualifier, mode, status, NULL, NULL, NULL);
	return own_dbcontrol(base, qualifier, mode, status);
}
INTRINSIC_ALIASES(DBCONTROL, dbcontrol);

int
DBFIND(const void *base, const void *dset, const void *mode, void *status, const void *item,
	   const void *argument)
{
	if (dual_is_on())
		return dual_call(TI_DBFIND, base, dset, mode, status, item, NULL, argument);
	return own_dbfind(base, dset, mode, status, item, argument);
}
INTRINSIC_ALIASES(DBFIND, dbfind);

int
DBGET(const void *base, const void *dset, const void *mode, void *status, const void *list,
	  void *buffer, const void *argument)
{
	if (dual_is_on())
		return dual_call(TI_DBGET, base, dset, mode, status, list, buffer, argument);
	return own_dbget(base, dset, mode, status, list, buffer, argument);
}
INTRINSIC_ALIASES(DBGET, dbget);

int
DBPUT(const void *base, const void *dset, const void *mode, void *status, const void *list,
	  const void *buffer)
{
	if (dual_is_on())
		return dual_call(TI_DBPUT, base, dset, mode, status, list, buffer, NULL);
	return own_dbput(base, dset, mode, status, list, buffer);
}
INTRINSIC_ALIASES(DBPUT, dbput);

int
DBUPDATE(const void *base, const void *dset, const void *mode, void *status, const void *list,
		 const void *buffer)
{
	if (dual_is_on())
		return dual_call(TI_DBUPDATE, base, dset, mode, status, list, buffer, NULL);
	return own_dbupdate(base, dset, mode, status, list, buffer);
}
INTRINSIC_ALIASES(DBUPDATE, dbupdate);

int
DBDELETE(const void *base, const void *dset, const void *mode, void *status)
{
	if (dual_is_on())
		return dual_call(TI_DBDELETE, base, dset, mode, status, NULL, NULL, NULL);
	return own_dbdelete(base, dset, mode, status);
}
INTRINSIC_ALIASES(DBDELETE, dbdelete);

int
DBLOCK(const void *base, const void *qualifier, const void *mode, void *status)
{
	if (dual_is_on())
		return dual_call(TI_DBLOCK, base, qualifier, mode, status, NULL, NULL, NULL);
	return own_dblock(base, qualifier, mode, status);
}
INTRINSIC_ALIASES(DBLOCK, dblock);

int
DBUNLOCK(const void *base, const void *dset, const void *mode, void *status)
{
	if (dual_is_on())
		return dual_call(TI_DBUNLOCK, base, dset, mode, status, NULL, NULL, NULL);
	return own_dbunlock(base, dset, mode, status);
}
INTRINSIC_ALIASES(DBUNLOCK, dbunlock);

int
DBBEGIN(void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	if (dual_is_on())
		return dual_call(TI_DBBEGIN, base, text, mode, status, textlen, NULL, NULL);
	return own_dbbegin(base, text, mode, status, textlen);
}
INTRINSIC_ALIASES(DBBEGIN, dbbegin);

int
DBEND(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	if (dual_is_on())
		return dual_call(TI_DBEND, base, text, mode, status, textlen, NULL, NULL);
	return own_dbend(base, text, mode, status, textlen);
}
INTRINSIC_ALIASES(DBEND, dbend);

int
DBMEMO(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	if (dual_is_on())
		return dual_call(TI_DBMEMO, base, text, mode, status, textlen, NULL, NULL);
	return own_dbmemo(base, text, mode, status, textlen);
}
INTRINSIC_ALIASES(DBMEMO, dbmemo);

int
DBXBEGIN(void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	if (dual_is_on())
		return dual_call(TI_DBXBEGIN, base, text, mode, status, textlen, NULL, NULL);
	return own_dbxbegin(base, text, mode, status, textlen);
}
INTRINSIC_ALIASES(DBXBEGIN, dbxbegin);

int
DBXEND(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	if (dual_is_on())
		return dual_call(TI_DBXEND, base, text, mode, status, textlen, NULL, NULL);
	return own_dbxend(base, text, mode, status, textlen);
}
INTRINSIC_ALIASES(DBXEND, dbxend);

int
DBXUNDO(const void *base, const void *text, const void *mode, void *status, const void *textlen)
{
	if (dual_is_on())
		return dual_call(TI_DBXUNDO, base, text, mode, status, textlen, NULL, NULL);
	return own_dbxundo(base, text, mode, status, textlen);
}
INTRINSIC_ALIASES(DBXUNDO, dbxundo);

int
DBERROR(const void *status, void *buffer, void *length)
{
	return dual_explainer()->dberror(status, buffer, length);
}
INTRINSIC_ALIASES(DBERROR, dberror);

int
DBCALL(const void *status, void *buffer, void *length)
{
	return dual_explainer()->dbcall(status, buffer, length);
}
INTRINSIC_ALIASES(DBCALL, dbcall);

int
DBEXPLAIN(const void *status)
{
	return dual_explainer()->dbexplain(status);
}
INTRINSIC_ALIASES(DBEXPLAIN, dbexplain);
