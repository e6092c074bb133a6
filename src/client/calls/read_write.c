/*
 * read_write.c
 *	  DBFIND, DBGET, DBPUT, DBUPDATE and DBDELETE.
 */
#include "client/opens/follow.h"
#include "client/opens/outdate.h"
#include "client/support/trace.h"
#include "client/calls/implementations.h"
#include "core/calls/keyword_search.h"

typedef struct DataCall
{
	/* The program's arguments */
	const void *dset;
	const void *list;     /* or DBFIND's item */
	const void *argument; /* or the values to write */
	void *buffer;

	/* Set by prepare() */
	const TiSet *set;
	Cursor *cursor;
} DataCall;

static int
prepare(Call *call, Open *open, DataCall *data)
{
	int set = open_read_set(call, open, data->dset);
	int condition = ti_check_call(&open->access, call->intrinsic, set, call->mode);

	if (condition != TI_OK)
		return condition;
	data->set = ti_set(open->access.schema, set);
	data->cursor = open_cursor(open, set);
	if (data->cursor == NULL)
		return call_out_of_memory(call);
	if (call->intrinsic == TI_DBFIND || call->intrinsic == TI_DBDELETE)
		return TI_OK;
	return cursor_read_list(call, data->cursor, &open->access, data->set, data->list);
}

static void
set_status(const Call *call, Cursor *cursor, int size, const TiResult *result)
{
	cursor->record = result->record;
	call_set_halfword(call, 2, size / 2);
	call_set_word(call, 3, result->record);
	call_set_word(call, 5, result->count);
	call_set_word(call, 7, result->backward);
	call_set_word(call, 9, result->forward);
}

static int
read_search(Call *call, const Open *open, const DataCall *data, TiSearch *search)
{
	TiReference item;
	int condition;

	ti_read_item_reference(open->access.schema, data->list, call->order, &item);
	trace_argument(call, "item", data->list, item.size);
	ti_unshift_reference(&open->access, &item);
	condition = ti_read_search(&open->access, data->set, call->mode,
							   ti_resolve_target(&open->access, data->set, call->mode, &item),
							   data->argument, call->order, false, search);
	ti_explain_search(&open->access, data->set, search, condition, call->cause);

	trace_argument(call, search->high.present ? "from" : "key", search->low.value,
				   (size_t) search->low.size);
	trace_argument(call, "to", search->high.value, (size_t) search->high.size);
	return condition;
}

static int
find_at_server(Call *call, Open *open, const DataCall *data, TiRequest *request, TiResult *result)
{
	Reply reply;
	int condition = open_ask_at(call, open, data->set->number, request, &reply);

	if (condition == TI_OK && !read_ahead_accept(&data->cursor->ahead, &reply, 0))
		condition = connection_distrust(call, &open->session->connection);
	if (condition == TI_OK)
	{
		*result = reply.header.result;
		follow_add_source(open, data->set->number);
	}
	PQclear(reply.result);
	return condition;
}

static int
find(Call *call, Open *open, void *arguments)
{
	DataCall *data = arguments;
	TiRequest request;
	Followed followed;
	ReadAhead *ahead;
	bool keywords;
	int condition = prepare(call, open, data);

	if (condition != TI_OK)
		return condition;
	ahead = &data->cursor->ahead;
	cache_event(open, data->set->number, CACHE_REPOSITIONED, NULL);
	condition = read_search(call, open, data, &request.search);
	if (condition != TI_OK)
		return condition;

	keywords = request.search.kind == TI_SEARCH_KEYWORDS;
	ti_list_copy(&request.list, cursor_predict_list(data->cursor, &open->access, data->set));
	request.ahead = read_ahead_plan_find(ahead, data->set, keywords, request.list.size);
	request.ahead_mode = ahead->mode == 6 || ahead->mode == 26 ? 6 : 5;
	request.feed = 0;
	if (request.search.kind != TI_SEARCH_INDEX)
		cache_event(open, data->set->number, CACHE_PATH_CHOSEN, NULL);

	if (follow_call(call, open, data->set->number, &request, &followed))
		condition = followed.condition;
	else
		condition = find_at_server(call, open, data, &request, &followed.result);
	if (condition == TI_OK)
		set_status(call, data->cursor, 0, &followed.result);
	else
		read_ahead_cancel(ahead);
	if (condition == TI_NO_ENTRY && (keywords || request.search.kind == TI_SEARCH_INDEX))
		data->cursor->record = 0;
	if (keywords && (condition == TI_OK || condition == TI_NO_ENTRY))
	{
		cache_event(open, data->set->number, CACHE_KEYWORDS_FOUND, NULL);
		open->keyword_set = data->set->number;
	}
	return condition;
}

int
own_dbfind(const void *base, const void *dset, const void *mode, void *status, const void *item,
		   const void *argument)
{
	DataCall data = {.dset = dset, .list = item, .argument = argument};

	return open_run(TI_DBFIND, base, mode, status, find, &data);
}

static void
deliver(const Call *call, const Open *open, const DataCall *data, const TiResult *result,
		const uint8_t *values)
{
	cursor_convert(data->cursor, open->access.schema, call->order, values, data->buffer);
	set_status(call, data->cursor, data->cursor->list.size, result);
}

static void
deliver_ahead(const Call *call, const Open *open, const DataCall *data, const uint8_t *entry)
{
	TiResult result = {.record = ti_load_word(entry, TI_BIG_ENDIAN),
					   .count = ti_is_master(data->set),
					   .backward = ti_load_word(entry + 4, TI_BIG_ENDIAN),
					   .forward = ti_load_word(entry + 8, TI_BIG_ENDIAN)};

	deliver(call, open, data, &result, entry + TI_LINKS_BYTES);
}

/* Puts DBGET's argument, if the mode has one, in stored form, and returns its size. */
static size_t
read_argument(const Call *call, const Open *open, const DataCall *data, uint8_t *stored)
{
	const TiItem *key;

	if (call->mode == 4)
	{
		ti_store(stored, 4, TI_BIG_ENDIAN, ti_load(data->argument, 4, call->order));
		return 4;
	}
	if (call->mode != 7 && call->mode != 8)
		return 0;
	key = ti_item(open->access.schema, data->set->key_item);
	memcpy(stored, data->argument, (size_t) key->size);
	ti_item_reorder(key, call->order, stored);
	return (size_t) key->size;
}

static int
get_at_server(Call *call, Open *open, const DataCall *data, TiRequest *request)
{
	ReadAhead *ahead = &data->cursor->ahead;
	bool sequential = is_sequential_mode(call->mode);
	size_t size = (size_t) request->list.size;
	Reply reply;
	int condition = open_ask_at(call, open, data->set->number, request, &reply);

	if (condition == TI_OK &&
		!(sequential ? read_ahead_accept(ahead, &reply, size) : reply.size == size))
		condition = connection_distrust(call, &open->session->connection);

	if (condition == TI_OK)
		deliver(call, open, data, &reply.header.result, reply.body);
	if (sequential)
	{
		follow_add_source(open, data->set->number);
		read_ahead_record(ahead, condition);
	}
	PQclear(reply.result);
	return condition;
}

static int
get_sequential(Call *call, Open *open, const DataCall *data)
{
	Cursor *cursor = data->cursor;
	const uint8_t *entry;
	TiRequest request;
	int condition;

	if (cursor_serve_next(cursor, call->mode, &entry, &condition))
	{
		trace_served_ahead(call);
		if (condition == TI_OK)
			deliver_ahead(call, open, data, entry);
		return condition;
	}

	cursor_begin_reading(cursor);
	ti_list_copy(&request.list, &cursor->list);
	request.ahead = read_ahead_plan_get(&cursor->ahead, data->set, call->mode, cursor->list.size);
	request.feed = 0;
	request.data_size = 0;
	return get_at_server(call, open, data, &request);
}

static int
get_one(Call *call, Open *open, const DataCall *data)
{
	uint8_t argument[TI_MAX_ITEM_BYTES];
	TiRequest request;
	Followed followed;

	ti_list_copy(&request.list, &data->cursor->list);
	request.ahead = request.feed = 0;
	argument[0] = 0; /* gcc 14 cannot tell that an empty argument is not read */
	request.data = argument;
	request.data_size = read_argument(call, open, data, argument);
	trace_argument(call, "argument", argument, request.data_size);
	cache_event(open, data->set->number, call->mode == 1 ? CACHE_REREAD : CACHE_REPOSITIONED, NULL);

	if ((call->mode != 7 && call->mode != 8) ||
		!follow_call(call, open, data->set->number, &request, &followed))
		return get_at_server(call, open, data, &request);
	if (followed.condition == TI_OK)
		deliver_ahead(call, open, data, followed.entry);
	return followed.condition;
}

static int
get(Call *call, Open *open, void *arguments)
{
	DataCall *data = arguments;
	int condition = prepare(call, open, data);

	if (condition != TI_OK)
		return condition;
	condition = (is_sequential_mode(call->mode) ? get_sequential : get_one)(call, open, data);
	if (condition >= TI_BEGINNING_OF_FILE && condition <= TI_NO_ENTRY)
		call_set_word(call, 3, data->cursor->record);
	return condition;
}

int
own_dbget(const void *base, const void *dset, const void *mode, void *status, const void *list,
		  void *buffer, const void *argument)
{
	DataCall data = {.dset = dset, .list = list, .argument = argument, .buffer = buffer};

	return open_run(TI_DBGET, base, mode, status, get, &data);
}

static void
set_write_status(const Call *call, const Open *open, const DataCall *data, const TiResult *result)
{
	if (call->intrinsic != TI_DBDELETE)
	{
		set_status(call, data->cursor, data->cursor->list.size, result);
		return;
	}
	if (open->access.dialect == TI_ELOQUENCE && !ti_is_master(data->set))
	{
		set_status(call, data->cursor, 0, result);
		return;
	}
	call_set_halfword(call, 2, 0);
	call_set_word(call, 3, result->record);
	if (ti_is_master(data->set))
		call_set_word(call, 5, 0);
}

static int
write_entry(Call *call, Open *open, void *arguments)
{
	DataCall *data = arguments;
	uint8_t values[TI_MAX_ENTRY_BYTES];
	TiRequest request;
	Reply reply;
	int condition = prepare(call, open, data);

	if (condition == TI_OK && call->intrinsic == TI_DBPUT)
		condition = ti_check_put_list(data->set, &data->cursor->list);
	if (condition != TI_OK)
		return condition;

	if (call->intrinsic != TI_DBDELETE)
	{
		ti_list_copy(&request.list, &data->cursor->list);
		cursor_convert(data->cursor, open->access.schema, call->order, data->argument, values);
		request.data = values;
		request.data_size = (size_t) request.list.size;
	}

	condition = open_ask_at(call, open, data->set->number, &request, &reply);
	cache_event(open, data->set->number, CACHE_WROTE, &(Written){&reply, &request.list, values});
	if (condition == TI_OK)
	{
		ti_transaction_wrote(&open->session->transactions, &open->participant);
		set_write_status(call, open, data, &reply.header.result);
	}
	else if (condition == TI_CRITICAL_ITEM)
		call_set_halfword(call, 3, reply.header.result.element3);
	PQclear(reply.result);
	return condition;
}

int
own_dbput(const void *base, const void *dset, const void *mode, void *status, const void *list,
		  const void *buffer)
{
	DataCall data = {.dset = dset, .list = list, .argument = buffer};

	return open_run(TI_DBPUT, base, mode, status, write_entry, &data);
}

int
own_dbupdate(const void *base, const void *dset, const void *mode, void *status, const void *list,
			 const void *buffer)
{
	DataCall data = {.dset = dset, .list = list, .argument = buffer};

	return open_run(TI_DBUPDATE, base, mode, status, write_entry, &data);
}

int
own_dbdelete(const void *base, const void *dset, const void *mode, void *status)
{
	DataCall data = {.dset = dset};

	return open_run(TI_DBDELETE, base, mode, status, write_entry, &data);
}
