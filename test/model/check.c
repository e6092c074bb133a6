/*
 * check.c
 *	  Gives a call to the library and to the model, and fails the test unless they agree.
 */
#include <ctype.h>
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "arguments.h"
#include "check.h"
#include "program.h"
#include "reach.h"

#define HISTORY 40
#define LINE_SIZE 400

static const char *const names[] = {
	[OPEN] = "DBOPEN", [INFO] = "DBINFO",     [CLOSE] = "DBCLOSE",     [FIND] = "DBFIND",
	[GET] = "DBGET",   [UPDATE] = "DBUPDATE", [PUT] = "DBPUT",         [DELETE] = "DBDELETE",
	[LOCK] = "DBLOCK", [UNLOCK] = "DBUNLOCK", [CONTROL] = "DBCONTROL", [XBEGIN] = "DBXBEGIN",
	[XEND] = "DBXEND", [XUNDO] = "DBXUNDO"};

static uint64_t run_seed;
static bool reading_ahead;
static bool asked_server;
static char history[HISTORY][LINE_SIZE];
static int lines;

Open *
observer_of(const Open *open)
{
	return &opens[(open->process + 1) * OPENS_PER_PROCESS - 1];
}

void
check_begin(uint64_t seed, bool read_ahead)
{
	run_seed = seed;
	reading_ahead = read_ahead;
	lines = 0;
}

void
check_note(const char *format, ...)
{
	char *line = history[lines++ % HISTORY];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(line, LINE_SIZE, format, arguments);
	va_end(arguments);
	if (getenv("MODEL_VERBOSE"))
		fprintf(stderr, "%6d %s\n", lines, line);
}

void
check_fail(const char *format, ...)
{
	va_list arguments;

	for (int i = lines > HISTORY ? lines - HISTORY : 0; i < lines; i++)
		fprintf(stderr, "%6d %s\n", i + 1, history[i % HISTORY]);
	fprintf(stderr, "MODEL_SEED=%" PRIu64 ": ", run_seed);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fprintf(stderr, "\n");
	fail();
}

typedef struct Text
{
	char chars[100];
} Text;

static Text
escaped(const uint8_t *bytes, int size)
{
	Text text = {""};
	size_t used = 0;

	for (int i = 0; i < size && used + 5 < sizeof(text.chars); i++)
		used += snprintf(text.chars + used, 5, isprint(bytes[i]) ? "%c" : "\\x%02x", bytes[i]);
	return text;
}

static Text
status_text(const Open *open, const uint8_t *status)
{
	bool order = open->big_endian;
	Text text;

	snprintf(text.chars, sizeof(text.chars), "%d %d %d %d %d %d", halfword(status, order),
			 halfword(status + 2, order), word(status + 4, order), word(status + 8, order),
			 word(status + 12, order), word(status + 16, order));
	return text;
}

static void
note_call(Intrinsic intrinsic, const Open *open, const Frame *frame, const Frame *actual)
{
	char name[17];
	const Set *set = set_by_number(read_reference(open, frame->dset, name));
	int mode = halfword(frame->mode, open->big_endian);
	bool listed = intrinsic >= FIND && intrinsic <= PUT;
	bool keyed = intrinsic == FIND || (intrinsic == GET && (mode == 4 || mode == 7 || mode == 8));
	bool writing = intrinsic == PUT || intrinsic == UPDATE;

	check_note("open %d %s %d %s [%s] [%s] -> %s%s", (int) (open - opens), names[intrinsic], mode,
			   set ? set->name : name, escaped(frame->list, listed ? 12 : 0).chars,
			   escaped(keyed ? frame->argument : frame->buffer, keyed || writing ? 24 : 0).chars,
			   status_text(open, actual->status).chars, asked_server ? "" : " (local)");
}

static void
compare_frames(const Open *open, const Frame *expected, const Frame *actual)
{
	const uint8_t *wanted = (const uint8_t *) expected;
	const uint8_t *found = (const uint8_t *) actual;

	if (memcmp(expected->status, actual->status, sizeof(actual->status)) != 0)
		check_fail("the model's status is %s", status_text(open, expected->status).chars);
	for (int i = 0; i < (int) sizeof(Frame); i++)
		if (wanted[i] != found[i])
		{
			int shown = (int) sizeof(Frame) - i < 16 ? (int) sizeof(Frame) - i : 16;

			check_fail("from byte %d of the buffer, the model has [%s] and the library [%s]",
					   i - (int) offsetof(Frame, buffer), escaped(wanted + i, shown).chars,
					   escaped(found + i, shown).chars);
		}
}

int
check_call(Intrinsic intrinsic, Open *open, const Frame *frame)
{
	const Frame *actual = program_call(open->process, intrinsic, frame, &asked_server);
	int mode = halfword(frame->mode, open->big_endian);
	Frame expected = *frame;
	int condition;

	if (actual == NULL)
	{
		check_fail("the program died in %s %d", names[intrinsic], mode);
		return -1;
	}
	note_call(intrinsic, open, frame, actual);
	condition = image_call(intrinsic, open, &expected, actual, (uintptr_t) actual->base);
	compare_frames(open, &expected, actual);
	reach("%s gives %d", names[intrinsic], condition);

	if ((intrinsic == GET || intrinsic == FIND) && condition >= 0 && !asked_server)
	{
		if (!reading_ahead || (intrinsic == GET && (mode == 1 || mode == 4)))
			check_fail("this read must go to the server");
		if (condition == 0)
			reach("read-ahead serves %s %d", names[intrinsic], mode);
	}
	if (intrinsic == PUT && condition == 0 && open->process == 1)
		reach("the second process writes");
	return condition;
}

bool
check_asked_server(void)
{
	return asked_server;
}

void
check_choices(const Open *open)
{
	Open *observer = observer_of(open);

	for (int number = 1; observer->mode != 0 && number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);
		Frame frame;

		if (store_contents(set)->mark_high != 0)
		{
			frame = new_frame(observer, set, 205);
			check_call(INFO, observer, &frame);
		}
		FOR_EACH_ENTRY (entry, set)
			if (entry->record == 0)
			{
				frame = new_frame(observer, set, 7);
				write_text(frame.list, "@;");
				write_value(observer, set->key->item, entry->image + set->key->offset,
							frame.argument);
				check_call(GET, observer, &frame);
			}
	}
}
