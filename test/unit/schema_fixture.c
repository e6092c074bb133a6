/*
 * schema_fixture.c
 *	  Parsing and building schema text, for the tests of the schema processor.
 */
#include "schema_fixture.h"

static TiArena arena;
static FILE *gathering;
static char *gathered;
static size_t gathered_length;

static void *
allocate(size_t size)
{
	TiAllocator allocator = ti_arena_allocator(&arena);

	return allocator.allocate(allocator.context, size);
}

static void
keep_finding(void *context, TiSeverity severity, int line, int column, const char *message)
{
	Parsed *parsed = context;
	Finding *finding = &parsed->findings[parsed->count++];

	*finding = (Finding){severity, line, column, ""};
	snprintf(finding->message, sizeof(finding->message), "%s", message);
}

const Parsed *
parse_bytes(const char *text, size_t length)
{
	static Parsed parsed;

	/* A copy with no terminator, so that reading past the end is caught. */
	parsed.count = 0;
	parsed.schema =
		ti_schema_parse(memcpy(allocate(length), text, length), length, ti_arena_allocator(&arena),
						(TiReporter){keep_finding, &parsed}, &parsed.control);
	return &parsed;
}

const Parsed *
parse_text(const char *text)
{
	return parse_bytes(text, strlen(text));
}

static void
fail_with_findings(const Parsed *parsed, const char *text, const char *wanted)
{
	print_error("%.600s\nwanted: %s\n", text, wanted);
	for (const Finding *next = parsed->findings; next < parsed->findings + parsed->count; next++)
		print_error("got: %c %d:%d %s\n", "NCE"[next->severity], next -> line, next -> column,
					next -> message);
	fail();
}

TiSchema *
valid_schema(const char *text)
{
	const Parsed *parsed = parse_text(text);

	for (int i = 0; i < parsed->count; i++)
		if (parsed->findings[i].severity != TI_NOTICE)
			fail_with_findings(parsed, text, "no error");
	assert_true(survives_printing(parsed->schema));
	return parsed->schema;
}

static bool
was_found(const Parsed *parsed, int line, int column, const char *wanted)
{
	char part[160];

	snprintf(part, sizeof(part), "%.*s", (int) strcspn(wanted + 2, "\n"), wanted + 2);
	for (const Finding *next = parsed->findings; next < parsed->findings + parsed->count; next++)
		if ("NCE"[next->severity] == wanted[0] && next->line == line && next->column == column &&
			strstr(next->message, part) != NULL)
			return true;
	return false;
}

void
expect_findings(const char *marked, const char *messages)
{
	char *text = allocate(strlen(marked) + 1);
	const char *wanted = messages;
	const Parsed *parsed;
	bool good = true;
	bool fatal = false;
	int count = 0;
	int line = 1;
	int column = 1;

	for (size_t from = 0, to = 0; marked[from] != '\0'; from++)
		if (marked[from] != '^')
			text[to++] = marked[from];
	parsed = parse_text(text);

	for (const char *next = marked; *next != '\0'; next++)
	{
		if (*next != '^')
		{
			line += *next == '\n';
			column = *next == '\n' ? 1 : column + 1;
			continue;
		}
		good = good && was_found(parsed, line, column, wanted);
		fatal = fatal || wanted[0] == 'E';
		wanted += strcspn(wanted, "\n");
		wanted += *wanted == '\n';
		count++;
	}
	if (!good || count != parsed->count || fatal != (parsed->schema == NULL))
		fail_with_findings(parsed, marked, messages);
}

void
add_text(const char *format, ...)
{
	va_list arguments;

	if (gathering == NULL)
		gathering = open_memstream(&gathered, &gathered_length);
	va_start(arguments, format);
	vfprintf(gathering, format, arguments);
	va_end(arguments);
}

const char *
finish_text(void)
{
	char *text;

	fclose(gathering);
	gathering = NULL;
	text = memcpy(allocate(gathered_length + 1), gathered, gathered_length);
	free(gathered);
	return text;
}

const char *
orders_text(void)
{
	const size_t room = 8192;
	FILE *file = fopen("examples/orders/orders.schema", "r");
	char *text = allocate(room);

	assert_non_null(file);
	assert_in_range(fread(text, 1, room, file), 1, room - 1);
	fclose(file);
	return text;
}

int
release_schemas(void **state)
{
	(void) state;
	ti_arena_release(&arena);
	return 0;
}
