/*
 * output.h
 *	  Files that get their names only once all of them are whole.
 *
 * Until output_publish() they end in PARTIAL_SUFFIX, and are removed if the command fails or is
 * interrupted.  No file is ever replaced.
 */
#ifndef OUTPUT_H
#define OUTPUT_H

#include "cli/support/buffer.h"

#define PARTIAL_SUFFIX ".partial"

typedef struct Output Output;

/* Ends the command if there is already a file of this name. */
extern void output_require_free(const char *path);

extern Output *output_create(const char *path);

/* Where to add the file's next bytes; call it for each entry, so that memory stays bounded. */
extern Buffer *output_buffer(Output *output);

/* Returns once the file is on disk. */
extern void output_close(Output *output);

/* Every file must be closed. */
extern void output_publish(void);

/* Removes the files that were not published, for a command that goes on after a failure. */
extern void output_discard(void);

#endif
