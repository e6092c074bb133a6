/*
 * trace.c
 *	  TURBOIMAGE_TRACE: a line for each call of the process.
 */
#include "client/support/trace.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "client/support/line_file.h"

#define TRACE_VARIABLE "TURBOIMAGE_TRACE"
#define MAX_ARGUMENT_TEXT 160

static atomic_int descriptor = -1;
static atomic_bool enabled;

int
trace_configure(Call *call)
{
	const char *path = secure_getenv(TRACE_VARIABLE);

	if (path == NULL || path[0] == '\0')
	{
		enabled = call->traced = false;
		return TI_OK;
	}

	if (!line_file_open(&descriptor, path, 0))
		return call_fail(call, TI_BAD_SETTING, TRACE_VARIABLE ": %s\ncould not open \"%s\"",
						 strerror(errno), path);
	enabled = true;
	trace_begin(call);
	return TI_OK;
}

void
trace_begin(Call *call)
{
	call->traced = enabled;
	if (!call->traced)
		return;
	call->notes[0] = '\0';
	call->earlier_round_trips = call->round_trips;
	clock_gettime(CLOCK_MONOTONIC, &call->started);
}

static void
quote(const uint8_t *bytes, size_t size, char text[MAX_ARGUMENT_TEXT])
{
	size_t length = 0;
	size_t i = 0;

	text[length++] = '"';
	for (; i < size && length + sizeof("\\xff\"...") <= MAX_ARGUMENT_TEXT; i++)
	{
		bool plain = bytes[i] >= ' ' && bytes[i] <= '~' && bytes[i] != '"' && bytes[i] != '\\';

		length += (size_t) snprintf(text + length, MAX_ARGUMENT_TEXT - length,
									plain ? "%c" : "\\x%02x", bytes[i]);
	}
	(void) snprintf(text + length, MAX_ARGUMENT_TEXT - length, i < size ? "\"..." : "\"");
}

void
trace_argument(Call *call, const char *label, const void *bytes, size_t size)
{
	char text[MAX_ARGUMENT_TEXT];
	size_t used;

	if (!call->traced || size == 0)
		return;
	quote(bytes, size, text);
	used = strlen(call->notes);
	(void) snprintf(call->notes + used, sizeof(call->notes) - used, " %s=%s", label, text);
}

void
trace_number(Call *call, const char *label, int number)
{
	size_t used = call->traced ? strlen(call->notes) : 0;

	if (call->traced)
		(void) snprintf(call->notes + used, sizeof(call->notes) - used, " %s=%d", label, number);
}

static void
format_outcome(const Call *call, char *text, size_t size)
{
	const uint8_t *status = call->status;
	char cause[MAX_ARGUMENT_TEXT];

	quote((const uint8_t *) call->cause, strcspn(call->cause, "\n"), cause);
	if (call->has_information || call->intrinsic == TI_DBDELETE)
		(void) snprintf(text, size, call->cause[0] != '\0' ? " cause=%s" : "%.0s", cause);
	else
		(void) snprintf(
			text, size, " record=%d count=%d backward=%d forward=%d",
			ti_load_word(status + 4, call->order), ti_load_word(status + 8, call->order),
			ti_load_word(status + 12, call->order), ti_load_word(status + 16, call->order));
}

void
trace_end(const Call *call)
{
	struct timespec ended;
	char stamp[LINE_TIME_SIZE];
	char description[2 * TI_MESSAGE_LENGTH];
	char outcome[MAX_ARGUMENT_TEXT + 16];
	char line[1024];

	clock_gettime(CLOCK_MONOTONIC, &ended);
	line_file_time(stamp);
	call_describe(call, description, sizeof(description));
	format_outcome(call, outcome, sizeof(outcome));
	(void) snprintf(line, sizeof(line), "%s %d/%d %s:%s status=%d%s trips=%" PRIu64 " us=%ld\n",
					stamp, getpid(), gettid(), description, call->notes, call->condition, outcome,
					call->round_trips - call->earlier_round_trips,
					(ended.tv_sec - call->started.tv_sec) * 1000000 +
						(ended.tv_nsec - call->started.tv_nsec) / 1000);
	(void) line_file_write(descriptor, line);
}
