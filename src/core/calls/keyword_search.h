/*
 * keyword_search.h
 *	  The part of search.h that serves keyword fields.
 */
#ifndef TI_KEYWORD_SEARCH_H
#define TI_KEYWORD_SEARCH_H

#include "core/calls/bounds.h"

#define TI_KEYWORD_MODE 12
#define TI_UNDO_MODE 13

/* Whether a DBFIND asks for keywords.  Modes 1 and 21 do so only if there is no other way in. */
extern bool ti_asks_for_keywords(const TiAccess *access, const TiSet *set, int mode, int target);

/* The search must have its item, and be otherwise empty. */
extern int ti_read_keyword_search(const TiAccess *access, const TiSet *set, int mode,
								  const uint8_t *argument, TiSearch *search);
extern int ti_check_keyword_search(const TiAccess *access, const TiSet *set,
								   const TiSearch *search);

/*
 * If reading or checking a search gave this condition because of its keyword expression, says
 * where and why, in the manner of DBERROR.  Otherwise it leaves the text alone.
 */
extern void ti_explain_search(const TiAccess *access, const TiSet *set, const TiSearch *search,
							  int condition, char text[TI_MESSAGE_LENGTH + 1]);

#endif
