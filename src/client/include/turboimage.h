/*
 * turboimage.h
 *	  The TurboIMAGE intrinsics, on PostgreSQL.
 *
 * Every argument is passed by address and need not be aligned.  "mode", "textlen" and "length"
 * are 16-bit integers, and "status" is ten of them.  Their byte order, and that of binary items,
 * is the one in which DBOPEN found its mode.  An argument that a call ignores may be NULL.
 *
 * A set ("dset") or an item is a name that ends in ";", a blank or NUL, or else a 16-bit number.
 * A "list" is names with commas between, "@;" for all items, "*;" for the set's last list, or a
 * count and that many numbers.  A "buffer" holds the listed values end to end.
 *
 * Every intrinsic returns 0.  Its outcome is the condition in element 1 of "status" (status[0]):
 * 0 for success, positive for an exception such as the end of a chain, negative for an error.
 * Elements 3-4, 5-6, 7-8 and 9-10 are each read as one 32-bit integer.  Only the usual conditions
 * are given below.  Any call can also give -11 (bad "base"), -21 (bad set), -31 (bad mode),
 * -107 (connection lost) or -901 (server error).  The manual has every mode and condition.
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

/*
 * Opens a base.  "base" is two blanks and its name, as in "  ORDERS;"; the blanks become the ID
 * by which the other calls know this open.  "password" chooses the user class, and ";" gives the
 * base's owner every right.  Element 2 gets the class.
 *
 *	1	read and write beside others; writes need a DBLOCK
 *	2	read and update beside others
 *	3	read and write alone
 *	4	read and write beside readers
 *	5-8	only read: beside writers in mode 1; in 2 or 4; alone; beside readers
 *
 * -1 if there is no such base, -1 or -32 if other opens rule the mode out, -900 if there is no server.
 */
TURBOIMAGE_INTRINSIC(DBOPEN, dbopen,
	(void *base, const void *password, const void *mode, void *status));

/*
 * Mode 1 closes the base, frees its locks and undoes its dynamic transaction (-235).  Modes 2 and 3
 * forget the position in "dset", so that a serial read begins again.
 */
TURBOIMAGE_INTRINSIC(DBCLOSE, dbclose,
	(void *base, const void *dset, const void *mode, void *status));

/*
 * Describes the base as far as the user class can see it.  "qualifier" is the item or set that the
 * mode is about.  Element 2 gets the number of halfwords put in "buffer".
 *
 *	1nn	items: 101 number, 102 type, 103 all of them, 104 those of a set
 *	2nn	sets: 201 number, 202 entries and capacity, 203 all of them
 *	3nn	paths: 301 those of a set, 302 its key or primary path
 *	4nn, 5nn, 901	logging and transactions, flags, the language
 *	7nn, 8nn, 80nn	Eloquence's indexes, and OPENTURBO's additions
 */
TURBOIMAGE_INTRINSIC(DBINFO, dbinfo,
	(const void *base, const void *qualifier, const void *mode, void *status, void *buffer));

/*
 * Changes how this open works.  Only modes 13 to 15 read "qualifier".
 *
 *	1, 2	commit without waiting for the disk, in open mode 3; wait again
 *	5, 6	let DBUPDATE change search and sort items (-82 if the base forbids it); stop that
 *	9, 10	put details at the high-water mark; reuse deleted records
 *	13-16	maintain B-trees, and choose whether DBFIND 1 honours a wildcard
 */
TURBOIMAGE_INTRINSIC(DBCONTROL, dbcontrol,
	(const void *base, void *qualifier, const void *mode, void *status));

/*
 * Chooses the entries that DBGET 5 and 6 will read.  Elements 5-6 get their count, and in a detail
 * 7-8 and 9-10 get the record numbers of the last and the first.
 *
 *	1	the chain whose search item "item" equals "argument"; or an index item's matches
 *	4	a range or pattern of keys, by the master's B-tree; "argument" has HP's structure
 *	10	as 1, but never a wildcard search
 *	12, 13	the entries that have the keywords in "argument", up to ";" or NUL; undo that
 *	21, 24	as 1 and 4, without counting
 *
 * 17 if no master entry has the key, -52 if "item" is no search item of the set.
 */
TURBOIMAGE_INTRINSIC(DBFIND, dbfind,
	(const void *base, const void *dset, const void *mode, void *status, const void *item,
	 const void *argument));

/*
 * Reads an entry's listed items into "buffer", and makes it the set's current entry.  Element 2
 * gets their size in halfwords and 3-4 the record number.  In a detail, 7-8 and 9-10 get the
 * records before and after it on its chain.
 *
 *	1	the current entry again (17 if there is none)
 *	2, 3	the next or previous by record number (11 at the end, 10 at the beginning)
 *	4	the record whose 32-bit number is in "argument" (17 if it is empty)
 *	5, 6	the next or previous of DBFIND's entries (15 at the end, 14 at the beginning)
 *	7, 8	the master entry whose key is in "argument" (17 if there is none)
 *	25, 26	as 5 and 6, but always among the entries of the last keyword search
 *
 * -52 if the list names an item that the set lacks or the class may not read.
 */
TURBOIMAGE_INTRINSIC(DBGET, dbget,
	(const void *base, const void *dset, const void *mode, void *status, const void *list,
	 void *buffer, const void *argument));

/*
 * Mode 1 adds an entry, which becomes current.  The list must have the key, search and sort items
 * (-53), and unlisted items get binary zeros.  Elements 2 to 4 are as for DBGET.
 *
 * 43 if the master has the key already, 100 + n if the master of path n lacks it, -12 if open
 * mode 1 has no lock on the entry, -23 if the class may not write the set.
 */
TURBOIMAGE_INTRINSIC(DBPUT, dbput,
	(const void *base, const void *dset, const void *mode, void *status, const void *list,
	 const void *buffer));

/*
 * Mode 1 changes the listed items of the current entry.
 *
 * 17 if there is none, 41 if a key would change (or without DBCONTROL 5, a search or sort item),
 * 42 if a read-only item would, -12 as for DBPUT.
 */
TURBOIMAGE_INTRINSIC(DBUPDATE, dbupdate,
	(const void *base, const void *dset, const void *mode, void *status, const void *list,
	 const void *buffer));

/*
 * Mode 1 deletes the current entry.  A serial or chained read can go on from where it was.
 *
 * 17 if there is none, 44 if a master entry still has details, -12 and -23 as for DBPUT.
 */
TURBOIMAGE_INTRINSIC(DBDELETE, dbdelete,
	(const void *base, const void *dset, const void *mode, void *status));

/*
 * Keeps other writers out until DBUNLOCK.  Readers never wait.  An odd mode waits for the lock, and
 * an even one gives 20 to 25 instead.  26 if waiting would deadlock.
 *
 *	1, 2	the base
 *	3, 4	the set that "qualifier" names
 *	5, 6	entries: "qualifier" is a count, and that many descriptors of a length in halfwords,
 *			a set (16 bytes), an item (16 bytes), "= ", "<=" or ">=", and a value
 */
TURBOIMAGE_INTRINSIC(DBLOCK, dblock,
	(const void *base, const void *qualifier, const void *mode, void *status));

/*
 * Mode 1 frees all of the open's locks, and ignores "dset".  -230 if it has written in a dynamic
 * transaction that has not ended.
 */
TURBOIMAGE_INTRINSIC(DBUNLOCK, dbunlock,
	(const void *base, const void *dset, const void *mode, void *status));

/*
 * These three only mark the log, if the base has logging on, and can undo nothing.  DBBEGIN and
 * DBEND bracket a static transaction, and DBMEMO adds a note.  "textlen" counts halfwords of
 * "text", or bytes if it is negative.  The mode is 1; in modes 3 and 4, "base" is a base ID list.
 *
 * -152 if a transaction is in progress already, -153 if none is, -151 if the text is too long.
 */
TURBOIMAGE_INTRINSIC(DBBEGIN, dbbegin,
	(void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBEND, dbend,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBMEMO, dbmemo,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));

/*
 * DBXBEGIN begins a dynamic transaction, whose writes DBXEND commits together and DBXUNDO takes
 * back.  Others see none of them until DBXEND.  The mode is 1, or 3 if "base" is a base ID list, and
 * the text is as for DBBEGIN.
 *
 * -221 if one is in progress already, -223 if none is.  After a server error, calls give -222
 * until DBXUNDO.
 *
 * TURBOIMAGE_TRANSACTIONS says which bases one covers.  If it is "nested", they nest, mode 5 ends
 * them all, and DBUNLOCK and DBCLOSE take effect for others only when the outermost ends.
 */
TURBOIMAGE_INTRINSIC(DBXBEGIN, dbxbegin,
	(void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBXEND, dbxend,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));
TURBOIMAGE_INTRINSIC(DBXUNDO, dbxundo,
	(const void *base, const void *text, const void *mode, void *status, const void *textlen));

/*
 * These two put at most 72 bytes in "buffer", with no terminator, and their number in "length".
 * DBERROR says what the condition in "status" means, and DBCALL which call had it.
 */
TURBOIMAGE_INTRINSIC(DBERROR, dberror, (const void *status, void *buffer, void *length));
TURBOIMAGE_INTRINSIC(DBCALL, dbcall, (const void *status, void *buffer, void *length));

/* Prints both on standard output. */
TURBOIMAGE_INTRINSIC(DBEXPLAIN, dbexplain, (const void *status));

#undef TURBOIMAGE_INTRINSIC

/* The library's version, such as "0.3.0". */
extern const char *turboimage_version(void);

/* How often this thread has sent a server a request and waited for the reply. */
extern uint64_t turboimage_round_trips(void);
	/* clang-format on */

#ifdef __cplusplus
}
#endif

#endif
