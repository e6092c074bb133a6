/*
 * structure.c
 *	  DBINFO's modes for items (101-104), sets (2nn) and paths (3nn).
 */
#include "core/dbinfo/modes.h"
#include "core/model/capacity.h"

static const char *
item_name(const TiSchema *schema, int item)
{
	return ti_is_index_item(item) ? ti_index_item(schema, item)->name : ti_item(schema, item)->name;
}

static int
item_number(const TiAnswer *answer, int item)
{
	return ti_is_index_item(item) ? item - answer->index_item_shift : item;
}

static void
answer_signed_number(TiAnswer *answer, int number, const char *name, bool writable)
{
	ti_answer_number(answer, TI_BUFFER_ONLY, writable ? -number : number, TI_HALFWORD);
	ti_answer_number(answer, "number", number, TI_JSON_ONLY);
	ti_answer_text(answer, "name", name, TI_JSON_ONLY);
	ti_answer_flag(answer, "writable", writable, TI_JSON_ONLY);
}

static void
answer_reference(TiAnswer *answer, const char *number_field, int number, const char *name_field,
				 const char *name)
{
	ti_answer_number(answer, number_field, number, TI_HALFWORD);
	ti_answer_text(answer, name_field, name, TI_JSON_ONLY);
}

void
ti_answer_item_number(TiAnswer *answer, const TiSchema *schema, int item)
{
	ti_answer_item_reference(answer, schema, "number", "name", item);
}

void
ti_answer_item_right(TiAnswer *answer, const TiSchema *schema, int item, TiRight right)
{
	answer_signed_number(answer, item_number(answer, item), item_name(schema, item),
						 right == TI_WRITE_RIGHT || answer->items_writable);
}

void
ti_answer_item_reference(TiAnswer *answer, const TiSchema *schema, const char *number_field,
						 const char *name_field, int item)
{
	answer_reference(answer, number_field, item_number(answer, item), name_field,
					 item != 0 ? item_name(schema, item) : NULL);
}

void
ti_answer_item_type(TiAnswer *answer, const TiItem *item)
{
	ti_answer_letter(answer, "type", item->type);
	ti_answer_number(answer, "length", item->length, TI_HALFWORD);
	ti_answer_number(answer, "count", item->count, TI_HALFWORD);
}

static void
answer_item_access(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_item_right(answer, inquiry->schema, inquiry->item,
						 ti_item_right(inquiry->access, NULL, inquiry->item));
}

void
ti_answer_item(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiItem *item = ti_item(inquiry->schema, inquiry->item);

	ti_answer_number(answer, "number", inquiry->item, TI_JSON_ONLY);
	ti_answer_text(answer, "name", item->name, TI_NAME_HALFWORDS);
	ti_answer_item_type(answer, item);
	ti_answer_number(answer, TI_BUFFER_ONLY,
					 inquiry->access->dialect == TI_ELOQUENCE ? item->format : 0, TI_HALFWORD);
	ti_answer_zeros(answer, 1);
	ti_answer_number(answer, "bytes", item->size, TI_JSON_ONLY);
}

void
ti_answer_items(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiSet *set = inquiry->set;
	int count = set != NULL ? set->field_count : inquiry->schema->item_count;

	for (int i = 0; i < count; i++)
	{
		int item = set != NULL ? set->fields[i].item : i + 1;
		TiRight right = ti_item_right(inquiry->access, set, item);

		if (right == TI_NO_RIGHT)
			continue;
		ti_answer_begin(answer);
		ti_answer_item_right(answer, inquiry->schema, item, right);
		ti_answer_end(answer);
	}
}

static void
answer_item_list(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_begin_list(answer, "items");
	ti_answer_items(answer, inquiry);
	ti_answer_end_list(answer);
}

static void
answer_set_right(TiAnswer *answer, const TiAccess *access, const TiSet *set)
{
	answer_signed_number(answer, set->number, set->name, ti_can_write_set(access, set));
}

static void
answer_set_access(TiAnswer *answer, const TiInquiry *inquiry)
{
	answer_set_right(answer, inquiry->access, inquiry->set);
}

static int32_t
current_capacity(const TiInquiry *inquiry)
{
	return ti_current_capacity(inquiry->set, inquiry->server->entries,
							   inquiry->server->high_water_mark);
}

void
ti_answer_set(TiAnswer *answer, const TiInquiry *inquiry, int blocking_factor, int32_t capacity)
{
	const TiSet *set = inquiry->set;

	ti_answer_number(answer, "number", set->number, TI_JSON_ONLY);
	ti_answer_text(answer, "name", set->name, TI_NAME_HALFWORDS);
	ti_answer_letter(answer, "type", (char) set->type);
	ti_answer_number(answer, "entry_length", set->entry_size / 2, TI_HALFWORD);
	ti_answer_number(answer, "blocking_factor", blocking_factor, TI_HALFWORD);
	ti_answer_zeros(answer, 2);
	ti_answer_number(answer, "entries", inquiry->server->entries, TI_WORD);
	ti_answer_number(answer, "capacity", capacity, TI_WORD);
}

/*
 * A master has its initial capacity here, however it has expanded, until it outgrows its maximum.
 */
static void
answer_set(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiSet *set = inquiry->set;
	bool initial = ti_is_master(set) && inquiry->server->capacity == set->maximum;

	ti_answer_set(answer, inquiry, set->blocking_factor,
				  initial ? set->initial : current_capacity(inquiry));
}

void
ti_answer_sets(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_begin_list(answer, "sets");
	for (int number = 1; number <= inquiry->schema->set_count; number++)
	{
		const TiSet *set = ti_reachable_set(inquiry->access, number);

		if (set == NULL || (inquiry->item != 0 &&
							ti_item_right(inquiry->access, set, inquiry->item) == TI_NO_RIGHT))
			continue;
		ti_answer_begin(answer);
		answer_set_right(answer, inquiry->access, set);
		ti_answer_end(answer);
	}
	ti_answer_end_list(answer);
}

static void
answer_expansion(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiSet *set = inquiry->set;

	ti_answer_set(answer, inquiry, set->blocking_factor, current_capacity(inquiry));
	ti_answer_number(answer, "high_water_mark", inquiry->server->high_water_mark, TI_WORD);
	ti_answer_number(answer, "maximum_capacity", inquiry->server->capacity, TI_WORD);
	ti_answer_number(answer, "initial_capacity", set->initial, TI_WORD);
	ti_answer_number(answer, "increment", set->increment, TI_WORD);
	ti_answer_number(answer, "increment_percent", set->increment_percent, TI_HALFWORD);
	ti_answer_flag(answer, "expandable", set->initial < set->maximum, TI_HALFWORD);
}

/* No set is a jumbo set. */
static void
answer_chunk_count(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_number(answer, "chunks", 0, TI_HALFWORD);
}

static void
answer_chunk_sizes(TiAnswer *answer, const TiInquiry *inquiry)
{
	answer_chunk_count(answer, inquiry);
	ti_answer_zeros(answer, 1);
}

static void
answer_capacities(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiSet *set = inquiry->set;
	const TiServerFacts *server = inquiry->server;
	bool master = ti_is_master(set);
	bool only_hashed = master && server->high_water_mark <= set->initial;

	ti_answer_number(answer, "hashing_capacity", master ? set->initial : 0, TI_WORD);
	ti_answer_number(answer, "capacity", current_capacity(inquiry), TI_WORD);
	ti_answer_number(answer, "maximum_capacity", server->capacity, TI_WORD);
	ti_answer_number(answer, "expansion_percent", -1, TI_WORD);
	ti_answer_number(answer, "delete_chain_head", only_hashed ? 0 : server->free_head, TI_WORD);
	ti_answer_number(answer, "high_water_mark", only_hashed ? 0 : server->high_water_mark, TI_WORD);
	ti_answer_number(answer, "expansion_blocks", -1, TI_WORD);
	ti_answer_zeros(answer, 9 * TI_WORD);
}

static void
answer_btree(TiAnswer *answer, const TiInquiry *inquiry)
{
	bool indexed = inquiry->set->indexed;

	ti_answer_flag(answer, "indexed", indexed, TI_HALFWORD);
	ti_answer_flag(answer, "damaged", indexed && inquiry->server->btree_damaged, TI_HALFWORD);
	ti_answer_zeros(answer, 30);
}

/* A detail's path can be used, and so exists, even if its master is out of reach and nameless. */
static void
answer_other_set(TiAnswer *answer, const TiAccess *access, int number)
{
	const TiSet *set = ti_reachable_set(access, number);

	answer_reference(answer, "set_number", number, "set", set != NULL ? set->name : NULL);
}

static int
readable_or_zero(const TiAccess *access, const TiSet *set, int item)
{
	return ti_can_read(access, set, item) ? item : 0;
}

static void
answer_paths(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiAccess *access = inquiry->access;
	const TiSet *set = inquiry->set;

	ti_answer_begin_list(answer, "paths");
	for (int i = 0; i < set->path_count; i++)
	{
		const TiPath *path = &set->paths[i];
		const TiSet *detail = ti_is_master(set) ? ti_reachable_set(access, path->set) : set;

		if (detail == NULL || !ti_can_read(access, detail, path->search_item))
			continue;
		ti_answer_begin(answer);
		answer_other_set(answer, access, path->set);
		ti_answer_item_reference(answer, inquiry->schema, "search_item_number", "search_item",
								 path->search_item);
		ti_answer_item_reference(answer, inquiry->schema, "sort_item_number", "sort_item",
								 readable_or_zero(access, detail, path->sort_item));
		ti_answer_end(answer);
	}
	ti_answer_end_list(answer);
}

static void
answer_key(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiSet *set = inquiry->set;
	int item = set->key_item;
	int master = 0;

	for (int i = 0; !ti_is_master(set) && i < set->path_count; i++)
	{
		if (set->paths[i].number == set->primary_path)
		{
			item = set->paths[i].search_item;
			master = set->paths[i].set;
		}
	}
	item = readable_or_zero(inquiry->access, set, item);
	ti_answer_item_reference(answer, inquiry->schema, "item_number", "item", item);
	answer_other_set(answer, inquiry->access, item != 0 ? master : 0);
}

const TiInfoMode ti_structure_modes[] = {
	{101, TI_QUALIFIER_ITEM, false, answer_item_access},
	{102, TI_QUALIFIER_ITEM, false, ti_answer_item},
	{103, TI_QUALIFIER_IGNORED, false, answer_item_list},
	{104, TI_QUALIFIER_SET, false, answer_item_list},
	{201, TI_QUALIFIER_SET, false, answer_set_access},
	{202, TI_QUALIFIER_SET, true, answer_set},
	{203, TI_QUALIFIER_IGNORED, false, ti_answer_sets},
	{204, TI_QUALIFIER_ITEM, false, ti_answer_sets},
	{205, TI_QUALIFIER_SET, true, answer_expansion},
	{206, TI_QUALIFIER_SET, false, answer_chunk_count},
	{207, TI_QUALIFIER_SET, false, answer_chunk_sizes},
	{208, TI_QUALIFIER_SET, true, answer_capacities},
	{209, TI_QUALIFIER_MASTER, true, answer_btree},
	{301, TI_QUALIFIER_SET, false, answer_paths},
	{302, TI_QUALIFIER_SET, false, answer_key},
	{0},
};
