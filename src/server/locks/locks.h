/*
 * locks.h
 *	  Who has each base open, and DBLOCK.  All of it is in shared memory, and goes with its backend.
 */
#ifndef LOCKS_H
#define LOCKS_H

#include "core/model/status.h"
#include "server/catalog/table.h"

/* One DBOPEN, as other sessions see it.  It outlives transactions. */
typedef struct Accessor Accessor;

/* From _PG_init(). */
extern void locks_init(void);

/* From transaction.c.  A transaction ends here only once new snapshots see its rows. */
extern void locks_before_commit(void);
extern void locks_refuse_prepare(void);
extern void locks_end_transaction(bool aborted);
extern void locks_abort_subtransaction(SubTransactionId aborted);

/*
 * Names the client thread that this backend serves, by a number that no other can guess.  A thread
 * with several connections then gets a deadlock, not a hang, when it waits for itself.
 */
extern void locks_identify_thread(uint64 thread);

/* A number that no open of any session has had lately.  They start anywhere after a restart. */
extern int32 locks_new_handle(void);

/*
 * Joins the base's users.  Open mode 0 stands for SQL without dbopen(), and agrees with every
 * mode.  Returns NULL, with the refusal in "result", if another open's mode conflicts.
 */
extern Accessor *accessor_open(const Base *base, int open_mode, int user_class, const char *user,
							   int32 process_id, TiResult *result);

/* Releases its locks too, unless some linger.  The base may have been dropped. */
extern void accessor_close(Accessor *accessor);

/* The same, but if it wrote or has locks, other sessions see it until the transaction ends. */
extern void accessor_close_at_end(Accessor *accessor, bool wrote);

extern int accessor_count(const Base *base);

/* For utilities: an error if the base is open; otherwise keeps DBOPEN out until commit. */
extern void accessors_exclude(const Base *base);

/* A DBLOCK or DBUNLOCK, with a qualifier as a program passes it.  Every byte of it is checked. */
typedef struct LockCall
{
	int mode; /* as HP numbers DBLOCK's */
	bool shared;
	const uint8 *qualifier;
	size_t size;
	TiByteOrder order;
	bool lingers; /* what the program gives up stays until its transaction ends */
} LockCall;

extern void locks_acquire(Accessor *accessor, const Base *base, const LockCall *call,
						  TiResult *result);

/*
 * Releases all its locks in modes 1 and 2, and otherwise those that the qualifier would take.  If
 * they linger, other sessions see them until the transaction ends.
 */
extern void locks_release(Accessor *accessor, const Base *base, const LockCall *call,
						  TiResult *result);

/* Locks that linger count. */
extern bool accessor_has_locks(const Accessor *accessor);

/* Whether the accessor's own locks cover this entry, or with a NULL image the whole set. */
extern bool locks_cover(const Accessor *accessor, const Table *table, const uint8 *image);

/*
 * Announces a write that no DBLOCK of the writer's need cover: of this entry, or with a NULL image
 * of the whole set.  Until the transaction ends, a DBLOCK that would cover it waits.  If one covers
 * it already, this waits, or with "wait" off returns false.  The locks of "self", which may be
 * NULL, are never in the way; when waiting, neither are any others of this backend.
 */
extern bool locks_announce_write(const Accessor *self, const Table *table, const uint8 *image,
								 bool wait);

#endif
