/*
 * layout.c
 *	  The base that the model test works on.
 *
 * Capacities are small, so that sets outgrow them and integer keys collide.  Keys, sort items and
 * the fields after them take few values, so that chains are long and full of ties.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "layout.h"

#define ITEM(n, c, t, l, v, g)                                                                     \
	{                                                                                              \
		.name = (n), .count = (c), .type = (t), .length = (l), .variety = (v), .grant = (g)        \
	}

static const Item first_items[] = {
	ITEM("CODE", 1, 'X', 6, 14, CLERK_READS),
	ITEM("TAG", 1, 'U', 4, 16, CLERK_READS),
	ITEM("FROM-TAG", 1, 'U', 4, 16, CLERK_WRITES),
	ITEM("TO-TAG", 1, 'U', 4, 6, CLERK_BARRED),
	ITEM("ACCOUNT", 1, 'I', 2, 24, CLERK_READS),
	ITEM("BIN", 1, 'J', 1, 3, CLERK_READS),
	ITEM("PACKED-KEY", 1, 'P', 8, 10, CLERK_WRITES),
	ITEM("ZONED-KEY", 1, 'Z', 4, 8, CLERK_WRITES),
	ITEM("SINGLE-KEY", 1, 'R', 2, 10, CLERK_READS),
	ITEM("DOUBLE-KEY", 1, 'E', 4, 24, CLERK_READS),
	ITEM("COUNTER", 1, 'K', 2, 40, CLERK_READS),
	ITEM("SERIAL-NO", 1, 'I', 4, 12, CLERK_READS),
	ITEM("WIDE-KEY", 1, 'K', 4, 30, CLERK_READS),
	ITEM("SHELF", 1, 'X', 2, 5, CLERK_READS),
	ITEM("GRADE", 1, 'X', 2, 3, CLERK_WRITES),
	ITEM("STEP", 1, 'I', 1, 5, CLERK_WRITES),
	ITEM("AMOUNT", 1, 'P', 8, 6, CLERK_READS),
	ITEM("PRIORITY", 1, 'K', 1, 2, CLERK_READS),
	ITEM("BODY", 3, 'X', 254, 8, CLERK_WRITES),
	ITEM("TAIL", 1, 'X', 2, 4, CLERK_BARRED),
	ITEM("WEIGHT", 1, 'I', 2, 4, CLERK_WRITES),
	ITEM("PRICE", 1, 'P', 4, 4, CLERK_WRITES),
	ITEM("RATIO", 1, 'R', 2, 6, CLERK_READS),
	ITEM("SCORE", 1, 'Z', 2, 4, CLERK_READS),
	ITEM("CAPTION", 1, 'X', 8, 40, CLERK_WRITES),
	ITEM("A-SIXTEEN-LETTER", 1, 'U', 10, 0, CLERK_WRITES),
	ITEM("SALARY", 1, 'P', 28, 0, CLERK_BARRED),
	ITEM("BALANCE", 1, 'Z', 20, 0, CLERK_READS),
	ITEM("TRIPLE", 1, 'I', 3, 0, CLERK_WRITES),
	ITEM("HUGE", 1, 'K', 4, 0, CLERK_READS),
	ITEM("MEASURE", 1, 'E', 4, 0, CLERK_WRITES),
	/* From here on, a little-endian item number begins with a printable byte. */
	ITEM("ODD-REAL", 1, 'R', 3, 0, CLERK_READS),
	ITEM("MONTHS", 3, 'J', 2, 0, CLERK_WRITES),
	ITEM("RATES", 2, 'P', 6, 0, CLERK_READS),
	ITEM("DIGITS", 2, 'Z', 3, 0, CLERK_WRITES),
	ITEM("PAIR", 2, 'R', 2, 0, CLERK_READS),
	ITEM("WORDS", 2, 'X', 3, 0, CLERK_WRITES),
	ITEM("FLAGS", 2, 'K', 1, 0, CLERK_READS),
	{.name = "PHRASE", .count = 1, .type = 'X', .length = 24, .grant = CLERK_WRITES, .prose = true},
	{.name = "LINES", .count = 2, .type = 'X', .length = 9, .grant = CLERK_BARRED, .prose = true},
	{.name = "LABEL", .count = 1, .type = 'U', .length = 10, .grant = CLERK_READS, .prose = true},
};

static const IndexItem first_index_items[INDEX_ITEM_COUNT] = {
	{"BY-CAPTION", {{"CAPTION", 0, 0}}},
	{"BY-GRADE", {{"GRADE", 0, 0}, {"STEP", 0, 0}}},
	{"BY-PIECE", {{"CAPTION", 2, 2}, {"AMOUNT", 0, 0}}},
	{"BY-RATIO", {{"RATIO", 0, 0}}},
};

#define SET(n, k, g, c, e) .name = (n), .kind = (k), .grant = (g), .capacity = (c), .entry = (e)

static const Set first_sets[SET_COUNT] = {
	{SET("M-TEXT", 'M', CLERK_READS, 7, "CAPTION,CODE(2),SALARY,MONTHS"), .indexed = true,
	 .index_names = {"BY-CAPTION"}},
	{SET("A-UPPER", 'A', CLERK_READS, 9, "TAG(2)"), .indexed = true,
	 .keywords = {{.name = "TAG", .length = 12}}},
	{SET("M-INTEGER", 'M', CLERK_WRITES, 20, "ACCOUNT(1),BALANCE,TAIL,PHRASE,LABEL"), .initial = 11,
	 .keywords = {{.name = "PHRASE", .length = 12, .all_words = true},
				  {.name = "LABEL", .length = 8, .unsplit = true}},
	 .indexed = true},
	{SET("A-SHORT", 'A', CLERK_BARRED, 5, "BIN(1)")},
	{SET("M-PACKED", 'M', CLERK_READS, 50, "PACKED-KEY(1),A-SIXTEEN-LETTER"), .indexed = true},
	{SET("A-ZONED", 'A', CLERK_READS, 50, "ZONED-KEY(2)"), .indexed = true},
	{SET("A-SINGLE", 'A', CLERK_READS, 5, "SINGLE-KEY(1)"), .indexed = true},
	{SET("M-DOUBLE", 'M', CLERK_WRITES, 11, "DOUBLE-KEY(0),PAIR"), .indexed = true},
	{SET("A-UNSIGNED", 'A', CLERK_BARRED, 17, "COUNTER(1)"), .indexed = true},
	{SET("M-LONG", 'M', CLERK_READS, 7, "SERIAL-NO(1)")},
	{SET("M-WIDE", 'M', CLERK_BARRED, 13, "WORDS,WIDE-KEY(0)"), .indexed = true},
	{SET("A-PLAIN", 'A', CLERK_READS, 3, "SHELF(1)")},
	{SET("D-ORDERS", 'D', CLERK_WRITES, 60,
		 "CODE(M-TEXT(GRADE)),FROM-TAG(A-UPPER),TO-TAG(A-UPPER),ACCOUNT(M-INTEGER),GRADE,STEP,AMOUNT,"
		 "PHRASE,LINES,LABEL"),
	 .keywords = {{.name = "PHRASE", .length = 12, .group = 1},
				  {.name = "LINES", .length = 12, .group = 1},
				  {.name = "LABEL", .length = 4, .case_sensitive = true}},
	 .index_names = {"BY-GRADE"}},
	{SET("D-NOTES", 'D', CLERK_READS, 500,
		 "BIN(!A-SHORT(PRIORITY)),SHELF(A-PLAIN),PRIORITY,BODY,TAIL"),
	 .bulk_read = true},
	{SET("D-FIGURES", 'D', CLERK_READS, 40,
		 "PACKED-KEY(M-PACKED(WEIGHT)),ZONED-KEY(!A-ZONED(PRICE)),SINGLE-KEY(A-SINGLE(RATIO)),"
		 "COUNTER(A-UNSIGNED),WEIGHT,PRICE,RATIO,STEP"),
	 .index_names = {"BY-RATIO"}},
	{SET("D-QUIET", 'D', CLERK_WRITES, 30,
		 "SERIAL-NO(M-LONG(SCORE)),SCORE,CODE(M-TEXT),ZONED-KEY(A-ZONED),DIGITS"),
	 .no_chain_status = true},
	{SET("D-LOOSE", 'D', CLERK_READS, 25,
		 "CAPTION,AMOUNT,A-SIXTEEN-LETTER,SALARY,BALANCE,TRIPLE,HUGE,MEASURE,ODD-REAL,MONTHS,RATES,"
		 "DIGITS,PAIR,WORDS,FLAGS,PHRASE"),
	 .keywords = {{.name = "PHRASE", .length = 20, .group = 2},
				  {.name = "A-SIXTEEN-LETTER", .length = 20, .group = 2}},
	 .index_names = {"BY-CAPTION", "BY-PIECE"}},
	{SET("D-BARE", 'D', CLERK_BARRED, 10, "STEP,FLAGS")},
};

static const Layout *in_use;

const Layout *
layout_in_use(void)
{
	return in_use;
}

void
layout_use(const Layout *layout)
{
	in_use = layout;
}

const Set *
set_by_number(int number)
{
	return number >= 1 && number <= SET_COUNT ? &in_use->sets[number - 1] : NULL;
}

const Set *
set_by_name(const char *name)
{
	for (int i = 0; i < SET_COUNT; i++)
		if (strcmp(in_use->sets[i].name, name) == 0)
			return &in_use->sets[i];
	return NULL;
}

const Item *
item_by_number(int number)
{
	return number >= 1 && number <= in_use->item_count ? &in_use->items[number - 1] : NULL;
}

const Item *
item_by_name(const char *name)
{
	for (int i = 0; i < in_use->item_count; i++)
		if (strcmp(in_use->items[i].name, name) == 0)
			return &in_use->items[i];
	return NULL;
}

const Field *
set_field(const Set *set, const Item *item)
{
	for (int i = 0; i < set->field_count; i++)
		if (set->fields[i].item == item)
			return &set->fields[i];
	return NULL;
}

const KeywordField *
set_keywords(const Set *set, const Item *item)
{
	for (const KeywordField *field = set->keywords; item && field->name; field++)
		if (strcmp(field->name, item->name) == 0)
			return field;
	return NULL;
}

bool
keywords_are_grouped(const KeywordField *a, const KeywordField *b)
{
	return a == b || (a->group != 0 && a->group == b->group);
}

Key
key_of_field(const Field *field)
{
	return (Key){field->item->size, 1, {{field->item, field->offset, field->item->size}}};
}

bool
field_is_critical(const Set *set, const Field *field)
{
	for (int i = 0; i < set->path_count; i++)
		if (field == set->paths[i].search || field == set->paths[i].sort)
			return true;
	return field == set->key;
}

/* Reads "ITEM", "KEY(2)", "ITEM(MASTER)" and "ITEM(!MASTER(SORT))". */
static void
derive_fields(Layout *layout, Set *set)
{
	char sorts[MAX_PATHS][17] = {""};
	int marked = -1;
	int unsorted = -1;

	for (const char *next = set->entry; *next; next += *next == ',')
	{
		Field *field = &set->fields[set->field_count++];
		char name[17];
		char link[17];
		char sort[17] = "";
		bool linked = sscanf(next, "%16[^(,](%16[^()](%16[^)]", name, link, sort) > 1;

		next += strcspn(next, ",");
		*field = (Field){item_by_name(name), set->size};
		set->size += field->item->size;
		layout->items[field->item->number - 1].key |= linked;
		layout->items[field->item->number - 1].plain |= !linked;
		if (!linked)
			continue;
		if (isdigit((unsigned char) link[0]))
		{
			set->key = field;
			continue;
		}
		if (link[0] == '!')
			marked = set->path_count;
		if (sort[0] == '\0' && unsorted < 0)
			unsorted = set->path_count;
		memcpy(sorts[set->path_count], sort, sizeof(sort));
		set->paths[set->path_count++] = (Path){field, NULL, set_by_name(link + (link[0] == '!'))};
	}
	for (int i = 0; i < set->path_count; i++)
		set->paths[i].sort = set_field(set, item_by_name(sorts[i]));
	set->primary_path = marked >= 0 ? marked : unsorted >= 0 ? unsorted : 0;
}

static void
derive_index(Set *set, int which)
{
	Index *index = &set->indexes[set->index_count++];
	Key *key = &index->key;

	index->name = in_use->index_items[which].name;
	index->number = FIRST_INDEX_ITEM + which;
	for (int i = 0; i < MAX_SEGMENTS && in_use->index_items[which].segments[i].item; i++)
	{
		const Field *field =
			set_field(set, item_by_name(in_use->index_items[which].segments[i].item));
		int start = in_use->index_items[which].segments[i].start;

		key->segments[i].item = field->item;
		key->segments[i].offset = field->offset + (start ? start - 1 : 0);
		key->segments[i].size =
			start ? in_use->index_items[which].segments[i].size : field->item->size;
		key->size += key->segments[i].size;
		key->count++;
	}
}

void
item_derive(Item *item)
{
	item->width = item->type == 'P'           ? item->length / 2
				  : strchr("XUZ", item->type) ? item->length
											  : item->length * 2;
	item->size = item->width * item->count;
}

void
layout_derive(Layout *layout)
{
	in_use = layout;
	for (int i = 0; i < layout->item_count; i++)
	{
		layout->items[i].number = i + 1;
		layout->items[i].key = layout->items[i].plain = false;
		item_derive(&layout->items[i]);
	}
	for (int i = 0; i < SET_COUNT; i++)
	{
		Set *set = &layout->sets[i];

		set->number = i + 1;
		derive_fields(layout, set);
		for (int j = 0; j < MAX_INDEXES && set->index_names[j]; j++)
			for (int k = 0; k < INDEX_ITEM_COUNT; k++)
				if (strcmp(set->index_names[j], in_use->index_items[k].name) == 0)
					derive_index(set, k);
	}
}

void
layout_init(void)
{
	static Layout first = {.item_count = lengthof(first_items)};

	memcpy(first.items, first_items, sizeof(first_items));
	memcpy(first.index_items, first_index_items, sizeof(first_index_items));
	memcpy(first.sets, first_sets, sizeof(first_sets));
	layout_derive(&first);
}

static void
print_index_item(FILE *out, int which)
{
	fprintf(out, "%s = ", in_use->index_items[which].name);
	for (int i = 0; i < MAX_SEGMENTS && in_use->index_items[which].segments[i].item; i++)
	{
		fprintf(out, "%s%s", i ? ", " : "", in_use->index_items[which].segments[i].item);
		if (in_use->index_items[which].segments[i].start)
			fprintf(out, ":%d.%d", in_use->index_items[which].segments[i].start,
					in_use->index_items[which].segments[i].size);
	}
	fprintf(out, ";\n");
}

static void
print_options(FILE *out)
{
	static const char *const signs[] = {
		[SIGN_SIGNED] = "signed", [SIGN_UNSIGNED] = "unsigned", [SIGN_ASCII] = "ascii"};

	if (in_use->charset != ROMAN8)
		fprintf(out, "<< turboimage: base charset=%s >>\n",
				in_use->charset == LATIN1 ? "latin1" : "windows1252");
	for (const Item *item = in_use->items; item < in_use->items + in_use->item_count; item++)
	{
		if (item->decimals != 0)
			fprintf(out, "<< turboimage: item %s decimals=%d >>\n", item->name, item->decimals);
		if (item->sign != SIGN_DEFAULT)
			fprintf(out, "<< turboimage: item %s sign=%s >>\n", item->name, signs[item->sign]);
	}
}

void
layout_print_schema(FILE *out)
{
	static const char *const lists[] = {
		[CLERK_READS] = "", [CLERK_WRITES] = " (/10)", [CLERK_BARRED] = " (20/)"};
	static const char *const languages[] = {
		[NATIVE_3000] = "", [GREEK] = ", LANGUAGE: GREEK", [GERMAN] = ", LANGUAGE: GERMAN"};

	fprintf(out, "BEGIN DATA BASE %s%s;\nPASSWORDS: %d %s;\nITEMS:\n", BASE_NAME,
			languages[in_use->language], CLERK_CLASS, CLERK_PASSWORD);
	for (const Item *item = in_use->items; item < in_use->items + in_use->item_count; item++)
		fprintf(out, "%s, %d%c%d%s;\n", item->name, item->count, item->type, item->length,
				lists[item->grant]);
	print_options(out);
	fprintf(out, "IITEMS:\n");
	for (int i = 0; i < INDEX_ITEM_COUNT; i++)
		print_index_item(out, i);
	fprintf(out, "SETS:\n");
	for (const Set *set = in_use->sets; set < in_use->sets + SET_COUNT; set++)
	{
		fprintf(out, "NAME: %s, %c%s%s;\nENTRY: %s;\n", set->name, set->kind,
				set->indexed ? "/INDEXED" : "", lists[set->grant], set->entry);
		for (int i = 0; i < set->index_count; i++)
			fprintf(out, "%s%s%s", i == 0 ? "INDEX: " : ", ", set->indexes[i].name,
					i == set->index_count - 1 ? ";\n" : "");

		/* With one record to a block, no capacity is rounded. */
		fprintf(out, "CAPACITY: %d(1)", set->capacity);
		if (set->initial)
			fprintf(out, ", %d, 1", set->initial);
		fprintf(out, ";\n");
		if (set->no_chain_status)
			fprintf(out, "<< turboimage: set %s chain_status=off >>\n", set->name);
		if (set->bulk_read)
			fprintf(out, "<< turboimage: set %s bulk_read=on >>\n", set->name);
		for (const KeywordField *field = set->keywords; field->name; field++)
			fprintf(out,
					"<< turboimage: field %s.%s keywords=on word_length=%d group=%d\n"
					"case_sensitive=%d split=%d exclude=%d >>\n",
					set->name, field->name, field->length, field->group, field->case_sensitive,
					!field->unsplit, !field->all_words);
	}
	fprintf(out, "<< turboimage: base excluded_words=" EXCLUDED_WORDS " >>\nEND.\n");
}
