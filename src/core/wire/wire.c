/*
 * wire.c
 *	  The layout of requests, of a reply's header and of the server's facts.
 */
#include "core/wire/wire.h"

#include "core/wire/message.h"

static void
lay_out_version(TiMessage *message)
{
	int version = message->version;

	ti_message_halfword(message, &version);
	ti_message_require(message, version == message->version);
}

static void
lay_out_position(TiMessage *message, TiRequest *request)
{
	TiPosition *position = &request->position;

	if (message->reading)
		*position = (TiPosition){0};
	ti_message_int(message, &request->set, 0, TI_MAX_SETS);
	ti_message_int(message, &position->batch, 0, UINT16_MAX);
	ti_message_int(message, &position->served, 0, TI_MAX_BATCH_ENTRIES);
	if (message->version < 2)
		return;
	ti_message_int(message, &position->end, 0, UINT8_MAX);
	ti_message_int(message, &position->feed, 0, TI_MAX_FEEDS);
	ti_message_int(message, &position->lookup, 0, TI_MAX_BATCH_ENTRIES);
	ti_message_int(message, &position->feeds, 0, UINT16_MAX);
	if (message->version >= 3)
		ti_message_word(message, &position->record);
}

static void
lay_out_list(TiMessage *message, TiList *list)
{
	ti_message_int(message, &list->count, 0, TI_MAX_FIELDS);
	for (int i = 0; i < list->count; i++)
		TI_MESSAGE_SCALAR(message, list->items[i], 0, UINT16_MAX);
}

static void
lay_out_bound(TiMessage *message, TiBound *bound)
{
	ti_message_bool(message, &bound->present);
	if (bound->present)
	{
		ti_message_bool(message, &bound->inclusive);
		ti_message_int(message, &bound->size, 0, sizeof(bound->value));
		ti_message_bytes(message, bound->value, (size_t) bound->size);
	}
	else if (message->reading)
	{
		bound->inclusive = false;
		bound->size = 0;
	}
}

static void
lay_out_search(TiMessage *message, TiSearch *search)
{
	TiPattern *pattern = &search->pattern;

	TI_MESSAGE_SCALAR(message, search->kind, TI_SEARCH_CHAIN, TI_SEARCH_KEYWORDS);
	ti_message_halfword(message, &search->item);
	ti_message_bool(message, &search->counted);
	lay_out_bound(message, &search->low);
	lay_out_bound(message, &search->high);
	ti_message_bool(message, &pattern->wildcards);
	ti_message_bool(message, &pattern->negated);
	ti_message_int(message, &pattern->size, 0, sizeof(pattern->value));
	ti_message_bytes(message, pattern->value, (size_t) pattern->size);
}

static void
lay_out_control(TiMessage *message, TiControl *control)
{
	ti_message_halfword(message, &control->mode);
	ti_message_halfword(message, &control->function);
	ti_message_halfword(message, &control->set);
	ti_message_int(message, &control->wildcard, 0, UINT8_MAX);
}

static void
lay_out_open(TiMessage *message, TiRequest *request)
{
	ti_message_text(message, request->base, sizeof(request->base));
	ti_message_text(message, request->password, sizeof(request->password));
	ti_message_text(message, request->user, sizeof(request->user));
	ti_message_word(message, &request->process_id);
	if (message->version >= 2)
	{
		ti_message_bytes(message, &request->thread, sizeof(request->thread));
		TI_MESSAGE_SCALAR(message, request->dialect, TI_HP, TI_ELOQUENCE);
		ti_message_bool(message, &request->nested);
	}
	else if (message->reading)
	{
		request->thread = 0;
		request->dialect = TI_HP;
		request->nested = false;
	}

	/* Older libraries do not always tell of DBEND, so they could not wait there. */
	if (message->version >= 3)
	{
		ti_message_int(message, &request->durability, TI_BASE_DURABILITY, TI_DURABLE_DEFERRED);
		ti_message_bool(message, &request->polls);
	}
	else if (message->reading)
	{
		request->durability = TI_DURABLE_CALL;
		request->polls = false;
	}
}

static void
lay_out_data(TiMessage *message, TiRequest *request, int most)
{
	TI_MESSAGE_SCALAR(message, request->data_size, 0, most);
	if (message->reading)
	{
		request->data = message->failed ? NULL : message->input + message->position;
		message->position += request->data_size;
	}
	else if (request->data_size > 0)
		ti_message_bytes(message, (uint8_t *) request->data, request->data_size);
}

/* Whether look-ups are wanted, whose keys then follow. */
static bool
lay_out_feed(TiMessage *message, TiRequest *request)
{
	if (message->version < 2)
		return false;
	ti_message_int(message, &request->feed, 0, TI_MAX_FEEDS);
	if (request->feed == 0)
		return false;
	ti_message_int(message, &request->room, 1, TI_MAX_BATCH_ENTRIES);
	lay_out_data(message, request, TI_MAX_KEYS_BYTES);
	return true;
}

static void
lay_out_unlock(TiMessage *message, TiRequest *request)
{
	if (message->version >= 2 && request->mode != 1)
	{
		TI_MESSAGE_SCALAR(message, request->order, TI_BIG_ENDIAN, TI_LITTLE_ENDIAN);
		lay_out_data(message, request, TI_MAX_QUALIFIER_BYTES);
	}
	else if (message->reading)
	{
		request->order = TI_BIG_ENDIAN;
		request->data = NULL;
		request->data_size = 0;
	}
}

static void
lay_out_request(TiMessage *message, TiRequest *request)
{
	lay_out_version(message);
	TI_MESSAGE_SCALAR(message, request->intrinsic, TI_DBOPEN, TI_DBXUNDO);
	ti_message_halfword(message, &request->mode);
	if (request->intrinsic != TI_DBOPEN)
		ti_message_word(message, &request->handle);

	switch (request->intrinsic)
	{
		case TI_DBOPEN:
			lay_out_open(message, request);
			if (message->version >= 3)
				lay_out_data(message, request, TI_MAX_LOG_TEXT);
			else if (message->reading)
				request->data_size = 0;
			break;
		case TI_DBINFO:
			ti_message_int(message, &request->set, 0, TI_MAX_SETS);
			break;
		case TI_DBCLOSE:
		case TI_DBDELETE:
			lay_out_position(message, request);
			break;
		case TI_DBFIND:
			lay_out_position(message, request);
			lay_out_list(message, &request->list);
			ti_message_int(message, &request->ahead, 0, TI_MAX_BATCH_ENTRIES);
			ti_message_int(message, &request->ahead_mode, 5, 6);
			lay_out_search(message, &request->search);
			lay_out_feed(message, request);
			break;
		case TI_DBGET:
			lay_out_position(message, request);
			lay_out_list(message, &request->list);
			ti_message_int(message, &request->ahead, 0, TI_MAX_BATCH_ENTRIES);
			if (!lay_out_feed(message, request))
				lay_out_data(message, request, TI_MAX_ENTRY_BYTES);
			break;
		case TI_DBUPDATE:
		case TI_DBPUT:
			lay_out_position(message, request);
			lay_out_list(message, &request->list);
			lay_out_data(message, request, TI_MAX_ENTRY_BYTES);
			break;
		case TI_DBLOCK:
			TI_MESSAGE_SCALAR(message, request->order, TI_BIG_ENDIAN, TI_LITTLE_ENDIAN);
			ti_message_bytes(message, &request->thread, sizeof(request->thread));
			lay_out_data(message, request, TI_MAX_QUALIFIER_BYTES);
			break;
		case TI_DBUNLOCK:
			lay_out_unlock(message, request);
			break;
		case TI_DBCONTROL:
			lay_out_control(message, &request->control);
			break;
		case TI_DBBEGIN:
		case TI_DBEND:
		case TI_DBMEMO:
		case TI_DBXBEGIN:
		case TI_DBXEND:
		case TI_DBXUNDO:
			lay_out_data(message, request, TI_MAX_LOG_TEXT);
			break;
		default:
			ti_message_require(message, false);
	}
}

size_t
ti_request_encode(const TiRequest *request, int version, uint8_t *message)
{
	TiMessage encoder = ti_message_encoder(version, message, TI_MAX_REQUEST_BYTES);

	lay_out_request(&encoder, (TiRequest *) request);
	return encoder.position;
}

int
ti_wire_version(const uint8_t *message, size_t size)
{
	return size < 2 ? -1 : (int) ti_load(message, 2, TI_BIG_ENDIAN);
}

bool
ti_request_decode(const uint8_t *message, size_t size, TiRequest *request)
{
	TiMessage decoder = ti_message_decoder(ti_wire_version(message, size), message, size);

	request->version = decoder.version;
	request->feed = 0;
	ti_message_require(&decoder, ti_wire_is_known(decoder.version) && size <= TI_MAX_REQUEST_BYTES);
	lay_out_request(&decoder, request);
	return ti_message_is_complete(&decoder);
}

static void
lay_out_reply(TiMessage *message, TiReply *reply)
{
	lay_out_version(message);
	ti_message_halfword(message, &reply->result.condition);
	ti_message_halfword(message, &reply->result.element2);
	ti_message_halfword(message, &reply->result.element3);
	ti_message_word(message, &reply->result.record);
	ti_message_word(message, &reply->result.count);
	ti_message_word(message, &reply->result.backward);
	ti_message_word(message, &reply->result.forward);
	ti_message_word(message, &reply->handle);
	ti_message_int(message, &reply->batch, 0, UINT16_MAX);
	ti_message_int(message, &reply->ahead, 0, TI_MAX_BATCH_ENTRIES);
	if (message->version >= 2)
	{
		TI_MESSAGE_SCALAR(message, reply->reach, TI_REACH_SET,
						  message->version >= 3 ? TI_REACH_NEIGHBOURS : TI_REACH_ANY);
		ti_message_int(message, &reply->end, 0, UINT8_MAX);
	}
	else
		ti_message_halfword(message, &reply->end);
	if (message->version >= 3)
	{
		ti_message_int(message, &reply->joined, 0, UINT16_MAX);
		ti_message_bool(message, &reply->overtook);
	}
}

size_t
ti_reply_header_size(int version)
{
	TiMessage counter = ti_message_encoder(version, NULL, 0);

	lay_out_reply(&counter, &(TiReply){0});
	return counter.position;
}

void
ti_reply_encode(const TiReply *reply, int version, uint8_t *header)
{
	TiMessage encoder = ti_message_encoder(version, header, SIZE_MAX);

	lay_out_reply(&encoder, (TiReply *) reply);
}

bool
ti_reply_decode(const uint8_t *message, size_t size, int version, TiReply *reply)
{
	TiMessage decoder = ti_message_decoder(version, message, size);

	*reply = (TiReply){0};
	lay_out_reply(&decoder, reply);
	return !decoder.failed;
}

static void
lay_out_facts(TiMessage *message, TiServerFacts *facts)
{
	ti_message_word(message, &facts->entries);
	ti_message_word(message, &facts->capacity);
	ti_message_word(message, &facts->high_water_mark);
	ti_message_word(message, &facts->free_head);
	ti_message_bool(message, &facts->btree_damaged);
	ti_message_word(message, &facts->base_opens);
	ti_message_word(message, &facts->cursors);
	ti_message_word(message, &facts->postgres_version);
	ti_message_word(message, &facts->port);
	ti_message_word(message, &facts->catalog_format);
	ti_message_text(message, facts->base, sizeof(facts->base));
	ti_message_text(message, facts->sql_schema, sizeof(facts->sql_schema));
	ti_message_text(message, facts->database, sizeof(facts->database));
	ti_message_text(message, facts->host, sizeof(facts->host));
	ti_message_text(message, facts->role, sizeof(facts->role));
	ti_message_text(message, facts->extension_version, sizeof(facts->extension_version));
	if (message->version >= 2)
		ti_message_halfword(message, &facts->features);
}

size_t
ti_facts_encode(const TiServerFacts *facts, int version, uint8_t *body, size_t capacity)
{
	TiMessage encoder = ti_message_encoder(version, body, capacity);

	lay_out_facts(&encoder, (TiServerFacts *) facts);
	return encoder.position;
}

bool
ti_facts_decode(const uint8_t *body, size_t size, int version, TiServerFacts *facts)
{
	TiMessage decoder = ti_message_decoder(version, body, size);

	lay_out_facts(&decoder, facts);
	return ti_message_is_complete(&decoder);
}
