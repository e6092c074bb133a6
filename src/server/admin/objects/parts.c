/*
 * parts.c
 *	  The sequences, keys, indexes and triggers of a base's tables.
 *
 * Each definition is written just as PostgreSQL prints it back, so that verify can compare texts.
 */
#include "postgres.h"

#include "catalog/pg_am.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "utils/builtins.h"
#include "utils/rel.h"

#include "core/codec/language.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/access/keyword_index.h"
#include "server/storage/records/records.h"
#include "server/storage/write/history.h"

static Part *
make_part(PartKind kind, const char *table, const char *name, const char *definition)
{
	Part *part = palloc(sizeof(Part));

	*part = (Part){.kind = kind, .table = table, .name = name, .definition = definition};
	return part;
}

char *
sequence_options(Oid type, int64 start)
{
	return psprintf("AS %s INCREMENT 1 MINVALUE 1 NO MAXVALUE START " INT64_FORMAT
					" CACHE 1 NO CYCLE",
					format_type_be(type), start);
}

static Part *
sequence_part(const char *table, const char *name, Oid type, int32 start)
{
	return make_part(PART_SEQUENCE, table, name, sequence_options(type, start));
}

static Part *
primary_key_part(const char *table, const char *name, const char *columns)
{
	return make_part(PART_PRIMARY_KEY, table, name, psprintf("PRIMARY KEY (%s)", columns));
}

static Part *
index_part(const Base *base, const char *table, const char *name, bool unique, const char *columns)
{
	return make_part(PART_INDEX, table, name,
					 psprintf("CREATE %sINDEX %s ON %s USING btree (%s)", unique ? "UNIQUE " : "",
							  quote_identifier(name), qualified_name(base, table), columns));
}

static Part *
trigger_part(const Base *base, const char *table, const char *name, const char *events,
			 const char *level, const char *function)
{
	return make_part(
		PART_TRIGGER, table, name,
		psprintf("CREATE TRIGGER %s %s ON %s FOR EACH %s EXECUTE FUNCTION turboimage.%s()",
				 quote_identifier(name), events, qualified_name(base, table), level, function));
}

/* A short pending list keeps the pause short for the write that has to merge it. */
static Part *
history_tag_part(const Base *base)
{
	Part *part = make_part(PART_INDEX, HISTORY_TABLE, HISTORY_TAG_INDEX,
						   psprintf("CREATE INDEX " HISTORY_TAG_INDEX " ON %s USING gin (tags)",
									qualified_name(base, HISTORY_TABLE)));

	part->storage = "gin_pending_list_limit = 256";
	return part;
}

List *
side_parts(const Base *base, const char *table)
{
	Part *trigger =
		trigger_part(base, table, SIDE_TRIGGER, "BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE",
					 "STATEMENT", "refuse_write");

	if (strcmp(table, ROOT_TABLE) == 0)
		return list_make2(sequence_part(table, ARRIVAL_SEQUENCE, INT8OID, 1), trigger);
	if (strcmp(table, COUNTS_TABLE) == 0)
		return list_make2(base->root.is_format_1
							  ? index_part(base, table, COUNTS_INDEX, false, "chain")
							  : primary_key_part(table, COUNTS_INDEX, "chain, part"),
						  trigger);
	if (strcmp(table, HISTORY_TABLE) == 0)
		return list_make3(primary_key_part(table, HISTORY_CHANGE_INDEX, "change"),
						  history_tag_part(base), trigger);
	return list_make3(primary_key_part(table, FREE_RECORD_INDEX, "set, record"),
					  index_part(base, table, FREE_AGE_INDEX, false, "set, freed"), trigger);
}

static char *
sort_key_call(const Base *base, const TiSet *set, TiSegment segment)
{
	const TiItem *item = ti_item(base->schema, segment.item);
	char type[TI_TYPE_SIZE];

	ti_item_type(item, type);
	return psprintf("turboimage.sort_key(%s, '%s'::text, %d, '%s'::text, %d, %d)",
					column_of_item(base, set, segment.item), type, item->decimals,
					ti_charset_name(base->schema->options.charset), segment.start, segment.size);
}

/* NULL if the base's language orders text by its bytes. */
static char *
collated_column(const Base *base, const TiSet *set, int item)
{
	const TiLanguage *language = ti_language(base->schema->language);

	if (language == NULL || language->collation == NULL)
		return NULL;
	return psprintf("%s COLLATE %s", column_of_item(base, set, item),
					quote_identifier(language->collation));
}

Part *
btree_part(const Base *base, const TiSet *master)
{
	const char *table = base->root.tables[master->number - 1];
	const TiItem *key = ti_item(base->schema, master->key_item);
	const char *column;

	if (key->kind != TI_TEXT)
		return NULL;
	column = collated_column(base, master, master->key_item);
	if (column == NULL)
		column = sort_key_call(base, master, (TiSegment){master->key_item, 0, key->size});
	return index_part(base, table, table_object_name(table, "btree", 0), false, column);
}

static Part *
path_part(const Base *base, const TiSet *detail, const TiPath *path)
{
	const char *table = base->root.tables[detail->number - 1];
	const char *columns = column_of_item(base, detail, path->search_item);

	if (path_order(base->schema, path) == ORDER_COLLATED)
		columns = psprintf("%s, %s", columns, collated_column(base, detail, path->sort_item));
	return index_part(base, table, table_object_name(table, "path", path->number), false,
					  psprintf("%s, " CHAIN_COLUMN "%d", columns, path->number));
}

static Part *
index_item_part(const Base *base, const TiSet *set, int number)
{
	const char *table = base->root.tables[set->number - 1];
	const TiIndexItem *index_item = ti_index_item(base->schema, number);
	const char *key = sort_key_call(base, set, index_item->segments[0]);

	for (int i = 1; i < index_item->segment_count; i++)
		key = psprintf("(%s || %s)", key, sort_key_call(base, set, index_item->segments[i]));
	if (index_item->segment_count > 1)
		key = psprintf("(%s)", key);
	return index_part(base, table, table_object_name(table, "index", number), false,
					  psprintf("%s, " RECORD_COLUMN, key));
}

static void
require_keyword_class(void)
{
	if (!OidIsValid(get_opclass_oid(
			GIN_AM_OID, list_make2(makeString("turboimage"), makeString("keyword_ops")), true)))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("keyword fields need a newer version of the extension in this database"),
				errhint("Run ALTER EXTENSION turboimage UPDATE."));
}

static Part *
keyword_part(const Base *base, const TiSet *set, const TiKeywordGroup *group)
{
	const char *table = base->root.tables[set->number - 1];
	const char *name = table_object_name(table, KEYWORD_ROLE, group->items[0]);
	const TiWordRules *rules = &group->rules;
	char *arguments =
		psprintf("'%s'::text, %d, %s, %s, %s::text", ti_charset_name(rules->charset), rules->length,
				 rules->case_sensitive ? "true" : "false", rules->split ? "true" : "false",
				 quote_literal_cstr(rules->excluded != NULL ? rules->excluded : ""));
	Part *part;

	require_keyword_class();
	for (int i = 0; i < group->count; i++)
		arguments = psprintf("%s, %s", arguments, column_of_item(base, set, group->items[i]));
	part = make_part(
		PART_INDEX, table, name,
		psprintf("CREATE INDEX %s ON %s USING gin (turboimage.keywords(%s) turboimage.keyword_ops)",
				 quote_identifier(name), qualified_name(base, table), arguments));

	/* Every search would read the pending list, and now and then one DBPUT would pay for all. */
	part->storage = "fastupdate = off";
	return part;
}

/* Loads the extension while the first statement on the table is planned; see lock_rows.c. */
static Part *
preload_part(const Base *base, const char *table)
{
	const char *name = table_object_name(table, "preload", 0);

	return make_part(PART_STATISTICS, table, name,
					 psprintf("CREATE STATISTICS %s ON turboimage.preload() FROM %s",
							  qualified_name(base, name), qualified_name(base, table)));
}

List *
set_parts(const Base *base, const TiSet *set)
{
	const char *table = base->root.tables[set->number - 1];
	const char *record_index = table_object_name(table, "record", 0);
	const char *row_events = "INSERT OR DELETE OR UPDATE";
	List *parts = list_make1(sequence_part(table, table_object_name(table, "mark", 0), INT4OID,
										   records_first_sequential(base->schema, set)));

	if (ti_is_master(set))
	{
		Part *btree = set->indexed ? btree_part(base, set) : NULL;

		parts = lappend(parts, primary_key_part(table, table_object_name(table, "key", 0),
												column_of_item(base, set, set->key_item)));
		parts = lappend(parts, index_part(base, table, record_index, true, RECORD_COLUMN));
		if (btree != NULL)
			parts = lappend(parts, btree);
	}
	else
	{
		parts = lappend(parts, primary_key_part(table, record_index, RECORD_COLUMN));
		for (int i = 0; i < set->path_count; i++)
			parts = lappend(parts, path_part(base, set, &set->paths[i]));
	}
	for (int i = 0; i < set->index_count; i++)
		parts = lappend(parts, index_item_part(base, set, set->indexes[i]));
	for (int i = 0; i < set->field_count; i++)
	{
		TiKeywordGroup group;

		if (ti_leads_keyword_group(base->schema, set, set->fields[i].item, &group))
			parts = lappend(parts, keyword_part(base, set, &group));
	}

	parts = lappend(parts, preload_part(base, table));
	parts = lappend(parts, trigger_part(base, table, BEFORE_TRIGGER,
										psprintf("BEFORE %s", row_events), "ROW", "before_row"));
	parts = lappend(parts, trigger_part(base, table, AFTER_TRIGGER,
										psprintf("AFTER %s", row_events), "ROW", "after_row"));
	return lappend(parts, trigger_part(base, table, TRUNCATE_TRIGGER, "AFTER TRUNCATE", "STATEMENT",
									   "after_truncate"));
}

Part *
foreign_key_part(const Base *base, const TiSet *detail, const TiPath *path)
{
	const char *table = base->root.tables[detail->number - 1];
	const TiSet *master = ti_set(base->schema, path->set);

	return make_part(PART_FOREIGN_KEY, table, table_object_name(table, "master", path->number),
					 psprintf("FOREIGN KEY (%s) REFERENCES %s(%s)",
							  column_of_item(base, detail, path->search_item),
							  qualified_name(base, base->root.tables[path->set - 1]),
							  column_of_item(base, master, master->key_item)));
}

List *
set_parts_with_keys(const Base *base, const TiSet *set)
{
	List *parts = set_parts(base, set);

	for (int i = 0; i < set->path_count && !ti_is_master(set); i++)
		parts = lappend(parts, foreign_key_part(base, set, &set->paths[i]));
	return parts;
}

const Trigger *
trigger_named(Relation relation, const char *name)
{
	for (int i = 0; relation->trigdesc != NULL && i < relation->trigdesc->numtriggers; i++)
	{
		if (strcmp(relation->trigdesc->triggers[i].tgname, name) == 0)
			return &relation->trigdesc->triggers[i];
	}
	return NULL;
}

bool
fires_after_ours(const char *trigger, int type)
{
	return TRIGGER_FOR_BEFORE(type) && TRIGGER_FOR_ROW(type) && strcmp(trigger, BEFORE_TRIGGER) > 0;
}

void
part_create(const Base *base, const Part *part)
{
	switch (part->kind)
	{
		case PART_SEQUENCE:
			ddl_run("CREATE SEQUENCE %s %s", qualified_name(base, part->name), part->definition);
			break;
		case PART_PRIMARY_KEY:
		case PART_FOREIGN_KEY:
			ddl_run("ALTER TABLE %s ADD CONSTRAINT %s %s", qualified_name(base, part->table),
					quote_identifier(part->name), part->definition);
			break;
		case PART_INDEX:
		case PART_TRIGGER:
		case PART_STATISTICS:
			if (part->storage != NULL)
				ddl_run("%s WITH (%s)", part->definition, part->storage);
			else
				ddl_run("%s", part->definition);
			break;
	}
}

void
part_drop(const Base *base, const Part *part)
{
	switch (part->kind)
	{
		case PART_SEQUENCE:
			ddl_run("DROP SEQUENCE %s", qualified_name(base, part->name));
			break;
		case PART_PRIMARY_KEY:
		case PART_FOREIGN_KEY:
			ddl_run("ALTER TABLE %s DROP CONSTRAINT %s", qualified_name(base, part->table),
					quote_identifier(part->name));
			break;
		case PART_INDEX:
			ddl_run("DROP INDEX %s", qualified_name(base, part->name));
			break;
		case PART_STATISTICS:
			ddl_run("DROP STATISTICS %s", qualified_name(base, part->name));
			break;
		case PART_TRIGGER:
			ddl_run("DROP TRIGGER %s ON %s", quote_identifier(part->name),
					qualified_name(base, part->table));
			break;
	}
}

void
side_table_create_with_parts(const Base *base, const char *table)
{
	ListCell *cell;

	side_table_create(base, table);
	foreach (cell, side_parts(base, table))
		part_create(base, lfirst(cell));
}
