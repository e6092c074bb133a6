/*
 * lookup.c
 *	  The layout of look-ups in a reply, and the searches that can be asked for many keys.
 */
#include "core/wire/lookup.h"

#include "core/wire/message.h"
#include "core/wire/wire.h"

static inline void
lay_out_lookup(TiMessage *message, TiIntrinsic intrinsic, TiLookup *lookup)
{
	TI_MESSAGE_SCALAR(message, lookup->outcome, TI_LOOKUP_FOUND, TI_LOOKUP_UNKNOWN);
	if (intrinsic == TI_DBGET)
	{
		if (message->reading)
			lookup->entries = lookup->outcome == TI_LOOKUP_FOUND;
		return;
	}
	ti_message_int(message, &lookup->entries, 0, TI_MAX_BATCH_ENTRIES);
	ti_message_bool(message, &lookup->ended);
	ti_message_word(message, &lookup->count);
	ti_message_word(message, &lookup->backward);
	ti_message_word(message, &lookup->forward);
}

size_t
ti_lookup_size(TiIntrinsic intrinsic)
{
	TiMessage counter = ti_message_encoder(TI_WIRE_VERSION, NULL, 0);

	lay_out_lookup(&counter, intrinsic, &(TiLookup){0});
	return counter.position;
}

void
ti_lookups_encode(TiIntrinsic intrinsic, const TiLookup *lookups, int count, uint8_t *bytes)
{
	TiMessage encoder =
		ti_message_encoder(TI_WIRE_VERSION, bytes, ti_lookup_size(intrinsic) * (size_t) count);

	for (int i = 0; i < count; i++)
		lay_out_lookup(&encoder, intrinsic, (TiLookup *) &lookups[i]);
}

bool
ti_lookups_decode(TiIntrinsic intrinsic, const uint8_t *bytes, int count, int entries,
				  TiLookup *lookups)
{
	TiMessage decoder =
		ti_message_decoder(TI_WIRE_VERSION, bytes, ti_lookup_size(intrinsic) * (size_t) count);
	int total = 0;

	for (int i = 0; i < count; i++)
	{
		lookups[i] = (TiLookup){.first = total};
		lay_out_lookup(&decoder, intrinsic, &lookups[i]);
		total += lookups[i].entries;
	}
	return ti_message_is_complete(&decoder) && total == entries;
}

static bool
is_key(const TiSearch *search, const uint8_t *value, int size)
{
	return size == search->low.size && memcmp(value, search->low.value, (size_t) size) == 0;
}

bool
ti_search_is_keyed(const TiSearch *search)
{
	const TiBound *high = &search->high;

	if (search->kind == TI_SEARCH_KEYWORDS || !search->low.present || !search->low.inclusive ||
		search->low.size == 0 || search->pattern.size != 0)
		return false;
	return search->kind == TI_SEARCH_CHAIN ||
		   (high->present && high->inclusive && is_key(search, high->value, high->size));
}

void
ti_search_set_key(TiSearch *search, const uint8_t *key)
{
	memcpy(search->low.value, key, (size_t) search->low.size);
	if (search->high.present)
		memcpy(search->high.value, key, (size_t) search->low.size);
}
