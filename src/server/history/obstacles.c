/*
 * obstacles.c
 *	  What stops an undo, and who caused it.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/builtins.h"
#include "utils/snapmgr.h"

#include "core/model/status.h"
#include "server/history/obstacles.h"

#define LATER_HINT "Take that change back first, or select it too."
#define TRIGGER_HINT "Disable it, call turboimage.undo() and enable it, all in one transaction."

/* A line as a sentence.  Names are quoted, since clients have chosen them. */
#define SENTENCE                                                                                    \
	"concat('Change ', change, ' (', action, ' ' || dset, ' record ' || record, ') was made at ', " \
	"date_trunc('second', at), ' by role ', to_json(role), ', user ' || to_json(user_name), "       \
	"', program ' || to_json(program), ', process ' || process, ', job ' || to_json(job), '.')"

typedef struct Events
{
	const Selection *selection;
	int64 first;
} Events;

static void
read_first(void *context, const Row *row)
{
	((Events *) context)->first = row->nulls[0] ? 0 : DatumGetInt64(row->values[0]);
}

static void
refuse_event(void *context, const Row *row)
{
	const Events *events = context;
	bool selected = DatumGetBool(row->values[1]);

	ereport(ERROR, errcode(ERRCODE_RESTRICT_VIOLATION),
			selected ? errmsg("cannot undo \"%s\" in base %s", row_text(row, 0),
							  events->selection->base->name)
					 : errmsg("cannot undo changes to base %s from before \"%s\"",
							  events->selection->base->name, row_text(row, 0)),
			errdetail_internal("%s", row_text(row, 2)),
			errhint("History does not have the entries that it affected.  Select only later "
					"changes, or restore a backup."));
}

static void
warn_of_pruning(void *context, const Row *row)
{
	ereport(WARNING, errmsg("the first of the selected changes may have been forgotten"),
			errdetail("Their program was running at the time from which history was kept.  %s",
					  row_text(row, 0)));
}

void
obstacles_warn_of_gaps(const Selection *selection)
{
	const TiSchema *schema = selection->base->schema;
	StringInfoData sets;

	initStringInfo(&sets);
	for (const TiSet *set = schema->sets; set < schema->sets + schema->set_count; set++)
	{
		if (set->type != TI_AUTOMATIC && !ti_keeps_history(schema, set))
			appendStringInfo(&sets, "%s%s", sets.len > 0 ? ", " : "", set->name);
	}
	if (sets.len > 0)
		ereport(WARNING,
				errmsg("changes to sets that keep no history are not undone: %s", sets.data));
	selection_query(
		selection,
		psprintf(
			"SELECT " SENTENCE " FROM %s WHERE %s AND CASE WHEN action = '" ACTION_FORGET
			"' AND text NOT LIKE '0 %%' THEN least(at, split_part(text, '" FORGOTTEN_BEFORE
			"', 2)::timestamptz) > (SELECT min(connected) FROM %s WHERE record IS NOT NULL AND %s) END "
			"ORDER BY change + 0 DESC LIMIT 1",
			selection->table, tag_condition(CppAsString2(EVENT_TAG)), selection->table,
			selection->condition.data),
		warn_of_pruning, NULL);
}

int64
obstacles_check_events(const Selection *selection)
{
	const char *condition = selection->condition.data;
	Events events = {selection, 0};

	/* Not min(change), for which the planner would read the history from its start. */
	selection_query(selection,
					psprintf("SELECT min(change + 0) FROM %s WHERE record IS NOT NULL AND %s",
							 selection->table, condition),
					read_first, &events);
	selection_query(
		selection,
		psprintf("WITH sets AS MATERIALIZED (SELECT dset AS name, min(change) AS first FROM %s "
				 "  WHERE record IS NOT NULL AND %s GROUP BY dset) "
				 "SELECT action, selected, " SENTENCE " "
				 "FROM (SELECT *, action <> '" ACTION_OFF "' AND (%s) IS TRUE AS selected FROM %s "
				 "  WHERE %s AND action NOT IN ('" ACTION_ON "', '" ACTION_FORGET
				 "') OFFSET 0) AS e "
				 "WHERE selected OR EXISTS (SELECT FROM sets "
				 "  WHERE first < change AND (dset IS NULL OR dset = name)) "
				 "ORDER BY change DESC",
				 selection->table, condition, condition, selection->table,
				 tag_condition(CppAsString2(EVENT_TAG))),
		refuse_event, &events);
	return events.first;
}

typedef struct Culprit
{
	MemoryContext memory;
	const char *sentence;
} Culprit;

static void
read_culprit(void *context, const Row *row)
{
	Culprit *culprit = context;

	culprit->sentence = MemoryContextStrdup(culprit->memory, row_text(row, 0));
}

/* The last line after the obstacle's that meets a condition, but for this undo's own. */
static const char *
culprit_of(const Obstacle *obstacle, const char *condition)
{
	Selection latest = *obstacle->selection;
	Culprit culprit = {CurrentMemoryContext, "History does not say who did that."};

	CommandCounterIncrement();
	latest.snapshot = RegisterSnapshot(GetLatestSnapshot());
	selection_query(&latest,
					psprintf("SELECT " SENTENCE " FROM %s WHERE change > " INT64_FORMAT " AND %s "
							 "AND (transaction <> " UINT64_FORMAT
							 " OR coalesce(undoes, redoes) IS NULL) ORDER BY change DESC LIMIT 1",
							 latest.table, obstacle->change, condition,
							 U64FromFullTransactionId(GetTopFullTransactionId())),
					read_culprit, &culprit);
	UnregisterSnapshot(latest.snapshot);
	return culprit.sentence;
}

static char *
value_text(const Column *column, const uint8 *image)
{
	char text[TI_VALUE_TEXT_SIZE] = "";

	(void) ti_value_to_text(column->item, column->charset, image + column->offset, text);
	return psprintf("%s %s", column->item->name,
					column->item->kind == TI_TEXT ? psprintf("\"%s\"", text) : text);
}

static _Noreturn void
refuse(const Obstacle *obstacle, const char *reason, const char *detail, const char *hint)
{
	const Table *table = obstacle->table;
	const Column *key = table->key;

	if (key == NULL && table->path_count > 0)
		key = table->paths[table->set->primary_path - 1].search;
	ereport(ERROR, errcode(ERRCODE_RESTRICT_VIOLATION),
			errmsg("cannot undo change " INT64_FORMAT " to %s record %d%s: %s", obstacle->change,
				   table->set->name, obstacle->entry->record,
				   key != NULL ? psprintf(" (%s)", value_text(key, obstacle->entry->image)) : "",
				   reason),
			errdetail_internal("%s", detail), errhint("%s", hint));
}

void
obstacle_changed(const Obstacle *obstacle, int64 later)
{
	refuse(obstacle, "the entry has been changed since",
		   culprit_of(obstacle, later != 0
									? psprintf("change = " INT64_FORMAT, later)
									: psprintf("dset = %s AND record = %d",
											   quote_literal_cstr(obstacle->table->set->name),
											   obstacle->entry->record)),
		   LATER_HINT);
}

/* The writes to a set that had this value in an item, before or after. */
static char *
key_condition(const TiSchema *schema, int set, int item, const uint8 *value)
{
	return psprintf("dset = %s AND %s", quote_literal_cstr(ti_set(schema, set)->name),
					tag_condition(psprintf(INT64_FORMAT, key_tag(ti_item(schema, item), value))));
}

void
obstacle_condition(const Obstacle *obstacle, int condition)
{
	const Table *table = obstacle->table;
	const TiSchema *schema = table->base->schema;
	const TiSet *set = table->set;
	const uint8 *image = obstacle->entry->image;
	const char *details = "false";

	if (condition > TI_NO_MASTER_ENTRY)
	{
		const Path *path = &table->paths[condition - TI_NO_MASTER_ENTRY - 1];
		const TiSet *master = ti_set(schema, path->master);

		refuse(obstacle,
			   psprintf("master %s has no entry for %s", master->name,
						value_text(path->search, image)),
			   culprit_of(obstacle, key_condition(schema, master->number, master->key_item,
												  image + path->search->offset)),
			   LATER_HINT);
	}
	if (condition == TI_DUPLICATE_KEY)
		refuse(obstacle, "another entry has that key now",
			   culprit_of(obstacle, key_condition(schema, set->number, set->key_item,
												  image + table->key->offset)),
			   LATER_HINT);

	Assert(condition == TI_CHAIN_NOT_EMPTY);
	for (int i = 0; i < set->path_count; i++)
		details = psprintf("%s OR %s", details,
						   key_condition(schema, set->paths[i].set, set->paths[i].search_item,
										 image + table->key->offset));
	refuse(obstacle, "the entry has details now",
		   culprit_of(obstacle, psprintf("action <> '" ACTION_DELETE "' AND (%s)", details)),
		   LATER_HINT);
}

void
obstacle_trigger(const Obstacle *obstacle)
{
	refuse(obstacle, "it was not stored as it had been",
		   "A trigger or a rule of the set's table has changed the entry.", TRIGGER_HINT);
}

void
obstacle_other_writes(const Base *base)
{
	ereport(
		ERROR, errcode(ERRCODE_RESTRICT_VIOLATION),
		errmsg("cannot undo changes to base %s while a trigger or a rule writes other entries",
			   base->name),
		errdetail("What it wrote the first time is in history too, and would be taken back twice."),
		errhint(TRIGGER_HINT));
}
