/*
 * range.c
 *	  A search's bounds, in terms of the index that serves it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/fmgrprotos.h"

#include "core/codec/language.h"
#include "server/access/row.h"
#include "server/access/value.h"
#include "server/storage/read/range.h"

#define MAX_INDEX_SORT_KEY (3 * TI_MAX_INDEX_KEY)

/* U+FFFF, which ICU sorts after every character for just this purpose. */
#define HIGHEST_CHARACTER "\xEF\xBF\xBF"

typedef enum End
{
	LOW_END,
	HIGH_END
} End;

static bool
is_bytewise(const TiItem *item)
{
	return item->kind == TI_TEXT || item->kind == TI_BYTES;
}

static bool
is_collated(const Table *master)
{
	return master->key->item->kind == TI_TEXT && OidIsValid(master->base->collation);
}

static StrategyNumber
strategy_of(const TiBound *bound, End end)
{
	if (end == LOW_END)
		return bound->inclusive ? BTGreaterEqualStrategyNumber : BTGreaterStrategyNumber;
	return bound->inclusive ? BTLessEqualStrategyNumber : BTLessStrategyNumber;
}

/* A short bound stands for all keys that begin with it: does the edge lie above those? */
static bool
lies_above(const TiBound *bound, End end)
{
	return bound->inclusive == (end == HIGH_END);
}

static Datum
padded_key(uint8 *key, int size, int full_size, bool above)
{
	memset(key + size, above ? 0xFF : 0, full_size - size);
	return bytes_datum(key, full_size);
}

/* Whether the search is for the keys that begin with its bounds. */
static bool
is_prefix(const TiSearch *search)
{
	const TiBound *low = &search->low;
	const TiBound *high = &search->high;

	return low->present && high->present && low->inclusive && high->inclusive &&
		   low->size == high->size && memcmp(low->value, high->value, low->size) == 0;
}

static Datum
collated_bound(const Table *master, const TiSearch *search, const TiBound *bound, End end)
{
	bool partial = bound->size < master->key->item->size;
	bool above = partial && lies_above(bound, end);
	char text[TI_MAX_INDEX_KEY * TI_UTF8_PER_BYTE + sizeof(HIGHEST_CHARACTER)];
	int size = bound->size;
	size_t length;

	/* Where "aa" is a letter of its own, a prefix's last "a" says nothing of where keys lie. */
	if (partial && is_prefix(search) && ti_language(master->base->schema->language)->contracts_aa)
	{
		while (size > 0 && pg_ascii_tolower(bound->value[size - 1]) == 'a')
			size--;
	}
	while (!above && size > 0 && bound->value[size - 1] == ' ')
		size--;
	length = ti_charset_to_utf8(master->key->charset, bound->value, size, text);
	strlcpy(text + length, above ? HIGHEST_CHARACTER : "", sizeof(text) - length);
	return CStringGetTextDatum(text);
}

static Edge
btree_edge(const Table *master, const TiSearch *search, const TiBound *bound, End end)
{
	const TiItem *item = master->key->item;
	Edge edge = {InvalidStrategy};
	uint8 key[TI_MAX_INDEX_KEY];

	if (!bound->present)
		return edge;
	edge.strategy = strategy_of(bound, end);
	if (is_collated(master))
		edge.value = collated_bound(master, search, bound, end);
	else if (is_bytewise(item))
		edge.value = padded_key(memcpy(key, bound->value, bound->size), bound->size, item->size,
								lies_above(bound, end));
	else
		edge.value = value_read(master->key, bound->value).value;
	return edge;
}

Span
btree_span(const Table *master, const TiSearch *search)
{
	return (Span){.low = btree_edge(master, search, &search->low, LOW_END),
				  .high = btree_edge(master, search, &search->high, HIGH_END)};
}

void
scan_open_btree(OrderedScan *scan, const Table *master, Snapshot snapshot)
{
	Oid type = master->key->type.column;

	if (!OidIsValid(master->btree_index))
		base_damaged(master->base, "The B-tree of set %s is missing.", master->set->name);
	if (type == TEXTOID && !is_collated(master))
		type = BYTEAOID;
	scan_open(scan, master->relid, master->btree_index, &type, 1, snapshot);
}

Datum
btree_value(const Table *master, Datum key)
{
	uint8 bytes[TI_MAX_INDEX_KEY];

	if (master->key->type.column != TEXTOID || is_collated(master))
		return key;
	value_write(master->key, key, bytes);
	return bytes_datum(bytes, master->key->item->size);
}

bool
btree_is_contiguous(const Table *master, const TiSearch *search)
{
	const TiPattern *pattern = &search->pattern;

	if (is_collated(master))
		return false;
	if (pattern->size == 0)
		return true;
	return is_bytewise(master->key->item) && !pattern->wildcards && !pattern->negated &&
		   is_prefix(search) && search->low.size == pattern->size &&
		   memcmp(search->low.value, pattern->value, pattern->size) == 0;
}

bool
btree_admits(const Table *master, const TiSearch *search, TupleTableSlot *slot)
{
	uint8 key[TI_MAX_INDEX_KEY];

	if (btree_is_contiguous(master, search))
		return true;
	row_field(master, slot, master->key, key);

	/* A collation puts "abc" between "AB" and "ABZ". */
	if (is_collated(master) && is_prefix(search) &&
		memcmp(key, search->low.value, search->low.size) != 0)
		return false;
	return search->pattern.size == 0 || ti_pattern_matches(&search->pattern, key);
}

void
scan_open_index_item(OrderedScan *scan, const Table *table, int index_item, Snapshot snapshot)
{
	Oid index = InvalidOid;

	for (int i = 0; i < table->set->index_count; i++)
	{
		if (table->set->indexes[i] == index_item)
			index = table->item_indexes[i];
	}
	if (!OidIsValid(index))
		base_damaged(table->base, "The index for %s on set %s is missing.",
					 ti_index_item(table->base->schema, index_item)->name, table->set->name);
	scan_open(scan, table->relid, index, (Oid[]){BYTEAOID, INT4OID}, 2, snapshot);
}

/* The index's key for the first "size" bytes of the segments, filled out as "above" says. */
static Datum
index_key(const TiSchema *schema, const TiIndexItem *index, const uint8 *value, int size,
		  bool above)
{
	uint8 key[MAX_INDEX_SORT_KEY];
	int known = 0;
	int full_size = 0;

	for (int i = 0; i < index->segment_count; i++)
	{
		const TiItem *item = ti_item(schema, index->segments[i].item);
		int given = Min(size, index->segments[i].size);
		int key_size = is_bytewise(item) ? index->segments[i].size : ti_sort_key_size(item);

		if (is_bytewise(item))
			memcpy(key + known, value, given);
		else if (given > 0)
			ti_sort_key(item, value, key + known);
		known += is_bytewise(item) || given == 0 ? given : key_size;
		full_size += key_size;
		value += given;
		size -= given;
	}
	return padded_key(key, known, full_size, above);
}

static Edge
index_edge(const Table *table, const TiSearch *search, const TiBound *bound, End end)
{
	const TiSchema *schema = table->base->schema;

	if (!bound->present)
		return (Edge){InvalidStrategy};
	return (Edge){strategy_of(bound, end),
				  index_key(schema, ti_index_item(schema, search->item), bound->value, bound->size,
							lies_above(bound, end))};
}

Span
index_item_span(const Table *table, const TiSearch *search)
{
	return (Span){.low = index_edge(table, search, &search->low, LOW_END),
				  .high = index_edge(table, search, &search->high, HIGH_END)};
}

/* An entry's segments end to end.  Returns whether all of them are blank, NUL or zero. */
static bool
read_segments(const Table *table, const TiIndexItem *index, TupleTableSlot *slot, uint8 *value)
{
	bool empty = true;

	for (int i = 0; i < index->segment_count; i++)
	{
		const TiSegment *segment = &index->segments[i];
		const Column *column = table_column(table, segment->item);
		uint8 field[TI_MAX_ITEM_BYTES];
		uint8 zero[TI_MAX_ITEM_BYTES];

		row_field(table, slot, column, field);
		memcpy(value, field + segment->start, segment->size);
		if (is_bytewise(column->item))
		{
			for (int j = 0; j < segment->size; j++)
				empty = empty && (value[j] == ' ' || value[j] == '\0');
		}
		else if (empty)
		{
			ti_item_clear(column->item, zero);
			empty = value_compare(column, field, zero) == 0;
		}
		value += segment->size;
	}
	return empty;
}

Datum
index_item_value(const Table *table, int index_item, TupleTableSlot *slot)
{
	const TiIndexItem *index = ti_index_item(table->base->schema, index_item);
	uint8 value[TI_MAX_INDEX_KEY];

	read_segments(table, index, slot, value);
	return index_key(table->base->schema, index, value, index->size, false);
}

Datum
index_item_value_of_image(const Table *table, int index_item, const uint8 *image)
{
	const TiIndexItem *index = ti_index_item(table->base->schema, index_item);
	uint8 value[TI_MAX_INDEX_KEY];
	uint8 *next = value;

	for (const TiSegment *part = index->segments; part < index->segments + index->segment_count;
		 next += part++->size)
		memcpy(next, image + table_column(table, part->item)->offset + part->start, part->size);
	return index_key(table->base->schema, index, value, index->size, false);
}

static bool
within_edge(Datum key, const Edge *edge)
{
	int order;

	if (edge->strategy == InvalidStrategy)
		return true;
	order = DatumGetInt32(DirectFunctionCall2(byteacmp, key, edge->value));
	if (order == 0)
		return edge->strategy == BTLessEqualStrategyNumber ||
			   edge->strategy == BTGreaterEqualStrategyNumber;
	return (order < 0) == (edge->strategy < BTEqualStrategyNumber);
}

bool
index_item_admits(const Table *table, const TiSearch *search, const Span *span,
				  TupleTableSlot *slot)
{
	const TiIndexItem *index = ti_index_item(table->base->schema, search->item);
	uint8 value[TI_MAX_INDEX_KEY];
	Datum key;

	if (read_segments(table, index, slot, value) && index->skip_empty)
		return false;
	if (span == NULL)
		return true;

	/* DBGET 15 and 16 can leave the reader among equal keys outside the span. */
	key = index_key(table->base->schema, index, value, index->size, false);
	return within_edge(key, &span->low) && within_edge(key, &span->high) &&
		   (search->pattern.size == 0 || ti_pattern_matches(&search->pattern, value));
}
