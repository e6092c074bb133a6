/*
 * trace.c
 *	  TURBOIMAGE_TRACE: a line for each call of the process.
 *
 * Each line is appended by one write(), so threads and processes can share a file.
 */
#include "client/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define TRACE_VARIABLE "TURBOIMAGE_TRACE"
#define MAX_ARGUMENT_TEXT 160

/* Once set, the descriptor keeps its number, so that no thread writes to a closed one. */
static atomic_int descriptor = -1;
static atomic_bool enabled;

int
trace_configure(Call *call)
{
	const char *path = secure_getenv(TRACE_VARIABLE);
	int current = -1;
	int opened;

	if (path == NULL || path[0] == '\0')
	{
		enabled = call->traced = false;
		return TI_OK;
	}

	opened = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
	if (opened < 0)
		return call_fail(call, TI_BAD_SETTING, TRACE_VARIABLE ": %s\ncould not open \"%s\"",
						 strerror(errno), path);
	if (!atomic_compare_exchange_strong(&descriptor, &current, opened) && current != opened)
	{
		dup3(opened, current, O_CLOEXEC);
		close(opened);
	}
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

/* The trace may go to a pipe, whose reader's end must not be the program's. */
static void
write_line(const char *line)
{
	struct timespec no_wait = {0};
	sigset_t pipe_signal;
	sigset_t blocked;

	sigemptyset(&pipe_signal);
	sigaddset(&pipe_signal, SIGPIPE);
	pthread_sigmask(SIG_BLOCK, &pipe_signal, &blocked);
	if (write(descriptor, line, strlen(line)) < 0 && errno == EPIPE)
		sigtimedwait(&pipe_signal, NULL, &no_wait);
	pthread_sigmask(SIG_SETMASK, &blocked, NULL);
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
	struct timespec now;
	struct tm utc;
	char stamp[32];
	char description[2 * TI_MESSAGE_LENGTH];
	char outcome[MAX_ARGUMENT_TEXT + 16];
	char line[1024];

	clock_gettime(CLOCK_MONOTONIC, &ended);
	clock_gettime(CLOCK_REALTIME, &now);
	(void) strftime(stamp, sizeof(stamp), "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &utc));
	call_describe(call, description, sizeof(description));
	format_outcome(call, outcome, sizeof(outcome));
	(void) snprintf(line, sizeof(line),
					"%s.%06ldZ %d/%d %s:%s status=%d%s trips=%" PRIu64 " us=%ld\n", stamp,
					now.tv_nsec / 1000, getpid(), gettid(), description, call->notes,
					call->condition, outcome, call->round_trips - call->earlier_round_trips,
					(ended.tv_sec - call->started.tv_sec) * 1000000 +
						(ended.tv_nsec - call->started.tv_nsec) / 1000);
	write_line(line);
}
