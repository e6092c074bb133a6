/*
 * report.h
 *	  Messages on standard error, and the exit codes.
 */
#ifndef REPORT_H
#define REPORT_H

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

/* The first four are psql's. */
typedef enum ExitCode
{
	EXIT_DONE = 0,
	EXIT_FAILED = 1,     /* wrong usage, a file that cannot be used, a refusal by the server */
	EXIT_CONNECTION = 2, /* no connection, or it was lost */
	EXIT_FAULTS = 3,     /* faults in a schema, in data or in a base */
	EXIT_REJECTS = 4     /* an import loaded all but its rejects */
} ExitCode;

/* Prints "turboimage: level: message".  Control characters in a message are shown as '?'. */
extern void report(const char *level, const char *format, ...) PRINTF_LIKE(2);

/* Prints a line that begins with its own place, as a compiler does. */
extern void report_finding(const char *format, ...) PRINTF_LIKE(1);

extern _Noreturn void fatal(const char *format, ...) PRINTF_LIKE(1);

/* If set, fatal() hands its message to this, which must not return, instead of exiting. */
extern void (*fatal_hook)(const char *message);

/* Shows a line on a terminal until the next message or report_progress_end(). */
extern void report_progress(const char *format, ...) PRINTF_LIKE(1);
extern void report_progress_end(void);

/* Prints a line on standard output, to say what was done. */
extern void report_result(const char *format, ...) PRINTF_LIKE(1);

/* Turns off progress and results. */
extern void report_quietly(void);

extern void mask_control_characters(char *text);

static inline const char *
plural(long count, const char *one, const char *many)
{
	return count == 1 ? one : many;
}

#endif
