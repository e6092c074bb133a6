/*
 * output.c
 *	  Files that get their names only once all of them are whole.
 */
#include "cli/support/output.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/support/terminal.h"

#define FLUSH_BYTES ((size_t) 128 * 1024)

struct Output
{
	char *path;
	char *partial_path;
	int descriptor;
	Buffer pending;
	Output *next;
};

static Output *volatile unpublished;

static void
remove_unpublished(void)
{
	for (const Output *output = unpublished; output; output = output->next)
		unlink(output->partial_path);
}

void
output_require_free(const char *path)
{
	struct stat status;

	if (lstat(path, &status) == 0)
		fatal("\"%s\" already exists; remove it, or choose another place", path);
}

Output *
output_create(const char *path)
{
	Output *output = allocate(1, sizeof(Output));

	output_require_free(path);
	output->path = string_of("%s", path);
	output->partial_path = string_of("%s" PARTIAL_SUFFIX, path);
	if (!unpublished)
	{
		on_interrupt(remove_unpublished);
		atexit(remove_unpublished);
	}

	output->descriptor = open(output->partial_path, O_WRONLY | O_CREAT | O_EXCL, 0666);
	if (output->descriptor < 0)
		fatal("could not create \"%s\": %s", output->partial_path, strerror(errno));
	output->next = unpublished;
	unpublished = output;
	return output;
}

static void
flush(Output *output)
{
	for (size_t done = 0; done < output->pending.length;)
	{
		ssize_t size =
			write(output->descriptor, output->pending.data + done, output->pending.length - done);

		if (size < 0)
			fatal("could not write \"%s\": %s", output->path, strerror(errno));
		done += size;
	}
	output->pending.length = 0;
}

Buffer *
output_buffer(Output *output)
{
	if (output->pending.length >= FLUSH_BYTES)
		flush(output);
	return &output->pending;
}

void
output_close(Output *output)
{
	int descriptor = output->descriptor;

	flush(output);
	buffer_free(&output->pending);
	output->descriptor = -1;
	if (fsync(descriptor) != 0 || close(descriptor) != 0)
		fatal("could not write \"%s\": %s", output->path, strerror(errno));
}

static void
release(Output *output)
{
	if (output->descriptor >= 0)
		close(output->descriptor);
	buffer_free(&output->pending);
	free(output->path);
	free(output->partial_path);
	free(output);
}

void
output_discard(void)
{
	remove_unpublished();
	while (unpublished)
	{
		Output *output = unpublished;

		unpublished = output->next;
		release(output);
	}
}

/* Not every file system can; the names then become durable in its own time. */
static void
sync_directory_of(char *path)
{
	int descriptor = open(dirname(path), O_RDONLY);

	if (descriptor >= 0)
	{
		fsync(descriptor);
		close(descriptor);
	}
}

void
output_publish(void)
{
	Output *output = unpublished;

	hold_interrupts();

	/* Should a rename fail, the partial files that remain tell import that some are missing. */
	unpublished = NULL;
	while (output)
	{
		Output *next = output->next;

		if (rename(output->partial_path, output->path) != 0)
			fatal("could not rename \"%s\": %s", output->partial_path, strerror(errno));
		if (!next)
			sync_directory_of(output->path);
		release(output);
		output = next;
	}
}
