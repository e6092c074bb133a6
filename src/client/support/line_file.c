/*
 * line_file.c
 *	  A file of lines that threads and processes share, such as the trace.
 */
#include "client/support/line_file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

bool
line_file_open(atomic_int *descriptor, const char *path, int flags)
{
	int opened = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | flags, 0600);
	int current = -1;

	if (opened < 0)
		return false;
	if (!atomic_compare_exchange_strong(descriptor, &current, opened) && current != opened)
	{
		dup3(opened, current, O_CLOEXEC);
		close(opened);
	}
	return true;
}

/* Neither the end of a pipe's reader nor a limit on the file's size must end the program. */
bool
line_file_write(int descriptor, const char *line)
{
	struct timespec no_wait = {0};
	size_t length = strlen(line);
	sigset_t signals;
	sigset_t blocked;
	ssize_t written;

	sigemptyset(&signals);
	sigaddset(&signals, SIGPIPE);
	sigaddset(&signals, SIGXFSZ);
	pthread_sigmask(SIG_BLOCK, &signals, &blocked);
	written = write(descriptor, line, length);
	if (written < 0 && (errno == EPIPE || errno == EFBIG))
		sigtimedwait(&signals, NULL, &no_wait);
	pthread_sigmask(SIG_SETMASK, &blocked, NULL);
	return written == (ssize_t) length;
}

void
line_file_time(char text[LINE_TIME_SIZE])
{
	struct timespec now;
	struct tm utc;
	size_t length;

	clock_gettime(CLOCK_REALTIME, &now);
	length = strftime(text, LINE_TIME_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &utc));
	(void) snprintf(text + length, LINE_TIME_SIZE - length, ".%06ldZ", now.tv_nsec / 1000);
}
