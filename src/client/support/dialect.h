/*
 * dialect.h
 *	  Which of its two names the library was linked under.
 *
 * libturboimage has dialect.c, and libimage3k has image3k/image3k.c in its place.  Every other
 * object is the same in both.
 */
#ifndef DIALECT_H
#define DIALECT_H

#include "core/model/access.h"

extern const TiDialect library_dialect;

#endif
