/*
 * access.c
 *	  What a user class may do in an open mode, and the checks that every data call begins with.
 */
#include "core/model/access.h"

void
ti_access_init(TiAccess *access, const TiSchema *schema, int user_class, int open_mode)
{
	*access = (TiAccess){.schema = schema,
						 .user_class = user_class,
						 .open_mode = open_mode,
						 .btreemode1 = schema->options.btreemode1,
						 .wildcard = schema->options.wildcard,
						 .hwmput = schema->options.hwmput};
	access->ciupdate = schema->options.ciupdate == TI_CIUPDATE_ON && ti_mode_modifies(open_mode);
}

static bool
is_listed(const TiAccess *access, TiClasses classes)
{
	return access->user_class == TI_CREATOR_CLASS || (classes >> access->user_class & 1) != 0;
}

const TiSet *
ti_reachable_set(const TiAccess *access, int number)
{
	const TiSet *set;

	if (number < 1 || number > access->schema->set_count)
		return NULL;
	set = ti_set(access->schema, number);
	return is_listed(access, set->readers) ? set : NULL;
}

bool
ti_reaches_any_set(const TiAccess *access)
{
	for (int number = 1; number <= access->schema->set_count; number++)
		if (ti_reachable_set(access, number) != NULL)
			return true;
	return false;
}

bool
ti_can_write_set(const TiAccess *access, const TiSet *set)
{
	return ti_mode_modifies(access->open_mode) && is_listed(access, set->writers);
}

/* Whoever may write the set is not bound by its items' lists. */
static bool
has_right(const TiAccess *access, const TiSet *set, TiClasses item_classes)
{
	return ti_can_write_set(access, set) ||
		   (is_listed(access, set->readers) && is_listed(access, item_classes));
}

static bool
can_read_field(const TiAccess *access, const TiSet *set, int item)
{
	return has_right(access, set, ti_item(access->schema, item)->readers);
}

bool
ti_can_read(const TiAccess *access, const TiSet *set, int item)
{
	return ti_field_of(set, item) != TI_NO_FIELD && can_read_field(access, set, item);
}

bool
ti_can_update(const TiAccess *access, const TiSet *set, int item)
{
	return ti_mode_updates(access->open_mode) && ti_field_of(set, item) != TI_NO_FIELD &&
		   has_right(access, set, ti_item(access->schema, item)->writers);
}

bool
ti_can_use_index(const TiAccess *access, const TiSet *set, int index_item)
{
	const TiIndexItem *index;

	if (!ti_set_has_index(set, index_item))
		return false;
	index = ti_index_item(access->schema, index_item);
	for (int i = 0; i < index->segment_count; i++)
		if (!ti_can_read(access, set, index->segments[i].item))
			return false;
	return true;
}

static int
check_get_mode(const TiAccess *access, const TiSet *set, int mode)
{
	if (mode == 7 || mode == 8)
	{
		if (!ti_is_master(set))
			return TI_BAD_MODE;
		/* Otherwise a class could learn the keys that it may not read by trying them. */
		return ti_can_read(access, set, set->key_item) ? TI_OK : TI_BAD_ITEM;
	}
	return (mode >= 1 && mode <= 6) || mode == 15 || mode == 16 || mode == 25 || mode == 26
			   ? TI_OK
			   : TI_BAD_MODE;
}

int
ti_check_call(const TiAccess *access, TiIntrinsic intrinsic, int set, int mode)
{
	bool modifies = intrinsic == TI_DBPUT || intrinsic == TI_DBDELETE;
	const TiSet *reached = ti_reachable_set(access, set);

	if ((modifies && !ti_mode_modifies(access->open_mode)) ||
		(intrinsic == TI_DBUPDATE && !ti_mode_updates(access->open_mode)))
		return TI_WRONG_OPEN_MODE;
	if (reached == NULL)
		return TI_BAD_SET;
	if (intrinsic == TI_DBFIND)
		return TI_OK;
	if (intrinsic == TI_DBGET)
		return check_get_mode(access, reached, mode);
	if (modifies && !ti_can_write_set(access, reached))
		return TI_NO_WRITE_ACCESS;
	if (reached->type == TI_AUTOMATIC)
		return TI_AUTOMATIC_MASTER;
	if (mode == 2 && intrinsic == TI_DBUPDATE && access->dialect == TI_ELOQUENCE)
		return access->schema->options.ciupdate == TI_CIUPDATE_DISALLOWED ? TI_CIUPDATE_REFUSED
																		  : TI_OK;
	return mode == 1 ? TI_OK : TI_BAD_MODE;
}

void
ti_list_all(const TiAccess *access, const TiSet *set, TiList *list)
{
	list->count = 0;
	list->size = 0;
	for (int i = 0; i < set->field_count; i++)
	{
		int item = set->fields[i].item;

		if (can_read_field(access, set, item))
		{
			list->items[list->count++] = (uint16_t) item;
			list->size += ti_item(access->schema, item)->size;
		}
	}
}

int
ti_check_list(const TiAccess *access, const TiSet *set, TiList *list)
{
	uint64_t unused[TI_MAX_ITEMS / 64 + 1] = {0}; /* the set's fields, by item number */

	for (int i = 0; i < set->field_count; i++)
		unused[set->fields[i].item / 64] |= UINT64_C(1) << set->fields[i].item % 64;

	list->size = 0;
	for (int i = 0; i < list->count; i++)
	{
		int item = list->items[i];
		uint64_t bit = UINT64_C(1) << item % 64;

		if (item > TI_MAX_ITEMS || (unused[item / 64] & bit) == 0 ||
			!can_read_field(access, set, item))
			return TI_BAD_ITEM;
		unused[item / 64] &= ~bit;
		list->size += ti_item(access->schema, item)->size;
	}
	return TI_OK;
}

static bool
list_has(const TiList *list, int item)
{
	for (int i = 0; i < list->count; i++)
		if (list->items[i] == item)
			return true;
	return false;
}

int
ti_check_put_list(const TiSet *set, const TiList *list)
{
	if (ti_is_master(set))
		return list_has(list, set->key_item) ? TI_OK : TI_CRITICAL_ITEM_MISSING;

	for (int i = 0; i < set->path_count; i++)
	{
		const TiPath *path = &set->paths[i];

		if (!list_has(list, path->search_item) ||
			(path->sort_item != 0 && !list_has(list, path->sort_item)))
			return TI_CRITICAL_ITEM_MISSING;
	}
	return TI_OK;
}
