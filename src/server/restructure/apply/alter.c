/*
 * alter.c
 *	  Dropping and renaming the base's tables, columns and parts.
 *
 * A part that the new schema has too is kept under its new name, so that no index is built without
 * need.  One that is replaced passes on what users have set on it.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/admin/objects/ddl.h"
#include "server/restructure/apply/apply.h"
#include "server/restructure/users/dependents.h"

/* Each rename takes two statements, since one object may get the name that another has. */
typedef struct Renames
{
	List *to_passing_names;
	List *to_new_names;
} Renames;

typedef struct Alteration
{
	const Change *change;
	const char *schema; /* quoted */
	Renames members;    /* columns and foreign keys, under their tables' old names */
	Renames tables;
	Renames parts;
} Alteration;

/* The statement is "head", the old name, "middle", and the new name. */
static void
add_rename(Renames *renames, const char *head, const char *from, const char *middle, const char *to)
{
	const char *passing = psprintf("__renamed%d", list_length(renames->to_new_names));

	if (strcmp(from, to) == 0)
		return;
	renames->to_passing_names =
		lappend(renames->to_passing_names,
				psprintf("%s%s %s %s", head, quote_identifier(from), middle, passing));
	renames->to_new_names = lappend(
		renames->to_new_names, psprintf("%s%s %s %s", head, passing, middle, quote_identifier(to)));
}

static void
run_renames(const Renames *renames)
{
	ListCell *cell;

	foreach (cell, list_concat_copy(renames->to_passing_names, renames->to_new_names))
		ddl_run("%s", (const char *) lfirst(cell));
}

static void
rename_member(Alteration *alteration, const char *table, const char *kind, const char *from,
			  const char *to)
{
	const char *head =
		psprintf("ALTER TABLE %s.%s RENAME %s ", alteration->schema, quote_identifier(table), kind);

	add_rename(&alteration->members, head, from, "TO", to);
}

/* The statements that give a part what users have set on the one that it replaces. */
static List *
users_settings(const Change *change, const Part *old, const Part *new)
{
	Oid index = get_relname_relid(old->name, change->old->namespace);
	List *comments = ddl_query(
		"SELECT 'COMMENT ON INDEX ' || %s || ' IS ' || quote_literal(description), NULL FROM pg_description "
		"WHERE (classoid, objoid) = ('pg_class'::regclass, %u) UNION ALL "
		"SELECT format('COMMENT ON CONSTRAINT %%I ON %%s IS %%L', %s, %s, description), NULL "
		"FROM pg_constraint k JOIN pg_description ON (classoid, objoid) = (k.tableoid, k.oid) "
		"WHERE conrelid = %u AND conname = %s",
		quote_literal_cstr(qualified_name(change->new, new->name)), index,
		quote_literal_cstr(new->name), quote_literal_cstr(qualified_name(change->new, new->table)),
		new->kind != PART_INDEX ? get_relname_relid(old->table, change->old->namespace)
								: InvalidOid,
		quote_literal_cstr(old->name));

	return list_concat(comments, index_settings(index, get_namespace_name(change->old->namespace),
												new->table, new->name));
}

/* A part's name ends in its role, as in _sales_path2. */
static bool
has_same_role(const Part *old, const Part *new)
{
	return strcmp(strrchr(old->name, '_'), strrchr(new->name, '_')) == 0;
}

static void
discard_part(const Change *change, const SetChange *set, const Part *old)
{
	ListCell *cell;

	foreach (cell, set->missing_parts)
	{
		MissingPart *missing = lfirst(cell);

		if (has_same_role(old, missing->part))
			missing->settings = users_settings(change, old, missing->part);
	}
	part_drop(change->old, old);
}

/* A foreign key cannot wait for its two ends to change type one after the other. */
static bool
key_can_become(const SetChange *set, const Part *old, const Part *new)
{
	for (int i = 0; i < set->layout->path_count; i++)
	{
		if (strcmp(new->name, table_object_name(new->table, "master", i + 1)) == 0)
			return !set->paths[i].relinked &&
				   !is_retyped(set, set->layout->paths[i].search->attnum - 1) &&
				   strcmp(old->name,
						  table_object_name(old->table, "master", set->paths[i].old->number)) == 0;
	}
	return false;
}

/* Takes from the missing parts the one that an old part can become.  "index" is its text now. */
static const Part *
take_successor(SetChange *set, const Part *old, const char *index)
{
	ListCell *cell;

	foreach (cell, set->missing_parts)
	{
		const Part *new = ((MissingPart *) lfirst(cell))->part;

		if (new->kind != old->kind ||
			(new->kind == PART_PRIMARY_KEY && set->replaces_primary_key) ||
			(new->kind == PART_FOREIGN_KEY && !key_can_become(set, old, new)) ||
			(new->kind == PART_INDEX &&strstr(index, strstr(new->definition, " ON ")) == NULL))
			continue;
		set->missing_parts = foreach_delete_current(set->missing_parts, cell);
		return new;
	}
	return NULL;
}

/* Keeps or discards the old parts of one kind, in all sets that stay. */
static void
settle_parts(Alteration *alteration, PartKind kind)
{
	const Base *base = alteration->change->old;
	const char *head = psprintf("ALTER %s %s.", kind == PART_STATISTICS ? "STATISTICS" : "TABLE",
								alteration->schema);

	foreach_set (set, alteration->change)
	{
		ListCell *cell;

		foreach (cell, set->old_parts)
		{
			const Part *old = lfirst(cell);
			const char *index = "";
			const Part *new;

			/* An index may have gone with its column. */
			if (old->kind == kind && kind == PART_INDEX)
				index = ddl_value("SELECT pg_get_indexdef(%u)",
								  get_relname_relid(old->name, base->namespace));
			if (old->kind != kind || index == NULL)
				continue;
			new = take_successor(set, old, index);
			if (new == NULL)
				discard_part(alteration->change, set, old);
			else if (kind == PART_FOREIGN_KEY)
				rename_member(alteration, old->table, "CONSTRAINT", old->name, new->name);
			else
				add_rename(&alteration->parts, head, old->name, "RENAME TO", new->name);
			if (new != NULL &&
				kind == PART_SEQUENCE &&strcmp(old->definition, new->definition) != 0)
				ddl_run("ALTER SEQUENCE %s %s RESTART", qualified_name(base, old->name),
						new->definition);
		}
	}
}

static void
drop_and_rename_columns(Alteration *alteration, const SetChange *set)
{
	const Root *root = &alteration->change->new->root;
	const char *table = get_rel_name(set->table->relid);

	for (int position = 0; position < set->old->field_count + 1 + set->table->path_count;
		 position++)
	{
		AttrNumber attnum = old_attnum(set, position);
		const char *column = get_attname(set->table->relid, attnum, false);
		int new = new_position(set, attnum);

		if (new < 0)
			ddl_run("ALTER TABLE %s.%s DROP COLUMN %s", alteration->schema, quote_identifier(table),
					quote_identifier(column));
		else if (new != set->new->field_count)
			rename_member(alteration, table, "COLUMN", column,
						  new < set->new->field_count
							  ? root->placements[set->new->number - 1].columns[new]
							  : psprintf(CHAIN_COLUMN "%d", new - set->new->field_count));
	}
	add_rename(&alteration->tables, psprintf("ALTER TABLE %s.", alteration->schema), table,
			   "RENAME TO", root->tables[set->new->number - 1]);
}

void
drop_and_rename(Change *change)
{
	const Base *old = change->old;
	Alteration alteration = {.change = change,
							 .schema = quote_identifier(get_namespace_name(old->namespace))};
	ListCell *cell;

	/* A table's triggers go with it, whatever it is called. */
	foreach_set (set, change)
	{
		set->old_parts = set->old != NULL ? set_parts_with_keys(old, set->old) : NIL;
		set->missing_parts = NIL;
		foreach (cell, set_parts_with_keys(change->new, set->new))
		{
			MissingPart *missing = palloc0(sizeof(MissingPart));

			missing->part = lfirst(cell);
			if (set->old == NULL || missing->part->kind != PART_TRIGGER)
				set->missing_parts = lappend(set->missing_parts, missing);
		}
	}

	/* Foreign keys go before the keys that they refer to, and details before their masters. */
	settle_parts(&alteration, PART_FOREIGN_KEY);
	for (int number = old->schema->set_count; number >= 1; number--)
	{
		const char *table = old->root.tables[number - 1];

		if (change->new_sets[number] == 0)
			ddl_run("DROP TABLE %s; DROP SEQUENCE %s", qualified_name(old, table),
					qualified_name(old, table_object_name(table, "mark", 0)));
	}
	settle_parts(&alteration, PART_PRIMARY_KEY);
	foreach_set (set, change)
	{
		if (set->old != NULL)
			drop_and_rename_columns(&alteration, set);
	}
	run_renames(&alteration.members);
	run_renames(&alteration.tables);

	/* Now PostgreSQL prints an index that can stay just as the new schema has it. */
	settle_parts(&alteration, PART_INDEX);
	settle_parts(&alteration, PART_SEQUENCE);
	settle_parts(&alteration, PART_STATISTICS);
	run_renames(&alteration.parts);
}
