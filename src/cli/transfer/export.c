/*
 * export.c
 *	  The "export" command: every set from one snapshot.
 */
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "cli/formats/writer.h"
#include "cli/support/output.h"
#include "cli/support/server.h"
#include "cli/transfer/copy.h"
#include "cli/transfer/export.h"
#include "cli/transfer/extract.h"
#include "cli/transfer/sources.h"

#define PROGRESS_ENTRIES 65536

typedef struct Export
{
	const Catalog *catalog;
	const char *directory;
	ReadOptions options;
	bool chained;
	bool exact;
	const Extract *extract;       /* or NULL */
	bool wanted[TI_MAX_SETS + 1]; /* by set number */
	long entries[TI_MAX_SETS + 1];
} Export;

static char *
path_of(const Export *export, const TiSet *set)
{
	const Catalog *catalog = export->catalog;
	Format format = export->options.format;

	if (format == FORMAT_EXP)
		return string_of("%s/%s.%02d.exp", export->directory, catalog->name, set->number);
	return string_of("%s/%s.%s", export->directory, catalog->table_names[set->number],
					 format_name(format));
}

static void
begin_unload(const Export *export, const TiSet *set)
{
	/* COPY takes no parameters.  A base's name has only letters, digits and dots. */
	char *sql =
		export->extract
			? string_of("COPY (%s) TO STDOUT (FORMAT binary)", export->extract->query)
			: string_of("COPY (SELECT record, entry, chains FROM turboimage.unload('%s', '%d', "
						"%s, %s)) TO STDOUT (FORMAT binary)",
						export->catalog->name, set->number,
						export->chained && set->primary_path > 0 ? "true" : "false",
						export->exact ? "true" : "false");

	server_do(sql, 0);
	free(sql);
}

static void
write_entry(Export *export, Writer *writer, const Row *row, Output *data)
{
	const TiSet *set = writer->layout->set;

	if (row->entry_size != (size_t) writer->layout->entry_size)
		fatal("the server sent an entry of %s that has the wrong size", set->name);
	writer_add(writer, row->entry, output_buffer(data));
	if (writer->unfit && !export->exact)
		fatal("record %d of %s: %s holds a value that no HP 3000 real can; say --ieee-reals or "
			  "--exact",
			  row->record, set->name, writer->unfit->label);
	if (export->entries[set->number]++ % PROGRESS_ENTRIES == 0)
		report_progress("%s: %ld entries", set->name, export->entries[set->number]);
}

static void
warn_of_values(const Export *export, const Writer *writer)
{
	const char *set = writer->layout->set->name;

	if (writer->in_hex > 0)
		report("warning",
			   "%s: %ld %s written as \\x and bytes, which only turboimage reads, since "
			   "no number would give them back",
			   set, writer->in_hex, plural(writer->in_hex, "value is", "values are"));
	if (writer->altered > 0 && !export->exact)
		report("warning", "%s: %ld %s %s; --exact keeps every byte", set, writer->altered,
			   plural(writer->altered, "value", "values"),
			   writer->format == FORMAT_RAW
				   ? "changed in the last bit to fit HP 3000 reals"
				   : "will come back equal, but in the item's usual sign form");
	if (writer->formulas > 0)
		report("warning", "%s: a spreadsheet would take %ld %s; --spreadsheet guards against that",
			   set, writer->formulas,
			   plural(writer->formulas, "text for a formula", "texts for formulas"));
	if (writer->unprotected > 0)
		report("warning",
			   "%s: %ld %s a control character, which a spreadsheet may change, or a formula after "
			   "a semicolon or a line end; open the file with the comma as the only separator",
			   set, writer->unprotected, plural(writer->unprotected, "text has", "texts have"));
	if (writer->too_precise > 0)
		report("warning", "%s: a spreadsheet will round %ld %s of more than 15 digits", set,
			   writer->too_precise, plural(writer->too_precise, "number", "numbers"));
}

static void
export_set(Export *export, const TiSet *set)
{
	char *path = path_of(export, set);
	char *exact_path = string_of("%s" EXACT_SUFFIX, path);
	Output *data = output_create(path);
	Output *exact = export->exact ? output_create(exact_path) : NULL;
	Layout layout;
	Writer writer = {.layout = &layout,
					 .format = export->options.format,
					 .spreadsheet = export->options.spreadsheet,
					 .ieee_reals = export->options.ieee_reals};
	char *message;
	int size;

	layout_init(&layout, export->catalog->schema, export->extract ? &export->extract->set : set);
	writer_begin(&writer, export->catalog->name, output_buffer(data));
	if (exact)
		exact_write_start(output_buffer(exact));

	begin_unload(export, set);
	while ((size = PQgetCopyData(server, &message, false)) > 0)
	{
		Row row = {0};
		bool is_row = copy_read_row(message, size, &row);

		if (row.entry)
			write_entry(export, &writer, &row, data);
		if (is_row && exact)
			exact_write_row(&row, writer.carried, output_buffer(exact));
		PQfreemem(message);
	}
	if (size != -1)
		server_checked(NULL);
	server_finish();

	output_close(data);
	if (exact)
	{
		exact_write_end(output_buffer(exact));
		output_close(exact);
	}
	warn_of_values(export, &writer);
	layout_free(&layout);
	free(exact_path);
	free(path);
}

static void
choose_sets(Export *export, const Arguments *arguments)
{
	const TiSchema *schema = export->catalog->schema;

	for (int i = 0; i < arguments->given_count; i++)
		if (arguments->given[i].flag == FLAG_SET)
			export->wanted[catalog_set(export->catalog, arguments->given[i].value)->number] = true;
	for (int number = 1; !arguments->value[FLAG_SET] && number <= schema->set_count; number++)
		export->wanted[number] = export->exact || ti_set(schema, number)->type != TI_AUTOMATIC;
}

/* A snapshot does not see through TRUNCATE, so the tables are locked before it is taken. */
static void
begin_snapshot(const Export *export)
{
	const Catalog *catalog = export->catalog;
	Buffer sql = {0};

	for (int number = 1; number <= catalog->schema->set_count; number++)
	{
		const TiSet *set = ti_set(catalog->schema, number);
		char *path;

		if (!export->wanted[number])
			continue;
		path = path_of(export, set);
		output_require_free(path);
		free(path);
		buffer_printf(&sql, "%s%s", sql.length == 0 ? "LOCK TABLE " : ", ",
					  catalog->tables[number]);
	}
	buffer_printf(&sql, " IN ACCESS SHARE MODE");

	/* A row policy must cause an error, not a file with entries missing. */
	server_do("SET row_security = off", 0);
	server_do("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", 0);
	server_do(sql.data, 0);
	buffer_free(&sql);
	catalog_require_current(catalog);
}

static void
check_flags(const Export *export, const Arguments *arguments)
{
	if (strcmp(export->directory, "-") == 0)
		fatal("export writes the files of a directory, and cannot write to standard output");
	if (export->exact && arguments->value[FLAG_SET])
		fatal("--exact takes the whole base, so it cannot go with --set");
	if (is_extract(arguments) && (flag_count(arguments, FLAG_SET) != 1 || export->chained))
		fatal("--where, --order-by and --items need one --set, and cannot go with --chained");
	if (export->options.spreadsheet && export->options.format != FORMAT_CSV)
		fatal("--spreadsheet needs --format=csv");
	if (export->options.ieee_reals && export->options.format != FORMAT_RAW)
		fatal("--ieee-reals needs --format=raw");
}

ExitCode
run_export(const Arguments *arguments)
{
	Export export = {.directory = arguments->operands[1],
					 .options = given_read_options(arguments),
					 .chained = arguments->value[FLAG_CHAINED] != NULL,
					 .exact = arguments->value[FLAG_EXACT] != NULL};
	const TiSchema *schema;
	long total = 0;

	if (!export.options.format)
		export.options.format = export.options.spreadsheet ? FORMAT_CSV : FORMAT_EXP;
	check_flags(&export, arguments);
	export.catalog = catalog_read(arguments);
	schema = export.catalog->schema;
	choose_sets(&export, arguments);

	begin_snapshot(&export);
	if (is_extract(arguments))
		export.extract = extract_prepare(
			export.catalog, catalog_set(export.catalog, arguments->value[FLAG_SET]), arguments);
	if (mkdir(export.directory, 0777) != 0 && errno != EEXIST)
		fatal("could not create directory \"%s\": %s", export.directory, strerror(errno));
	for (int number = 1; number <= schema->set_count; number++)
		if (export.wanted[number])
			export_set(&export, ti_set(schema, number));

	/* A read-only transaction can still change a few things, such as large objects. */
	server_do("ROLLBACK", 0);
	output_publish();

	for (int number = 1; number <= schema->set_count; number++)
		if (export.wanted[number])
		{
			report_result("%-16s %10ld", ti_set(schema, number)->name, export.entries[number]);
			total += export.entries[number];
		}
	report_result("%ld %s exported from %s", total, plural(total, "entry", "entries"),
				  export.catalog->name);
	return EXIT_DONE;
}
