/*
 * sightings.c
 *	  In which of our records a search saw the entries that it passed over, by their values.
 */
#include "client/dual/sightings.h"

#include <stdlib.h>

#define BUCKETS (1 << 20)

/*
 * A hash table whose chains run through an array by record number.  They are in the order of
 * arrival, so that equal entries are paired in their chain's order.  Only the pages in use take
 * memory.
 */
struct Sightings
{
	struct
	{
		int32_t first;
		int32_t last;
	} buckets[BUCKETS];
	struct
	{
		uint32_t hash; /* 0 if the record is in no chain */
		int32_t next;
	} records[MAX_SIGHTED_RECORD + 1];
};

void
sightings_add(Sightings **sightings, const Values *values, int32_t record)
{
	uint32_t hash = values_hash(values);
	Sightings *table = *sightings != NULL ? *sightings : calloc(1, sizeof(Sightings));
	size_t bucket = hash % BUCKETS;

	*sightings = table;
	if (table == NULL || record < 1 || record > MAX_SIGHTED_RECORD ||
		table->records[record].hash != 0)
		return;
	table->records[record].hash = hash;
	table->records[record].next = 0;
	if (table->buckets[bucket].first == 0)
		table->buckets[bucket].first = record;
	else
		table->records[table->buckets[bucket].last].next = record;
	table->buckets[bucket].last = record;
}

int32_t
sightings_take(Sightings *table, const Values *values)
{
	uint32_t hash = values_hash(values);
	size_t bucket = hash % BUCKETS;
	int32_t previous = 0;
	int32_t *link;
	int32_t record;

	if (table == NULL)
		return 0;
	for (link = &table->buckets[bucket].first; *link != 0 && table->records[*link].hash != hash;
		 link = &table->records[previous].next)
		previous = *link;
	if ((record = *link) == 0)
		return 0;
	*link = table->records[record].next;
	if (*link == 0)
		table->buckets[bucket].last = previous;
	table->records[record].hash = 0;
	return record;
}
