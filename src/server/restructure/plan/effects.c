/*
 * effects.c
 *	  What a new schema means for each table: its names, its chains, and whether its rows can stay.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "core/codec/language.h"
#include "server/restructure/plan/change.h"
#include "server/catalog/names.h"
#include "server/access/scan.h"
#include "server/compat.h"
#include "server/storage/read/chain_order.h"

int
old_position(const SetChange *set, int position)
{
	int path = position - set->new->field_count;
	int old_record = set->old->field_count;

	if (path < 0)
		return set->fields[position].old;
	if (path == 0)
		return old_record;
	if (path > set->layout->path_count)
		return old_record + set->table->path_count + 1;
	return set->paths[path - 1].old != NULL ? old_record + set->paths[path - 1].old->number : -1;
}

AttrNumber
old_attnum(const SetChange *set, int position)
{
	const Table *table = set->table;
	int path = position - set->old->field_count;

	if (path < 0)
		return table->columns[position].attnum;
	if (path == 0)
		return table->record_attnum;
	if (path > table->path_count)
		return table->bytes_attnum;
	return table->paths[path - 1].attnum;
}

int
new_position(const SetChange *set, AttrNumber attnum)
{
	for (int position = 0; position < set->layout->natts; position++)
	{
		if (old_position(set, position) >= 0 &&
			old_attnum(set, old_position(set, position)) == attnum)
			return position;
	}
	return -1;
}

bool
is_retyped(const SetChange *set, int position)
{
	int path = position - set->new->field_count - 1;
	const ColumnType *old;

	if (old_position(set, position) < 0 || path == -1 || path >= set->layout->path_count)
		return false;
	if (path >= 0)
		return (set->paths[path].old->order == ORDER_SORTED) !=
			   (set->layout->paths[path].order == ORDER_SORTED);
	old = &set->table->columns[set->fields[position].old].type;
	return old->column != set->layout->columns[position].type.column ||
		   old->typmod != set->layout->columns[position].type.typmod;
}

bool
reads_differently(const SetChange *set, int field)
{
	const Column *old = &set->table->columns[set->fields[field].old];
	const Column *new = &set->layout->columns[field];

	if (is_retyped(set, field) || old->item->kind != new->item->kind ||
		old->item->width != new->item->width)
		return true;
	if (new->item->kind == TI_TEXT)
		return old->charset != new->charset || old->indexed != new->indexed;
	return (new->item->kind == TI_PACKED || new->item->kind == TI_ZONED) &&
		   (old->key != new->key || old->item->sign != new->item->sign);
}

bool
changes_values(const SetChange *set, int position)
{
	if (!set->rewritten || position < 0 || position == set->new->field_count)
		return false;
	return position > set->new->field_count || !set->fields[position].keeps_bytes ||
		   reads_differently(set, position) ||
		   set->fields[position].from->decimals != set->fields[position].to->decimals;
}

static int
field_of(const Table *table, const Column *column)
{
	return (int) (column - table->columns);
}

/* Whether a field is the successor of an old column, and has the same sort keys. */
static bool
sorts_as_before(const SetChange *set, const Column *old, const Column *new)
{
	const FieldChange *field = &set->fields[field_of(set->layout, new)];

	return field->old == field_of(set->table, old) && field->keeps_bytes &&
		   field->from->kind == field->to->kind && field->from->width == field->to->width;
}

/* Whether the fields after a sort item break its ties as before.  A new last field breaks none. */
static bool
keeps_tail(const SetChange *set, const Path *old, const Path *new)
{
	int next = field_of(set->table, old->sort) + 1;

	for (int i = field_of(set->layout, new->sort) + 1; i < set->new->field_count; i++, next++)
	{
		const FieldChange *field = &set->fields[i];

		if (next < set->old->field_count ? field->old != next || !field->keeps_bytes
										 : field->old != TI_NO_FIELD)
			return false;
	}
	return next >= set->old->field_count;
}

static Precedence
find_precedence(const Change *change, const SetChange *set, const Path *old, const Path *new)
{
	int old_language = change->old->schema->language;
	int new_language = change->new->schema->language;

	if (old == NULL)
		return BY_RECORD;
	if (old->order == ORDER_ARRIVAL)
		return BY_ARRIVAL;
	if (old->order != new->order || !sorts_as_before(set, old->sort, new->sort))
		return BY_RANK;
	if (old->order == ORDER_COLLATED)
		return old_language == new_language && old->sort->charset == new->sort->charset ? BY_ARRIVAL
																						: BY_RANK;
	if (old_language == TI_NATIVE_3000 ? new_language == TI_NATIVE_3000 && keeps_tail(set, old, new)
									   : new_language != TI_NATIVE_3000)
		return BY_ORDER;
	return BY_RANK;
}

/* Whether values that were equal as keys are sure to stay so. */
static bool
keeps_equality(const FieldChange *field)
{
	return field->old != TI_NO_FIELD && field->from->kind == field->to->kind;
}

static bool
is_relinked(const Change *change, const SetChange *set, const Path *old, const Path *new)
{
	const SetChange *master = &change->sets[new->master - 1];
	const FieldChange *key;

	if (old == NULL || change->new_sets[old->master] != new->master)
		return true;
	key = &master->fields[field_of(master->layout, master->layout->key)];
	return master->replaces_primary_key || !keeps_equality(key) ||
		   !keeps_equality(&set->fields[field_of(set->layout, new->search)]);
}

static int
natural_size(const Table *table, const Path *path)
{
	uint8 image[TI_MAX_ENTRY_BYTES] = {0};
	Datum order = chain_order_natural(table, path, image, 0);

	return (int) (VARSIZE_ANY_EXHDR(DatumGetPointer(order)) - sizeof(int64));
}

/* If old _chain values are kept, new ones must cover no more bytes of the entry than they do. */
static int
order_limit(const SetChange *set, const Path *old, const Path *new)
{
	int size = natural_size(set->table, old);

	return size < natural_size(set->layout, new) && table_has_entries(set->table) ? size : 0;
}

static void
pair_paths(Change *change, SetChange *set)
{
	Placement *placement = &change->new->root.placements[set->new->number - 1];
	bool same_chains = set->table->path_count == set->layout->path_count;
	bool straightened = false;

	for (int i = 0; i < set->layout->path_count; i++)
	{
		const Path *new = &set->layout->paths[i];
		const FieldChange *search = &set->fields[field_of(set->layout, new->search)];
		PathChange *path = &set->paths[i];

		for (int j = 0; j < set->table->path_count; j++)
		{
			if (field_of(set->table, set->table->paths[j].search) == search->old)
				path->old = &set->table->paths[j];
		}
		path->precedence = find_precedence(change, set, path->old, new);
		path->relinked = is_relinked(change, set, path->old, new);
		if (path->precedence == BY_ORDER)
			placement->order_limits[i] = order_limit(set, path->old, new);

		/* A row of _counts names its chain by the path's number and the key's sort key. */
		if (path->relinked || path->old->number != new->number ||
			!sorts_as_before(set, path->old->search, new->search))
			same_chains = false;
		straightened |=
			path->old != NULL && path->old->order == ORDER_SORTED && path->precedence != BY_ORDER;
		set->rewritten |= path->precedence == BY_RANK;
	}
	set->rewritten |= !same_chains;

	/* _counts also has the number of misplaced entries, which new _chain values bring to 0. */
	set->keeps_chains =
		same_chains && !straightened && !ti_is_master(set->old) && !ti_is_master(set->new);
}

/* Whether an automatic master may have entries that no detail will use. */
static bool
loses_details(const Change *change, const SetChange *master)
{
	if (master->old->type != TI_AUTOMATIC)
		return true;
	for (int i = 0; i < master->old->path_count; i++)
	{
		const TiPath *link = &master->old->paths[i];
		const SetChange *detail = change->new_sets[link->set] != 0
									  ? &change->sets[change->new_sets[link->set] - 1]
									  : NULL;
		bool stays = false;

		for (int j = 0; detail != NULL && j < detail->layout->path_count; j++)
			stays |= !detail->paths[j].relinked && detail->paths[j].old->number == link->number;
		if (!stays)
			return true;
	}
	return false;
}

/* Whether a master may be given entries for keys that its details bring. */
static bool
gains_keys(const Change *change, const SetChange *master)
{
	bool relinked = false;

	for (int i = 0; i < master->new->path_count; i++)
	{
		const TiPath *link = &master->new->paths[i];

		relinked |= change->sets[link->set - 1].paths[link->number - 1].relinked;
	}
	return relinked && (master->new->type == TI_AUTOMATIC || master->adopts_orphans);
}

/* Gives each of "names" that is NULL its usual one, with a number if another has that. */
static void
complete_names(char **names, int count, char *const *usual)
{
	for (int i = 0; i < count; i++)
	{
		for (int number = 1; names[i] == NULL; number++)
		{
			char *name = number == 1 ? usual[i] : psprintf("%s_%d", usual[i], number);
			bool taken = false;

			for (int j = 0; j < count; j++)
				taken |= names[j] != NULL && strcmp(names[j], name) == 0;
			names[i] = taken ? NULL : name;
		}
	}
}

/* What keeps its IMAGE name keeps its SQL name, whichever one it would get today. */
static void
name_columns(const Change *change, const SetChange *set, char *const *item_columns)
{
	char **names = palloc0(set->new->field_count * sizeof(char *));
	char **usual = palloc(set->new->field_count * sizeof(char *));

	for (int i = 0; i < set->new->field_count; i++)
	{
		const FieldChange *field = set->old != NULL ? &set->fields[i] : NULL;

		usual[i] = item_columns[set->new->fields[i].item - 1];
		if (field != NULL && field->from != NULL && strcmp(field->from->name, field->to->name) == 0)
			names[i] =
				get_attname(set->table->relid, set->table->columns[field->old].attnum, false);
	}
	complete_names(names, set->new->field_count, usual);
	change->new->root.placements[set->new->number - 1].columns = names;
}

static void
find_column_effects(SetChange *set)
{
	for (int position = 0; position < set->layout->natts; position++)
	{
		set->added_columns += old_position(set, position) < 0;
		set->retypes_columns |= is_retyped(set, position);
	}
	set->drops_columns = set->layout->natts - set->added_columns <
						 set->old->field_count + set->table->path_count + 2;
	set->replaces_primary_key =
		ti_is_master(set->old) != ti_is_master(set->new) ||
		(ti_is_master(set->new) && set->fields[field_of(set->layout, set->layout->key)].old !=
									   field_of(set->table, set->table->key));

	set->rewritten |= set->retypes_columns || ti_is_master(set->old) != ti_is_master(set->new);
	for (int i = 0; i < set->new->field_count; i++)
		set->rewritten |= set->fields[i].old == TI_NO_FIELD &&
						  (set->fields[i].filled || set->layout->columns[i].key);
}

void
find_effects(Change *change)
{
	Root *root = &change->new->root;
	char **item_columns = column_names(root->schema);

	root->tables = palloc0(root->schema->set_count * sizeof(char *));
	root->placements = palloc0(root->schema->set_count * sizeof(Placement));
	foreach_set (set, change)
	{
		set->layout = table_laid_out(change->new, set->new);
		if (set->old != NULL)
			set->table = table_of_set(change->old, set->old->number, NoLock);
		if (set->old != NULL && strcmp(set->old->name, set->new->name) == 0)
			root->tables[set->new->number - 1] = change->old->root.tables[set->old->number - 1];
		name_columns(change, set, item_columns);
	}
	complete_names(root->tables, root->schema->set_count, table_names(root->schema));

	foreach_set (set, change)
	{
		if (set->old == NULL)
			continue;
		pair_paths(change, set);
		find_column_effects(set);
	}
	foreach_set (set, change)
	{
		if (set->old == NULL || !ti_is_master(set->new))
			continue;
		if (set->new->type == TI_AUTOMATIC)
			set->loses_entries = loses_details(change, set);
		set->gains_entries = gains_keys(change, set);
	}
}
