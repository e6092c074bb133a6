/*
 * hash.h
 *	  The FNV-1a hash, of 64 bits.
 */
#ifndef TI_HASH_H
#define TI_HASH_H

#include <stddef.h>
#include <stdint.h>

#define TI_HASH_SEED UINT64_C(0xCBF29CE484222325)

/* Continues a hash of other bytes, or begins one from TI_HASH_SEED. */
static inline uint64_t
ti_hash(uint64_t hash, const void *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		hash = (hash ^ ((const uint8_t *) bytes)[i]) * UINT64_C(0x100000001B3);
	return hash;
}

#endif
