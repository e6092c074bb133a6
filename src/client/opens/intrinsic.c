/*
 * intrinsic.c
 *	  What every intrinsic does first and last.
 */
#include "client/opens/intrinsic.h"

#include <stdlib.h>

#include "client/support/settings.h"
#include "client/support/trace.h"

#define LAST_FIND_MODE 599

Call *
call_begin(TiIntrinsic intrinsic, const void *base, void *status)
{
	Call *call = last_call();

	call->intrinsic = intrinsic;
	call->open_mode = 0;
	call->base = base;
	call->status = status;
	call->base_name[0] = '\0';
	call->subject.size = 0;
	call->cause[0] = '\0';
	trace_begin(call);
	return call;
}

/* The smaller reading is the mode, except that DBFIND has some that are modes both ways. */
void
call_read_mode(Call *call, const void *mode)
{
	int native = ti_load_halfword(mode, TI_NATIVE_ORDER);

	call->mode = ti_load_halfword(mode, call->order);
	call->literal_mode =
		abs(native) < abs(call->mode) &&
		(call->intrinsic != TI_DBFIND || abs(call->mode) > LAST_FIND_MODE || native == 1);
	if (call->literal_mode)
		call->mode = native;
}

void
call_guess_order(Call *call, const void *mode)
{
	int big = abs(ti_load_halfword(mode, TI_BIG_ENDIAN));
	int native = abs(ti_load_halfword(mode, TI_NATIVE_ORDER));

	/* Modes are small numbers.  One that reads alike both ways leaves the last call's order. */
	if (big != native)
		call->order = big < native ? TI_BIG_ENDIAN : TI_NATIVE_ORDER;
	settings_override_order(&call->order);
	call_read_mode(call, mode);
}

static void
inform(Call *call)
{
	call_set_halfword(call, 5, 0);
	call_set_halfword(call, 6, call->open_mode << 12 | (int) call->intrinsic);
	call_set_word(call, 7, (int32_t) (uintptr_t) call->base);
	call_set_halfword(call, 9, call->mode);
	call_set_halfword(call, 10, 0);
	memcpy(call->information, call->status + CALL_INFORMATION_OFFSET, CALL_INFORMATION_BYTES);
}

int
call_end(Call *call, int condition)
{
	bool data_call = call->intrinsic >= TI_DBFIND && call->intrinsic <= TI_DBDELETE;

	call->condition = condition;
	call->has_information = condition != TI_OK || !data_call;
	call_set_halfword(call, 1, condition);
	if (call->has_information)
		inform(call);
	if (call->traced)
		trace_end(call);
	return 0;
}
