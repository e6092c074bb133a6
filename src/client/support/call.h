/*
 * call.h
 *	  The call that a thread is making, or made last, and its status array.
 */
#ifndef CALL_H
#define CALL_H

#include <time.h>

#include "core/calls/argument.h"

/* Elements 5 to 10 of a status array, when they tell of the call. */
#define CALL_INFORMATION_OFFSET 8
#define CALL_INFORMATION_BYTES 12

typedef struct Call
{
	TiIntrinsic intrinsic; /* 0 before a thread's first call */
	int mode;
	bool literal_mode; /* it was in the machine's order, though that is not the call's */
	TiByteOrder order;
	int open_mode; /* 0 without a valid open */
	const void *base;
	uint8_t *status;

	/* For DBERROR, DBEXPLAIN and DBCALL */
	char base_name[TI_BASE_NAME_LENGTH + 1];
	TiReference subject; /* the set or item; its size is 0 if there is none */
	int condition;
	bool has_information;
	uint8_t information[CALL_INFORMATION_BYTES];
	char cause[1024]; /* what the status alone cannot say; its first line stands by itself */

	uint64_t round_trips; /* by all the thread's calls */

	/* For the trace */
	bool traced;
	struct timespec started;
	uint64_t earlier_round_trips;
	char notes[512];
} Call;

extern Call *last_call(void);

/* Records the cause of a failure, and returns the condition. */
extern int call_fail(Call *call, int condition, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
extern int call_out_of_memory(Call *call);

static inline bool
call_writes(const Call *call)
{
	return call->intrinsic >= TI_DBUPDATE && call->intrinsic <= TI_DBDELETE;
}

/* Set an element, counted from 1, or the two that begin there. */
static inline void
call_set_halfword(const Call *call, size_t element, int value)
{
	ti_store(call->status + 2 * (element - 1), 2, call->order, (uint64_t) value);
}

static inline void
call_set_word(const Call *call, size_t element, int32_t value)
{
	uint32_t word = (uint32_t) value;

	if (call->order != TI_NATIVE_ORDER)
		word = __builtin_bswap32(word);
	memcpy(call->status + 2 * (element - 1), &word, sizeof(word));
}

/* Writes a line such as "DBGET, MODE 5, ON SALES OF ORDERS". */
extern void call_describe(const Call *call, char *text, size_t size);

#endif
