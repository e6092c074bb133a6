/*
 * statistics.c
 *	  The counters behind the view stat_calls.
 *
 * They are a fixed table in shared memory.  A kind of call hashes to one bucket, and if that is
 * full takes the slot that has gone unused the longest.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "storage/spin.h"
#include "utils/builtins.h"

#include "server/admin/views/listing.h"
#include "server/catalog/parameters.h"
#include "server/engine/statistics.h"
#include "server/locks/shared_memory.h"

#define BUCKETS 512
#define BUCKET_SLOTS 16

typedef struct Counters
{
	CallKind kind;
	int64 calls; /* 0 in a free slot */
	int64 entries;
	int64 failures;
	instr_time total_time;
	uint64 last_used; /* by the bucket's clock */
} Counters;

typedef struct Bucket
{
	slock_t mutex;
	uint64 clock;
	Counters slots[BUCKET_SLOTS];
} Bucket;

static Bucket *buckets;

typedef struct SharedStatistics
{
	SharedHeader header;
	dsa_pointer buckets;
} SharedStatistics;

static void
attach(void)
{
	static SharedStatistics *shared;
	static dsa_area *area;

	if (likely(buckets != NULL))
		return;
	if (shared == NULL)
		shared = shared_memory_attach("turboimage calls", sizeof(SharedStatistics), &area);
	LWLockAcquire(&shared->header.lock, LW_EXCLUSIVE);
	if (!DsaPointerIsValid(shared->buckets))
	{
		shared->buckets = dsa_allocate0(area, BUCKETS * sizeof(Bucket));
		for (int i = 0; i < BUCKETS; i++)
			SpinLockInit(&((Bucket *) dsa_get_address(area, shared->buckets))[i].mutex);
	}
	buckets = dsa_get_address(area, shared->buckets);
	LWLockRelease(&shared->header.lock);
}

void
statistics_start(Stopwatch *watch, Oid base, const char *set, TiIntrinsic intrinsic, int mode)
{
	attach();
	watch->kind = (CallKind){
		.database = MyDatabaseId, .base = base, .intrinsic = intrinsic, .mode = (int16) mode};
	if (set != NULL)
		memcpy(watch->kind.set, set, strnlen(set, TI_NAME_LENGTH));
	watch->looks_up = false;
	INSTR_TIME_SET_CURRENT(watch->started);
}

static Counters *
slot_of(Bucket *bucket, const CallKind *kind)
{
	Counters *oldest = bucket->slots;

	for (Counters *slot = bucket->slots; slot < bucket->slots + BUCKET_SLOTS; slot++)
	{
		if (memcmp(&slot->kind, kind, sizeof(CallKind)) == 0)
			return slot;
		if (slot->last_used < oldest->last_used)
			oldest = slot;
	}
	*oldest = (Counters){.kind = *kind};
	return oldest;
}

/* Every loop ends at the end of its set or chain, so that is no failure. */
static bool
is_failure(int condition)
{
	return condition != TI_OK && condition != TI_BEGINNING_OF_FILE && condition != TI_END_OF_FILE &&
		   condition != TI_BEGINNING_OF_CHAIN && condition != TI_END_OF_CHAIN;
}

static int
entries_of(const Stopwatch *watch, const TiReply *reply)
{
	TiIntrinsic intrinsic = watch->kind.intrinsic;
	bool has_own = intrinsic >= TI_DBGET && intrinsic <= TI_DBDELETE && !watch->looks_up;

	return reply != NULL && reply->result.condition == TI_OK ? has_own + reply->ahead : 0;
}

void
statistics_stop(const Stopwatch *watch, const TiReply *reply)
{
	const CallKind *kind = &watch->kind;
	Bucket *bucket = &buckets[hash_bytes((const uint8 *) kind, sizeof(CallKind)) % BUCKETS];
	bool failed = reply == NULL || is_failure(reply->result.condition);
	int entries = entries_of(watch, reply);
	instr_time now;
	Counters *slot;

	INSTR_TIME_SET_CURRENT(now);
	SpinLockAcquire(&bucket->mutex);
	slot = slot_of(bucket, kind);
	slot->calls++;
	slot->entries += entries;
	slot->failures += failed;
	INSTR_TIME_ACCUM_DIFF(slot->total_time, now, watch->started);
	slot->last_used = ++bucket->clock;
	SpinLockRelease(&bucket->mutex);
}

static bool
is_of_base(const Counters *slot, const Base *base)
{
	return slot->calls > 0 && slot->kind.database == MyDatabaseId && slot->kind.base == base->oid;
}

static void
list_counters(Listing *listing, const Counters *counters)
{
	const Base *base = listing->base;
	const CallKind *kind = &counters->kind;
	const char *name = kind->set[0] != '\0' ? pnstrdup(kind->set, TI_NAME_LENGTH) : NULL;
	int set = name != NULL ? base_lookup_set(base, name) : 0;

	if (name != NULL && (set == 0 || !sees_set(base, ti_set(base->schema, set))))
		return;
	add_text(listing, name);
	add_text(listing, ti_intrinsic_name((TiIntrinsic) kind->intrinsic));
	add_integer(listing, kind->mode);
	add_value(listing, Int64GetDatum(counters->calls), true);
	add_value(listing, Int64GetDatum(counters->entries), true);
	add_value(listing, Int64GetDatum(counters->failures), true);
	add_value(listing, Float8GetDatum(INSTR_TIME_GET_MILLISEC(counters->total_time)), true);
	end_row(listing);
}

PG_FUNCTION_INFO_V1(turboimage_list_stat_calls);

Datum
turboimage_list_stat_calls(PG_FUNCTION_ARGS)
{
	Listing listing;

	if (begin_listing(&listing, fcinfo) == 0)
		return (Datum) 0;
	attach();
	for (Bucket *bucket = buckets; bucket < buckets + BUCKETS; bucket++)
	{
		Counters slots[BUCKET_SLOTS];

		SpinLockAcquire(&bucket->mutex);
		memcpy(slots, bucket->slots, sizeof(slots));
		SpinLockRelease(&bucket->mutex);
		for (int i = 0; i < BUCKET_SLOTS; i++)
			if (is_of_base(&slots[i], listing.base))
				list_counters(&listing, &slots[i]);
	}
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(turboimage_reset_stat_calls);

Datum
turboimage_reset_stat_calls(PG_FUNCTION_ARGS)
{
	const char *name = optional_text(fcinfo, 0);
	const Base *base = name != NULL ? base_required(name) : NULL;

	if (base != NULL)
		base_require_owner(base);
	else if (!superuser())
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be superuser to reset the statistics of every base"),
				errhint("Name a base that you own."));

	attach();
	for (Bucket *bucket = buckets; bucket < buckets + BUCKETS; bucket++)
	{
		SpinLockAcquire(&bucket->mutex);
		for (Counters *slot = bucket->slots; slot < bucket->slots + BUCKET_SLOTS; slot++)
			if (base != NULL ? is_of_base(slot, base) : slot->kind.database == MyDatabaseId)
				*slot = (Counters){0};
		SpinLockRelease(&bucket->mutex);
	}
	PG_RETURN_VOID();
}
