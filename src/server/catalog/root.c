/*
 * root.c
 *	  The stored form of the row of _root.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/varlena.h"

#include "core/dbschema/text.h"
#include "server/catalog/root.h"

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

/*
 * A subscriber that was made from the schema text has its own row and then the publisher's, so the
 * one stored last counts.
 */
TupleTableSlot *
root_fetch_row(Relation relation)
{
	TupleTableSlot *last = NULL;
	TupleTableSlot *slot;
	TableScanDesc scan;

	if (!relation_has_columns(relation, root_types, ROOT_COLUMNS))
		unreadable(relation, "Table \"" ROOT_TABLE "\" does not have the expected columns.");

	slot = table_slot_create(relation, NULL);
	scan = table_beginscan(relation, GetActiveSnapshot(), 0, NULL);
	while (table_scan_getnextslot(scan, ForwardScanDirection, slot))
	{
		if (last == NULL)
			last = table_slot_create(relation, NULL);
		else if (TransactionIdPrecedes(row_writer(slot), row_writer(last)))
			continue;
		ExecCopySlot(last, slot);
		ExecMaterializeSlot(last);
		last->tts_tid = slot->tts_tid;
	}
	table_endscan(scan);
	ExecDropSingleTupleTableSlot(slot);
	return last;
}

static void
report_fault(void *context, TiSeverity severity, int line, int column, const char *message)
{
	if (severity == TI_SCHEMA_ERROR)
		unreadable(context, psprintf("Line %d of its definition: %s.", line, message));
}

/* Returns the table's name. */
static char *
read_placement(Relation relation, char *text, const TiSet *set, Placement *placement)
{
	int path_count = ti_is_master(set) ? 0 : set->path_count;
	List *words;

	if (!SplitIdentifierString(text, ',', &words) ||
		list_length(words) != 1 + set->field_count + path_count)
		unreadable(relation, "It does not name one column for each field.");
	placement->columns = palloc(set->field_count * sizeof(char *));
	for (int i = 0; i < set->field_count; i++)
		placement->columns[i] = list_nth(words, 1 + i);
	for (int i = 0; i < path_count; i++)
		placement->order_limits[i] = pg_strtoint16(list_nth(words, 1 + set->field_count + i));
	return linitial(words);
}

static Datum
table_element(const Root *root, const TiSet *set)
{
	const char *table = root->tables[set->number - 1];
	const Placement *placement = set_placement(root, set);
	StringInfoData text;

	if (placement == NULL)
		return CStringGetTextDatum(table);
	initStringInfo(&text);
	appendStringInfoString(&text, quote_identifier(table));
	for (int i = 0; i < set->field_count; i++)
		appendStringInfo(&text, ",%s", quote_identifier(placement->columns[i]));
	for (int i = 0; i < set->path_count && !ti_is_master(set); i++)
		appendStringInfo(&text, ",%d", placement->order_limits[i]);
	return CStringGetTextDatum(text.data);
}

const Placement *
set_placement(const Root *root, const TiSet *set)
{
	if (root->placements == NULL || root->placements[set->number - 1].columns == NULL)
		return NULL;
	return &root->placements[set->number - 1];
}

static void
read_tables(Relation relation, Datum array, Root *root)
{
	int set_count = root->schema->set_count;
	char **names = root->tables = palloc(set_count * sizeof(char *));
	Datum *elements;
	int count;

	deconstruct_array(DatumGetArrayTypeP(array), TEXTOID, -1, false, TYPALIGN_INT, &elements, NULL,
					  &count);
	if (count != set_count)
		unreadable(relation, "It does not name one table for each set.");
	root->placements = palloc0(set_count * sizeof(Placement));
	for (int i = 0; i < count; i++)
	{
		names[i] = TextDatumGetCString(elements[i]);
		if (strchr(names[i], ',') != NULL)
			names[i] =
				read_placement(relation, names[i], &root->schema->sets[i], &root->placements[i]);
		if (strlen(names[i]) >= NAMEDATALEN)
			unreadable(relation, "A table's name is too long.");
	}
}

static TiSchema *
parse_definition(Relation relation, Datum value)
{
	char *definition = TextDatumGetCString(value);
	TiSchema *schema =
		ti_schema_parse(definition, strlen(definition), context_allocator(CurrentMemoryContext),
						(TiReporter){report_fault, relation}, NULL);

	pfree(definition);
	return schema;
}

TiSchema *
root_schema_as_of(Oid oid, Snapshot snapshot)
{
	Relation relation = table_open(oid, AccessShareLock);
	TiSchema *schema = NULL;
	TupleTableSlot *slot;

	PushActiveSnapshot(snapshot);
	slot = root_fetch_row(relation);
	if (slot != NULL)
	{
		bool null;
		Datum definition = slot_getattr(slot, ROOT_DEFINITION + 1, &null);

		schema = null ? NULL : parse_definition(relation, definition);
		ExecDropSingleTupleTableSlot(slot);
	}
	PopActiveSnapshot();
	table_close(relation, NoLock);
	return schema;
}

void
root_read(Oid oid, Root *root)
{
	Relation relation = table_open(oid, AccessShareLock);
	TupleTableSlot *slot;
	const Datum *values;

	/* Like a system catalog, it ignores the isolation level.  Detoasting needs the snapshot too. */
	PushActiveSnapshot(GetLatestSnapshot());
	slot = root_fetch_row(relation);
	if (slot == NULL)
		unreadable(relation, "Table \"" ROOT_TABLE "\" is empty: its data was not restored.");
	slot_getallattrs(slot);
	if (memchr(slot->tts_isnull, true, ROOT_COLUMNS) != NULL)
		unreadable(relation, "Table \"" ROOT_TABLE "\" holds a null.");
	values = slot->tts_values;
	root->is_format_1 = DatumGetInt32(values[ROOT_FORMAT]) == 1;
	if (DatumGetInt32(values[ROOT_FORMAT]) != root_format(root))
		unreadable(relation, psprintf("It has format %d, and this turboimage reads 1 to %d.",
									  DatumGetInt32(values[ROOT_FORMAT]), CATALOG_FORMAT));

	root->writer = row_writer(slot);
	root->schema = parse_definition(relation, values[ROOT_DEFINITION]);
	read_tables(relation, values[ROOT_TABLES], root);
	root->salt = DatumGetByteaPCopy(values[ROOT_SALT]);
	root->passwords = DatumGetByteaPCopy(values[ROOT_PASSWORDS]);

	ExecDropSingleTupleTableSlot(slot);
	PopActiveSnapshot();
	table_close(relation, NoLock);
}

uint64
root_version(Oid oid)
{
	Relation relation = relation_open(oid, NoLock);
	uint64 version = 0;

	if (relation_has_columns(relation, root_types, ROOT_COLUMNS))
	{
		TupleTableSlot *slot = table_slot_create(relation, NULL);
		TableScanDesc scan = table_beginscan(relation, SnapshotSelf, 0, NULL);

		while (table_scan_getnextslot(scan, ForwardScanDirection, slot))
			version += hash_bytes_extended((const uint8 *) &slot->tts_tid, sizeof(ItemPointerData),
										   row_writer(slot));
		table_endscan(scan);
		ExecDropSingleTupleTableSlot(slot);
	}
	relation_close(relation, NoLock);
	return version;
}

Oid
base_in_namespace(Oid namespace)
{
	return get_relname_relid(ROOT_TABLE, namespace);
}

void
root_values(const Root *root, Datum values[ROOT_COLUMNS])
{
	int set_count = root->schema->set_count;
	Datum *names = palloc(set_count * sizeof(Datum));
	StringInfoData definition;

	initStringInfo(&definition);
	ti_schema_print(root->schema, (TiPrinter){append_printed, &definition});
	for (int i = 0; i < set_count; i++)
		names[i] = table_element(root, &root->schema->sets[i]);

	values[ROOT_FORMAT] = Int32GetDatum(root_format(root));
	values[ROOT_DEFINITION] = CStringGetTextDatum(definition.data);
	values[ROOT_TABLES] =
		PointerGetDatum(construct_array(names, set_count, TEXTOID, -1, false, TYPALIGN_INT));
	values[ROOT_SALT] = PointerGetDatum(root->salt);
	values[ROOT_PASSWORDS] = PointerGetDatum(root->passwords);
}
