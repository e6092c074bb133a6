/*
 * form.c
 *	  FORM: a base's structure, as far as the user class may see it.
 */
#include <time.h>

#include "cli/query/commands.h"
#include "cli/query/listing.h"
#include "cli/query/names.h"
#include "cli/query/sql.h"
#include "core/codec/language.h"
#include "core/model/capacity.h"
#include "core/support/ascii.h"

#define FOR_EACH_SET(set, base)                                                                    \
	for (const TiSet *(set) = next_set(base, 0); (set); (set) = next_set(base, (set)->number))

static const TiSet *
next_set(const OpenBase *base, int number)
{
	const TiSet *set = NULL;

	while (!set && number++ < base->access.schema->set_count)
		set = ti_reachable_set(&base->access, number);
	return set;
}

/* Also gives the current capacity, which is not among the facts. */
static int
read_facts(const OpenBase *base, const TiSet *set, TiServerFacts *facts)
{
	const Answer *answer =
		base_call(base, &(TiRequest){.intrinsic = TI_DBINFO, .mode = 202, .set = set->number});

	if (!ti_facts_decode(answer->body, answer->size, WIRE_VERSION, facts))
		fatal("the server's reply is malformed");
	return ti_current_capacity(set, facts->entries, facts->high_water_mark);
}

static void
print_section(const char *title)
{
	listing_print("%s", "");
	listing_print("%s", title);
}

static void
print_heading(const OpenBase *base)
{
	const TiSchema *schema = base->access.schema;
	const TiLanguage *language = ti_language(schema->language);
	time_t now = time(NULL);
	int indexed = 0;
	char date[40];

	strftime(date, sizeof(date), "%a, %b %e, %Y, %l:%M %p", localtime(&now));
	for (char *c = date; *c; c++)
		*c = ti_ascii_upper(*c);
	listing_print("DATA BASE: %-28s %s", base->name, date);
	listing_print("DATA BASE LANGUAGE ATTRIBUTE: %s",
				  language ? language->name : text_of("%d", schema->language));
	FOR_EACH_SET (set, base)
		indexed += set->indexed;
	if (indexed > 0)
		listing_print("DATA BASE HAS %d INDEXED SETS WITH WILDCARD CHARACTER= \"%c\"", indexed,
					  base->access.wildcard);
	if (indexed > 0 && !base->access.btreemode1)
		listing_print("WARNING! DATA BASE BTREEMODE1 IS OFF. WILDCARD DISABLED.");
}

static const char *
mark_of(const TiSchema *schema, const TiSet *set, int item)
{
	const TiPath *path = ti_is_master(set) ? NULL : ti_path_of(set, item);
	Text marks = EMPTY_TEXT;

	if (item == set->key_item)
		return set->indexed ? "KEY,INDEX ITEM" : "KEY ITEM";
	if (path)
		text_add(&marks, ti_set(schema, path->set)->indexed ? "SEARCH,INDEX ITEM" : "SEARCH ITEM");
	for (int i = 0; !ti_is_master(set) && i < set->path_count; i++)
		if (set->paths[i].sort_item == item)
		{
			text_join(&marks, ", ", "SORT ITEM");
			break;
		}
	return marks.string;
}

static void
print_item(int indent, const TiItem *item, const char *mark)
{
	char type[TI_TYPE_SIZE];

	ti_item_type(item, type);
	listing_print("%*s%-22s%s", indent, "", text_of("%s,", item->name),
				  *mark ? text_of("%-12s<<%s>>", type, mark) : type);
}

static void
print_set(const OpenBase *base, const TiSet *set)
{
	const TiSchema *schema = base->access.schema;
	TiServerFacts facts;
	int capacity = read_facts(base, set, &facts);

	print_section("SET NAME:");
	listing_print("   %s,%s%s", set->name,
				  set->type == TI_MANUAL      ? "MANUAL"
				  : set->type == TI_AUTOMATIC ? "AUTOMATIC"
											  : "DETAIL",
				  set->indexed ? "/INDEXED" : "");
	print_section("      ITEMS:");
	for (const TiField *field = set->fields; field < set->fields + set->field_count; field++)
		print_item(9, ti_item(schema, field->item), mark_of(schema, set, field->item));
	print_section(text_of("CAPACITY: %-14dENTRIES: %d", capacity, facts.entries));
	if (set->initial < set->maximum)
		listing_print("MAXIMUM CAPACITY: %d   INITIAL CAP.: %d   INCREMENT: %d", facts.capacity,
					  set->initial, set->increment);
}

static void
print_sets(const OpenBase *base)
{
	print_section("                             ITEM   CURRENT   ENTRY     ENTRY   BLOCKING");
	listing_print("SETS:                  TYPE  COUNT  CAPACITY  COUNT     LENGTH  FACTOR");
	listing_print("%s", "");
	FOR_EACH_SET (set, base)
	{
		TiServerFacts facts;
		int capacity = read_facts(base, set, &facts);

		listing_print("   %-21s%c    %-7d%-9d %-9d %-8d%d", set->name, set->type, set->field_count,
					  capacity, facts.entries, set->entry_size / 2, set->blocking_factor);
	}
}

static void
print_items(const OpenBase *base)
{
	const TiSchema *schema = base->access.schema;

	print_section("ITEMS:");
	for (const TiItem *item = schema->items; item < schema->items + schema->item_count; item++)
		if (item->name[0])
			print_item(3, item, "");
}

static void
print_uses(const OpenBase *base, int item)
{
	print_section("ITEM NAME:");
	print_item(3, ti_item(base->access.schema, item), "");
	print_section("   IS A MEMBER OF THESE SETS:");
	FOR_EACH_SET (set, base)
		if (ti_field_of(set, item) != TI_NO_FIELD)
			listing_print("      %s", set->name);
}

/* The name of a set or an item that the class cannot reach is empty. */
static void
print_paths(const OpenBase *base)
{
	const TiSchema *schema = base->access.schema;

	print_section("PATH IDENTIFYING INFORMATION");
	print_section("MASTER SET NAME   DETAIL SET NAME");
	FOR_EACH_SET (set, base)
		for (int i = 0; ti_is_master(set) && i < set->path_count; i++)
			if (set->paths[i].set)
				listing_print("%-18s%s", set->name, ti_set(schema, set->paths[i].set)->name);
	print_section("DETAIL SET NAME   SEARCH ITEM NAME   SORT ITEM NAME    MASTER SET NAME");
	FOR_EACH_SET (set, base)
		for (const TiPath *path = set->paths; path < set->paths + set->path_count; path++)
			if (!ti_is_master(set) && path->set)
				listing_print("%-17s%c%-19s%-18s%s", set->name,
							  path->number == set->primary_path ? '!' : ' ',
							  ti_item(schema, path->search_item)->name,
							  path->sort_item ? ti_item(schema, path->sort_item)->name : "",
							  ti_set(schema, path->set)->name);
}

static void
print_indexes(const OpenBase *base)
{
	const TiSchema *schema = base->access.schema;

	print_section("SET NAME          INDEX NAME        KIND");
	FOR_EACH_SET (set, base)
	{
		for (int i = 0; i < set->index_count; i++)
			listing_print("%-18s%-18sINDEX ITEM", set->name,
						  ti_index_item(schema, set->indexes[i])->name);
		for (const TiField *field = set->fields; field < set->fields + set->field_count; field++)
			if (field->keywords.enabled)
				listing_print("%-18s%-18sKEYWORDS", set->name, ti_item(schema, field->item)->name);
	}
}

/* Returns false if the base has nothing of that name.  With none, prints the whole base. */
static bool
print_form(const OpenBase *base, const char *name)
{
	static const struct
	{
		const char *name;
		const char *view;
		void (*print)(const OpenBase *base);
	} parts[] = {{"SETS", "sets", print_sets},
				 {"ITEMS", "items", print_items},
				 {"PATHS", "paths", print_paths},
				 {"INDEXES", "indexes", print_indexes}};
	const TiSet *one_set = name ? base_set(base, name) : NULL;
	int item = name ? ti_item_named(base->access.schema, name) : 0;
	size_t part = 0;

	while (part < lengthof(parts) && !(name && strcmp(name, parts[part].name) == 0))
		part++;
	if (name && part == lengthof(parts) && !one_set && !item)
		return false;

	if (query_options.translate)
	{
		sql_show(
			text_of("SELECT * FROM turboimage.%s WHERE base = %s%s",
					part < lengthof(parts) ? parts[part].view : "fields", sql_value(base->name),
					part < lengthof(parts) || !name
						? ""
						: text_of(" AND %s = %s", one_set ? "dset" : "item", sql_value(name))));
		return true;
	}
	print_heading(base);
	if (part < lengthof(parts))
		parts[part].print(base);
	else if (one_set)
		print_set(base, one_set);
	else if (item)
		print_uses(base, item);
	else
	{
		FOR_EACH_SET (set, base)
			print_set(base, set);
		print_paths(base);
	}
	listing_print("%s", "");
	return true;
}

/* A base's name needs no colon, unless a set or an item of the primary base has that name too. */
static const OpenBase *
take_base(Scanner *scanner)
{
	const OpenBase *primary = base_named(NULL);
	const char *name = take_base_name(scanner, true);
	Scanner ahead = *scanner;

	if (name)
		return base_named(name);
	name = take_base_name(&ahead, false);
	if (!name || !base_find(name) || base_set(primary, name) ||
		ti_item_named(primary->access.schema, name))
		return primary;
	*scanner = ahead;
	return base_find(name);
}

void
query_form(Scanner *scanner)
{
	bool all = take_word(scanner, "ALL");
	const OpenBase *chosen = take_base(scanner);
	const char *name = take_name(scanner);
	bool found = false;

	expect_end(scanner);
	listing_begin(default_page_options(), NULL, NULL);
	for (int slot = 0; slot < MAX_BASES; slot++)
		if (open_bases[slot] && (all || open_bases[slot] == chosen))
			found |= print_form(open_bases[slot], name);
	listing_end();
	if (!found)
		fatal("there is no set or item %s that this user class may read", name);
}
