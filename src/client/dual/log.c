/*
 * log.c
 *	  TURBOIMAGE_DUALMODE_LOG: a line for each difference, and counts of the calls.
 *
 * A line is the time and then words of the form label=value.  "turboimage differences" reads it.
 */
#include "client/dual/log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/link/await.h"
#include "client/support/line_file.h"
#include "core/model/schema.h"
#include "core/support/lengthof.h"

#define LONGEST_VALUE 1100 /* enough for any text element, whatever its characters */
#define LINE_SIZE (10 * (LONGEST_VALUE + 32))
#define FLUSH_INTERVAL_US 5000000

typedef struct LogLine
{
	size_t length;
	char text[LINE_SIZE];
} LogLine;

/* Expected differences that have had their line. */
typedef struct Repeats
{
	DifferenceKind kind;
	char base[TI_BASE_NAME_LENGTH + 1];
	char set[TI_NAME_LENGTH + 1];
	int64_t count;
} Repeats;

static const char *const kind_names[] = {[REAL_CONDITION] = "condition",
										 [REAL_DATA] = "data",
										 [REAL_COUNT] = "count",
										 [REAL_ORDER] = "order",
										 [REAL_MISSING] = "missing",
										 [REAL_STRUCTURE] = "structure",
										 [REAL_SKIPPED] = "skipped",
										 [REAL_LOST] = "lost",
										 [REAL_UNLOGGED] = "unlogged",
										 [EXPECTED_RECORD] = "record",
										 [EXPECTED_SERIAL_ORDER] = "serial-order",
										 [EXPECTED_INDEX_ORDER] = "index-order",
										 [EXPECTED_SYNONYMS] = "synonyms",
										 [EXPECTED_CAPACITY] = "capacity",
										 [EXPECTED_BROKEN_CHAIN] = "broken-chain",
										 [EXPECTED_DESCRIPTION] = "description"};

static atomic_int descriptor = -1;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* What has yet to be written, under the mutex. */
static struct
{
	int64_t compared;
	int64_t uncompared;
	int64_t unlogged; /* real differences whose lines could not be written */
	int64_t due;
	size_t repeat_count;
	Repeats repeats[1024];
} pending;

static void
add_plain(LogLine *line, const char *text, size_t length)
{
	memcpy(line->text + line->length, text, length);
	line->length += length;
}

static void
add_label(LogLine *line, const char *label)
{
	line->length += (size_t) sprintf(line->text + line->length, " %s=", label);
}

static void
add_number(LogLine *line, const char *label, int64_t number)
{
	add_label(line, label);
	line->length += (size_t) sprintf(line->text + line->length, "%" PRId64, number);
}

/* Keeps printable UTF-8, and writes all else as \xNN. */
static void
add_text(LogLine *line, const char *label, const char *text)
{
	size_t left = text != NULL ? strlen(text) : 0;
	size_t limit;

	if (text == NULL)
		return;
	add_label(line, label);
	add_plain(line, "\"", 1);
	for (limit = line->length + LONGEST_VALUE; left > 0 && line->length < limit;)
	{
		uint32_t code;
		size_t size = ti_utf8_decode((const uint8_t *) text, left, &code);

		if (size == 0 || code < ' ' || (code > '~' && code < 0xA0) || code == '"' || code == '\\')
		{
			line->length += (size_t) sprintf(line->text + line->length, "\\x%02x", (uint8_t) *text);
			size = 1;
		}
		else
			add_plain(line, text, size);
		text += size;
		left -= size;
	}
	if (left > 0)
		add_plain(line, "...", 3);
	add_plain(line, "\"", 1);
}

static void
begin_line(LogLine *line)
{
	line_file_time(line->text);
	line->length = strlen(line->text);
	add_number(line, "pid", getpid());
	add_text(line, "program", program_invocation_short_name);
}

static void
begin_difference(LogLine *line, DifferenceKind kind, const char *base, const char *set)
{
	begin_line(line);
	add_label(line, kind < EXPECTED_RECORD ? "real" : "expected");
	add_plain(line, kind_names[kind], strlen(kind_names[kind]));
	add_text(line, "base", base[0] != '\0' ? base : NULL);
	add_text(line, "set", set[0] != '\0' ? set : NULL);
}

static bool
end_line(LogLine *line)
{
	add_plain(line, "\n", sizeof("\n"));
	return line_file_write(descriptor, line->text);
}

static void
flush_count(DifferenceKind kind, const char *base, const char *set, int64_t *count)
{
	LogLine line;

	if (*count == 0)
		return;
	begin_difference(&line, kind, base, set);
	add_number(&line, "times", *count);
	if (end_line(&line))
		*count = 0;
}

/* Calls are not counted as compared while the loss of a difference is untold. */
static void
flush_locked(void)
{
	LogLine line;

	pending.due = deadline_clock() + FLUSH_INTERVAL_US;
	flush_count(REAL_UNLOGGED, "", "", &pending.unlogged);
	for (Repeats *each = pending.repeats; each < pending.repeats + pending.repeat_count; each++)
		flush_count(each->kind, each->base, each->set, &each->count);

	if (pending.unlogged > 0 || pending.compared + pending.uncompared == 0)
		return;
	begin_line(&line);
	add_number(&line, "compared", pending.compared);
	add_number(&line, "uncompared", pending.uncompared);
	if (end_line(&line))
		pending.compared = pending.uncompared = 0;
}

/* Runs after the program's own exit handlers, which may still make calls. */
__attribute__((destructor)) static void
flush_at_exit(void)
{
	if (descriptor < 0 || pthread_mutex_trylock(&mutex) != 0)
		return;
	flush_locked();
	pthread_mutex_unlock(&mutex);
}

static void
forget_after_fork(void)
{
	pthread_mutex_init(&mutex, NULL);
	pending.compared = pending.uncompared = pending.unlogged = 0;
	pending.repeat_count = 0;
}

/* A pipe that nobody reads must not hold the program up. */
bool
dual_log_open(const char *path)
{
	bool first = descriptor < 0;

	if (!line_file_open(&descriptor, path, O_NONBLOCK))
		return false;
	pending.due = deadline_clock() + FLUSH_INTERVAL_US;
	if (first)
		pthread_atfork(NULL, NULL, forget_after_fork);
	return true;
}

static bool
count_if_repeated(const Difference *difference)
{
	Repeats *each;

	for (each = pending.repeats; each < pending.repeats + pending.repeat_count; each++)
		if (each->kind == difference->kind && strcmp(each->set, difference->set) == 0 &&
			strcmp(each->base, difference->base) == 0)
		{
			each->count++;
			return true;
		}
	if (pending.repeat_count < lengthof(pending.repeats))
	{
		*each = (Repeats){.kind = difference->kind};
		(void) snprintf(each->base, sizeof(each->base), "%s", difference->base);
		(void) snprintf(each->set, sizeof(each->set), "%s", difference->set);
		pending.repeat_count++;
	}
	return false;
}

static bool
write_difference(const Difference *difference)
{
	LogLine line;

	begin_difference(&line, difference->kind, difference->base, difference->set);
	add_text(&line, "call", difference->call);
	add_text(&line, "key", difference->key);
	if (difference->record != 0)
		add_number(&line, "record", difference->record);
	add_text(&line, "what", difference->what);
	add_text(&line, "reference", difference->reference);
	add_text(&line, "ours", difference->own);
	add_text(&line, "cause", difference->cause);
	return end_line(&line);
}

void
dual_log_difference(const Difference *difference)
{
	pthread_mutex_lock(&mutex);
	if (difference->kind < EXPECTED_RECORD)
		pending.unlogged += !write_difference(difference);
	else if (!count_if_repeated(difference))
		(void) write_difference(difference);
	pthread_mutex_unlock(&mutex);
}

void
dual_log_call(bool compared)
{
	pthread_mutex_lock(&mutex);
	pending.compared += compared;
	pending.uncompared += !compared;
	if (deadline_clock() >= pending.due)
		flush_locked();
	pthread_mutex_unlock(&mutex);
}

void
dual_log_flush(void)
{
	pthread_mutex_lock(&mutex);
	flush_locked();
	pthread_mutex_unlock(&mutex);
}
