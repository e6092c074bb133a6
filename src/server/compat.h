/*
 * compat.h
 *	  The one place for differences between PostgreSQL's major versions.
 *
 * Include this also to use VARDATA() and its kin, which left postgres.h in 16.
 */
#ifndef COMPAT_H
#define COMPAT_H

/* scripts/install-packages, META.json and debian/pgversions name the same versions. */
#if PG_VERSION_NUM < 150000 || PG_VERSION_NUM >= 190000
#error "turboimage needs PostgreSQL 15 to 18; set PG_CONFIG to the pg_config of one of them"
#endif

#include "access/genam.h"
#include "access/tableam.h"
#include "catalog/pg_namespace.h"
#include "executor/executor.h"
#include "nodes/tidbitmap.h"
#include "storage/proc.h"
#include "utils/acl.h"
#include "utils/pg_locale.h"

#if PG_VERSION_NUM >= 160000

#include "varatt.h"

#define pg_namespace_aclcheck(oid, role, mode) object_aclcheck(NamespaceRelationId, oid, role, mode)
#define pg_namespace_ownercheck(oid, role) object_ownercheck(NamespaceRelationId, oid, role)

/* A heap-only update may still need entries in summarizing indexes, such as BRIN. */
#define insert_index_tuples(target, slot, estate, update, which)                                   \
	ExecInsertIndexTuples(target, slot, estate, update, false, NULL, NIL, (which) == TU_Summarizing)

#define copy_next_sorted_datum(sort, datum, null)                                                  \
	tuplesort_getdatum(sort, true, true, datum, null, NULL)

#define pbkdf2_sha256(password, ...)                                                               \
	scram_SaltedPassword(password, PG_SHA256, SCRAM_SHA_256_KEY_LEN, __VA_ARGS__)

#else

typedef bool TU_UpdateIndexes;
#define TU_None false
#define TU_All true
#define RelationSetNewRelfilenumber RelationSetNewRelfilenode
#define pgstat_get_local_beentry_by_index pgstat_fetch_stat_local_beentry

#define insert_index_tuples(target, slot, estate, update, which)                                   \
	ExecInsertIndexTuples(target, slot, estate, update, false, NULL, NIL)

#define copy_next_sorted_datum(sort, datum, null) tuplesort_getdatum(sort, true, datum, null, NULL)
#define pbkdf2_sha256 scram_SaltedPassword

#endif

#if PG_VERSION_NUM >= 170000

#define holds_lock_in_mode(tag, mode) LockHeldByMe(tag, mode, false)
#define log_unflushed_message(...) LogLogicalMessage(__VA_ARGS__, false)
#define reindex_table(...) reindex_relation(NULL, __VA_ARGS__)

#define merge_acts_on_existing_rows(target)                                                        \
	((target)->ri_MergeActions[MERGE_WHEN_MATCHED] != NIL ||                                       \
	 (target)->ri_MergeActions[MERGE_WHEN_NOT_MATCHED_BY_SOURCE] != NIL)

#else

#define MyProcNumber (MyProc->pgprocno)
#define holds_lock_in_mode(tag, mode) LockHeldByMe(tag, mode)
#define log_unflushed_message LogLogicalMessage
#define reindex_table reindex_relation
#define merge_acts_on_existing_rows(target) ((target)->ri_matchedMergeAction != NIL)

#endif

#if PG_VERSION_NUM >= 180000

#define altered_constraint_name(command) (castNode(ATAlterConstraint, (command)->def)->conname)
#define is_not_null_constraint(type) ((type) == CONSTRAINT_NOTNULL)
#define has_valid_not_null(columns, i)                                                             \
	(TupleDescCompactAttr(columns, i)->attnullability == ATTNULLABLE_VALID)
#define begin_index_scan(heap, index, snapshot, keys)                                              \
	index_beginscan(heap, index, snapshot, NULL, keys, 0)
#define lc_collate_is_c(collation) (pg_newlocale_from_collation(collation)->collate_is_c)
#define try_session_lock(tag, mode) LockAcquireExtended(tag, mode, true, true, false, NULL, false)

#else

#define altered_constraint_name(command) (castNode(Constraint, (command)->def)->conname)
#define is_not_null_constraint(type) false
#define has_valid_not_null(columns, i) (TupleDescAttr(columns, i)->attnotnull)
#define begin_index_scan(heap, index, snapshot, keys)                                              \
	index_beginscan(heap, index, snapshot, keys, 0)
#define try_session_lock(tag, mode) LockAcquireExtended(tag, mode, true, true, false, NULL)

#endif

/* One page of a TIDBitmap.  A lossy one has no offsets, and always needs a recheck. */
typedef struct BitmapPage
{
	BlockNumber block;
	int count;
	OffsetNumber offsets[MaxHeapTuplesPerPage];
	bool lossy;
	bool recheck;
} BitmapPage;

#if PG_VERSION_NUM >= 180000

#define begin_bitmap_scan(index, snapshot, keys) index_beginscan_bitmap(index, snapshot, NULL, keys)
#define begin_bitmap_pages tbm_begin_private_iterate
#define end_bitmap_pages tbm_end_private_iterate
typedef TBMPrivateIterator BitmapIterator;

static inline bool
next_bitmap_page(BitmapIterator *pages, BitmapPage *page)
{
	TBMIterateResult next;

	if (!tbm_private_iterate(pages, &next))
		return false;
	page->block = next.blockno;
	page->lossy = next.lossy;
	page->recheck = next.recheck;
	page->count =
		next.lossy ? 0 : tbm_extract_page_tuple(&next, page->offsets, lengthof(page->offsets));
	return true;
}

#else

#define begin_bitmap_scan index_beginscan_bitmap
#define begin_bitmap_pages tbm_begin_iterate
#define end_bitmap_pages tbm_end_iterate
typedef TBMIterator BitmapIterator;

static inline bool
next_bitmap_page(BitmapIterator *pages, BitmapPage *page)
{
	const TBMIterateResult *next = tbm_iterate(pages);

	if (next == NULL)
		return false;
	page->block = next->blockno;
	page->lossy = next->ntuples < 0;
	page->recheck = next->recheck;
	page->count = Max(next->ntuples, 0);
	memcpy(page->offsets, next->offsets, page->count * sizeof(OffsetNumber));
	return true;
}

#endif

#endif
