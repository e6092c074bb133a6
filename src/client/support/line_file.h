/*
 * line_file.h
 *	  A file of lines that threads and processes share, such as the trace.
 */
#ifndef LINE_FILE_H
#define LINE_FILE_H

#include <stdatomic.h>
#include <stdbool.h>

#define LINE_TIME_SIZE sizeof("2026-01-05T09:30:00.123456Z")

/*
 * Opens a file for appending, with any further flags of open(), or creates it with mode 0600.
 * "descriptor" begins as -1.  Once set it keeps its number, so that no thread writes to a closed
 * one.  A failure sets errno.
 */
extern bool line_file_open(atomic_int *descriptor, const char *path, int flags);

/* Appends the line by one write(), and raises no signal. */
extern bool line_file_write(int descriptor, const char *line);

/* The present time in UTC, with which a line begins. */
extern void line_file_time(char text[LINE_TIME_SIZE]);

#endif
