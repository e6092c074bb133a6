/*
 * problems.c
 *	  The report of an import's faulty lines, and the file that keeps them.
 *
 * The report must lead to causes.  So one item cannot fill it, and details that lack a master
 * only because its line was faulty are just counted.  The file of rejects has everything.
 */
#include "cli/transfer/problems.h"

#include <stdlib.h>

#include "cli/formats/writer.h"
#include "core/support/hash.h"

#define SHOWN_PER_ITEM 50
#define LOST_KEY_SLOTS (1 << 18)

void
problems_begin_file(Problems *problems, const char *path, const Reader *reader)
{
	problems->path = path;
	problems->reader = reader;
	problems->tally_count = 0;
	problems->unshown = 0;
	problems->orphaned = 0;
	problems->has_section = false;
}

/* Finds where a master's key is, or would be, among the lost keys. */
static uint64_t *
lost_key_slot(Problems *problems, int master, int item, const uint8_t *entry, uint64_t *hash)
{
	const Layout *layout = problems->reader->layout;
	const TiItem *key_item = ti_item(layout->schema, item);
	uint8_t key[TI_MAX_SORT_KEY];
	size_t slot;

	if (!problems->lost_keys)
		problems->lost_keys = allocate(LOST_KEY_SLOTS, sizeof(uint64_t));
	ti_sort_key(key_item, entry + layout_field(layout, ti_field_of(layout->set, item))->offset,
				key);
	*hash =
		ti_hash(ti_hash(TI_HASH_SEED, &master, sizeof(master)), key, ti_sort_key_size(key_item));
	for (slot = *hash % LOST_KEY_SLOTS;
		 problems->lost_keys[slot] != 0 && problems->lost_keys[slot] != *hash;)
		slot = (slot + 1) % LOST_KEY_SLOTS;
	return &problems->lost_keys[slot];
}

static void
remember_lost_key(Problems *problems, const uint8_t *entry)
{
	const TiSet *master = problems->reader->layout->set;
	uint64_t hash;
	uint64_t *slot;

	if (problems->lost_key_count >= LOST_KEY_SLOTS / 2)
		return;
	slot = lost_key_slot(problems, master->number, master->key_item, entry, &hash);
	problems->lost_key_count += *slot == 0;
	*slot = hash;
}

static bool
follows_from_master(Problems *problems, const FaultyLine *line, const char *item)
{
	const Layout *layout = problems->reader->layout;
	const TiPath *path;
	uint64_t hash;

	if (!line->from_server || ti_is_master(layout->set))
		return false;
	path = ti_path_of(layout->set, ti_item_named(layout->schema, item));
	return path &&
		   (problems->unreadable[path->set] ||
			*lost_key_slot(problems, path->set, path->search_item, line->entry, &hash) != 0);
}

static bool
has_room_for(Problems *problems, const char *item)
{
	Tally *tally = problems->tallies;

	while (tally < problems->tallies + problems->tally_count && strcmp(tally->item, item) != 0)
		tally++;
	if (tally == problems->tallies + MAX_TALLIES)
		return false;
	if (tally == problems->tallies + problems->tally_count)
	{
		problems->tally_count++;
		snprintf(tally->item, LABEL_SIZE, "%s", item);
		tally->count = 0;
	}
	return ++tally->count <= SHOWN_PER_ITEM;
}

/* Adds text that may run over several lines, doubling a # at the start of any. */
static void
add_lines(Buffer *output, const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++)
	{
		if (text[i] == '#' && (i == 0 || text[i - 1] == '\n' || text[i - 1] == '\r'))
			buffer_add_char(output, '#');
		buffer_add_char(output, text[i]);
	}
	buffer_add_char(output, '\n');
}

/* Where the next rejected line goes. */
static Buffer *
rejects_buffer(Problems *problems)
{
	const Reader *reader = problems->reader;
	ReadOptions options = reader->options;
	Buffer *output = output_buffer(problems->rejects);

	if (problems->has_section)
		return output;

	/* What only the format implied is left out, so that a flag can still say otherwise. */
	if (options.format == FORMAT_EXP && options.decimals == DECIMALS_IMPLIED)
		options.decimals = DECIMALS_UNKNOWN;

	/* Raw entries are kept in a form that can be edited. */
	if (options.format == FORMAT_RAW)
		options = (ReadOptions){.format = FORMAT_EXP, .decimals = DECIMALS_IMPLIED};
	buffer_printf(output, REJECTS_SECTION "set=%s", reader->layout->set->name);
	read_options_print(&options, output);
	buffer_add_char(output, '\n');
	if (reader->header.length > 0)
		add_lines(output, reader->header.data, reader->header.length);
	problems->has_section = true;
	return output;
}

static void
keep_line(Problems *problems, const char *text, size_t length)
{
	const Reader *reader = problems->reader;
	Writer writer = {.layout = reader->layout,
					 .format = FORMAT_EXP,
					 .hp_reals = !reader->options.ieee_reals,
					 .keep_signs = true};

	if (reader->options.format == FORMAT_RAW)
		writer_add(&writer, (const uint8_t *) text, rejects_buffer(problems));
	else
		add_lines(rejects_buffer(problems), text, length);
}

static void
report_problem(Problems *problems, const FaultyLine *line, const char *item, const char *message)
{
	char *finding =
		string_of("%s:%ld: %s%s%s", problems->path, line->line, item, item[0] ? ": " : "", message);

	if (follows_from_master(problems, line, item))
		problems->orphaned++;
	else if (has_room_for(problems, item))
		report_finding("%s", finding);
	else
		problems->unshown++;

	if (problems->rejects)
	{
		mask_control_characters(finding);
		buffer_printf(rejects_buffer(problems), "# %s\n", finding);
	}
	free(finding);
}

void
problems_report(void *context, const FaultyLine *line)
{
	Problems *problems = context;

	for (const char *item = line->problems; item < line->problems + line->problems_size;)
	{
		const char *message = item + strlen(item) + 1;

		report_problem(problems, line, item, message);
		item = message + strlen(message) + 1;
	}
	if (ti_is_master(problems->reader->layout->set))
		remember_lost_key(problems, line->entry);
	if (problems->rejects)
		keep_line(problems, line->text, line->text_length);
	problems->lines++;
}

void
problems_fail_file(Problems *problems, const char *path, long line, const char *why)
{
	if (line > 0)
		report_finding("%s:%ld: %s", path, line, why);
	else
		report_finding("%s: %s", path, why);
	problems->unreadable_files++;
}

void
problems_lose_set(Problems *problems)
{
	problems->unreadable[problems->reader->layout->set->number] = true;
}

void
problems_end_file(Problems *problems)
{
	if (problems->unshown > 0)
		report_finding("%s: %ld more %s not shown", problems->path, problems->unshown,
					   plural(problems->unshown, "problem is", "problems are"));
	if (problems->orphaned > 0)
		report_finding("%s: %ld %s a master entry that was refused above", problems->path,
					   problems->orphaned, plural(problems->orphaned, "line needs", "lines need"));
}
