/*
 * read_raw.c
 *	  Entries end to end, as Suprtool writes them.
 */
#include <errno.h>
#include <sys/stat.h>

#include "cli/formats/formats.h"

static bool
fail_raw_size(Reader *reader, long long size)
{
	int entry_size = reader->layout->entry_size;
	bool line_ends = size % (entry_size + 1) == 0 || size % (entry_size + 2) == 0;

	return reader_fail(reader,
					   "the file's %lld bytes are no whole number of %s's %d-byte entries%s", size,
					   reader->layout->set->name, entry_size,
					   line_ends ? "; was it transferred as text, with line ends?" : "");
}

void
raw_begin(Reader *reader)
{
	struct stat status;

	if (fstat(fileno(reader->file), &status) == 0 && S_ISREG(status.st_mode) &&
		status.st_size % reader->layout->entry_size != 0)
		fail_raw_size(reader, status.st_size);
}

bool
raw_read(Reader *reader)
{
	const Layout *layout = reader->layout;
	size_t size = fread(reader->entry, 1, layout->entry_size, reader->file);

	reader->line++;
	if (ferror(reader->file))
		return reader_fail(reader, "%s", strerror(errno));
	if (size == 0)
		return false;
	if (size < (size_t) layout->entry_size)
		return fail_raw_size(reader, (reader->line - 1LL) * layout->entry_size + (long long) size);

	reader->text.length = 0;
	buffer_add(&reader->text, reader->entry, size);
	for (int i = 0; i < layout->column_count && !reader->options.ieee_reals; i++)
	{
		const Column *column = &layout->columns[i];

		if (is_hp_real(column) &&
			!ti_real_from_hp3000(reader->entry + column->offset, column->item.width))
			reader_problem(reader, column,
						   "the HP 3000 real is beyond the range of an IEEE real of its size; "
						   "if the file holds IEEE reals, say --ieee-reals");
	}
	return true;
}
