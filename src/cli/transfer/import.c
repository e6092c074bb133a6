/*
 * import.c
 *	  The "import" command: every file in one transaction.
 */
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "cli/formats/exp_labels.h"
#include "cli/support/server.h"
#include "cli/support/terminal.h"
#include "cli/transfer/import.h"
#include "cli/transfer/problems.h"
#include "cli/transfer/sources.h"

/* A set that has entries is loaded in pieces of this size, so that progress can be shown. */
#define PIECE_BYTES ((size_t) 8 * 1024 * 1024)
#define PROGRESS_LINES 16384

typedef struct Import
{
	const Catalog *catalog;
	bool exact;
	Problems problems;
	long loaded[TI_MAX_SETS + 1];        /* by set number */
	const Source *read[TI_MAX_SETS + 1]; /* the last source that had the set */
	const TiSet *only;                   /* from --set */
	char noted_base[LABEL_WORD_SIZE];
} Import;

typedef struct FileImport
{
	Import *import;
	const char *path;
	FILE *file;
	off_t size; /* 0 if it is not known */
	Layout layout;
	Reader reader;
	ExactReader exact;
	Shipment shipment;
	bool in_one_piece; /* the set is empty, and so can be loaded in bulk */
} FileImport;

static void
hear_problem(void *context, const char *item, const char *message)
{
	FileImport *file = context;

	shipment_add_problem(&file->shipment, item, message);
}

static void
hear_note(void *context, const char *message)
{
	const FileImport *file = context;

	if (file->reader.line > 0)
		report_finding("%s:%ld: note: %s", file->path, file->reader.line, message);
	else
		report_finding("%s: note: %s", file->path, message);
}

static void
show_progress(const FileImport *file)
{
	const TiSet *set = file->layout.set;
	long loaded = file->import->loaded[set->number] + file->shipment.entries;

	if (file->size > 0)
		report_progress("%s: %ld entries, %d%% read", set->name, loaded,
						(int) (100 * ftello(file->file) / file->size));
	else
		report_progress("%s: %ld entries", set->name, loaded);
}

static void
load_shipment(FileImport *file)
{
	Import *import = file->import;
	const TiSet *set = file->layout.set;

	if (file->in_one_piece)
		report_progress("%s: loading %ld entries", set->name, file->shipment.entries);
	import->loaded[set->number] +=
		shipment_load(&file->shipment, import->catalog, set, problems_report, &import->problems);
	show_progress(file);
}

static void
ship_line(FileImport *file, long line, const Row *row, const Buffer *text)
{
	shipment_add_line(&file->shipment, line, row, text);
	if (!file->in_one_piece && file->shipment.sent >= PIECE_BYTES)
		load_shipment(file);
	else if (line % PROGRESS_LINES == PROGRESS_LINES - 1)
		show_progress(file);
}

static void
read_entries(FileImport *file)
{
	Reader *reader = &file->reader;
	bool exact = file->import->exact;
	ReadResult result;

	while ((result = reader_next(reader)) == READ_ENTRY || result == READ_FAULTY)
	{
		Row row = {.entry = reader->entry, .entry_size = file->layout.entry_size};

		if (result == READ_FAULTY || !exact || exact_complete(&file->exact, &row))
			ship_line(file, reader->line, &row,
					  file->import->problems.rejects ? &reader->text : NULL);

		/* The two files of an exact export are now out of step. */
		if (exact && (result == READ_FAULTY || file->exact.failure))
			return;
	}

	for (Row row = {0}; exact && result == READ_END && exact_complete(&file->exact, &row);)
		ship_line(file, 0, &row, NULL);
}

static void
load_file(FileImport *file)
{
	Problems *problems = &file->import->problems;

	problems_begin_file(problems, file->path, &file->reader);
	read_entries(file);
	load_shipment(file);
	problems_end_file(problems);
	if (file->reader.failure.length > 0)
		problems_lose_set(problems);
}

static void
load_exact_file(FileImport *file)
{
	char *path = string_of("%s" EXACT_SUFFIX, file->path);
	FILE *stream = open_source(path);

	exact_open(&file->exact, stream);
	load_file(file);
	if (file->exact.failure)
	{
		char *why = string_of("%s (%s:%ld)", file->exact.failure, path, file->exact.input.line);

		problems_lose_set(&file->import->problems);
		problems_fail_file(&file->import->problems, file->path, file->reader.line, why);
		free(why);
	}
	exact_close(&file->exact);
	fclose(stream);
	free(path);
}

static bool
is_empty(const Catalog *catalog, const TiSet *set)
{
	PGresult *result =
		server_query("SELECT FROM turboimage.sets WHERE base = $1 AND name = $2 AND entries = 0", 2,
					 catalog->name, set->name);
	bool empty = PQntuples(result) > 0;

	PQclear(result);
	return empty;
}

static void
import_set(FileImport *file, const Source *source, const TiSet *set)
{
	Import *import = file->import;
	const Source *earlier = import->read[set->number];

	if (earlier && earlier->directory && earlier->directory == source->directory &&
		earlier->section == 0 && source->section == 0)
		fatal("both \"%s\" and \"%s\" are files of %s; name the files to import, or say --format",
			  earlier->path, source->path, set->name);
	import->read[set->number] = source;
	layout_init(&file->layout, import->catalog->schema, set);
	file->in_one_piece = is_empty(import->catalog, set);
	catalog_column_names(import->catalog, set, file->layout.sql_names);
	show_progress(file);

	reader_begin_set(&file->reader, &file->layout);
	if (import->exact)
		load_exact_file(file);
	else
		load_file(file);
	layout_free(&file->layout);
}

static void
note_other_base(Import *import, const char *base)
{
	const Catalog *catalog = import->catalog;

	if (base[0] == '\0' || strcasecmp(base, catalog->name) == 0 ||
		strcasecmp(base, catalog->schema->name) == 0 || strcasecmp(base, import->noted_base) == 0)
		return;
	report("note", "the entries of %s go into %s", base, catalog->name);
	snprintf(import->noted_base, sizeof(import->noted_base), "%s", base);
}

/* The set of the reader's label, or NULL if its entries are not to be read. */
static const TiSet *
wanted_set(FileImport *file)
{
	Import *import = file->import;
	const TiSchema *schema = import->catalog->schema;
	const TiSet *set;

	if (import->only && exp_label_number(&file->reader.label, schema) == 0)
		return NULL;
	set = exp_labelled_set(&file->reader, schema);
	if (!set || (import->only && set != import->only))
		return NULL;
	note_other_base(import, file->reader.label.base);
	if (set->type != TI_AUTOMATIC || import->exact)
		return set;
	reader_note(&file->reader,
				"%s is not read, since it is an automatic master and its details fill it",
				set->name);
	return NULL;
}

static void
import_sets(FileImport *file, const Source *source)
{
	Reader *reader = &file->reader;
	const TiSet *set = source->set;

	if (reader->label.line > 0 && !source->overrides_label)
		set = wanted_set(file);
	else if (!set && input_is_empty(&reader->input))
		reader_fail(reader, "the file is empty");
	else if (set || reader->failure.length == 0)
		require_set_and_format(file->import->catalog, source);

	for (;; set = wanted_set(file))
	{
		if (set)
			import_set(file, source, set);
		if (!reader_next_set(reader))
			return;
	}
}

static void
import_source(Import *import, const Source *source)
{
	FileImport file = {.import = import,
					   .path = strcmp(source->path, "-") == 0 ? "<stdin>" : source->path,
					   .file = open_source(source->path)};
	ReadOptions options = source->options;
	struct stat status;

	if (fstat(fileno(file.file), &status) == 0 && S_ISREG(status.st_mode))
		file.size = status.st_size;
	if (!options.format)
		options.format = FORMAT_EXP;
	reader_open(&file.reader, file.file, source->section, &options,
				(Listener){hear_problem, hear_note, &file});
	import_sets(&file, source);
	if (file.reader.failure.length > 0)
		problems_fail_file(&import->problems, file.path, file.reader.line,
						   file.reader.failure.data);
	reader_close(&file.reader);
	fclose(file.file);
}

static void
require_empty_base(const Catalog *catalog)
{
	char *set = server_value("SELECT name FROM turboimage.sets WHERE base = $1 AND entries > 0 "
							 "ORDER BY number",
							 1, catalog->name);

	if (set)
		fatal("--exact needs an empty base, and %s has entries; erase the base first", set);
}

/* The planner must know of the new rows before the first query comes. */
static void
analyze(const Import *import)
{
	const Catalog *catalog = import->catalog;

	for (int number = 1; number <= catalog->schema->set_count; number++)
	{
		const TiSet *set = ti_set(catalog->schema, number);
		bool changed = import->loaded[number] > 0;

		for (int i = 0; set->type == TI_AUTOMATIC && i < set->path_count; i++)
			changed = changed || import->loaded[set->paths[i].set] > 0;
		if (changed)
		{
			char *sql = string_of("ANALYZE %s", catalog->tables[number]);

			report_progress("%s: analyzing", set->name);
			server_do(sql, 0);
			free(sql);
		}
	}
}

static void
commit(Import *import)
{
	const TiSchema *schema = import->catalog->schema;
	long total = 0;

	analyze(import);

	/* The rejects must be safe before the rest is. */
	if (import->problems.lines > 0)
	{
		output_close(import->problems.rejects);
		output_publish();
	}
	hold_interrupts();
	server_do("COMMIT", 0);

	for (int number = 1; number <= schema->set_count; number++)
		if (import->read[number])
		{
			report_result("%-16s %10ld", ti_set(schema, number)->name, import->loaded[number]);
			total += import->loaded[number];
		}
	report_result("%ld %s imported into %s", total, plural(total, "entry", "entries"),
				  import->catalog->name);
}

static ExitCode
conclude(Import *import, const char *rejects_path)
{
	long lines = import->problems.lines;
	int files = import->problems.unreadable_files;

	if (files > 0)
	{
		report("error", "nothing was imported, since %d %s could not be read to the end", files,
			   plural(files, "file", "files"));
		return EXIT_FAULTS;
	}
	if (lines > 0 && !rejects_path)
	{
		report("error", "nothing was imported, since %ld %s", lines,
			   plural(lines, "line has a problem", "lines have problems"));
		if (!import->exact)
			report("hint",
				   "With --rejects=FILE, such lines are kept in FILE and the rest is loaded.");
		return EXIT_FAULTS;
	}

	commit(import);
	if (lines == 0)
		return EXIT_DONE;
	report("warning", "%ld %s rejected; correct \"%s\" and import it", lines,
		   plural(lines, "line was", "lines were"), rejects_path);
	return EXIT_REJECTS;
}

ExitCode
run_import(const Arguments *arguments)
{
	const char *rejects_path = arguments->value[FLAG_REJECTS];
	Import import = {.exact = arguments->value[FLAG_EXACT] != NULL};
	Sources sources;
	ExitCode code;

	if (import.exact && (rejects_path || arguments->value[FLAG_SET]))
		fatal("--exact takes the whole base, so it cannot go with --%s",
			  rejects_path ? "rejects" : "set");
	import.catalog = catalog_read(arguments);
	sources = find_sources(import.catalog, arguments);
	import.only = sources.only;
	if (rejects_path)
	{
		import.problems.rejects = output_create(rejects_path);
		buffer_add_string(output_buffer(import.problems.rejects),
						  REJECTS_HEADING ": correct these lines, then import this file.\n");
	}

	server_do("BEGIN", 0);
	if (import.exact)
		require_empty_base(import.catalog);
	shipment_prepare_server();
	for (int i = 0; i < sources.count; i++)
		import_source(&import, &sources.list[i]);
	if (import.only && !import.read[import.only->number] && import.problems.unreadable_files == 0)
		fatal("no SET line names %s", import.only->name);

	code = conclude(&import, rejects_path);
	for (int i = 0; i < sources.count; i++)
		free(sources.list[i].path);
	free(sources.list);
	free(import.problems.lost_keys);
	return code;
}
