/*
 * spool.c
 *	  A set's entries in a temporary file.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "server/compat.h"
#include "server/storage/support/spool.h"

/* What precedes an entry's image.  Each order follows: an arrival number, or a size and bytes. */
typedef struct Heading
{
	int64 tag;
	int32 record;
	int32 ordered;
} Heading;

void
spool_open(Spool *spool, const Table *table)
{
	*spool = (Spool){.table = table, .file = BufFileCreateTemp(false)};
}

void
spool_close(Spool *spool)
{
	BufFileClose(spool->file);
}

static void
put_bytes(Spool *spool, const void *bytes, size_t size)
{
	BufFileWrite(spool->file, unconstify(void *, bytes), size);
}

void
spool_put(Spool *spool, const Entry *entry, int64 tag)
{
	const Table *table = spool->table;

	put_bytes(spool, &(Heading){tag, entry->record, entry->ordered}, sizeof(Heading));
	put_bytes(spool, entry->image, table->set->entry_size);
	for (int i = 0; entry->ordered && i < table->path_count; i++)
	{
		bool sorted = table->paths[i].order == ORDER_SORTED;
		const bytea *order = sorted ? DatumGetByteaPP(entry->orders[i]) : NULL;
		int64 number = sorted ? (int64) VARSIZE_ANY_EXHDR(order) : DatumGetInt64(entry->orders[i]);

		put_bytes(spool, &number, sizeof(number));
		if (sorted)
			put_bytes(spool, VARDATA_ANY(order), number);
	}
	spool->count++;
}

static void
get_bytes(Spool *spool, void *bytes, size_t size)
{
	if (BufFileRead(spool->file, bytes, size) != size)
		ereport(ERROR, errcode_for_file_access(), errmsg("could not read from temporary file"));
}

static Datum
get_order(Spool *spool, const Path *path)
{
	int64 number;
	bytea *order;

	get_bytes(spool, &number, sizeof(number));
	if (path->order != ORDER_SORTED)
		return Int64GetDatum(number);
	order = palloc(VARHDRSZ + number);
	SET_VARSIZE(order, VARHDRSZ + number);
	get_bytes(spool, VARDATA(order), number);
	return PointerGetDatum(order);
}

bool
spool_next(Spool *spool, Entry *entry, int64 *tag)
{
	const Table *table = spool->table;
	Heading heading;

	CHECK_FOR_INTERRUPTS();
	if (spool->count == 0)
		return false;
	if (!spool->reading && BufFileSeek(spool->file, 0, 0, SEEK_SET) != 0)
		ereport(ERROR, errcode_for_file_access(), errmsg("could not rewind temporary file"));
	spool->reading = true;
	spool->count--;

	get_bytes(spool, &heading, sizeof(heading));
	*tag = heading.tag;
	entry->record = heading.record;
	entry->ordered = heading.ordered;
	get_bytes(spool, entry->image, table->set->entry_size);
	for (int i = 0; entry->ordered && i < table->path_count; i++)
		entry->orders[i] = get_order(spool, &table->paths[i]);
	return true;
}
