/*
 * keyword_results.h
 *	  DBFIND and DBGET on keyword fields.  Each returns a condition.
 */
#ifndef KEYWORD_RESULTS_H
#define KEYWORD_RESULTS_H

#include "server/engine/call.h"

/* The request's search must be checked, and so must its list if entries "ahead" are wanted. */
extern int keywords_find(Call *call, int ahead);

/* Reads on in the open's result.  The request's list must be checked. */
extern int keywords_get(Call *call, ScanDirection direction);

#endif
