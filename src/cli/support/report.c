/*
 * report.c
 *	  Messages on standard error.
 */
#include "cli/support/report.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"
#define MESSAGE_SIZE 8192

void (*fatal_hook)(const char *message);

static bool quiet;
static bool progress_shown;

/* Messages quote files, and a file must not be able to command the terminal. */
void
mask_control_characters(char *text)
{
	for (unsigned char *byte = (unsigned char *) text; *byte; byte++)
	{
		/* Terminals obey U+0080 to U+009F too. */
		if (byte[0] == 0xC2 && byte[1] >= 0x80 && byte[1] <= 0x9F)
			byte[0] = byte[1] = '?';
		else if (*byte < ' ' || *byte == '\177')
			*byte = '?';
	}
}

static void __attribute__((format(printf, 3, 0)))
print_line(FILE *stream, const char *level, const char *format, va_list arguments)
{
	char message[MESSAGE_SIZE];

	vsnprintf(message, sizeof(message), format, arguments);
	mask_control_characters(message);

	report_progress_end();
	fflush(stdout);
	if (level)
		fprintf(stream, "turboimage: %s: %s\n", level, message);
	else
		fprintf(stream, "%s\n", message);
}

void
report(const char *level, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_line(stderr, level, format, arguments);
	va_end(arguments);
}

void
report_finding(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	print_line(stderr, NULL, format, arguments);
	va_end(arguments);
}

void
fatal(const char *format, ...)
{
	char message[MESSAGE_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	if (fatal_hook)
		fatal_hook(message);
	report("error", "%s", message);
	exit(EXIT_FAILED);
}

void
report_progress(const char *format, ...)
{
	va_list arguments;

	if (quiet || !isatty(STDERR_FILENO))
		return;
	fputs(ERASE_LINE, stderr);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	progress_shown = true;
}

void
report_progress_end(void)
{
	if (progress_shown)
		fputs(ERASE_LINE, stderr);
	progress_shown = false;
}

void
report_result(const char *format, ...)
{
	va_list arguments;

	if (quiet)
		return;
	va_start(arguments, format);
	print_line(stdout, NULL, format, arguments);
	va_end(arguments);
}

void
report_quietly(void)
{
	quiet = true;
}
