/*
 * keyword_index.c
 *	  The operator class turboimage.keyword_ops, and searches of an index that has it.
 *
 * The class has no operator, so the planner never uses it and no query comes from outside: the
 * argument of a scan key is just a pointer to a TiExpression.  Each term is one of GIN's entries.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/gin.h"
#include "access/htup_details.h"
#include "catalog/pg_am.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "storage/predicate.h"
#include "utils/guc.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "server/access/keyword_index.h"
#include "server/catalog/privileges.h"
#include "server/access/value.h"
#include "server/compat.h"

typedef struct QueryTerm
{
	const TiExpression *expression;
	const TiTerm *term;
} QueryTerm;

PG_FUNCTION_INFO_V1(turboimage_keyword_query);

/* GIN's extractQuery */
Datum
turboimage_keyword_query(PG_FUNCTION_ARGS)
{
	static const TiTruth no_words[TI_MAX_TERMS];
	const TiExpression *expression = (TiExpression *) PG_GETARG_POINTER(0);
	int count = expression->term_count;
	Datum *keys = palloc(count * sizeof(Datum));
	bool *partial = palloc(count * sizeof(bool));
	Pointer *extra = palloc(count * sizeof(Pointer));
	QueryTerm *terms = palloc(count * sizeof(QueryTerm));

	for (int i = 0; i < count; i++)
	{
		const uint8 *word;
		int size = ti_term_start(expression, &expression->terms[i], &word);

		keys[i] = bytes_datum(word, size);
		partial[i] = expression->terms[i].kind != TI_TERM_WORD;
		terms[i] = (QueryTerm){expression, &expression->terms[i]};
		extra[i] = (Pointer) &terms[i];
	}
	*(int32 *) PG_GETARG_POINTER(1) = count;
	*(bool **) PG_GETARG_POINTER(3) = partial;
	*(Pointer **) PG_GETARG_POINTER(4) = extra;
	if (ti_evaluate(expression, no_words) == TI_TRUE)
		*(int32 *) PG_GETARG_POINTER(6) = GIN_SEARCH_MODE_ALL;
	PG_RETURN_POINTER(keys);
}

PG_FUNCTION_INFO_V1(turboimage_keyword_compare);

/* GIN's comparePartial */
Datum
turboimage_keyword_compare(PG_FUNCTION_ARGS)
{
	const bytea *word = PG_GETARG_BYTEA_PP(1);
	const QueryTerm *query = (QueryTerm *) PG_GETARG_POINTER(3);

	PG_RETURN_INT32(ti_term_compare(query->expression, query->term, (uint8 *) VARDATA_ANY(word),
									VARSIZE_ANY_EXHDR(word)));
}

PG_FUNCTION_INFO_V1(turboimage_keyword_consistent);

/* GIN's triConsistent */
Datum
turboimage_keyword_consistent(PG_FUNCTION_ARGS)
{
	static const TiTruth truths[] = {
		[GIN_FALSE] = TI_FALSE, [GIN_MAYBE] = TI_UNKNOWN, [GIN_TRUE] = TI_TRUE};
	static const GinTernaryValue answers[] = {
		[TI_FALSE] = GIN_FALSE, [TI_UNKNOWN] = GIN_MAYBE, [TI_TRUE] = GIN_TRUE};
	const GinTernaryValue *present = (GinTernaryValue *) PG_GETARG_POINTER(0);
	const TiExpression *expression = (TiExpression *) PG_GETARG_POINTER(2);
	TiTruth terms[TI_MAX_TERMS];

	for (int i = 0; i < expression->term_count; i++)
		terms[i] = truths[(int) present[i]];
	PG_RETURN_GIN_TERNARY_VALUE(answers[ti_evaluate(expression, terms)]);
}

static Relation
open_index(const Table *table, int item)
{
	Oid oid = table_column(table, item)->keyword_index;
	Relation index = OidIsValid(oid) ? index_open(oid, AccessShareLock) : NULL;

	/* Any other operator class would take our pointer for a value. */
	if (index == NULL || index->rd_rel->relam != GIN_AM_OID ||
		index_getprocinfo(index, 1, GIN_EXTRACTQUERY_PROC)->fn_addr != turboimage_keyword_query)
		base_damaged(table->base, "Index \"%s\" is missing or not as it was made.",
					 table_object_name(table->base->root.tables[table->set->number - 1],
									   KEYWORD_ROLE, item));
	return index;
}

/* An index built over broken HOT chains is wrong for older snapshots; see README.HOT. */
static bool
is_too_new(Relation index, Snapshot snapshot)
{
	return index->rd_index->indcheckxmin &&
		   XidInMVCCSnapshot(HeapTupleHeaderGetXmin(index->rd_indextuple->t_data), snapshot);
}

static void
scan_index(Relation index, const TiExpression *expression, Snapshot snapshot, TIDBitmap *rows)
{
	IndexScanDesc scan = begin_bitmap_scan(index, snapshot, 1);
	int guc_level = 0;
	ScanKeyData key;

	/* That setting has GIN leave out matches at random. */
	if (GinFuzzySearchLimit != 0)
	{
		guc_level = NewGUCNestLevel();
		set_config_option("gin_fuzzy_search_limit", "0", PGC_USERSET, PGC_S_SESSION,
						  GUC_ACTION_SAVE, true, 0, false);
	}
	key =
		(ScanKeyData){.sk_attno = 1, .sk_strategy = 1, .sk_argument = PointerGetDatum(expression)};
	index_rescan(scan, &key, 1, NULL, 0);
	index_getbitmap(scan, rows);
	index_endscan(scan);
	if (guc_level != 0)
		AtEOXact_GUC(true, guc_level);
}

void
keywords_require_privileges(const Table *table, int item)
{
	const Column *columns[TI_MAX_GROUP_FIELDS];
	TiKeywordGroup group;

	if (!ti_keyword_group(table->base->schema, table->set, item, &group))
		elog(ERROR, "item %d is no keyword field", item);
	for (int i = 0; i < group.count; i++)
		columns[i] = table_column(table, group.items[i]);
	privilege_require(table, ACL_SELECT, columns, group.count);
}

TIDBitmap *
keyword_index_search(const Table *table, Relation heap, const TiKeywordGroup *group,
					 const TiExpression *expression, Snapshot snapshot)
{
	Relation index = open_index(table, group->items[0]);
	TIDBitmap *rows = tbm_create(work_mem * 1024L, NULL);

	Assert(expression->term_count > 0);
	if (!is_too_new(index, snapshot))
		scan_index(index, expression, snapshot, rows);
	else
	{
		PredicateLockRelation(heap, snapshot);
		for (BlockNumber block = RelationGetNumberOfBlocks(heap); block > 0; block--)
			tbm_add_page(rows, block - 1);
	}
	index_close(index, NoLock);
	return rows;
}
