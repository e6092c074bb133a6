/*
 * tally.h
 *	  What is counted, and how a chain is named.
 */
#ifndef TALLY_H
#define TALLY_H

/* The key of a search item is at most a simple item of 255 halfwords. */
#define SET_ID_SIZE 2
#define MAX_CHAIN_ID (SET_ID_SIZE + 510)

/* _counts.chain: the set, the path, and the key's sort key.  Path 0 with no key is the set. */
typedef struct ChainId
{
	int size;
	uint8 bytes[MAX_CHAIN_ID];
} ChainId;

/* A chain's or a set's totals, or a change to them. */
typedef struct Tally
{
	int64 entries;
	int64 misplaced; /* entries whose order no longer follows from their values */
	uint64 stamp;    /* changes at random when an entry joins a chain, or a set is truncated */
} Tally;

static inline void
tally_add(Tally *sum, const Tally *part)
{
	sum->entries += part->entries;
	sum->misplaced += part->misplaced;
	sum->stamp += part->stamp;
}

typedef void (*TallyVisitor)(void *context, const ChainId *id, const Tally *part);

#endif
