/*
 * call.c
 *	  The call that a thread is making, or made last, and its status array.
 */
#include "client/support/call.h"

#include <stdarg.h>
#include <stdio.h>

#include "client/include/turboimage.h"
#include "core/support/version.h"

static _Thread_local Call this_call = {.order = TI_NATIVE_ORDER};

Call *
last_call(void)
{
	return &this_call;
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
