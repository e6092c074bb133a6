/*
 * chain_order.c
 *	  The values of the _chain<n> columns.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "core/codec/language.h"
#include "server/access/value.h"
#include "server/compat.h"
#include "server/storage/read/chain.h"
#include "server/storage/read/chain_order.h"
#include "server/storage/counts/counts.h"

/* These two keep an index entry within its limit, and are part of the stored form. */
#define MAX_NATURAL_BYTES 512
#define MAX_ORDER_BYTES 1024

#define ARRIVAL_BYTES 8

/* An entry's extended sort field. */
typedef struct SortField
{
	int size;
	int sort_size;    /* of its part that is the sort item, but at most natural_size */
	int natural_size; /* of its part that goes into an order */
	uint8 bytes[TI_MAX_SORT_KEY + TI_MAX_ENTRY_BYTES];
} SortField;

typedef struct Order
{
	int size; /* 0 for none */
	uint8 bytes[MAX_ORDER_BYTES];
} Order;

static void
get_sort_field(const Table *table, const Path *path, const uint8 *image, SortField *field)
{
	const Column *sort = path->sort;
	int key_size = ti_sort_key_size(sort->item);
	int tail = sort->offset + sort->item->size;
	int tail_size =
		table->base->schema->language == TI_NATIVE_3000 ? table->set->entry_size - tail : 0;

	ti_sort_key(sort->item, image + sort->offset, field->bytes);
	memcpy(field->bytes + key_size, image + tail, tail_size);
	field->size = key_size + tail_size;
	field->natural_size = Min(field->size, MAX_NATURAL_BYTES);
	field->sort_size = Min(key_size, MAX_NATURAL_BYTES);
	if (path->order_limit >= field->sort_size)
		field->natural_size = Min(field->natural_size, path->order_limit);
}

/* False if it is too short or too long to be one of ours. */
static bool
get_order(Datum value, Order *order)
{
	const bytea *stored = DatumGetByteaPP(value);
	size_t size = VARSIZE_ANY_EXHDR(stored);

	order->size = size > ARRIVAL_BYTES && size <= MAX_ORDER_BYTES ? (int) size : 0;
	memcpy(order->bytes, VARDATA_ANY(stored), order->size);
	return order->size > 0;
}

static void
make_order(Order *order, const uint8 *body, int size, int64 arrival)
{
	memmove(order->bytes, body, size);
	ti_store(order->bytes + size, ARRIVAL_BYTES, TI_BIG_ENDIAN, arrival);
	order->size = size + ARRIVAL_BYTES;
}

static bool
precedes(const Order *left, const Order *right)
{
	int comparison = memcmp(left->bytes, right->bytes, Min(left->size, right->size));

	return comparison < 0 || (comparison == 0 && left->size < right->size);
}

static bool
lies_between(const Order *order, const Order *before, const Order *after)
{
	return precedes(before, order) && (after->size == 0 || precedes(order, after));
}

/*
 * Reading both as fractions, copies digits until there is room between them.  False if the result
 * would be too long, which takes thousands of entries squeezed into one gap.
 */
static bool
bisect(Order *order, const Order *before, const Order *after, int64 arrival)
{
	bool bounded = after->size > 0;

	for (int i = 0; i < MAX_ORDER_BYTES - ARRIVAL_BYTES && (!bounded || i < after->size); i++)
	{
		int low = i < before->size ? before->bytes[i] : 0;
		int high = bounded ? after->bytes[i] : PG_UINT8_MAX + 1;

		order->bytes[i] = (uint8) ((low + high) / 2);
		if (high - low > 1)
		{
			make_order(order, order->bytes, i + 1, arrival);
			return true;
		}
		bounded = bounded && high == low;
	}
	return false;
}

/* The orders that begin with these bytes. */
static Span
group_span(Datum key, const uint8 *prefix, int size)
{
	uint8 beyond[MAX_ORDER_BYTES + 1];

	memset(beyond, 0xFF, sizeof(beyond));
	memcpy(beyond, prefix, size);
	return (Span){.fixed = 1,
				  .values = {key},
				  .low = {BTGreaterStrategyNumber, bytes_datum(prefix, size)},
				  .high = {BTLessStrategyNumber, bytes_datum(beyond, sizeof(beyond))}};
}

/*
 * HP's walk: back from the end of the entries that share "group" leading bytes with the new one,
 * until one is not greater.  If there is none, "before" stays as it is.
 */
static void
find_neighbours(const Table *table, const Path *path, const uint8 *image, int32 record,
				const SortField *field, int group, Order *before, Order *after)
{
	Span span = group_span(value_read(path->search, image + path->search->offset).value,
						   field->bytes, group);
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "turboimage walk", ALLOCSET_DEFAULT_SIZES);
	MemoryContext previous;
	SortField *other = palloc(sizeof(SortField));
	uint8 other_image[TI_MAX_ENTRY_BYTES];
	bool greater = true;
	OrderedScan scan;

	/* Rows of the running SQL statement count too. */
	scan_open_path(&scan, table, path, SnapshotSelf);
	scan_start(&scan, &span, BackwardScanDirection);
	previous = MemoryContextSwitchTo(scratch);
	while (greater && scan_next(&scan))
	{
		Datum order;

		MemoryContextReset(scratch);
		order = row_value(table, scan.slot, path->attnum);
		row_image(table, scan.slot, other_image);

		/* An entry with a malformed order is nobody's neighbour, until a repair has moved it. */
		if (row_record(table, scan.slot) == record ||
			!chain_order_is_valid(table, path, other_image, order))
			continue;
		get_sort_field(table, path, other_image, other);
		greater = memcmp(other->bytes, field->bytes, field->size) > 0;
		(void) get_order(order, greater ? after : before);
	}
	MemoryContextSwitchTo(previous);
	scan_close(&scan);
	MemoryContextDelete(scratch);
	pfree(other);
}

Datum
chain_order_natural(const Table *table, const Path *path, const uint8 *image, int64 arrival)
{
	SortField field;
	Order natural;

	if (path->order != ORDER_SORTED)
		return Int64GetDatum(arrival);
	get_sort_field(table, path, image, &field);
	make_order(&natural, field.bytes, field.natural_size, arrival);
	return bytes_datum(natural.bytes, natural.size);
}

bool
chain_order_is_cut(const Table *table, const Path *path, const uint8 *image)
{
	SortField field;

	if (path->order != ORDER_SORTED)
		return false;
	get_sort_field(table, path, image, &field);
	return field.natural_size < field.size;
}

static bool
chain_has_misplaced(const Table *table, const Path *path, const uint8 *image)
{
	ChainId id;

	chain_id(table, path, image + path->search->offset, &id);
	return counts_peek(table->base, &id, SnapshotSelf).misplaced != 0;
}

Datum
chain_order_assign(const Table *table, const Path *path, const uint8 *image, int32 record,
				   int64 arrival)
{
	SortField field;
	Order natural;
	Order before;
	Order after;
	Order made;
	int group;

	if (path->order != ORDER_SORTED)
		return Int64GetDatum(arrival);

	get_sort_field(table, path, image, &field);
	make_order(&natural, field.bytes, field.natural_size, arrival);
	group = field.sort_size < field.natural_size && chain_has_misplaced(table, path, image)
				? field.sort_size
				: field.natural_size;
	if (group == field.size)
		return bytes_datum(natural.bytes, natural.size);

	before.size = group;
	memcpy(before.bytes, field.bytes, group);
	after.size = 0;
	find_neighbours(table, path, image, record, &field, group, &before, &after);
	if (lies_between(&natural, &before, &after))
		return bytes_datum(natural.bytes, natural.size);

	/* The predecessor's bytes with our arrival number sort just after it, and do not grow. */
	make_order(&made, before.bytes, Max(before.size - ARRIVAL_BYTES, group), arrival);
	if (lies_between(&made, &before, &after) ||
		(bisect(&made, &before, &after, arrival) && memcmp(made.bytes, field.bytes, group) == 0))
		return bytes_datum(made.bytes, made.size);
	return bytes_datum(natural.bytes, natural.size);
}

int64
chain_order_arrival(const Path *path, Datum value)
{
	Order order;

	if (path->order != ORDER_SORTED)
		return DatumGetInt64(value);
	if (!get_order(value, &order))
		return 0;
	return (int64) ti_load(order.bytes + order.size - ARRIVAL_BYTES, ARRIVAL_BYTES, TI_BIG_ENDIAN);
}

bool
chain_order_is_valid(const Table *table, const Path *path, const uint8 *image, Datum value)
{
	SortField field;
	Order order;

	if (chain_order_arrival(path, value) <= 0)
		return false;
	if (path->order != ORDER_SORTED)
		return true;
	get_sort_field(table, path, image, &field);
	return get_order(value, &order) && order.size >= field.sort_size + ARRIVAL_BYTES &&
		   memcmp(order.bytes, field.bytes, field.sort_size) == 0;
}

bool
chain_order_is_misplaced(const Table *table, const Path *path, const uint8 *image, Datum value)
{
	SortField field;
	Order order;

	if (path->order != ORDER_SORTED)
		return false;
	get_sort_field(table, path, image, &field);
	return !get_order(value, &order) || order.size != field.natural_size + ARRIVAL_BYTES ||
		   memcmp(order.bytes, field.bytes, field.natural_size) != 0;
}
