/*
 * chain_order.h
 *	  The values of the _chain<n> columns.
 *
 * On an unsorted or collated path the value is the entry's arrival number.  On a sorted path it is
 * bytes: normally the entry's "natural" order, which is the sort item's sort key and the fields
 * after it (HP's extended sort field) up to a limit, and then the arrival number in 8 bytes.
 *
 * Updating a later field does not move an entry, which then is "misplaced".  HP finds a new entry's
 * place by walking back until an entry is not greater; in a chain with misplaced entries we do the
 * same among equal sort items, and make up a value that lies between the two neighbours.
 */
#ifndef CHAIN_ORDER_H
#define CHAIN_ORDER_H

#include "server/catalog/table.h"

/* The value for an entry that joins a chain.  "record" is its own number, in case it is moving. */
extern Datum chain_order_assign(const Table *table, const Path *path, const uint8 *image,
								int32 record, int64 arrival);

/* The same without a look at the chain: right if no entry is misplaced, and none ties when cut. */
extern Datum chain_order_natural(const Table *table, const Path *path, const uint8 *image,
								 int64 arrival);

/* Whether natural orders hold only the first part of the extended sort field. */
extern bool chain_order_is_cut(const Table *table, const Path *path, const uint8 *image);

/* Whether a value is well formed and agrees with the entry's sort item. */
extern bool chain_order_is_valid(const Table *table, const Path *path, const uint8 *image,
								 Datum order);

extern bool chain_order_is_misplaced(const Table *table, const Path *path, const uint8 *image,
									 Datum order);

/* The arrival number in a valid value. */
extern int64 chain_order_arrival(const Path *path, Datum order);

#endif
