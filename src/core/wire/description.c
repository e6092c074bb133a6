/*
 * description.c
 *	  The part of a schema that an open can reach, as the server sends it to the library.
 *
 * Items, index items and sets come in that order, and each refers only to those before it, but
 * for paths.  The decoder checks every number and size that the rest of core relies on.
 */
#include "core/model/keywords.h"
#include "core/wire/message.h"
#include "core/wire/wire.h"

/* Stands where a layout, when it reads, must make room for what follows. */
static void *
make_room(TiMessage *message, const TiAllocator *allocator, void *array, int *count, size_t size)
{
	if (!message->reading)
		return array;
	array = allocator->allocate(allocator->context, size * (size_t) (*count + 1));
	if (array == NULL)
	{
		message->failed = true;
		*count = 0;
	}
	return array;
}

/* The creator is on no list and needs none. */
static void
lay_out_classes(TiMessage *message, const TiAccess *access, TiClasses *classes)
{
	TiClasses own = access->user_class == TI_CREATOR_CLASS ? 0 : UINT64_C(1) << access->user_class;
	bool listed = (*classes & own) != 0;

	ti_message_bool(message, &listed);
	if (message->reading)
		*classes = listed ? own : 0;
}

/* Returns false for something out of reach, of which no more is told. */
static bool
lay_out_name(TiMessage *message, const TiAccess *access, char name[TI_NAME_LENGTH + 1])
{
	ti_message_text(message, name, TI_NAME_LENGTH + 1);
	ti_message_require(message, name[0] != '\0' || access->user_class != TI_CREATOR_CLASS);
	return name[0] != '\0' && !message->failed;
}

static void
lay_out_wildcard(TiMessage *message, char *wildcard)
{
	TI_MESSAGE_SCALAR(message, *wildcard, '!', '~');
}

static void
lay_out_open(TiMessage *message, TiAccess *access)
{
	ti_message_int(message, &access->user_class, 0, TI_CREATOR_CLASS);
	ti_message_int(message, &access->open_mode, 0, 8);
	ti_message_bool(message, &access->ciupdate);
	ti_message_bool(message, &access->btreemode1);
	lay_out_wildcard(message, &access->wildcard);
	ti_message_bool(message, &access->hwmput);
	ti_message_bool(message, &access->deferred);
	if (message->version >= 2)
		TI_MESSAGE_SCALAR(message, access->dialect, TI_HP, TI_ELOQUENCE);
	else if (message->reading)
		access->dialect = TI_HP;
	if (message->version >= 3)
		TI_MESSAGE_SCALAR(message, access->durability, TI_DURABLE_CALL, TI_DURABLE_DEFERRED);
	else if (message->reading)
		access->durability = TI_DURABLE_CALL;
}

static void
lay_out_base(TiMessage *message, TiSchema *schema)
{
	TiBaseOptions *options = &schema->options;

	ti_message_text(message, schema->name, sizeof(schema->name));
	ti_message_halfword(message, &schema->language);
	TI_MESSAGE_SCALAR(message, options->charset, TI_ROMAN8, TI_WINDOWS1252);
	TI_MESSAGE_SCALAR(message, options->ciupdate, TI_CIUPDATE_DISALLOWED, TI_CIUPDATE_ON);
	ti_message_bool(message, &options->btreemode1);
	lay_out_wildcard(message, &options->wildcard);
	ti_message_bool(message, &options->hwmput);
	ti_message_bool(message, &options->access);
	ti_message_bool(message, &options->logging);
	ti_message_text(message, options->logid, sizeof(options->logid));
	ti_message_int(message, &options->subsystems, 0, 3);
	ti_message_bool(message, &options->covering_locks);
	if (message->version >= 3)
	{
		bool history = !message->reading && ti_keeps_history(schema, NULL);

		ti_message_bool(message, &history);
		if (message->reading)
			options->history = history;
	}
	ti_message_int(message, &schema->item_count, 0, TI_MAX_ITEMS);
	ti_message_int(message, &schema->index_item_count, 0, TI_MAX_INDEX_ITEMS);
	ti_message_int(message, &schema->set_count, 0, TI_MAX_SETS);
}

static void
lay_out_item(TiMessage *message, const TiAccess *access, TiItem *item)
{
	char name[TI_NAME_LENGTH + 1];
	char type[TI_TYPE_SIZE];

	memcpy(name, item->name, sizeof(name));
	if (!lay_out_name(message, access, name))
		return;

	if (!message->reading)
		ti_item_type(item, type);
	ti_message_text(message, type, sizeof(type));
	if (message->reading)
		ti_message_require(message, ti_item_from_type(type, item));

	lay_out_classes(message, access, &item->readers);
	lay_out_classes(message, access, &item->writers);
	ti_message_bool(message, &item->plain_bytes);
	TI_MESSAGE_SCALAR(message, item->sign, TI_SIGN_DEFAULT, TI_SIGN_ASCII);
	ti_message_int(message, &item->decimals, 0, 2 * TI_MAX_ITEM_BYTES);
	if (message->version >= 2)
		ti_message_int(message, &item->format, 0, TI_MAX_FORMAT_NUMBER);
	if (message->reading && !message->failed)
	{
		memcpy(item->name, name, sizeof(name));
		ti_item_derive(item);
	}
}

/* Returns the item, which must be within reach, or NULL after a failure. */
static const TiItem *
lay_out_item_number(TiMessage *message, const TiSchema *schema, int *number)
{
	ti_message_int(message, number, 1, TI_MAX_ITEMS);
	ti_message_require(message,
					   *number <= schema->item_count && ti_item(schema, *number)->name[0] != '\0');
	return message->failed ? NULL : ti_item(schema, *number);
}

static void
lay_out_index_item(TiMessage *message, const TiAccess *access, TiIndexItem *index)
{
	if (!lay_out_name(message, access, index->name))
		return;
	ti_message_bool(message, &index->skip_empty);
	ti_message_int(message, &index->segment_count, 1, TI_MAX_SEGMENTS);

	index->size = 0;
	for (int i = 0; i < index->segment_count; i++)
	{
		TiSegment *segment = &index->segments[i];
		const TiItem *item = lay_out_item_number(message, access->schema, &segment->item);

		ti_message_int(message, &segment->start, 0, TI_MAX_ITEM_BYTES);
		ti_message_int(message, &segment->size, 1, TI_MAX_INDEX_KEY);
		ti_message_require(message, item != NULL && segment->start + segment->size <= item->size);
		index->size += segment->size;
	}
	ti_message_require(message, index->size <= TI_MAX_INDEX_KEY);
}

static void
lay_out_keywords(TiMessage *message, TiKeywordOptions *keywords)
{
	ti_message_bool(message, &keywords->enabled);
	if (!keywords->enabled)
		return;
	TI_MESSAGE_SCALAR(message, keywords->group, 0, UINT8_MAX);
	TI_MESSAGE_SCALAR(message, keywords->length, 0, TI_MAX_WORD_LENGTH);
	ti_message_bool(message, &keywords->case_sensitive);
	ti_message_bool(message, &keywords->unsplit);
	ti_message_bool(message, &keywords->all_words);
}

static void
lay_out_fields(TiMessage *message, const TiAccess *access, const TiAllocator *allocator, TiSet *set)
{
	int size = 0;

	ti_message_int(message, &set->field_count, 0, TI_MAX_FIELDS);
	set->fields = make_room(message, allocator, set->fields, &set->field_count, sizeof(TiField));
	for (int i = 0; i < set->field_count; i++)
	{
		const TiItem *item = lay_out_item_number(message, access->schema, &set->fields[i].item);

		ti_message_require(message, ti_field_of(set, set->fields[i].item) == i);
		size += item == NULL ? 0 : item->size;
		if (message->version >= 2)
			lay_out_keywords(message, &set->fields[i].keywords);
	}
	ti_message_int(message, &set->entry_size, 0, TI_MAX_ENTRY_BYTES);
	ti_message_require(message, size <= set->entry_size);

	ti_message_int(message, &set->key_item, 0, TI_MAX_ITEMS);
	ti_message_require(message,
					   set->key_item == 0 || ti_field_of(set, set->key_item) != TI_NO_FIELD);
}

static void
lay_out_paths(TiMessage *message, const TiSchema *schema, const TiAllocator *allocator, TiSet *set)
{
	ti_message_int(message, &set->path_count, 0,
				   ti_is_master(set) ? TI_MAX_MASTER_PATHS : TI_MAX_DETAIL_PATHS);
	set->paths = make_room(message, allocator, set->paths, &set->path_count, sizeof(TiPath));
	for (int i = 0; i < set->path_count; i++)
	{
		TiPath *path = &set->paths[i];

		ti_message_int(message, &path->set, 0, schema->set_count);
		ti_message_int(message, &path->number, 0, TI_MAX_DETAIL_PATHS);
		ti_message_int(message, &path->search_item, 0, schema->item_count);
		ti_message_int(message, &path->sort_item, 0, schema->item_count);
		ti_message_require(message, (path->set == 0) == (path->search_item == 0));
	}
	ti_message_int(message, &set->primary_path, 0, set->path_count);
}

static void
lay_out_indexes(TiMessage *message, const TiSchema *schema, const TiAllocator *allocator,
				TiSet *set)
{
	ti_message_int(message, &set->index_count, 0, TI_MAX_SET_INDEXES);
	set->indexes = make_room(message, allocator, set->indexes, &set->index_count, sizeof(int));
	for (int i = 0; i < set->index_count; i++)
	{
		ti_message_int(message, &set->indexes[i], TI_FIRST_INDEX_ITEM,
					   TI_FIRST_INDEX_ITEM + schema->index_item_count - 1);
		ti_message_require(message, !message->failed &&
										ti_index_item(schema, set->indexes[i])->name[0] != '\0');
	}
}

static void
lay_out_set(TiMessage *message, const TiAccess *access, const TiAllocator *allocator, TiSet *set)
{
	ti_message_bool(message, &set->indexed);
	if (!lay_out_name(message, access, set->name))
		return;

	TI_MESSAGE_SCALAR(message, set->type, TI_AUTOMATIC, TI_MANUAL);
	ti_message_require(message, set->type == TI_AUTOMATIC || set->type == TI_DETAIL ||
									set->type == TI_MANUAL);
	lay_out_classes(message, access, &set->readers);
	lay_out_classes(message, access, &set->writers);
	lay_out_fields(message, access, allocator, set);
	lay_out_paths(message, access->schema, allocator, set);
	lay_out_indexes(message, access->schema, allocator, set);
	ti_message_int(message, &set->blocking_factor, 0, INT16_MAX);
	ti_message_int(message, &set->maximum, 0, INT32_MAX);
	ti_message_int(message, &set->initial, 0, INT32_MAX);
	ti_message_int(message, &set->increment, 0, INT32_MAX);
	ti_message_int(message, &set->increment_percent, 0, INT16_MAX);
	ti_message_bool(message, &set->skip_chain_status);
	ti_message_bool(message, &set->bulk_read);
}

/* What an open can reach, by number. */
typedef struct Reach
{
	bool items[TI_MAX_ITEMS + 1];
	bool index_items[TI_MAX_INDEX_ITEMS]; /* from TI_FIRST_INDEX_ITEM */
	bool path_ends[TI_MAX_SETS + 1];      /* a DBFIND depends on whether these are indexed */
} Reach;

/* A set with only what the open can reach of it. */
typedef struct ShownSet
{
	TiSet set;
	TiField fields[TI_MAX_FIELDS];
	TiPath paths[TI_MAX_MASTER_PATHS];
	int indexes[TI_MAX_SET_INDEXES];
} ShownSet;

static TiPath
show_path(const TiAccess *access, const TiSet *set, TiPath path)
{
	const TiSet *detail = ti_is_master(set) ? ti_set(access->schema, path.set) : set;

	if (!ti_can_read(access, detail, path.search_item))
		return (TiPath){.number = ti_is_master(set) ? 0 : path.number};
	if (!ti_can_read(access, detail, path.sort_item))
		path.sort_item = 0;
	return path;
}

static void
show_set(const TiAccess *access, const TiSet *set, ShownSet *shown)
{
	TiList readable;

	shown->set = *set;
	shown->set.fields = shown->fields;
	shown->set.paths = shown->paths;
	shown->set.indexes = shown->indexes;

	ti_list_all(access, set, &readable);
	shown->set.field_count = readable.count;
	for (int i = 0; i < readable.count; i++)
	{
		TiField *field = &shown->fields[i];

		*field = (TiField){.item = readable.items[i]};
		if (ti_can_use_keywords(access, set, field->item))
			field->keywords = *ti_keyword_options(set, field->item);
	}
	if (!ti_can_read(access, set, set->key_item))
		shown->set.key_item = 0;

	for (int i = 0; i < set->path_count; i++)
		shown->paths[i] = show_path(access, set, set->paths[i]);

	shown->set.index_count = 0;
	for (int i = 0; i < set->index_count; i++)
		if (ti_can_use_index(access, set, set->indexes[i]))
			shown->indexes[shown->set.index_count++] = set->indexes[i];
}

static void
find_reach(const TiAccess *access, Reach *reach)
{
	/* The creator also sees the items that no set uses. */
	memset(reach, access->user_class == TI_CREATOR_CLASS, sizeof(*reach));

	for (int number = 1; number <= access->schema->set_count; number++)
	{
		const TiSet *set = ti_reachable_set(access, number);
		ShownSet shown;

		if (set == NULL)
			continue;
		show_set(access, set, &shown);
		for (int i = 0; i < shown.set.field_count; i++)
			reach->items[shown.fields[i].item] = true;
		for (int i = 0; i < shown.set.index_count; i++)
			reach->index_items[shown.indexes[i] - TI_FIRST_INDEX_ITEM] = true;
		for (int i = 0; i < set->path_count; i++)
			reach->path_ends[shown.paths[i].set] = true;
	}
}

size_t
ti_description_encode(const TiAccess *access, int version, uint8_t *body, size_t capacity)
{
	const TiSchema *schema = access->schema;
	TiMessage encoder = ti_message_encoder(version, body, capacity);
	Reach reach;

	find_reach(access, &reach);
	lay_out_open(&encoder, (TiAccess *) access);
	lay_out_base(&encoder, (TiSchema *) schema);

	for (int i = 0; i < schema->item_count; i++)
	{
		TiItem item = reach.items[i + 1] ? schema->items[i] : (TiItem){0};

		lay_out_item(&encoder, access, &item);
	}
	for (int i = 0; i < schema->index_item_count; i++)
	{
		TiIndexItem index = reach.index_items[i] ? schema->index_items[i] : (TiIndexItem){0};

		lay_out_index_item(&encoder, access, &index);
	}
	for (int number = 1; number <= schema->set_count; number++)
	{
		const TiSet *set = ti_set(schema, number);
		ShownSet shown;

		if (ti_reachable_set(access, number) != NULL)
			show_set(access, set, &shown);
		else
			shown.set = (TiSet){.indexed = set->indexed && reach.path_ends[number]};
		lay_out_set(&encoder, access, NULL, &shown.set);
	}
	return encoder.position;
}

/* A search relies on a B-tree's key being short. */
static bool
btree_keys_fit(const TiSchema *schema, const TiSet *set)
{
	if (ti_is_master(set))
		return !set->indexed || set->key_item == 0 ||
			   ti_item(schema, set->key_item)->size <= TI_MAX_BTREE_KEY;

	for (int i = 0; i < set->path_count; i++)
	{
		const TiPath *path = &set->paths[i];

		if (path->set != 0 && ti_set(schema, path->set)->indexed &&
			ti_item(schema, path->search_item)->size > TI_MAX_BTREE_KEY)
			return false;
	}
	return true;
}

bool
ti_description_decode(const uint8_t *body, size_t size, int version, TiAllocator allocator,
					  TiAccess *access)
{
	TiMessage decoder = ti_message_decoder(version, body, size);
	TiSchema *schema = allocator.allocate(allocator.context, sizeof(TiSchema));

	if (schema == NULL)
		return false;
	access->schema = schema;
	lay_out_open(&decoder, access);
	lay_out_base(&decoder, schema);

	schema->items = make_room(&decoder, &allocator, NULL, &schema->item_count, sizeof(TiItem));
	for (int i = 0; i < schema->item_count; i++)
		lay_out_item(&decoder, access, &schema->items[i]);

	schema->index_items =
		make_room(&decoder, &allocator, NULL, &schema->index_item_count, sizeof(TiIndexItem));
	for (int i = 0; i < schema->index_item_count; i++)
		lay_out_index_item(&decoder, access, &schema->index_items[i]);

	schema->sets = make_room(&decoder, &allocator, NULL, &schema->set_count, sizeof(TiSet));
	for (int i = 0; i < schema->set_count; i++)
	{
		schema->sets[i].number = i + 1;
		lay_out_set(&decoder, access, &allocator, &schema->sets[i]);
	}
	for (int i = 0; i < schema->set_count && !decoder.failed; i++)
		ti_message_require(&decoder, btree_keys_fit(schema, &schema->sets[i]));
	return ti_message_is_complete(&decoder);
}
