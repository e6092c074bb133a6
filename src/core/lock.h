/*
 * lock.h
 *	  DBLOCK's descriptors.
 */
#ifndef TI_LOCK_H
#define TI_LOCK_H

#include "core/schema.h"

#define TI_MAX_DESCRIPTOR_BYTES 4094

/*
 * A class may lock sets and items that it cannot reach, so only the server can resolve a
 * qualifier.  The library just measures it: this returns how many bytes of it the call needs,
 * reading no others.  A malformed descriptor array is measured as far as its fault.
 */
extern size_t ti_lock_qualifier_size(int mode, const void *qualifier, TiByteOrder order);

#endif
