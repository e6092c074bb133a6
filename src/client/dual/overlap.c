/*
 * overlap.c
 *	  How far a set is the same in the reference as on our side.
 */
#include "client/dual/overlap.h"

#include <stdio.h>
#include <stdlib.h>

/* Byte offsets in the answer of DBINFO 102 */
#define TYPE_OFFSET 16
#define LENGTH_OFFSET 18
#define COUNT_OFFSET 20

const char *
name_argument(const char *name, char argument[NAME_ARGUMENT_SIZE])
{
	(void) snprintf(argument, NAME_ARGUMENT_SIZE, "%s;", name);
	return argument;
}

static int
ask(Mirror *mirror, int mode, const void *qualifier, int16_t *answer)
{
	Parameters call = {.intrinsic = TI_DBINFO, .subject = qualifier, .buffer = answer};

	return mirror_ask_reference(mirror, mode, call).condition;
}

static int
number_at(const Mirror *mirror, const void *halfword)
{
	return abs(ti_load_halfword(halfword, mirror->pair->order));
}

/* I is like J, and X like U.  A type that we do not know is taken on trust. */
static bool
is_like(const TiItem *item, const char *type)
{
	char own_type[TI_TYPE_SIZE];
	TiItem own;
	TiItem other;

	ti_item_type(item, own_type);
	if (!ti_item_from_type(type, &other) || !ti_item_from_type(own_type, &own))
		return true;
	return other.size == own.size && other.kind == own.kind &&
		   (other.width == own.width || own.kind == TI_TEXT);
}

/* Returns a condition. */
static int
learn_item(Mirror *mirror, Overlap *overlap, const int16_t *number, int place)
{
	int16_t answer[64] = {0};
	const char *bytes = (const char *) answer;
	char name[TI_NAME_LENGTH + 1];
	uint8_t qualifier[2];
	int condition;
	int item;
	int field;
	int count;

	ti_store(qualifier, 2, mirror->pair->order, (uint64_t) number_at(mirror, number));
	if ((condition = ask(mirror, 102, qualifier, answer)) != TI_OK)
		return condition;
	(void) snprintf(name, sizeof(name), "%.*s", (int) strcspn(bytes, "; "), bytes);
	item = ti_item_named(mirror->access->schema, name);
	field = ti_field_of(mirror->set, item);
	overlap->same_entry &= field == place;
	if (field == TI_NO_FIELD)
		return TI_OK;

	count = number_at(mirror, bytes + COUNT_OFFSET);
	(void) snprintf(overlap->fields[field].type, TI_TYPE_SIZE, "%.0d%c%d",
					count > 1 ? count & INT16_MAX : 0, bytes[TYPE_OFFSET],
					number_at(mirror, bytes + LENGTH_OFFSET) & INT16_MAX);
	overlap->fields[field].number = number_at(mirror, number);
	overlap->fields[field].alike =
		is_like(ti_item(mirror->access->schema, item), overlap->fields[field].type);
	overlap->same_entry &= overlap->fields[field].alike;
	return TI_OK;
}

static int
learn_set(Mirror *mirror, Overlap *overlap)
{
	char name[NAME_ARGUMENT_SIZE];
	int16_t answer[2 * TI_MAX_ITEMS];
	int condition = ask(mirror, 201, name_argument(mirror->set->name, name), answer);

	if (condition != TI_OK)
		return condition;
	overlap->set_number = number_at(mirror, answer);
	if ((condition = ask(mirror, 104, name, answer)) != TI_OK)
		return condition;
	overlap->field_count = number_at(mirror, answer);
	overlap->same_entry = overlap->field_count == mirror->set->field_count;
	for (int i = 0; i < overlap->field_count && i < TI_MAX_ITEMS && condition == TI_OK; i++)
		condition = learn_item(mirror, overlap, &answer[i + 1], i);
	return condition;
}

static void
assume_alike(const TiSet *set, Overlap *overlap)
{
	overlap->set_number = set->number;
	overlap->field_count = set->field_count;
	overlap->same_entry = true;
	for (int i = 0; i < set->field_count; i++)
	{
		overlap->fields[i].number = set->fields[i].item;
		overlap->fields[i].alike = true;
	}
}

static void
list_common_items(const Mirror *mirror, Overlap *overlap)
{
	TiList *common = &overlap->common;
	char *next = overlap->common_names;

	for (int i = 0; i < mirror->set->field_count; i++)
		if (overlap->fields[i].alike)
		{
			const TiItem *item = ti_item(mirror->access->schema, mirror->set->fields[i].item);

			next += sprintf(next, "%s%s", common->count > 0 ? "," : "", item->name);
			common->items[common->count++] = (uint16_t) mirror->set->fields[i].item;
			common->size += item->size;
		}
	strcpy(next, "; ");
	overlap->all_shown = common->size == mirror->set->entry_size;
}

bool
overlap_learn(Mirror *mirror, Overlap *overlap)
{
	int condition;

	memset(overlap, 0, sizeof(*overlap));
	condition = learn_set(mirror, overlap);
	if (condition == TI_BAD_MODE)
		assume_alike(mirror->set, overlap);
	else if (condition != TI_OK && condition != TI_BAD_SET)
		return false;
	list_common_items(mirror, overlap);
	return true;
}

bool
overlap_is_alike(const Overlap *overlap, const TiSet *set, int item)
{
	int field = ti_field_of(set, item);

	return field != TI_NO_FIELD && overlap->fields[field].alike;
}

static bool
fail(Mirror *mirror)
{
	mirror_give_up(mirror, "the call does not mean the same on both sides");
	return false;
}

bool
overlap_check_number(Mirror *mirror, const char *what, int reference, int own)
{
	return mirror_compare(mirror, REAL_STRUCTURE, what, reference, own) || fail(mirror);
}

bool
overlap_check_set(Mirror *mirror, const Overlap *overlap, bool by_number)
{
	return !by_number ||
		   overlap_check_number(mirror, "set number", overlap->set_number, mirror->set->number);
}

bool
overlap_check_item(Mirror *mirror, const Overlap *overlap, int item, bool by_number)
{
	const TiItem *own = ti_item(mirror->access->schema, item);
	int field = ti_field_of(mirror->set, item);
	char text[TI_NAME_LENGTH + sizeof("number of ")];

	if (!overlap->fields[field].alike)
	{
		ti_item_type(own, text);
		mirror_log(mirror, REAL_STRUCTURE, own->name,
				   overlap->fields[field].number != 0 ? overlap->fields[field].type : "none", text,
				   NULL);
		return fail(mirror);
	}
	if (!by_number)
		return true;
	(void) snprintf(text, sizeof(text), "number of %s", own->name);
	return overlap_check_number(mirror, text, overlap->fields[field].number, item);
}

bool
overlap_check_entry(Mirror *mirror, const Overlap *overlap)
{
	if (overlap->same_entry)
		return true;
	if (mirror_compare(mirror, REAL_STRUCTURE, "items", overlap->field_count,
					   mirror->set->field_count))
		mirror_log(mirror, REAL_STRUCTURE, "order of items", NULL, NULL, NULL);
	return fail(mirror);
}
