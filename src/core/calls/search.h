/*
 * search.h
 *	  Reading and checking what a DBFIND asks for.
 */
#ifndef TI_SEARCH_H
#define TI_SEARCH_H

#include "core/calls/bounds.h"

/*
 * The item or index item that a DBFIND means, given what its argument is in each name space (0
 * for none).  An index item of the set wins over an item of the same name, except in the modes
 * that only items have (4, 10, 12, 13, 24).  Returns 0 for neither.
 */
extern int ti_search_target(const TiAccess *access, const TiSet *set, int mode, int item,
							int index_item);

/* The same from DBFIND's item, but TI_NO_SUCH_NUMBER for a number that the base lacks. */
#define TI_NO_SUCH_NUMBER (-1)
extern int ti_resolve_target(const TiAccess *access, const TiSet *set, int mode,
							 const TiReference *reference);

/*
 * Reads DBFIND's argument, and no byte beyond it, and returns a condition.  "target" comes from
 * ti_search_target().  With "stored", values are already in stored form, as they are from SQL.
 * An index item's comparison, in modes 1 and 21, must be followed by a byte such as ";" or NUL,
 * and a keyword expression by one of those two.
 */
extern int ti_read_search(const TiAccess *access, const TiSet *set, int mode, int target,
						  const void *argument, TiByteOrder order, bool stored, TiSearch *search);

/* Checks a search that came from outside, so that the engine can rely on all said above. */
extern int ti_check_search(const TiAccess *access, const TiSet *set, const TiSearch *search);

extern bool ti_pattern_matches(const TiPattern *pattern, const uint8_t *key);

#endif
