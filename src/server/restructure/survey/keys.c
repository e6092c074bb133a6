/*
 * keys.c
 *	  Checking a master's new keys against each other, and against its details' search items.
 *
 * Each entry becomes a "fact", a string that begins with its new key's sort key.  A tuplesort
 * brings together all the entries of one key, the master's first.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "server/restructure/plan/steps.h"
#include "server/restructure/survey/survey.h"
#include "server/storage/support/sorter.h"

/* What follows the sort key. */
enum
{
	FACT_DETAIL,               /* its set's number, or 0 for the master */
	FACT_RECORD,               /* four bytes */
	FACT_KEY = FACT_RECORD + 4 /* and then, for the master, the first element of the old value */
};

#define MAX_FACT (3 * TI_MAX_ITEM_BYTES + FACT_KEY)

typedef struct KeySurvey
{
	Change *change;
	SetChange *master;
	const Column *key;
	int sort_size;
	Sorter facts;

	/* The set being read */
	const SetChange *source;
	int field;

	Spool *blanks; /* takes the entries that the master gains, or NULL */

	Step *collisions;
	Step *orphans;
	Step *unused;
} KeySurvey;

/* The entries of one key. */
typedef struct KeyGroup
{
	int64 masters;
	int64 details;
	uint8 first[MAX_FACT];
	uint8 second[MAX_FACT]; /* if there are two masters */
} KeyGroup;

static int
key_field(const SetChange *master)
{
	return ti_field_of(master->new, master->new->key_item);
}

/* Of what a master's fact has after its key. */
static int
old_width(const KeySurvey *survey)
{
	const TiItem *from = survey->master->fields[key_field(survey->master)].from;

	return from != NULL ? from->width : 0;
}

static void
add_fact(void *context, TupleTableSlot *row)
{
	KeySurvey *survey = context;
	const SetChange *set = survey->source;
	int old = set->fields[survey->field].old;
	int size = survey->sort_size + FACT_KEY + survey->key->item->size;
	uint8 value[TI_MAX_ITEM_BYTES];
	uint8 fact[MAX_FACT];
	uint8 *tail = fact + survey->sort_size;
	int element;

	if (old != TI_NO_FIELD)
		row_field(set->table, row, &set->table->columns[old], value);
	(void) convert_field(set, survey->field, value, tail + FACT_KEY, &element);
	ti_sort_key(survey->key->item, tail + FACT_KEY, fact);
	tail[FACT_DETAIL] = set == survey->master ? 0 : (uint8) set->new->number;
	ti_store(tail + FACT_RECORD, 4, TI_BIG_ENDIAN, row_record(set->table, row));
	if (set == survey->master && old != TI_NO_FIELD)
	{
		memcpy(fact + size, value, old_width(survey));
		size += old_width(survey);
	}
	sorter_put(&survey->facts, fact, size);
}

static void
add_facts(KeySurvey *survey, const SetChange *set, int item)
{
	survey->source = set;
	survey->field = ti_field_of(set->new, item);
	if (set->old != NULL)
		(void) visit_rows(survey->change, set->table, add_fact, survey);
}

static char *
shown_key(const KeySurvey *survey, const uint8 *fact)
{
	return shown_value(survey->key->item, survey->key->charset,
					   fact + survey->sort_size + FACT_KEY);
}

static int32
record_of(const KeySurvey *survey, const uint8 *fact)
{
	return ti_load_word(fact + survey->sort_size + FACT_RECORD, TI_BIG_ENDIAN);
}

static char *
shown_master(const KeySurvey *survey, const uint8 *fact)
{
	const FieldChange *field = &survey->master->fields[key_field(survey->master)];
	char *record = psprintf("record %d", record_of(survey, fact));

	if (field->from == NULL)
		return record;
	return psprintf("%s in %s",
					shown_value(field->from, survey->change->old->schema->options.charset,
								fact + survey->sort_size + FACT_KEY + survey->key->item->size),
					record);
}

static void
add_blank_entry(const KeySurvey *survey, const uint8 *key)
{
	const Table *layout = survey->master->layout;
	Entry entry = {0};

	for (int i = 0; i < layout->set->field_count; i++)
		ti_item_clear(layout->columns[i].item, entry.image + layout->columns[i].offset);
	memcpy(entry.image + survey->key->offset, key, survey->key->item->size);
	spool_put(survey->blanks, &entry, 0);
}

static void
judge_group(KeySurvey *survey, const KeyGroup *group)
{
	SetChange *master = survey->master;

	if (group->masters > 1 &&
		count_case(survey->change, &survey->collisions, STEP_OBSTACLE, master))
		step_example(
			survey->collisions, "%s, from %s and %s%s", shown_key(survey, group->first),
			shown_master(survey, group->first), shown_master(survey, group->second),
			group->masters > 2 ? psprintf(", and " INT64_FORMAT " more", group->masters - 2) : "");

	if (group->masters == 0 && master->new->type == TI_MANUAL)
	{
		const TiSet *detail =
			ti_set(survey->change->new->schema, group->first[survey->sort_size + FACT_DETAIL]);

		if (count_case(survey->change, &survey->orphans,
					   master->adopts_orphans ? STEP_CHANGE : STEP_OBSTACLE, master))
			step_example(
				survey->orphans, "%s, in record %d of %s%s", shown_key(survey, group->first),
				record_of(survey, group->first), detail->name,
				group->details > 1 ? psprintf(" and " INT64_FORMAT " more", group->details - 1)
								   : "");
		if (survey->blanks != NULL)
			add_blank_entry(survey, group->first + survey->sort_size + FACT_KEY);
	}

	if (group->details == 0 && master->loses_entries && master->old->type != TI_AUTOMATIC &&
		count_case(survey->change, &survey->unused, STEP_LOSS, master))
		step_example(survey->unused, "record %d: %s", record_of(survey, group->first),
					 shown_key(survey, group->first));
}

static void
judge_groups(KeySurvey *survey)
{
	MemoryContext scratch = survey->change->row_memory;
	int size = survey->sort_size + FACT_KEY + survey->key->item->size;
	const uint8 *next = sorter_next(&survey->facts);
	KeyGroup *group = palloc(sizeof(KeyGroup));
	MemoryContext previous = MemoryContextSwitchTo(scratch);

	while (next != NULL)
	{
		group->masters = group->details = 0;
		do
		{
			bool of_master = next[survey->sort_size + FACT_DETAIL] == 0;

			if (group->masters + group->details == 0 || (of_master && group->masters == 1))
				memcpy(group->masters == 0 ? group->first : group->second, next,
					   size + (of_master ? old_width(survey) : 0));
			group->masters += of_master;
			group->details += !of_master;
			next = sorter_next(&survey->facts);
		} while (next != NULL && memcmp(next, group->first, survey->sort_size) == 0);
		judge_group(survey, group);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(previous);
}

static void
describe_findings(const KeySurvey *survey)
{
	const SetChange *master = survey->master;
	const char *name = master->new->name;

	if (survey->collisions != NULL)
		survey->collisions->description = psprintf(
			"%s would collide in %s", counted(survey->collisions->count, "key", "keys"), name);
	if (survey->orphans != NULL && master->adopts_orphans)
		survey->orphans->description =
			psprintf("add %s to %s, for keys that its details use",
					 counted(survey->orphans->count, "blank entry", "blank entries"), name);
	else if (survey->orphans != NULL)
		survey->orphans->description = psprintf(
			"%s lacks %s that its details use; add them, or say << turboimage: set %s orphans=add >>",
			name, counted(survey->orphans->count, "key", "keys"), name);
	if (survey->unused != NULL)
	{
		survey->unused->description =
			psprintf("%s no details, and cannot stay in automatic master %s",
					 counted(survey->unused->count, "entry has", "entries have"), name);
		survey->unused->allowed = loss_is_allowed(survey->change, name, master->old->name);
	}
}

/* Whether the search items of a path must be read. */
static bool
is_in_doubt(const Change *change, const SetChange *master, const TiPath *link)
{
	const SetChange *detail = &change->sets[link->set - 1];

	if (master->new->type == TI_MANUAL)
		return detail->old != NULL && detail->paths[link->number - 1].relinked;
	return master->old != NULL && master->old->type != TI_AUTOMATIC;
}

static bool
may_collide(const SetChange *master)
{
	const FieldChange *key = master->old != NULL ? &master->fields[key_field(master)] : NULL;

	return key != NULL &&
		   (master->replaces_primary_key || !key->keeps_bytes || key->from->kind != key->to->kind);
}

static void
survey_master(Change *change, SetChange *master)
{
	KeySurvey survey = {.change = change, .master = master};
	bool needed = may_collide(master);

	for (int i = 0; i < master->new->path_count; i++)
		needed |= is_in_doubt(change, master, &master->new->paths[i]);
	if (!needed)
		return;

	if (change->apply && master->adopts_orphans)
	{
		spool_open(&master->blanks, master->layout);
		survey.blanks = &master->blanks;
	}
	survey.key = master->layout->key;
	survey.sort_size = ti_sort_key_size(survey.key->item);
	sorter_open(&survey.facts);
	add_facts(&survey, master, master->new->key_item);
	for (int i = 0; i < master->new->path_count; i++)
	{
		const TiPath *link = &master->new->paths[i];

		if (is_in_doubt(change, master, link))
			add_facts(&survey, &change->sets[link->set - 1], link->search_item);
	}
	judge_groups(&survey);
	sorter_close(&survey.facts);
	describe_findings(&survey);
}

void
survey_keys(Change *change)
{
	foreach_set (set, change)
	{
		if (ti_is_master(set->new))
			survey_master(change, set);
	}
}
