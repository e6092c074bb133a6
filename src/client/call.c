/*
 * call.c
 *	  The call that a thread is making, or made last, and its status array.
 */
#include "client/call.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "client/settings.h"
#include "client/trace.h"
#include "client/turboimage.h"
#include "core/support/version.h"

static _Thread_local Call this_call = {.order = TI_NATIVE_ORDER};

Call *
last_call(void)
{
	return &this_call;
}

Call *
call_begin(TiIntrinsic intrinsic, const void *base, void *status)
{
	Call *call = &this_call;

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

void
call_guess_order(Call *call, const void *mode)
{
	int big = abs(ti_load_halfword(mode, TI_BIG_ENDIAN));
	int native = abs(ti_load_halfword(mode, TI_NATIVE_ORDER));

	/* Modes are small numbers.  One that reads alike both ways leaves the last call's order. */
	if (big != native)
		call->order = big < native ? TI_BIG_ENDIAN : TI_NATIVE_ORDER;
	settings_override_order(&call->order);
	call->mode = ti_load_halfword(mode, call->order);
}

int
call_fail(Call *call, int condition, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	(void) vsnprintf(call->cause, sizeof(call->cause), format, arguments);
	va_end(arguments);
	return condition;
}

int
call_out_of_memory(Call *call)
{
	return call_fail(call, TI_OUT_OF_MEMORY, "the program is out of memory");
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

void
call_describe(const Call *call, char *text, size_t size)
{
	char subject[TI_NAME_LENGTH + sizeof(" OF ")] = "";

	if (call->subject.size > 0 && call->subject.name[0] != '\0')
		(void) snprintf(subject, sizeof(subject), "%s OF ", call->subject.name);
	else if (call->subject.size > 0)
		(void) snprintf(subject, sizeof(subject), "#%d OF ", call->subject.number);
	(void) snprintf(text, size, "%s, MODE %d%s%s%s", ti_intrinsic_name((int) call->intrinsic),
					call->mode, call->base_name[0] != '\0' ? ", ON " : "", subject,
					call->base_name);

	/* A name that no set has may hold anything. */
	for (; *text != '\0'; text++)
		if (*text < ' ' || *text > '~')
			*text = '?';
}

const char *
turboimage_version(void)
{
	return TI_VERSION;
}

uint64_t
turboimage_round_trips(void)
{
	return this_call.round_trips;
}
