/*
 * same_schema.h
 *	  The promise that the catalog rests on: printed text parses back to the same model.
 *
 * Shared by the unit tests and the fuzz target, so it depends on neither's framework.
 */
#ifndef SAME_SCHEMA_H
#define SAME_SCHEMA_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/dbschema/text.h"

#define SAME(member) (a->member == b->member)
#define SAME_TEXT(member) (strcmp(a->member, b->member) == 0)
#define SAME_ARRAY(member, count)                                                                  \
	(SAME(count) &&                                                                                \
	 (a->count == 0 || memcmp(a->member, b->member, (size_t) a->count * sizeof(*a->member)) == 0))

static inline bool
same_item(const TiItem *a, const TiItem *b)
{
	return SAME_TEXT(name) && SAME(type) && SAME(count) && SAME(length) && SAME(readers) &&
		   SAME(writers) && SAME(plain_bytes) && SAME(sign) && SAME(decimals) && SAME(format) &&
		   SAME(kind) && SAME(size) && SAME(elements) && SAME(width);
}

static inline bool
same_index_item(const TiIndexItem *a, const TiIndexItem *b)
{
	return SAME_TEXT(name) && SAME(skip_empty) && SAME(size) && SAME_ARRAY(segments, segment_count);
}

static inline bool
same_set(const TiSet *a, const TiSet *b)
{
	return SAME_TEXT(name) && SAME(number) && SAME(type) && SAME(indexed) && SAME(readers) &&
		   SAME(writers) && SAME(entry_size) && SAME_ARRAY(fields, field_count) && SAME(key_item) &&
		   SAME_ARRAY(paths, path_count) && SAME(primary_path) &&
		   SAME_ARRAY(indexes, index_count) && SAME(blocking_factor) && SAME(maximum) &&
		   SAME(initial) && SAME(increment) && SAME(increment_percent) && SAME(skip_chain_status) &&
		   SAME(bulk_read) && SAME(history);
}

static inline bool
same_options(const TiBaseOptions *a, const TiBaseOptions *b)
{
	return SAME(charset) && SAME(ciupdate) && SAME(btreemode1) && SAME(wildcard) && SAME(hwmput) &&
		   SAME(access) && SAME(logging) && SAME_TEXT(logid) && SAME(subsystems) &&
		   SAME(covering_locks) && SAME(history) && SAME(durability);
}

/* Passwords aside. */
static inline bool
same_schema(const TiSchema *a, const TiSchema *b)
{
	bool same = SAME_TEXT(name) && SAME(language) && same_options(&a->options, &b->options) &&
				SAME(item_count) && SAME(set_count) && SAME(index_item_count) &&
				(SAME(excluded_words) || (a->excluded_words != NULL && b->excluded_words != NULL &&
										  SAME_TEXT(excluded_words)));

	for (int i = 0; same && i < a->item_count; i++)
		same = same_item(&a->items[i], &b->items[i]);
	for (int i = 0; same && i < a->set_count; i++)
		same = same_set(&a->sets[i], &b->sets[i]);
	for (int i = 0; same && i < a->index_item_count; i++)
		same = same_index_item(&a->index_items[i], &b->index_items[i]);
	return same;
}

static inline void
write_to_stream(void *stream, const char *text, size_t length)
{
	fwrite(text, 1, length, stream);
}

/* What a printing function writes.  The caller frees it. */
static inline char *
printed_text(void (*print)(const TiSchema *, TiPrinter), const TiSchema *schema)
{
	char *text = NULL;
	size_t length;
	FILE *stream = open_memstream(&text, &length);

	print(schema, (TiPrinter){write_to_stream, stream});
	fclose(stream);
	return text;
}

/* Printed text must ask for whatever HP's processor needs, so few notices are excusable. */
static inline void
note_objection(void *objected, TiSeverity severity, int line, int column, const char *message)
{
	if (severity == TI_NOTICE && strstr(message, "JUMBO") == NULL &&
		strstr(message, "increment") == NULL &&
		(strstr(message, "BLOCKMAX") == NULL || strstr(message, "BLOCKMAX=2560") != NULL))
		return;
	fprintf(stderr, "printed schema, %d:%d: %s\n", line, column, message);
	*(bool *) objected = true;
}

static inline bool
survives_printing(const TiSchema *schema)
{
	TiArena arena = {0};
	bool objected = false;
	char *text = printed_text(ti_schema_print, schema);
	const TiSchema *again = ti_schema_parse(text, strlen(text), ti_arena_allocator(&arena),
											(TiReporter){note_objection, &objected}, NULL);
	bool good = !objected && same_schema(schema, again);

	for (const char *line = text; good && *line != '\0'; line = strchr(line, '\n') + 1)
		good = strchr(line, '\n') - line <= 72;
	if (!good)
		fputs(text, stderr);
	free(text);
	ti_arena_release(&arena);
	return good;
}

#endif
