/*
 * views.c
 *	  The catalog as SQL sees it: the rows of the views, and schema_text().
 *
 * As in information_schema, a role sees the sets and fields on which it has some privilege.  One
 * damaged base must not take the views down, so its error goes to bases.problem instead.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

#include "core/codec/language.h"
#include "core/dbschema/text.h"
#include "core/model/capacity.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/lock_all.h"
#include "server/admin/utilities/passwords.h"
#include "server/admin/views/listing.h"
#include "server/access/keyword_index.h"
#include "server/catalog/fence.h"
#include "server/catalog/parameters.h"
#include "server/catalog/privileges.h"
#include "server/compat.h"
#include "server/storage/counts/counts.h"
#include "server/storage/write/readiness.h"

static const char *
table_name(const Base *base, const TiSet *set)
{
	return base->root.tables[set->number - 1];
}

static Oid
table_oid(const Base *base, const TiSet *set)
{
	return base_object(base, table_name(base, set), RELKIND_RELATION);
}

static bool
sees_field(const Base *base, const TiSet *set, int item)
{
	return base_is_owned(base) || privilege_held_on_field(base, set, item, ACL_ALL_RIGHTS_COLUMN);
}

/* NULL for item 0, and for a field that the user does not see. */
static const char *
seen_item_name(const Base *base, const TiSet *set, int item)
{
	return item != 0 && sees_field(base, set, item) ? ti_item(base->schema, item)->name : NULL;
}

PG_FUNCTION_INFO_V1(turboimage_list_bases);

/* The names alone, so that a query about one base reads no other. */
Datum
turboimage_list_bases(PG_FUNCTION_ARGS)
{
	Listing listing = {.result = (ReturnSetInfo *) fcinfo->resultinfo};
	ListCell *cell;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	foreach (cell, outlines_of_database())
	{
		const Base *outline = lfirst(cell);

		if (pg_namespace_aclcheck(outline->namespace, GetUserId(), ACL_USAGE) != ACLCHECK_OK)
			continue;
		add_text(&listing, outline->name);
		end_row(&listing);
	}
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(turboimage_list_base);

Datum
turboimage_list_base(PG_FUNCTION_ARGS)
{
	Listing listing;
	const Base *outline;

	(void) begin_listing(&listing, fcinfo);
	outline = outline_by_name(listing.name);
	if (outline == NULL)
		return (Datum) 0;

	add_text(&listing, get_namespace_name(outline->namespace));
	add_value(&listing, ObjectIdGetDatum(outline->owner), true);
	add_text(&listing, listing.problem != NULL ? error_text(listing.problem) : NULL);
	if (listing.base != NULL)
	{
		const TiLanguage *language = ti_language(listing.base->schema->language);
		TiClasses classes = password_classes(listing.base);
		ArrayBuildState *array = initArrayResult(INT4OID, CurrentMemoryContext, false);

		add_text(&listing, language != NULL ? language->name : NULL);
		add_options(&listing, TI_BASE_OPTION, 0);
		for (int user_class = 1; user_class < TI_CREATOR_CLASS; user_class++)
		{
			if ((classes >> user_class & 1) != 0)
				(void) accumArrayResult(array, Int32GetDatum(user_class), false, INT4OID,
										CurrentMemoryContext);
		}
		if (base_is_owned(listing.base))
			add_array(&listing, array);
	}
	end_row(&listing);
	return (Datum) 0;
}

/* What a set holds, for those who could count its rows anyway. */
typedef struct Usage
{
	Base *base;
	const TiSet *set;
	bool known;
	int64 entries;
	int32 mark;
} Usage;

static void
measure_usage(void *argument)
{
	Usage *usage = argument;
	const Table *table = table_of_set(usage->base, usage->set->number, AccessShareLock);
	ChainId id;

	if (!privilege_held(table, ACL_SELECT, NULL, 0) || policed_table(table) != NULL)
		return;
	PushActiveSnapshot(fence_snapshot(table->relid));
	set_ready(table, FOR_READ);
	chain_id(table, NULL, NULL, &id);
	usage->entries = counts_get(usage->base, &id, GetActiveSnapshot()).entries;
	usage->mark = set_high_water(table);
	usage->known = true;
	PopActiveSnapshot();
}

/* A restructuring that we wait for changes the sets, so the base is read again. */
static int
lock_seen_sets(Listing *listing, int set_count)
{
	List *wanted = NIL;

	for (int number = 1; number <= set_count; number++)
	{
		if (sees_set(listing->base, ti_set(listing->base->schema, number)))
			wanted = want_set(wanted, listing->base, number, AccessShareLock);
	}
	lock_all(wanted, LOCK_WANTED);
	return read_listed_base(listing);
}

PG_FUNCTION_INFO_V1(turboimage_list_sets);

Datum
turboimage_list_sets(PG_FUNCTION_ARGS)
{
	Listing listing;
	int set_count = lock_seen_sets(&listing, begin_listing(&listing, fcinfo));

	for (int number = 1; number <= set_count; number++)
	{
		const TiSet *set = ti_set(listing.base->schema, number);
		Usage usage = {.base = listing.base, .set = set};

		if (!sees_set(listing.base, set))
			continue;
		(void) attempt(measure_usage, &usage);

		add_integer(&listing, number);
		add_text(&listing, set->name);
		add_text(&listing, set_type_name(set));
		add_relation(&listing, table_name(listing.base, set), RELKIND_RELATION);
		add_value(&listing, Int64GetDatum(usage.entries), usage.known);
		add_integer(&listing, ti_maximum_capacity(set, usage.entries, usage.mark));
		add_value(&listing, Int32GetDatum(usage.mark), usage.known && !ti_is_master(set));
		add_text(&listing, seen_item_name(listing.base, set, set->key_item));
		add_value(&listing, BoolGetDatum(set->indexed), true);
		add_integer(&listing, set->entry_size);
		add_options(&listing, TI_SET_OPTION, number);
		end_row(&listing);
	}
	return (Datum) 0;
}

static bool
sees_item(const Base *base, int item)
{
	bool seen = base_is_owned(base);

	for (int i = 0; !seen && i < base->schema->set_count; i++)
	{
		const TiSet *set = &base->schema->sets[i];

		seen = ti_field_of(set, item) != TI_NO_FIELD && sees_field(base, set, item);
	}
	return seen;
}

PG_FUNCTION_INFO_V1(turboimage_list_items);

Datum
turboimage_list_items(PG_FUNCTION_ARGS)
{
	Listing listing;
	int item_count = begin_listing(&listing, fcinfo) > 0 ? listing.base->schema->item_count : 0;

	for (int number = 1; number <= item_count; number++)
	{
		const TiItem *item = ti_item(listing.base->schema, number);

		if (!sees_item(listing.base, number))
			continue;
		add_integer(&listing, number);
		add_text(&listing, item->name);
		add_type(&listing, item);
		add_integer(&listing, item->size);
		add_options(&listing, TI_ITEM_OPTION, number);
		end_row(&listing);
	}
	return (Datum) 0;
}

/* Calls back for each set that the user sees. */
static Datum
list_by_set(FunctionCallInfo fcinfo, void (*list)(Listing *listing, const TiSet *set))
{
	Listing listing;
	int set_count = begin_listing(&listing, fcinfo);

	for (int number = 1; number <= set_count; number++)
	{
		const TiSet *set = ti_set(listing.base->schema, number);

		if (sees_set(listing.base, set))
			list(&listing, set);
	}
	return (Datum) 0;
}

static void
list_fields(Listing *listing, const TiSet *set)
{
	Oid relid = table_oid(listing->base, set);

	for (int i = 0; i < set->field_count; i++)
	{
		const TiItem *item = ti_item(listing->base->schema, set->fields[i].item);
		ColumnType type = column_type(item);

		if (!sees_field(listing->base, set, set->fields[i].item))
			continue;
		add_text(listing, set->name);
		add_integer(listing, i + 1);
		add_text(listing, item->name);
		add_type(listing, item);
		add_text(listing, get_attname(relid, column_attnum(listing->base, set, relid, i), true));
		add_text(listing, format_type_with_typemod(type.column, type.typmod));
		add_integer(listing, set->fields[i].offset);
		add_integer(listing, item->size);
		end_row(listing);
	}
}

PG_FUNCTION_INFO_V1(turboimage_list_fields);

Datum
turboimage_list_fields(PG_FUNCTION_ARGS)
{
	return list_by_set(fcinfo, list_fields);
}

static void
add_index(Listing *listing, const TiSet *set, const char *role, int number)
{
	add_relation(listing, table_object_name(table_name(listing->base, set), role, number),
				 RELKIND_INDEX);
}

static void
list_paths(Listing *listing, const TiSet *set)
{
	const Base *base = listing->base;

	for (int i = 0; i < set->path_count && !ti_is_master(set); i++)
	{
		const TiPath *path = &set->paths[i];
		const TiSet *master = ti_set(base->schema, path->set);

		if (!sees_field(base, set, path->search_item) || !sees_set(base, master))
			continue;
		add_text(listing, set->name);
		add_integer(listing, path->number);
		add_text(listing, master->name);
		add_text(listing, seen_item_name(base, set, path->search_item));
		add_text(listing, seen_item_name(base, set, path->sort_item));
		add_value(listing, BoolGetDatum(path->number == set->primary_path), true);
		add_text(listing, psprintf(CHAIN_COLUMN "%d", path->number));
		add_index(listing, set, "path", path->number);
		end_row(listing);
	}
}

PG_FUNCTION_INFO_V1(turboimage_list_paths);

Datum
turboimage_list_paths(PG_FUNCTION_ARGS)
{
	return list_by_set(fcinfo, list_paths);
}

/* Lists an index up to its own relation, and returns false if the user does not see it. */
static bool
begin_index(Listing *listing, const TiSet *set, const char *kind, const char *name,
			const TiSegment *segments, int count)
{
	ArrayBuildState *array = NULL;

	for (int i = 0; i < count; i++)
	{
		const TiItem *item = ti_item(listing->base->schema, segments[i].item);
		const char *text = item->name;

		if (!sees_field(listing->base, set, segments[i].item))
			return false;
		if (segments[i].size != item->size)
			text = psprintf("%s[%d:%d]", item->name, segments[i].start + 1,
							segments[i].start + segments[i].size);
		array = accumArrayResult(array, CStringGetTextDatum(text), false, TEXTOID,
								 CurrentMemoryContext);
	}
	add_text(listing, set->name);
	add_text(listing, kind);
	add_text(listing, name);
	add_array(listing, array);
	return true;
}

static void
list_keyword_indexes(Listing *listing, const TiSet *set)
{
	const TiSchema *schema = listing->base->schema;

	for (int field = 0; field < set->field_count; field++)
	{
		int item = set->fields[field].item;
		TiSegment segments[TI_MAX_GROUP_FIELDS];
		TiKeywordGroup group;

		if (!ti_leads_keyword_group(schema, set, item, &group))
			continue;
		for (int i = 0; i < group.count; i++)
			segments[i] = (TiSegment){group.items[i], 0, ti_item(schema, group.items[i])->size};
		if (begin_index(listing, set, "keywords", ti_item(schema, item)->name, segments,
						group.count))
		{
			add_index(listing, set, KEYWORD_ROLE, item);
			add_integer(listing, item);
			end_row(listing);
		}
	}
}

static void
list_indexes(Listing *listing, const TiSet *set)
{
	const TiSchema *schema = listing->base->schema;

	if (set->indexed)
	{
		const TiItem *key = ti_item(schema, set->key_item);

		if (begin_index(listing, set, "btree", key->name, &(TiSegment){set->key_item, 0, key->size},
						1))
		{
			add_index(listing, set, key->kind == TI_TEXT ? "btree" : "key", 0);
			add_integer(listing, set->key_item);
			end_row(listing);
		}
	}
	for (int i = 0; i < set->index_count; i++)
	{
		const TiIndexItem *index = ti_index_item(schema, set->indexes[i]);

		if (begin_index(listing, set, "index item", index->name, index->segments,
						index->segment_count))
		{
			add_index(listing, set, "index", set->indexes[i]);
			add_integer(listing, set->indexes[i]);
			end_row(listing);
		}
	}
	list_keyword_indexes(listing, set);
}

PG_FUNCTION_INFO_V1(turboimage_list_indexes);

Datum
turboimage_list_indexes(PG_FUNCTION_ARGS)
{
	return list_by_set(fcinfo, list_indexes);
}

PG_FUNCTION_INFO_V1(turboimage_base_name);

/* base_name(base), for functions written in SQL.  A missing or damaged base is an error. */
Datum
turboimage_base_name(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(cstring_to_text(base_required(required_text(fcinfo, 0, "base"))->name));
}

PG_FUNCTION_INFO_V1(turboimage_schema_text);

/* schema_text(base).  It needs only _root, so that a damaged base can be made again. */
Datum
turboimage_schema_text(PG_FUNCTION_ARGS)
{
	Base *base = outline_required(required_text(fcinfo, 0, "base"));
	StringInfoData text;

	outline_read(base, AccessShareLock);
	for (int i = 0; i < base->schema->set_count; i++)
	{
		const TiSet *set = &base->schema->sets[i];

		for (int field = 0; field < set->field_count; field++)
		{
			if (!sees_field(base, set, set->fields[field].item))
				ereport(
					ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
					errmsg("permission denied for the schema text of base %s", base->name),
					errdetail("It is shown to roles with a privilege on every item of every set."));
		}
	}

	initStringInfo(&text);
	ti_schema_print(base->schema, (TiPrinter){append_printed, &text});
	PG_RETURN_TEXT_P(cstring_to_text_with_len(text.data, text.len));
}
