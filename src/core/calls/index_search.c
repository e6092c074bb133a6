/*
 * index_search.c
 *	  DBFIND's arguments for Eloquence's index items.
 *
 * In modes 1 and 21 the argument is an expression.  Its operators and wildcards are recognized in
 * text segments only, since a number may hold any byte.
 */
#include "core/calls/index_search.h"

#include <stdlib.h>
#include <string.h>

typedef struct IndexReader
{
	const TiSchema *schema;
	const TiIndexItem *index;
	const uint8_t *next;
	TiByteOrder order;
	bool stored;
} IndexReader;

bool
ti_is_index_mode(int mode)
{
	return mode == 1 || mode == 11 || mode == 21 || mode == 22 ||
		   (abs(mode) >= 100 && abs(mode) <= 599);
}

static const TiItem *
segment_item(const TiSchema *schema, const TiIndexItem *index, int segment)
{
	return ti_item(schema, index->segments[segment].item);
}

static bool
is_valid_bound(const TiSchema *schema, const TiIndexItem *index, const TiBound *bound)
{
	int offset = 0;

	if (!bound->present)
		return true;
	if (bound->size < 1 || bound->size > index->size)
		return false;
	for (int i = 0; offset < bound->size; offset += index->segments[i++].size)
	{
		int left = bound->size - offset;
		int size = index->segments[i].size;

		if (!ti_is_bound(segment_item(schema, index, i), bound->value + offset,
						 left < size ? left : size))
			return false;
	}
	return true;
}

int
ti_check_index_search(const TiSchema *schema, const TiSearch *search)
{
	const TiIndexItem *index = ti_index_item(schema, search->item);

	if (!is_valid_bound(schema, index, &search->low) ||
		!is_valid_bound(schema, index, &search->high) || search->pattern.size < 0 ||
		search->pattern.size > index->size)
		return TI_BAD_INDEX_ARGUMENT;
	return TI_OK;
}

/* Appends at most one segment to the bound, in stored form. */
static void
take(IndexReader *reader, const TiItem *item, int size, TiBound *bound)
{
	uint8_t *value = bound->value + bound->size;

	memcpy(value, reader->next, (size_t) size);
	if (!reader->stored && size == item->size)
		ti_item_reorder(item, reader->order, value);
	reader->next += size;
	bound->size += size;
}

static void
read_fixed(IndexReader *reader, int size, bool inclusive, TiBound *bound)
{
	bound->present = true;
	bound->inclusive = inclusive;
	for (int i = 0; bound->size < size; i++)
	{
		int left = size - bound->size;
		int whole = reader->index->segments[i].size;

		take(reader, segment_item(reader->schema, reader->index, i), left < whole ? left : whole,
			 bound);
	}
}

/* Modes 1nn to 5nn: =, >, >=, <, <=. */
static bool
read_positioning(IndexReader *reader, int mode, TiSearch *search)
{
	int relation = abs(mode) / 100;
	int size = abs(mode) % 100 * (mode < 0 ? 1 : 2);

	if (size > reader->index->size)
		return false;
	read_fixed(reader, size == 0 ? reader->index->size : size, relation % 2 == 1,
			   relation <= 3 ? &search->low : &search->high);
	if (relation == 1)
		ti_search_close_range(search);
	return true;
}

static bool
is_operator(uint8_t byte)
{
	return byte == '<' || byte == '>';
}

/*
 * Reads a value of an expression.  It ends with the key or at "@".  After an operator it also
 * ends at another, at ";" or at NUL, and blanks then fill the segment.
 */
static void
read_value(IndexReader *reader, bool after_operator, TiBound *bound)
{
	for (int i = 0; i < reader->index->segment_count; i++)
	{
		const TiItem *item = segment_item(reader->schema, reader->index, i);
		int size = reader->index->segments[i].size;

		if (item->kind != TI_TEXT)
		{
			take(reader, item, size, bound);
			continue;
		}
		for (int taken = 0; taken < size; taken++)
		{
			uint8_t byte = *reader->next;

			if (after_operator && (is_operator(byte) || byte == ';' || byte == '\0'))
			{
				for (; taken > 0 && taken < size; taken++)
					bound->value[bound->size++] = ' ';
				return;
			}
			reader->next++;
			if (byte == '@')
				return;
			bound->value[bound->size++] = byte;
		}
	}
}

/*
 * Makes a pattern of the value in "low", and cuts that back to what precedes its first "?" or
 * "#".  Fails if a pattern with these would have to match a number as well.
 */
static bool
make_pattern(const IndexReader *reader, TiSearch *search)
{
	TiPattern *pattern = &search->pattern;
	bool unbounded_number = false;
	int offset = 0;

	pattern->size = search->low.size;
	for (int i = 0; offset < pattern->size; i++)
	{
		bool text = segment_item(reader->schema, reader->index, i)->kind == TI_TEXT;
		int end = offset + reader->index->segments[i].size;

		unbounded_number |= !text && (pattern->wildcards || pattern->negated);
		for (; offset < end && offset < pattern->size; offset++)
		{
			uint8_t byte = search->low.value[offset];

			pattern->value[offset] = text || pattern->negated ? byte : '?';
			if (text && !pattern->wildcards && (byte == '?' || byte == '#'))
			{
				pattern->wildcards = true;
				search->low.size = offset;
			}
		}
	}
	return !(pattern->wildcards && unbounded_number);
}

static bool
read_match(IndexReader *reader, bool negated, TiSearch *search)
{
	search->pattern.negated = negated;
	read_value(reader, negated, &search->low);
	if (!make_pattern(reader, search))
		return false;

	if (negated)
	{
		search->low.size = 0;
		return search->pattern.size > 0;
	}
	if (!search->pattern.wildcards)
		search->pattern.size = 0; /* the bounds say it all */
	if (search->low.size > 0)
	{
		search->low.present = search->low.inclusive = true;
		ti_search_close_range(search);
	}
	return true;
}

static bool
read_comparison(IndexReader *reader, TiSearch *search)
{
	TiBound *bound = *reader->next++ == '>' ? &search->low : &search->high;

	if (bound->present)
		return false;
	bound->inclusive = *reader->next == '=';
	reader->next += bound->inclusive;
	read_value(reader, true, bound);
	bound->present = bound->size > 0;

	/* Only ">=@" and "<=@", which bound nothing, may be empty. */
	return bound->present || (bound->inclusive && reader->next[-1] == '@');
}

static bool
read_expression(IndexReader *reader, TiSearch *search)
{
	if (segment_item(reader->schema, reader->index, 0)->kind != TI_TEXT ||
		!is_operator(reader->next[0]))
		return read_match(reader, false, search);

	if (reader->next[0] == '<' && reader->next[1] == '>')
	{
		reader->next += 2;
		return read_match(reader, true, search);
	}
	return read_comparison(reader, search) &&
		   (!is_operator(*reader->next) || read_comparison(reader, search));
}

int
ti_read_index_search(const TiSchema *schema, int mode, const uint8_t *argument, TiByteOrder order,
					 bool stored, TiSearch *search)
{
	IndexReader reader = {schema, ti_index_item(schema, search->item), argument, order, stored};
	bool valid = true;

	if (!ti_is_index_mode(mode))
		return TI_BAD_INDEX_MODE;
	search->kind = TI_SEARCH_INDEX;
	search->counted = mode == 1 || mode == 11;

	if (mode == 1 || mode == 21)
		valid = read_expression(&reader, search);
	else if (mode == 11 || mode == 22)
	{
		read_fixed(&reader, reader.index->size, true, &search->low);
		read_fixed(&reader, reader.index->size, true, &search->high);
	}
	else
		valid = read_positioning(&reader, mode, search);
	return valid ? ti_check_index_search(schema, search) : TI_BAD_INDEX_ARGUMENT;
}
