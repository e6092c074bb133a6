/*
 * fuzz_copybook.c
 *	  Reads arbitrary files as copybooks.  Each field of a record that is taken must lie in its
 *	  group.
 */
#include <stdlib.h>

#include "cli/formats/cobol_record.h"

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
check_record(const Copybook *copybook, int record)
{
	for (int i = record + 1; i < copybook->fields[record].end; i++)
	{
		const CobolField *field = &copybook->fields[i];
		const CobolField *group = &copybook->fields[field->parent];

		if (field->size < 1 || field->record != record || field->offset < group->offset ||
			field->offset + cobol_extent(field) > group->offset + group->size ||
			field->offset != copybook->fields[field->original].offset)
			abort();
	}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	Copybook copybook;
	FILE *file;
	bool readable;

	if (size == 0)
		return 0;
	file = fmemopen((void *) data, size, "r");
	readable = copybook_read(&copybook, file) == NULL;
	fclose(file);

	for (int i = 0; readable && i < copybook.count; i = copybook.fields[i].end)
	{
		const CobolField *refused = copybook_lay_out(&copybook, i);

		if (!refused)
			check_record(&copybook, i);
		else if (refused->line < 1 || !is_ascii(refused->refusal, strlen(refused->refusal)))
			abort();
	}
	copybook_free(&copybook);
	return 0;
}
