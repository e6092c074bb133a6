/*
 * schema.c
 *	  The "schema" command: DBSCHEMA and DBUTIL's CREATE in one.
 */
#include <stdlib.h>

#include "cli/commands/commands.h"
#include "cli/support/schema_file.h"
#include "cli/support/server.h"

static void
print_text(void *context, const char *text, size_t length)
{
	fwrite(text, 1, length, context);
}

ExitCode
run_schema(const Arguments *arguments)
{
	const char *name = arguments->value[FLAG_NAME];
	char usual_name[TI_BASE_NAME_LENGTH + 1];
	SchemaFile file;

	if (name)
		required_base_name(name, usual_name);

	schema_file_read(&file, arguments->operands[0], arguments);
	if (file.schema && file.control.table && !arguments->value[FLAG_QUIET])
		ti_schema_print_summary(file.schema, (TiPrinter){print_text, stdout});
	report_result("NUMBER OF ERROR MESSAGES: %d", file.error_count);

	if (file.schema && !arguments->value[FLAG_CHECK] && !file.control.root)
		report("note", "no base is created, since the text says $CONTROL NOROOT");
	else if (file.schema && !arguments->value[FLAG_CHECK])
	{
		char *base;

		server_connect(arguments, true);

		/* The server would repeat the findings above. */
		server_do("SET client_min_messages = error", 0);
		base = server_value("SELECT base FROM turboimage.dbschema($1, $2, $3)", 3,
							buffer_string(&file.text), name, buffer_string(&file.options));
		report_result("BASE %s CREATED", base);
		free(base);
	}
	buffer_free(&file.text);
	buffer_free(&file.options);
	return file.schema ? EXIT_DONE : EXIT_FAULTS;
}
