/*
 * root.c
 *	  Reading and writing the row of _root.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "core/dbschema/text.h"
#include "server/catalog/base.h"
#include "server/catalog/direct.h"

enum
{
	ROOT_FORMAT,
	ROOT_DEFINITION,
	ROOT_TABLES,
	ROOT_SALT,
	ROOT_PASSWORDS,
	ROOT_COLUMNS
};

static const Oid root_types[ROOT_COLUMNS] = {INT4OID, TEXTOID, TEXTARRAYOID, BYTEAOID, BYTEAOID};

static _Noreturn void unreadable(Relation relation, const char *detail);

static void
unreadable(Relation relation, const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			errmsg("cannot read the catalog of the base in schema \"%s\"",
				   get_namespace_name(RelationGetNamespace(relation))),
			errdetail_internal("%s", detail));
}

/* The row in a new slot, or NULL, as the active snapshot sees it. */
static TupleTableSlot *
fetch_row(Relation relation)
{
	TupleTableSlot *slot;
	TableScanDesc scan;
	bool found;

	if (!relation_has_columns(relation, root_types, ROOT_COLUMNS))
		unreadable(relation, "Table \"" ROOT_TABLE "\" does not have the expected columns.");

	slot = table_slot_create(relation, NULL);
	scan = table_beginscan(relation, GetActiveSnapshot(), 0, NULL);
	found = table_scan_getnextslot(scan, ForwardScanDirection, slot);
	if (found)
		ExecMaterializeSlot(slot);
	table_endscan(scan);
	if (found)
		return slot;
	ExecDropSingleTupleTableSlot(slot);
	return NULL;
}

static void
report_fault(void *context, TiSeverity severity, int line, int column, const char *message)
{
	if (severity == TI_SCHEMA_ERROR)
		unreadable(context, psprintf("Line %d of its definition: %s.", line, message));
}

static char **
read_table_names(Relation relation, Datum array, int set_count)
{
	char **names = palloc(set_count * sizeof(char *));
	Datum *elements;
	int count;

	deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &elements, NULL,
					  &count);
	if (count != set_count)
		unreadable(relation, "It does not name one table for each set.");
	for (int i = 0; i < count; i++)
	{
		names[i] = TextDatumGetCString(elements[i]);
		if (strlen(names[i]) >= NAMEDATALEN)
			unreadable(relation, "A table's name is too long.");
	}
	return names;
}

void
root_read(Oid oid, Root *root)
{
	Relation relation = table_open(oid, AccessShareLock);
	TupleTableSlot *slot;
	const Datum *values;
	char *definition;

	/* Like a system catalog, it ignores the isolation level.  Detoasting needs the snapshot too. */
	PushActiveSnapshot(GetLatestSnapshot());
	slot = fetch_row(relation);
	if (slot == NULL)
		unreadable(relation, "Table \"" ROOT_TABLE "\" is empty: its data was not restored.");
	slot_getallattrs(slot);
	if (memchr(slot->tts_isnull, true, ROOT_COLUMNS) != NULL)
		unreadable(relation, "Table \"" ROOT_TABLE "\" holds a null.");
	values = slot->tts_values;
	if (DatumGetInt32(values[ROOT_FORMAT]) != CATALOG_FORMAT)
		unreadable(relation, psprintf("It has format %d, and this turboimage reads format %d.",
									  DatumGetInt32(values[ROOT_FORMAT]), CATALOG_FORMAT));

	definition = TextDatumGetCString(values[ROOT_DEFINITION]);
	root->schema =
		ti_schema_parse(definition, strlen(definition), context_allocator(CurrentMemoryContext),
						(TiReporter){report_fault, relation}, NULL);
	pfree(definition);
	root->tables = read_table_names(relation, values[ROOT_TABLES], root->schema->set_count);
	root->salt = DatumGetByteaPCopy(values[ROOT_SALT]);
	root->passwords = DatumGetByteaPCopy(values[ROOT_PASSWORDS]);

	ExecDropSingleTupleTableSlot(slot);
	PopActiveSnapshot();
	table_close(relation, NoLock);
}

void
append_printed(void *buffer, const char *text, size_t length)
{
	appendBinaryStringInfo(buffer, text, (int) length);
}

void
root_write(Oid oid, const Root *root)
{
	int set_count = root->schema->set_count;
	Datum *names = palloc(set_count * sizeof(Datum));
	Datum values[ROOT_COLUMNS];
	StringInfoData definition;
	TupleTableSlot *old;
	Direct direct;

	PreventCommandIfReadOnly("changing a base's catalog");
	initStringInfo(&definition);
	ti_schema_print(root->schema, (TiPrinter){append_printed, &definition});
	for (int i = 0; i < set_count; i++)
		names[i] = CStringGetTextDatum(root->tables[i]);

	values[ROOT_FORMAT] = Int32GetDatum(CATALOG_FORMAT);
	values[ROOT_DEFINITION] = CStringGetTextDatum(definition.data);
	values[ROOT_TABLES] =
		PointerGetDatum(construct_array(names, set_count, TEXTOID, -1, false, TYPALIGN_INT));
	values[ROOT_SALT] = PointerGetDatum(root->salt);
	values[ROOT_PASSWORDS] = PointerGetDatum(root->passwords);

	direct_open(&direct, oid, DIRECT_BOOKKEEPING);
	PushActiveSnapshot(GetLatestSnapshot());
	old = fetch_row(direct.relation);
	if (old == NULL)
		direct_insert(&direct, values, NULL);
	else
	{
		if (!direct_update(&direct, &old->tts_tid, values, NULL))
			elog(ERROR, "catalog row concurrently updated");
		ExecDropSingleTupleTableSlot(old);
	}
	PopActiveSnapshot();
	CacheInvalidateRelcache(direct.relation);
	direct_close(&direct);
	CommandCounterIncrement();
}
