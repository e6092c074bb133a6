/*
 * turboimage.h
 *	  The TurboIMAGE intrinsics, on PostgreSQL.
 *
 * Every argument is passed by address and need not be aligned.  "mode", "textlen" and "length"
 * are 16-bit integers, and "status" is ten of them.  Their byte order, and that of binary items,
 * is the one in which DBOPEN found its mode.  An argument that a call ignores may be NULL.
 *
 * Every intrinsic returns 0.  Its outcome is in the first element of "status".
 */
#ifndef TURBOIMAGE_H
#define TURBOIMAGE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C"
{
#endif

/* Each intrinsic has three names: DBGET, dbget, and dbget_ for Fortran. */
#define TURBOIMAGE_INTRINSIC(upper, lower, parameters)                                             \
	extern int upper parameters;                                                                   \
	extern int lower parameters;                                                                   \
	extern int lower##_ parameters

	/* clang-format off */
TURBOIMAGE_INTRINSIC(DBOPEN, dbopen,
	(void *base, const void *password, const void *mode, void *status));
TURBOIMAGE_INTRINSIC(DBCLOSE, dbclose,
	(void *base, const void *dset, const void *mode, void *status));
TURBOIMAGE_INTRINSIC(DBINFO, dbinfo,
	(const void *base, const void *qualifier, const void *mode, void *status, void *buffer));
TURBOIMAGE_INTRINSIC(DBCONTROL, dbcontrol,
	(const void *base, void *qualifier, const void *mode, void *status));

TURBOIMAGE_INTRINSIC(DBFIND, dbfind,
	(const void *base, const void *dset, const void *mode, void *status, const void *item,
	 const void *argument));
TURBOIMAGE_INTRINSIC(DBGET, dbget,
	(const void *base, const void *dset, const void *mode, void *status, const void *list,
	 void *buffer, const void *argument));
TURBOIMAGE_INTRINSIC(DBPUT, dbput,
	(const void *base, const void *dset, const void *mode, void *status, const void *list,
	 const void *buffer));
TURBOIMAGE_INTRINSIC(DBUPDATE, dbupdate,
	(const void *base, const void *dset, const void *mode, void *status, const void *list,
	 const void *buffer));
TURBOIMAGE_INTRINSIC(DBDELETE, dbdelete,
	(const void *base, const void *dset, const void *mode, void *status));

TURBOIMAGE_INTRINSIC(DBLOCK, dblock,
	(const void *base, const void *qualifier, const void *mode, void *status));
TURBOIMAGE_INTRINSIC(DBUNLOCK, dbunlock,
	(const void *base, const void *dset, const void *mode, void *status));

/* In modes 3 and 4, "base" is a base ID list. */
TURBOIMAGE_INTRINSIC(DBBEGIN, dbbegin,
	(void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBEND, dbend,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBMEMO, dbmemo,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBXBEGIN, dbxbegin,
	(void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBXEND, dbxend,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBXUNDO, dbxundo,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));

/* These two write at most 72 bytes, with no terminator: the outcome, and the call that had it. */
TURBOIMAGE_INTRINSIC(DBERROR, dberror, (const void *status, void *buffer, void *length));
TURBOIMAGE_INTRINSIC(DBCALL, dbcall, (const void *status, void *buffer, void *length));

/* Prints both on standard output. */
TURBOIMAGE_INTRINSIC(DBEXPLAIN, dbexplain, (const void *status));

#undef TURBOIMAGE_INTRINSIC

/* The library's version, such as "0.2.0". */
extern const char *turboimage_version(void);

/* How often this thread has sent a server a request and waited for the reply. */
extern uint64_t turboimage_round_trips(void);
	/* clang-format on */

#ifdef __cplusplus
}
#endif

#endif
