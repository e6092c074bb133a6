/*
 * sources.c
 *	  Which files an import reads, into which sets, and in what order.
 */
#include "cli/transfer/sources.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "cli/formats/exp_labels.h"
#include "cli/formats/reader.h"
#include "cli/support/output.h"
#include "cli/transfer/exact.h"

typedef struct Search
{
	const Catalog *catalog;
	ReadOptions options;
	const TiSet *set;      /* from --set */
	const char *directory; /* that is being read, or NULL */
	bool exact;
	bool warned_of_exact;
	char *numbered_base; /* what the first name with a set's number had before it */
	Sources found;
} Search;

/* What a file's name tells. */
typedef struct FileName
{
	const TiSet *set;
	Format format;
	bool is_data; /* its extension is used for nothing else */
} FileName;

static const struct
{
	const char *extension;
	Format format;
	bool is_data;
} extensions[] = {
	{".exp", FORMAT_EXP, true},      {".csv", FORMAT_CSV, true},  {".tsv", FORMAT_CSV, true},
	{".raw", FORMAT_RAW, true},      {".txt", FORMAT_CSV, false}, {".dat", FORMAT_UNKNOWN, false},
	{".bin", FORMAT_UNKNOWN, false},
};

ReadOptions
given_read_options(const Arguments *arguments)
{
	ReadOptions options = {0};

	for (int i = 0; i < arguments->given_count; i++)
	{
		const GivenFlag *given = &arguments->given[i];
		const char *error = NULL;

		if (given->flag >= FLAG_FORMAT && given->flag <= FLAG_IEEE_REALS)
			error = read_option_set(&options, flag_name(given->flag), given->value);
		if (error)
			fatal("--%s cannot be \"%s\": %s", flag_name(given->flag), given->value, error);
	}
	return options;
}

static bool
ends_with(const char *name, const char *suffix)
{
	return strlen(name) >= strlen(suffix) &&
		   strcasecmp(name + strlen(name) - strlen(suffix), suffix) == 0;
}

/* Numbers mean nothing across bases, so all numbered files must be from one. */
static void
check_numbered_base(Search *search, const char *base)
{
	const Catalog *catalog = search->catalog;

	if (search->numbered_base)
	{
		if (strcasecmp(search->numbered_base, base) != 0)
			fatal("there are files of both %s and %s; name the files of one base",
				  search->numbered_base, base);
		return;
	}
	search->numbered_base = string_of("%s", base);
	if (strcasecmp(base, catalog->name) != 0 && strcasecmp(base, catalog->schema->name) != 0)
		report("note", "the files of %s go into %s by their set numbers", base, catalog->name);
}

/* The stem is SET, BASE.SET or BASE.NN. */
static FileName
read_file_name(Search *search, const char *name)
{
	char *stem = string_of("%s", name);
	FileName told = {0};
	char *dot;

	for (size_t i = 0; i < lengthof(extensions); i++)
		if (ends_with(name, extensions[i].extension))
		{
			told = (FileName){NULL, extensions[i].format, extensions[i].is_data};
			*strrchr(stem, '.') = '\0';
		}
	dot = strrchr(stem, '.');

	told.set = set_by_either_name(search->catalog, dot ? dot + 1 : stem);
	if (!told.set && dot)
	{
		*dot = '\0';
		told.set = find_set(search->catalog->schema, dot + 1);
		if (told.set)
			check_numbered_base(search, stem);
	}
	free(stem);
	return told;
}

static bool
same_file(const char *a, const char *b)
{
	struct stat first;
	struct stat second;

	return strcmp(a, b) == 0 || (stat(a, &first) == 0 && stat(b, &second) == 0 &&
								 first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

/* A file that begins with a master's label, or with nobody knows what, may go on to details. */
static int
loading_stage(const Source *source)
{
	if (source->set && !ti_is_master(source->set))
		return 2;
	return source->labelled || !source->set ? 1 : 0;
}

static void
add_source(Search *search, Source source)
{
	Sources *found = &search->found;
	int place = 0;

	if (source.set && source.set->type == TI_AUTOMATIC && !source.labelled && !search->exact)
	{
		report("note",
			   "\"%s\" is not read, since %s is an automatic master and its details fill it",
			   source.path, source.set->name);
		return;
	}
	for (int i = 0; i < found->count; i++)
	{
		if (found->list[i].set == source.set && found->list[i].section == source.section &&
			same_file(found->list[i].path, source.path))
			fatal("\"%s\" is given twice", source.path);
		if (loading_stage(&found->list[i]) <= loading_stage(&source))
			place = i + 1;
	}
	source.path = string_of("%s", source.path);
	source.directory = search->directory;
	found->list = grow_array(found->list, found->count, sizeof(Source));
	memmove(found->list + place + 1, found->list + place,
			(found->count++ - place) * sizeof(Source));
	found->list[place] = source;
}

void
require_set_and_format(const Catalog *catalog, const Source *source)
{
	bool is_stdin = strcmp(source->path, "-") == 0;

	if (is_stdin && !source->set)
		fatal("no SET line begins standard input; say --set%s",
			  source->options.format ? "" : " and --format");
	if (is_stdin && !source->options.format)
		fatal("no SET line begins standard input; say --format");
	if (!source->set)
		fatal("the name of \"%s\" is not that of a set of %s, and no SET line begins it; say --set",
			  source->path, catalog->name);
	if (!source->options.format)
		fatal("the name of \"%s\" does not tell its format; say --format", source->path);
}

/* A pipe can be read only once, so what its labels may tell must wait. */
static void
add_data_file(Search *search, char *path, bool is_regular, const TiSet *set, Format format)
{
	Source source = {.path = path, .set = set, .options = search->options};

	if (!source.options.format)
		source.options.format = format;
	if (is_regular || source.options.format == FORMAT_CSV || source.options.format == FORMAT_RAW)
		require_set_and_format(search->catalog, &source);
	add_source(search, source);
}

static void
ignore_note(void *context, const char *message)
{
	(void) context;
	(void) message;
}

/* Whether a name is like those that export gives the file of one set. */
static bool
is_numbered(const char *path, long number)
{
	char *suffix = string_of(".%02ld.exp", number);
	bool numbered = ends_with(path, suffix);

	free(suffix);
	return numbered;
}

/* Adds a regular file if it begins with a label.  Any fault in that shows when it is imported. */
static bool
add_labelled_file(Search *search, char *path)
{
	Source source = {.path = path, .options = search->options, .labelled = true};
	bool is_one_set;
	Reader reader;
	FILE *file;

	if (source.options.format && source.options.format != FORMAT_EXP)
		return false;
	source.options.format = FORMAT_EXP;
	file = open_source(path);
	reader_open(&reader, file, 0, &source.options, (Listener){.note = ignore_note});
	source.labelled = reader.label.line > 0;
	is_one_set = is_numbered(path, reader.label.number);
	source.overrides_label = is_one_set && search->set && !search->directory;
	if (source.overrides_label)
		source.set = search->set;
	else if (source.labelled)
		source.set = exp_labelled_set(&reader, search->catalog->schema);
	reader_close(&reader);
	fclose(file);

	if (source.labelled && !(is_one_set && search->set && source.set != search->set))
		add_source(search, source);
	return source.labelled;
}

static void
add_section(Search *search, char *path, int section, const Line *line)
{
	Source source = {
		.path = path, .section = section, .options = search->options, .overrides_label = true};
	char *words = string_of("%.*s", (int) line->length, line->text);
	char *rest;

	strtok_r(words, " ", &rest);
	for (char *word; (word = strtok_r(NULL, " ", &rest));)
	{
		const char *error = NULL;

		if (strncmp(word, "set=", 4) == 0)
			source.set = required_set(search->catalog->schema, word + 4);
		else
			error = read_option_word(&source.options, word);
		if (error)
			fatal("section %d of \"%s\" has %s: %s", section, path, word, error);
	}
	if (!source.set || !source.options.format || source.options.format == FORMAT_RAW)
		fatal("section %d of \"%s\" needs a set and a text format", section, path);
	if (!search->set || search->set == source.set)
		add_source(search, source);
	free(words);
}

/* Adds a file's sections if it holds rejects. */
static bool
add_rejects(Search *search, char *path)
{
	FILE *file = open_source(path);
	Input input;
	Line line;
	bool is_rejects;

	input_open(&input, file, (Encoding){0});
	is_rejects = input_line(&input, &line) && line_begins(&line, REJECTS_HEADING);
	for (int section = 0; is_rejects && input_line(&input, &line);)
		if (line_begins(&line, REJECTS_SECTION))
			add_section(search, path, ++section, &line);
	if (is_rejects && input.failure)
		fatal("could not read \"%s\": %s", path, input.failure);
	input_close(&input);
	fclose(file);
	return is_rejects;
}

/* Why a regular file cannot be read as text, or NULL. */
static const char *
foreign_file(const char *path)
{
	FILE *file = fopen(path, "rb");
	char start[FOREIGN_FORMAT_BYTES];
	const char *why;

	if (!file)
		return NULL;
	why = foreign_format(start, fread(start, 1, sizeof(start), file));
	fclose(file);
	return why;
}

/* Such a file is read along with the one that has the entries. */
static bool
pass_exact_file(Search *search, const char *name)
{
	if (!ends_with(name, EXACT_SUFFIX))
		return false;
	if (!search->exact && !search->warned_of_exact)
		report("note", "this is an exact export, but without --exact entries get new record "
					   "numbers and chain order");
	search->warned_of_exact = true;
	return true;
}

static void
add_file(Search *search, char *path, bool is_regular)
{
	const char *slash = strrchr(path, '/');
	FileName told;

	if (ends_with(path, PARTIAL_SUFFIX))
		fatal("\"%s\" is left from a run that did not finish", path);
	if (is_regular && (add_rejects(search, path) || add_labelled_file(search, path)))
		return;
	if (pass_exact_file(search, path))
		return;

	told = read_file_name(search, slash ? slash + 1 : path);
	if (!told.set && !search->set && is_regular && foreign_file(path))
		fatal("could not read \"%s\": %s", path, foreign_file(path));
	add_data_file(search, path, is_regular, search->set ? search->set : told.set, told.format);
}

/* "seen" has, by set number, the name of the directory's file for it. */
static void
add_directory_entry(Search *search, char *path, const char *name, bool is_regular,
					const char **seen)
{
	FileName told;

	if (pass_exact_file(search, name) ||
		(is_regular && ends_with(name, ".exp") && add_labelled_file(search, path)))
		return;

	told = read_file_name(search, name);
	if (told.is_data && search->options.format && told.format != search->options.format)
		told = (FileName){0};
	if (search->set && told.set != search->set && !ends_with(name, PARTIAL_SUFFIX))
		return;

	if (told.set && seen[told.set->number])
		fatal("both \"%s\" and \"%s\" are files of %s; name the files to import, or say --format",
			  seen[told.set->number], name, told.set->name);
	if (told.set)
	{
		seen[told.set->number] = name;
		add_data_file(search, path, is_regular, told.set, told.format);
	}
	else if (told.is_data || ends_with(name, PARTIAL_SUFFIX))
		add_file(search, path, true);
	else
	{
		const char *why = is_regular ? foreign_file(path) : NULL;

		report("note", "\"%s\" is not read, since %s", path,
			   why ? why : "it is not the file of a set");
	}
}

static void
add_directory(Search *search, const char *directory)
{
	const char *seen[TI_MAX_SETS + 1] = {0};
	struct dirent **entries;
	int count = scandir(directory, &entries, NULL, alphasort);

	if (count < 0)
		fatal("could not read directory \"%s\": %s", directory, strerror(errno));
	search->directory = directory;
	for (int i = 0; i < count; i++)
	{
		const char *name = entries[i]->d_name;
		char *path = string_of("%s%s%s", directory, ends_with(directory, "/") ? "" : "/", name);
		struct stat status = {0};

		if (name[0] != '.' && (stat(path, &status) != 0 || !S_ISDIR(status.st_mode)))
			add_directory_entry(search, path, name, S_ISREG(status.st_mode), seen);
		free(path);
	}
	for (int i = 0; i < count; i++)
		free(entries[i]);
	free(entries);
	search->directory = NULL;
}

static void
require_every_set(const Search *search)
{
	const TiSchema *schema = search->catalog->schema;
	int files[TI_MAX_SETS + 1] = {0};

	for (int i = 0; i < search->found.count; i++)
		files[search->found.list[i].set ? search->found.list[i].set->number : 0]++;
	for (int number = 1; number <= schema->set_count; number++)
		if (files[number] != 1)
			fatal("--exact needs one file for each set, and %s has %d",
				  ti_set(schema, number)->name, files[number]);
}

Sources
find_sources(const Catalog *catalog, const Arguments *arguments)
{
	Search search = {.catalog = catalog,
					 .options = given_read_options(arguments),
					 .exact = arguments->value[FLAG_EXACT] != NULL};

	if (arguments->value[FLAG_SET])
		search.set = catalog_set(catalog, arguments->value[FLAG_SET]);
	for (int i = 1; i < arguments->operand_count; i++)
	{
		char *path = arguments->operands[i];
		struct stat status = {0};

		if (strcmp(path, "-") != 0 && stat(path, &status) != 0)
			fatal("could not open \"%s\": %s", path, strerror(errno));
		if (S_ISDIR(status.st_mode))
			add_directory(&search, path);
		else
			add_file(&search, path, S_ISREG(status.st_mode));
	}
	if (search.found.count == 0)
		fatal("there is no file to import; a set's file is named like %s.03.exp or SET.csv",
			  catalog->name);
	if (search.exact)
		require_every_set(&search);
	free(search.numbered_base);
	search.found.only = search.set;
	return search.found;
}
