/*
 * alter.c
 *	  Dropping and renaming the base's tables, columns and parts, by comparing old with new.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/apply/apply.h"
#include "server/restructure/users/dependents.h"

/* No table or column of ours has this name. */
#define DROPPED "-"

/* The statement is head, the old name, middle, and the new name. */
typedef struct Rename
{
	const char *head;
	const char *middle;
	const char *from;
	const char *to;
} Rename;

typedef struct Alteration
{
	Change *change;
	const char *schema;   /* quoted, with its dot */
	Base renamed;         /* the old schema, with the new names of its tables and columns */
	List *member_renames; /* of columns and constraints, under their tables' old names */
	List *object_renames;
	List *obsolete_keys; /* foreign keys, which must go before the keys that they refer to */
	List *obsolete_parts;
	List *missing_parts;
	List *restarted; /* sequences */
} Alteration;

static void
add_rename(List **renames, const char *head, const char *middle, const char *from, const char *to)
{
	Rename rename = {head, middle, from, to};

	if (strcmp(from, to) != 0)
		*renames = lappend(*renames, memcpy(palloc(sizeof(rename)), &rename, sizeof(rename)));
}

/* By way of passing names, since one object may get the name that another has. */
static void
run_renames(const List *renames)
{
	for (int round = 0; round < 2; round++)
	{
		ListCell *cell;

		foreach (cell, renames)
		{
			const Rename *rename = lfirst(cell);
			const char *passing = psprintf("__renamed%d", foreach_current_index(cell));

			ddl_run("%s%s %s %s", rename->head,
					round == 0 ? quote_identifier(rename->from) : passing, rename->middle,
					round == 0 ? passing : quote_identifier(rename->to));
		}
	}
}

static void
rename_member(Alteration *alteration, const char *table, const char *kind, const char *from,
			  const char *to)
{
	add_rename(
		&alteration->member_renames,
		psprintf("ALTER TABLE %s%s RENAME %s ", alteration->schema, quote_identifier(table), kind),
		"TO", from, to);
}

static void
rename_object(Alteration *alteration, const char *kind, const char *from, const char *to)
{
	add_rename(&alteration->object_renames, psprintf("ALTER %s %s", kind, alteration->schema),
			   "RENAME TO", from, to);
}

static void
make_renamed_outline(Alteration *alteration)
{
	const Change *change = alteration->change;
	const Root *new = &change->new->root;
	Root *root = &alteration->renamed.root;

	alteration->renamed = *change->old;
	root->tables = palloc(root->schema->set_count * sizeof(char *));
	root->placements = palloc0(root->schema->set_count * sizeof(Placement));
	for (int i = 0; i < root->schema->set_count; i++)
		root->tables[i] = DROPPED;
	foreach_set (set, change)
	{
		char **columns;

		if (set->old == NULL)
			continue;
		columns = palloc(set->old->field_count * sizeof(char *));
		for (int i = 0; i < set->old->field_count; i++)
			columns[i] = set->successors[i] != TI_NO_FIELD
							 ? new->placements[set->new->number - 1].columns[set->successors[i]]
							 : DROPPED;
		root->tables[set->old->number - 1] = new->tables[set->new->number - 1];
		root->placements[set->old->number - 1].columns = columns;
	}

	/* A foreign key's definition names a column of its master, which may be among the dropped. */
	for (int i = 0; i < root->schema->set_count; i++)
	{
		const TiSet *set = &root->schema->sets[i];

		if (root->placements[i].columns != NULL)
			continue;
		root->placements[i].columns = palloc(set->field_count * sizeof(char *));
		for (int field = 0; field < set->field_count; field++)
			root->placements[i].columns[field] = DROPPED;
	}
}

/* A definition without the numbers that may change: in the part's name, and in a path's column. */
static const char *
essence(const Part *part)
{
	const char *name = strstr(part->definition, part->name);
	char *rest;
	char *chain;

	if (part->kind == PART_SEQUENCE)
		return "";
	if (part->kind != PART_INDEX || name == NULL)
		return part->definition;
	rest = pstrdup(name + strlen(part->name));
	chain = strstr(rest, ", " CHAIN_COLUMN);
	if (chain != NULL)
		chain[strlen(", " CHAIN_COLUMN)] = '\0';
	return psprintf("%.*s%s", (int) (name - part->definition), part->definition, rest);
}

/* Takes the part that is the same as this from the list, if there is one. */
static const Part *
take_equal(List **parts, const Part *part)
{
	const char *wanted = essence(part);
	ListCell *cell;

	foreach (cell, *parts)
	{
		const Part *other = lfirst(cell);

		if (other->kind == part->kind && strcmp(essence(other), wanted) == 0)
		{
			*parts = foreach_delete_current(*parts, cell);
			return other;
		}
	}
	return NULL;
}

static void
keep_part(Alteration *alteration, const Part *old, const Part *new)
{
	if (old->kind == PART_FOREIGN_KEY)
		rename_member(alteration, old->table, "CONSTRAINT", old->name, new->name);
	else
		rename_object(alteration, old->kind == PART_STATISTICS ? "STATISTICS" : "TABLE", old->name,
					  new->name);
	if (old->kind == PART_SEQUENCE && strcmp(old->definition, new->definition) != 0)
		alteration->restarted = lappend(alteration->restarted, unconstify(Part *, new));
}

static void
discard_part(Alteration *alteration, Part *part)
{
	List **list =
		part->kind == PART_FOREIGN_KEY ? &alteration->obsolete_keys : &alteration->obsolete_parts;

	*list = lappend(*list, part);
}

/* A foreign key could not wait for its two ends to change type one after the other. */
static bool
has_retyped_key(const SetChange *set)
{
	for (int i = 0; i < set->layout->path_count; i++)
	{
		if (is_retyped(set, set->layout->paths[i].search->attnum - 1))
			return true;
	}
	return false;
}

/* The statements that give a part what users have set on the one that it replaces. */
static List *
users_settings(const Change *change, const Part *old, const Part *new)
{
	const char *schema = get_namespace_name(change->old->namespace);
	Oid index = get_relname_relid(old->name, change->old->namespace);
	List *comments = ddl_query(
		"SELECT 'COMMENT ON INDEX ' || %s || ' IS ' || quote_literal(description), NULL FROM pg_description "
		"WHERE (classoid, objoid) = ('pg_class'::regclass, %u) UNION ALL "
		"SELECT format('COMMENT ON CONSTRAINT %%I ON %%s IS %%L', %s, %s, description), NULL "
		"FROM pg_constraint k JOIN pg_description ON (classoid, objoid) = (k.tableoid, k.oid) "
		"WHERE conrelid = %u AND conname = %s AND %s",
		quote_literal_cstr(qualified_name(change->new, new->name)), index,
		quote_literal_cstr(new->name), quote_literal_cstr(qualified_name(change->new, new->table)),
		get_relname_relid(old->table, change->old->namespace), quote_literal_cstr(old->name),
		new->kind != PART_INDEX ? "true" : "false");

	return list_concat(comments, index_settings(index, schema, new->table, new->name));
}

/* A missing part replaces an obsolete one that had its role, which follows the table in a name. */
static void
add_missing_part(Alteration *alteration, const Part *part, const List *obsolete)
{
	MissingPart *missing = palloc0(sizeof(MissingPart));
	ListCell *cell;

	missing->part = part;
	foreach (cell, obsolete)
	{
		const Part *old = lfirst(cell);

		if (strcmp(strrchr(old->name, '_'), strrchr(part->name, '_')) == 0)
			missing->settings = users_settings(alteration->change, old, part);
	}
	alteration->missing_parts = lappend(alteration->missing_parts, missing);
}

static void
compare_parts(Alteration *alteration, const SetChange *set)
{
	List *new = set_parts_with_keys(alteration->change->new, set->new);
	List *old = set->old != NULL ? set_parts_with_keys(alteration->change->old, set->old) : NIL;
	List *renamed = set->old != NULL ? set_parts_with_keys(&alteration->renamed, set->old) : NIL;
	List *obsolete = NIL;
	ListCell *cell;

	foreach (cell, old)
	{
		Part *part = lfirst(cell);
		const Part *successor =
			part->kind == PART_FOREIGN_KEY && has_retyped_key(set)
				? NULL
				: take_equal(&new, list_nth(renamed, foreach_current_index(cell)));

		if (successor != NULL)
			keep_part(alteration, part, successor);
		else
			obsolete = lappend(obsolete, part);
	}
	foreach (cell, obsolete)
		discard_part(alteration, lfirst(cell));
	foreach (cell, new)
		add_missing_part(alteration, lfirst(cell), obsolete);
}

static void
drop_and_rename_columns(Alteration *alteration, const SetChange *set)
{
	const Table *table = set->table;
	const char *name = alteration->change->old->root.tables[set->old->number - 1];

	for (int position = 0; position < set->old->field_count + 1 + table->path_count; position++)
	{
		AttrNumber attnum = old_attnum(set, position);
		const char *column = get_attname(table->relid, attnum, false);
		int new = new_position(set, attnum);

		if (new < 0)
			ddl_run("ALTER TABLE %s%s DROP COLUMN %s", alteration->schema, quote_identifier(name),
					quote_identifier(column));
		else if (new < set->new->field_count)
			rename_member(
				alteration, name, "COLUMN", column,
				alteration->change->new->root.placements[set->new->number - 1].columns[new]);
		else if (new > set->new->field_count)
			rename_member(alteration, name, "COLUMN", column,
						  psprintf(CHAIN_COLUMN "%d", new - set->new->field_count));
	}
	rename_object(alteration, "TABLE", name,
				  alteration->change->new->root.tables[set->new->number - 1]);
}

static void
drop_obsolete(Alteration *alteration)
{
	const Base *old = alteration->change->old;
	List *tables = NIL;
	ListCell *cell;

	for (int number = old->schema->set_count; number >= 1; number--)
	{
		if (alteration->change->new_sets[number] != 0)
			continue;
		tables = lappend(tables, old->root.tables[number - 1]);
		foreach (cell, set_parts_with_keys(old, ti_set(old->schema, number)))
			discard_part(alteration, lfirst(cell));
	}
	foreach (cell, list_concat(alteration->obsolete_keys, alteration->obsolete_parts))
		part_drop(old, lfirst(cell));
	foreach (cell, tables)
		ddl_run("DROP TABLE %s", qualified_name(old, lfirst(cell)));
}

List *
drop_and_rename(Change *change)
{
	Alteration alteration = {
		.change = change,
		.schema = psprintf("%s.", quote_identifier(get_namespace_name(change->old->namespace)))};
	ListCell *cell;

	make_renamed_outline(&alteration);
	foreach_set (set, change)
		compare_parts(&alteration, set);
	drop_obsolete(&alteration);
	foreach_set (set, change)
	{
		if (set->old != NULL)
			drop_and_rename_columns(&alteration, set);
	}
	run_renames(alteration.member_renames);
	run_renames(alteration.object_renames);
	foreach (cell, alteration.restarted)
	{
		const Part *part = lfirst(cell);

		ddl_run("ALTER SEQUENCE %s %s RESTART", qualified_name(change->new, part->name),
				part->definition);
	}
	return alteration.missing_parts;
}
