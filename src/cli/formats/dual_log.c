/*
 * dual_log.c
 *	  Reads the log that the library writes in DUALMODE, and sums it up.
 *
 * A line is the time and then words of the form label=value, where a value with blanks is in quotes
 * and has none itself.  Labels that a later library may add are passed over.
 */
#include "cli/formats/dual_log.h"

#include <stdlib.h>

#define BLANKS " \t"
#define DIGITS "0123456789"
#define MOST_DIGITS 15
#define LARGEST_SUM (INT64_MAX / 4)

typedef enum Label
{
	LABEL_PROGRAM,
	LABEL_REAL,
	LABEL_EXPECTED,
	LABEL_BASE,
	LABEL_SET,
	LABEL_CALL,
	LABEL_KEY,
	LABEL_RECORD,
	LABEL_WHAT,
	LABEL_REFERENCE,
	LABEL_OURS,
	LABEL_CAUSE,
	LABEL_TIMES,
	LABEL_COMPARED,
	LABEL_UNCOMPARED,
	LABEL_COUNT
} Label;

static const char *const labels[LABEL_COUNT] = {
	"program", "real",      "expected", "base",  "set",   "call",     "key",       "record",
	"what",    "reference", "ours",     "cause", "times", "compared", "uncompared"};

typedef struct Words
{
	char time[LOG_TIME_LENGTH + 1];
	char *value[LABEL_COUNT]; /* NULL if absent */
} Words;

static bool
begins_with_time(const char *text)
{
	for (const char *form = "9999-99-99T99:99:99"; *form != '\0'; form++, text++)
		if (*form == '9' ? *text < '0' || *text > '9' : *text != *form)
			return false;
	return true;
}

/* Cuts the text into its values.  Returns what is wrong, or NULL. */
static const char *
split(char *text, Words *words)
{
	text += strspn(text, BLANKS);
	if (!begins_with_time(text))
		return "the line does not begin with a time";
	memcpy(words->time, text, LOG_TIME_LENGTH);
	text += strcspn(text, BLANKS);

	while (*(text += strspn(text, BLANKS)) != '\0')
	{
		char *label = text;
		char *value = label + strspn(label, "abcdefghijklmnopqrstuvwxyz-");
		bool quoted;

		if (*value != '=')
			return "a word is not of the form label=value";
		*value++ = '\0';
		quoted = *value == '"';
		value += quoted;
		text = value + strcspn(value, quoted ? "\"" : BLANKS);
		if (quoted && *text == '\0')
			return "a quotation mark is missing";
		if (*text != '\0')
			*text++ = '\0';

		for (int i = 0; i < LABEL_COUNT; i++)
		{
			if (strcmp(label, labels[i]) == 0 && words->value[i] != NULL)
				return "a label occurs twice";
			if (strcmp(label, labels[i]) == 0)
				words->value[i] = value;
		}
	}
	return NULL;
}

/* -1 if it is malformed. */
static int64_t
count_of(const char *text, int64_t otherwise)
{
	size_t digits = text != NULL ? strspn(text, DIGITS) : 0;

	if (text == NULL)
		return otherwise;
	return digits > 0 && digits <= MOST_DIGITS && text[digits] == '\0' ? strtoll(text, NULL, 10)
																	   : -1;
}

static int
compare_programs(const void *a, const void *b)
{
	return strcmp(((const LogCounts *) a)->program, ((const LogCounts *) b)->program);
}

static int
compare_groups(const void *left, const void *right)
{
	const LogGroup *a = left;
	const LogGroup *b = right;
	int order = b->real - a->real;

	order = order != 0 ? order : strcmp(a->program, b->program);
	order = order != 0 ? order : strcmp(a->base, b->base);
	order = order != 0 ? order : strcmp(a->set, b->set);
	return order != 0 ? order : strcmp(a->kind, b->kind);
}

/* Finds a member of a sorted array, or inserts a copy of it.  Returns the array. */
static void *
find_or_insert(void *array, size_t *count, size_t size, const void *member,
			   int (*compare)(const void *, const void *), size_t *place)
{
	size_t high = *count;
	char *bytes = array;

	for (*place = 0; *place < high;)
	{
		size_t middle = (*place + high) / 2;

		if (compare(bytes + middle * size, member) < 0)
			*place = middle + 1;
		else
			high = middle;
	}
	if (*place < *count && compare(bytes + *place * size, member) == 0)
		return array;
	bytes = grow_array(array, *count, size);
	memmove(bytes + (*place + 1) * size, bytes + *place * size, (*count - *place) * size);
	memcpy(bytes + *place * size, member, size);
	++*count;
	return bytes;
}

static void
add_counts(LogCounts *sum, const LogCounts *counts)
{
	sum->compared += counts->compared;
	sum->uncompared += counts->uncompared;
	sum->real += counts->real;
	sum->expected += counts->expected;
}

static void
count_for_program(LogSummary *summary, const LogCounts *counts)
{
	LogCounts empty = {.program = counts->program};
	size_t place;
	LogCounts *program;

	summary->programs = find_or_insert(summary->programs, &summary->program_count, sizeof(empty),
									   &empty, compare_programs, &place);
	program = &summary->programs[place];
	if (program->program == counts->program)
		program->program = string_of("%s", counts->program);
	add_counts(program, counts);
	add_counts(&summary->total, counts);
}

static char *
describe(const Words *words)
{
	char *const *value = words->value;
	Buffer text = {0};

	buffer_printf(&text, "%s %s", words->time, value[LABEL_CALL]);
	if (value[LABEL_KEY] != NULL)
		buffer_printf(&text, ", key \"%s\"", value[LABEL_KEY]);
	if (value[LABEL_RECORD] != NULL)
		buffer_printf(&text, ", record %s", value[LABEL_RECORD]);
	if (value[LABEL_WHAT] != NULL)
		buffer_printf(&text, ": %s", value[LABEL_WHAT]);
	if (value[LABEL_REFERENCE] != NULL)
		buffer_printf(&text, " is \"%s\" in the reference", value[LABEL_REFERENCE]);
	if (value[LABEL_OURS] != NULL)
		buffer_printf(&text, " and \"%s\" in ours", value[LABEL_OURS]);
	if (value[LABEL_CAUSE] != NULL)
		buffer_printf(&text, ": %s", value[LABEL_CAUSE]);
	return buffer_string(&text);
}

static void
count_for_group(LogSummary *summary, const Words *words, int64_t count)
{
	char *const *value = words->value;
	char none[] = "";
	LogGroup empty = {.real = value[LABEL_REAL] != NULL,
					  .program = value[LABEL_PROGRAM],
					  .base = value[LABEL_BASE] != NULL ? value[LABEL_BASE] : none,
					  .set = value[LABEL_SET] != NULL ? value[LABEL_SET] : none,
					  .kind = value[value[LABEL_REAL] != NULL ? LABEL_REAL : LABEL_EXPECTED]};
	size_t place;
	LogGroup *group;

	summary->groups = find_or_insert(summary->groups, &summary->group_count, sizeof(empty), &empty,
									 compare_groups, &place);
	group = &summary->groups[place];
	if (group->program == empty.program)
	{
		group->program = string_of("%s", empty.program);
		group->base = string_of("%s", empty.base);
		group->set = string_of("%s", empty.set);
		group->kind = string_of("%s", empty.kind);
	}
	group->count += count;
	if (value[LABEL_CALL] != NULL && group->example_count < (group->real ? LOG_EXAMPLES : 1))
		group->examples[group->example_count++] = describe(words);
}

/* Returns what is wrong, or NULL. */
static const char *
add_words(LogSummary *summary, const Words *words)
{
	char *const *value = words->value;
	int64_t times = count_of(value[LABEL_TIMES], 1);
	LogCounts counts = {.program = value[LABEL_PROGRAM],
						.compared = count_of(value[LABEL_COMPARED], 0),
						.uncompared = count_of(value[LABEL_UNCOMPARED], 0),
						.real = value[LABEL_REAL] != NULL ? times : 0,
						.expected = value[LABEL_EXPECTED] != NULL ? times : 0};
	int subjects = (value[LABEL_REAL] != NULL) + (value[LABEL_EXPECTED] != NULL) +
				   (value[LABEL_COMPARED] != NULL);

	if (counts.program == NULL || subjects != 1)
		return "the line needs a program, and one of real, expected and compared";
	if (times < 1 || counts.compared < 0 || counts.uncompared < 0)
		return "a count is malformed";

	count_for_program(summary, &counts);
	if (value[LABEL_COMPARED] == NULL)
		count_for_group(summary, words, times);
	if (summary->first_time[0] == '\0' || strcmp(words->time, summary->first_time) < 0)
		memcpy(summary->first_time, words->time, sizeof(words->time));
	if (strcmp(words->time, summary->last_time) > 0)
		memcpy(summary->last_time, words->time, sizeof(words->time));
	return NULL;
}

static const char *
add_line(LogSummary *summary, const Line *line)
{
	char text[MAX_LOG_LINE_BYTES + 1];
	Words words = {0};
	const char *problem;

	if (line->length > MAX_LOG_LINE_BYTES)
		return "the line is too long";
	if (memchr(line->text, '\0', line->length) != NULL || !is_utf8(line->text, line->length))
		return "the line is not UTF-8 text";
	memcpy(text, line->text, line->length);
	text[line->length] = '\0';
	if (text[strspn(text, BLANKS)] == '\0')
		return NULL;
	problem = split(text, &words);
	return problem != NULL ? problem : add_words(summary, &words);
}

static bool
is_full(const LogSummary *summary)
{
	const LogCounts *total = &summary->total;

	return summary->group_count + summary->program_count >= MAX_LOG_GROUPS ||
		   total->compared + total->uncompared + total->real + total->expected > LARGEST_SUM;
}

void
log_summary_read(LogSummary *summary, FILE *file, LogComplaint complain, void *context)
{
	Input input;
	Line line;

	input_open(&input, file, (Encoding){.kind = ENCODING_UNKNOWN});
	while (input_line(&input, &line))
	{
		const char *problem;

		if (is_full(summary))
		{
			complain(context, input.line, "the log has too much to sum up; divide it here");
			break;
		}
		if ((problem = add_line(summary, &line)) != NULL)
			complain(context, input.line, problem);
	}
	if (input.failure != NULL)
		complain(context, input.line + 1, input.failure);
	input_close(&input);
}

void
log_summary_free(LogSummary *summary)
{
	for (size_t i = 0; i < summary->program_count; i++)
		free(summary->programs[i].program);
	for (size_t i = 0; i < summary->group_count; i++)
	{
		LogGroup *group = &summary->groups[i];

		free(group->program);
		free(group->base);
		free(group->set);
		free(group->kind);
		while (group->example_count > 0)
			free(group->examples[--group->example_count]);
	}
	free(summary->programs);
	free(summary->groups);
}
