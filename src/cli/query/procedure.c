/*
 * procedure.c
 *	  The procedure file, which is a folder with a text file for each procedure.
 */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/query/commands.h"

#define SUFFIX ".txt"

static char *folder;

/* Here so that a failure cannot lose the file. */
static Script reading;

const char *
procedure_file(void)
{
	return folder;
}

/* The name of the procedure in a file, or NULL if no command could name it. */
static const char *
name_in(const char *file)
{
	Scanner scanner = scanner_of(file);
	const char *name = take_name(&scanner);

	return !*scanner.at || strcasecmp(scanner.at, SUFFIX) == 0 ? name : NULL;
}

/* The names of the folder's files, in order, and then NULL. */
static const char **
files_in(const char *path)
{
	struct dirent **entries;
	int count = scandir(path, &entries, NULL, alphasort);
	const char **files;

	if (count < 0)
		fatal("could not read the folder of procedures \"%s\": %s", path, strerror(errno));
	files = scratch_allocate((count + 1) * sizeof(char *));
	for (int i = 0; i < count; i++)
	{
		files[i] = text_of("%s", entries[i]->d_name);
		free(entries[i]);
	}
	free(entries);
	return files;
}

static const char *
procedure_path(const char *name)
{
	const char *found = NULL;

	for (const char **file = files_in(folder); *file; file++)
	{
		if (!name_in(*file) || strcmp(name_in(*file), name) != 0)
			continue;
		if (found)
			fatal("both \"%s\" and \"%s\" are procedure %s", found, *file, name);
		found = *file;
	}
	return found ? text_of("%s/%s", folder, found) : NULL;
}

/* Returns its text, and shows the lines with these numbers. */
static const char *
read_procedure(const char *path, long first, long last)
{
	Text text = EMPTY_TEXT;
	const Script *outer;

	script_open(&reading, open_source(path), path, query_options.encoding);
	outer = dialogue_set_place(&reading);
	for (char *line; (line = script_line(&reading));)
	{
		bool continued;

		if (reading.input.line >= first && reading.input.line <= last)
			say("%03ld  %.*s", reading.input.line, (int) trim_end(line), line);
		continued = is_continued(line);
		text_add(&text, "%s%s", line, continued ? "" : "\n");
		if (text.length > MAX_COMMAND_BYTES)
			fatal("the procedure is longer than %d bytes", MAX_COMMAND_BYTES);
	}
	dialogue_set_place(outer);
	script_close(&reading);
	return text.string;
}

static const char *
required_procedure(const char *name)
{
	const char *path = folder ? procedure_path(name) : NULL;

	if (!folder)
		fatal("the command is incomplete, or %s is a procedure and PROC-FILE= is missing", name);
	if (!path)
		fatal("\"%s\" has no procedure %s", folder, name);
	return path;
}

bool
take_procedure(Scanner *scanner)
{
	static const char *const keywords[] = {"ADD", "ALL",    "DELETE", "END",
										   "LP",  "NOPAGE", "PAUSE",  "REPLACE"};
	Scanner ahead = *scanner;
	const char *name = take_name(&ahead);
	bool listed = name && take_mark(&ahead);
	const char *path;

	/* "S,A" may also be a report's first statement. */
	if (!name || peek(&ahead) || (listed && !(folder && procedure_path(name))))
		return false;
	for (size_t i = 0; i < lengthof(keywords); i++)
		if (strcmp(name, keywords[i]) == 0)
			return false;

	path = required_procedure(name);
	*scanner = scanner_of(read_procedure(path, 1, listed ? INT32_MAX : 0));
	scanner->procedure = path;
	return true;
}

void
query_proc_file(Scanner *scanner)
{
	const char *path = peek(scanner) ? expect_path(scanner) : NULL;

	if (take(scanner, ","))
		expect_number(scanner, "a number of records", 0, INT32_MAX);
	expect_end(scanner);
	free(folder);
	folder = NULL;
	if (path && files_in(path))
		folder = string_of("%s", path);
}

void
query_display(Scanner *scanner)
{
	const char *name = expect_name(scanner, "LIST or a procedure's name");
	long first = take(scanner, ",") ? expect_number(scanner, "a line number", 1, INT32_MAX) : 1;
	long last =
		take(scanner, ",") ? expect_number(scanner, "a line number", first, INT32_MAX) : INT32_MAX;

	expect_end(scanner);
	if (strcmp(name, "LIST") != 0)
		read_procedure(required_procedure(name), first, last);
	else if (!folder)
		fatal("there is no procedure file; use PROC-FILE=");
	else
		for (const char **file = files_in(folder); *file; file++)
			if (name_in(*file))
				say("%s", name_in(*file));
}
