/*
 * fuzz_schema.c
 *	  Any text is refused with a well-formed finding, or gives a model that survives printing.
 */
#include "../unit/same_schema.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
check_finding(void *failed, TiSeverity severity, int line, int column, const char *message)
{
	if (line < 1 || column < 1 || *message == '\0')
		abort();
	for (; *message != '\0'; message++)
		if (*message < ' ' || *message > '~')
			abort();
	if (severity == TI_SCHEMA_ERROR)
		*(bool *) failed = true;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	TiArena arena = {0};
	bool failed = false;
	const TiSchema *schema = ti_schema_parse((const char *) data, size, ti_arena_allocator(&arena),
											 (TiReporter){check_finding, &failed}, NULL);

	if (failed != (schema == NULL) || (schema != NULL && !survives_printing(schema)))
		abort();
	if (schema != NULL)
		free(printed_text(ti_schema_print_summary, schema));
	ti_arena_release(&arena);
	return 0;
}
