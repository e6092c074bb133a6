/*
 * dual_log.h
 *	  Reads the log that the library writes in DUALMODE, and sums it up.
 */
#ifndef CLI_DUAL_LOG_H
#define CLI_DUAL_LOG_H

#include "cli/support/input.h"

#define MAX_LOG_LINE_BYTES 16384
#define MAX_LOG_GROUPS 20000
#define LOG_EXAMPLES 3
#define LOG_TIME_LENGTH (sizeof("2026-01-05T09:30:00") - 1)

/* The differences of one kind, in one program and set.  Texts are as the log has them. */
typedef struct LogGroup
{
	bool real;
	char *program;
	char *base; /* this and the set may be "" */
	char *set;
	char *kind;
	int64_t count;
	int example_count;
	char *examples[LOG_EXAMPLES];
} LogGroup;

typedef struct LogCounts
{
	char *program; /* NULL for all together */
	int64_t compared;
	int64_t uncompared;
	int64_t real;
	int64_t expected;
} LogCounts;

/* Empty when zeroed. */
typedef struct LogSummary
{
	LogCounts total;
	char first_time[LOG_TIME_LENGTH + 1];
	char last_time[LOG_TIME_LENGTH + 1];

	/* Both in order: real groups first, and then by program, base, set and kind */
	LogCounts *programs;
	size_t program_count;
	LogGroup *groups;
	size_t group_count;
} LogSummary;

/* Hears of each line that cannot be read. */
typedef void (*LogComplaint)(void *context, long line, const char *message);

/* Adds a file's lines to the summary. */
extern void log_summary_read(LogSummary *summary, FILE *file, LogComplaint complain, void *context);
extern void log_summary_free(LogSummary *summary);

#endif
