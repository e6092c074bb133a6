/*
 * bytes.h
 *	  Unaligned integers in a stated byte order.
 *
 * Everything stored or sent is big-endian, as on the HP 3000.  Only a program's own arguments
 * can be in another order.
 */
#ifndef TI_BYTES_H
#define TI_BYTES_H

#include <stddef.h>
#include <stdint.h>

typedef enum TiByteOrder
{
	TI_BIG_ENDIAN,
	TI_LITTLE_ENDIAN
} TiByteOrder;

#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define TI_NATIVE_ORDER TI_BIG_ENDIAN
#else
#define TI_NATIVE_ORDER TI_LITTLE_ENDIAN
#endif

/* An unsigned integer of "size" bytes, at most 8. */
static inline uint64_t
ti_load(const void *source, size_t size, TiByteOrder order)
{
	const uint8_t *bytes = source;
	uint64_t value = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < size; i++)
		value = value << 8 | bytes[order == TI_BIG_ENDIAN ? i : size - 1 - i];
	return value;
}

static inline void
ti_store(void *target, size_t size, TiByteOrder order, uint64_t value)
{
	uint8_t *bytes = target;

#pragma GCC unroll 8
	for (size_t i = 0; i < size; i++, value >>= 8)
		bytes[order == TI_BIG_ENDIAN ? size - 1 - i : i] = (uint8_t) value;
}

static inline int16_t
ti_load_halfword(const void *source, TiByteOrder order)
{
	return (int16_t) ti_load(source, 2, order);
}

static inline int32_t
ti_load_word(const void *source, TiByteOrder order)
{
	return (int32_t) ti_load(source, 4, order);
}

#endif
