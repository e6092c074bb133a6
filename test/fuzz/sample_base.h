/*
 * sample_base.h
 *	  A base with a little of everything, as the server and the library each see it.
 */
#ifndef SAMPLE_BASE_H
#define SAMPLE_BASE_H

#include <stdlib.h>

#include "core/wire/wire.h"

#define SAMPLE_SETS 6

/* So much follows a padded argument: more than any list or search can take. */
#define PADDING_BYTES 8192

#define require(condition) ((condition) ? (void) 0 : abort())

typedef struct SampleOpen
{
	TiAccess whole;
	TiAccess described;
	TiByteOrder order;
} SampleOpen;

/* The byte chooses the class, the open mode, BTREEMODE1 and the byte order. */
extern const SampleOpen *sample_open(uint8_t choice);

/* A copy that zeros follow, valid until the next. */
extern const uint8_t *padded(const uint8_t *data, size_t size);

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
