/*
 * schema_file.c
 *	  A schema text read from a file, with the options that flags add to it.
 */
#include "cli/support/schema_file.h"

#include <stdlib.h>

#include "cli/support/input.h"
#include "core/model/options.h"

typedef struct Findings
{
	const char *path;
	int errors;
} Findings;

/* An --option, --set-option or --item-option. */
typedef struct Assignment
{
	int number; /* of the set or item */
	char *name; /* NULL once written */
	const char *value;
} Assignment;

TiAllocator
model_allocator(void)
{
	static TiArena arena;

	return ti_arena_allocator(&arena);
}

void
required_base_name(const char *given, char name[TI_BASE_NAME_LENGTH + 1])
{
	if (!ti_base_name(given, strlen(given), name))
		fatal("\"%s\" is no name for a base, which is a letter and then letters or digits, "
			  "with any further parts after dots, %d characters at most",
			  given, TI_BASE_NAME_LENGTH);
}

static void
report_schema_finding(void *context, TiSeverity severity, int line, int column, const char *message)
{
	static const char *const levels[] = {
		[TI_NOTICE] = "note", [TI_COMMAND_ERROR] = "warning", [TI_SCHEMA_ERROR] = "error"};
	Findings *findings = context;

	findings->errors += severity != TI_NOTICE;
	report_finding("%s:%d:%d: %s: %s", findings->path, line, column, levels[severity], message);
}

/*
 * Only comments can hold other characters than ASCII, so the code page does not matter.  But the
 * server takes nothing other than UTF-8 without NULs.
 */
static void
add_line(Buffer *text, const Line *line)
{
	size_t start = text->length;

	buffer_add(text, line->text, line->length);
	for (char *c = text->data + start; c < text->data + text->length; c++)
		if (*c == '\0')
			*c = ' ';
	if (!is_utf8(line->text, line->length))
	{
		char *bytes = string_of("%s", buffer_string(text) + start);

		text->length = start;
		text->length += ti_charset_to_utf8(TI_ROMAN8, (const uint8_t *) bytes, line->length,
										   buffer_reserve(text, TI_UTF8_PER_BYTE * line->length));
		free(bytes);
	}
	if (line->ending > 0)
		buffer_add_char(text, '\n');
}

static void
read_text(const char *path, Buffer *text)
{
	FILE *stream = open_source(path);
	Input input;
	Line line;

	input_open(&input, stream, (Encoding){0});
	input.max_line = TI_MAX_SCHEMA_BYTES;
	while (text->length <= TI_MAX_SCHEMA_BYTES && input_line(&input, &line))
		add_line(text, &line);
	if (text->length > TI_MAX_SCHEMA_BYTES || line.length > TI_MAX_SCHEMA_BYTES)
		fatal("\"%s\" is longer than %zu bytes, the limit for a schema", path, TI_MAX_SCHEMA_BYTES);
	if (input.failure)
		fatal("could not read \"%s\": %s", path, input.failure);
	input_close(&input);
	fclose(stream);
}

static Assignment
apply_option(TiSchema *schema, TiOptionScope scope, const GivenFlag *given)
{
	const char *kind = scope == TI_SET_OPTION ? "set" : "item";
	const char *equals = strchr(given->value, '=');
	const char *name = given->value;
	Assignment assignment = {0};
	char error[TI_OPTION_ERROR_SIZE];

	if (!equals)
		fatal("--%s %s has no \"=\" and value", flag_name(given->flag), given->value);
	if (scope != TI_BASE_OPTION)
	{
		const char *dot = memchr(name, '.', equals - name);
		char *owner;

		if (!dot)
			fatal("--%s %s does not begin with the %s's name and a dot", flag_name(given->flag),
				  given->value, kind);
		owner = string_of("%.*s", (int) (dot - name), name);
		assignment.number =
			scope == TI_SET_OPTION ? ti_set_named(schema, owner) : ti_item_named(schema, owner);
		if (assignment.number == 0)
			fatal("the schema has no %s \"%s\"", kind, owner);
		free(owner);
		name = dot + 1;
	}
	assignment.name = string_of("%.*s", (int) (equals - name), name);
	assignment.value = equals + 1;
	if (!ti_option_set(schema, scope, assignment.number, assignment.name, assignment.value, true,
					   error))
		fatal("--%s %s: %s", flag_name(given->flag), given->value, error);
	return assignment;
}

/* Moves the assignments for one base, set or item into members of a JSON object. */
static void
add_members(Buffer *json, Assignment *assignments, int count)
{
	for (int i = 0; i < count; i++)
	{
		if (assignments[i].number != assignments[0].number)
			continue;
		buffer_printf(json, "%s\"%s\":\"", i > 0 ? "," : "", assignments[i].name);
		for (const char *c = assignments[i].value; *c; c++)
			buffer_printf(json, "\\u%04x", (unsigned char) *c);
		buffer_add_char(json, '"');
		free(assignments[i].name);
		assignments[i].name = NULL;
	}
}

static void
apply_options(SchemaFile *file, const Arguments *arguments, TiOptionScope scope, Flag flag)
{
	Assignment *assignments = allocate(arguments->given_count, sizeof(Assignment));
	int count = 0;

	for (int i = 0; i < arguments->given_count; i++)
		if (arguments->given[i].flag == flag)
			assignments[count++] = apply_option(file->schema, scope, &arguments->given[i]);

	for (int i = 0; i < count; i++)
	{
		int number = assignments[i].number;

		if (!assignments[i].name)
			continue;
		if (i > 0 || scope == TI_BASE_OPTION)
			buffer_add_char(&file->options, ',');
		if (scope != TI_BASE_OPTION)
			buffer_printf(&file->options, "\"%s\":{",
						  scope == TI_SET_OPTION ? ti_set(file->schema, number)->name
												 : ti_item(file->schema, number)->name);
		add_members(&file->options, assignments + i, count - i);
		if (scope != TI_BASE_OPTION)
			buffer_add_char(&file->options, '}');
	}
	free(assignments);
}

void
schema_file_read(SchemaFile *file, const char *path, const Arguments *arguments)
{
	Findings findings = {.path = strcmp(path, "-") == 0 ? "<stdin>" : path};
	char error[TI_OPTION_ERROR_SIZE];

	*file = (SchemaFile){0};
	read_text(path, &file->text);
	file->schema = ti_schema_parse(buffer_string(&file->text), file->text.length, model_allocator(),
								   (TiReporter){report_schema_finding, &findings}, &file->control);
	file->error_count = findings.errors;
	if (!file->schema)
		return;

	buffer_add_string(&file->options, "{\"sets\":{");
	apply_options(file, arguments, TI_SET_OPTION, FLAG_SET_OPTION);
	buffer_add_string(&file->options, "},\"items\":{");
	apply_options(file, arguments, TI_ITEM_OPTION, FLAG_ITEM_OPTION);
	buffer_add_string(&file->options, "}");
	apply_options(file, arguments, TI_BASE_OPTION, FLAG_OPTION);
	buffer_add_string(&file->options, "}");
	if (!ti_options_check(file->schema, error))
		fatal("%s", error);
}

const TiSchema *
schema_parse_stored(const char *base, const char *text)
{
	Findings findings = {.path = base};
	const TiSchema *schema = ti_schema_parse(text, strlen(text), model_allocator(),
											 (TiReporter){report_schema_finding, &findings}, NULL);

	if (!schema)
		fatal("the server's schema text of base %s cannot be read", base);
	return schema;
}
