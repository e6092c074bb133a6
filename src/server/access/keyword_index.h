/*
 * keyword_index.h
 *	  The GIN index of a group of keyword fields.
 */
#ifndef KEYWORD_INDEX_H
#define KEYWORD_INDEX_H

#include "nodes/tidbitmap.h"
#include "utils/snapshot.h"

#include "core/calls/expression.h"
#include "core/model/keywords.h"
#include "server/catalog/table.h"

/* A search on a keyword field needs SELECT on its whole group. */
extern void keywords_require_privileges(const Table *table, int item);

/*
 * The rows that may satisfy an expression, which must have terms.  Those that the bitmap marks for
 * a recheck may not, and the snapshot may not see any of them.
 */
extern TIDBitmap *keyword_index_search(const Table *table, Relation heap,
									   const TiKeywordGroup *group, const TiExpression *expression,
									   Snapshot snapshot);

#endif
