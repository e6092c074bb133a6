/*
 * steps.c
 *	  The plan as the user gets it, and the progress of carrying it out.
 */
#include "postgres.h"

#include "catalog/objectaddress.h"
#include "mb/pg_wchar.h"
#include "utils/memutils.h"
#include "utils/timestamp.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/views/listing.h"
#include "server/restructure/plan/steps.h"

#define PROGRESS_ENTRIES 8192
#define PROGRESS_MILLISECONDS 1000

Step *
add_step(Change *change, StepKind kind, const SetChange *set, int effects, const char *format, ...)
{
	MemoryContext previous = MemoryContextSwitchTo(change->memory);
	Step *step = palloc(sizeof(Step));
	va_list arguments;

	va_start(arguments, format);
	*step = (Step){.kind = kind,
				   .description = format_text(format, arguments),
				   .set = set,
				   .set_name = set != NULL ? set->new->name : NULL,
				   .effects = effects};
	va_end(arguments);
	change->steps = lappend(change->steps, step);
	change->has_changes |= kind == STEP_CHANGE;
	change->has_sql_obstacle |= kind == STEP_OBSTACLE && (effects & EFFECT_SQL);
	MemoryContextSwitchTo(previous);
	return step;
}

void
add_sql_step(Change *change, StepKind kind, const SetChange *set, const char *description)
{
	ListCell *cell;

	foreach (cell, change->steps)
	{
		if (strcmp(((const Step *) lfirst(cell))->description, description) == 0)
			return;
	}
	add_step(change, kind, set, EFFECT_SQL, "%s", description);
}

void
note_untried(Change *change, const SetChange *set, const char *object)
{
	add_sql_step(
		change, STEP_NOTE, set,
		psprintf("%s meets the entries only when the change is applied, and can still stop it",
				 object));
}

bool
count_case(Change *change, Step **step, StepKind kind, const SetChange *set)
{
	if (*step == NULL)
		*step = add_step(change, kind, set, 0, "%s", "");
	return ++(*step)->count <= MAX_EXAMPLES;
}

void
step_example(Step *step, const char *format, ...)
{
	MemoryContext previous = MemoryContextSwitchTo(GetMemoryChunkContext(step));
	va_list arguments;

	va_start(arguments, format);
	step->examples = lappend(step->examples, format_text(format, arguments));
	va_end(arguments);
	MemoryContextSwitchTo(previous);
}

static bool
has_name(const TiSchema *schema, const char *name)
{
	return ti_item_named(schema, name) != 0 || ti_set_named(schema, name) != 0;
}

void
check_allowed_losses(const Change *change)
{
	ListCell *cell;

	foreach (cell, change->allowed_losses)
	{
		const char *name = lfirst(cell);

		if (!has_name(change->old->schema, name) && !has_name(change->new->schema, name))
			ereport(
				ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg(
					"cannot allow the loss of \"%s\", which is no item or set of base %s or of its new schema",
					name, change->old->name),
				errhint("A plan gives the name that each loss needs."));
	}
}

static bool
is_allowed(const Change *change, const char *name)
{
	ListCell *cell;

	foreach (cell, change->allowed_losses)
	{
		if (pg_strcasecmp(lfirst(cell), name) == 0)
			return true;
	}
	return false;
}

bool
loss_is_allowed(const Change *change, const char *name, const char *old_name)
{
	return is_allowed(change, name) ||
		   (!has_name(change->new->schema, old_name) && is_allowed(change, old_name));
}

const char *
counted(int64 count, const char *one, const char *many)
{
	return psprintf(INT64_FORMAT " %s", count, count == 1 ? one : many);
}

char *
item_type_text(const TiItem *item)
{
	char *type = palloc(TI_TYPE_SIZE);

	ti_item_type(item, type);
	return type;
}

char *
shown_value(const TiItem *item, TiCharset charset, const uint8 *value)
{
	const char *quote = item->kind == TI_TEXT ? "\"" : "";
	char text[TI_VALUE_TEXT_SIZE];
	int length = ti_value_to_text(item, charset, value, text);
	int shown;

	if (length < 0)
		length = ti_value_to_text(&(TiItem){.kind = TI_BYTES, .width = item->width}, charset, value,
								  text);
	shown = pg_encoding_mbcliplen(PG_UTF8, text, length, MAX_SHOWN_BYTES);
	for (int i = 0; i < shown; i++)
	{
		if ((uint8) text[i] < ' ')
			text[i] = '?';
	}
	return psprintf("%s%s%s%s", quote, pnstrdup(text, shown), shown < length ? "..." : "", quote);
}

static bool
stops(const Step *step)
{
	return step->kind == STEP_OBSTACLE || (step->kind == STEP_LOSS && !step->allowed);
}

void
refuse_if_stopped(const Change *change)
{
	StringInfoData detail;
	bool loses = false;
	ListCell *cell;

	initStringInfo(&detail);
	foreach (cell, change->steps)
	{
		const Step *step = lfirst(cell);
		ListCell *example;

		if (!stops(step) && !(step->kind == STEP_NOTE && step->examples != NIL))
			continue;
		loses |= step->kind == STEP_LOSS;
		appendStringInfo(&detail, "\n%s", step->description);
		foreach (example, step->examples)
			appendStringInfo(&detail, "\n  %s", (const char *) lfirst(example));
	}
	if (detail.len > 0)
		ereport(ERROR, errcode(ERRCODE_RESTRICT_VIOLATION),
				errmsg("cannot restructure base %s", change->old->name),
				errdetail_internal("%s", detail.data + 1),
				loses ? errhint("To accept a loss, name its item or set in allow_loss.") : 0);
}

static List *
effect_names(const Step *step)
{
	static char *const names[] = {"rewrites", "buffer", "renumbers", "reorders", "sql"};
	int effects = step->effects;
	List *list = NIL;

	if (step->set == NULL || !step->set->rewritten)
		effects &= ~EFFECT_REWRITES;
	for (size_t i = 0; i < lengthof(names); i++)
	{
		if (effects & 1 << i)
			list = lappend(list, names[i]);
	}
	return list;
}

static void
list_step(Listing *rows, const Step *step, int number)
{
	static const char *const kinds[] = {"change", "loss", "obstacle", "note"};
	bool sized = step->effects & EFFECT_BUFFER;

	add_integer(rows, number);
	add_text(rows, kinds[step->kind]);
	add_text(rows, step->description);
	add_text(rows, step->set_name);
	add_text(rows, step->item_name);
	add_value(rows, PointerGetDatum(strlist_to_textarray(effect_names(step))), true);
	add_value(rows, Int32GetDatum(sized ? step->set->old->entry_size : 0), sized);
	add_value(rows, Int32GetDatum(sized ? step->set->new->entry_size : 0), sized);
	add_value(rows, Int64GetDatum(step->count), step->count != 0);
	add_value(rows, PointerGetDatum(strlist_to_textarray(step->examples)), true);
	add_value(rows, BoolGetDatum(stops(step)), true);
	end_row(rows);
}

void
return_steps(const Change *change, ReturnSetInfo *result)
{
	Listing rows = {.result = result};
	int number = 0;
	ListCell *cell;

	for (StepKind kind = STEP_CHANGE; kind <= STEP_NOTE; kind++)
	{
		foreach (cell, change->steps)
		{
			if (((const Step *) lfirst(cell))->kind == kind)
				list_step(&rows, lfirst(cell), ++number);
		}
	}
}

void
show_progress(Change *change, const char *activity, const char *set, int64 entries)
{
	TimestampTz now;

	if (!change->shows_progress || entries % PROGRESS_ENTRIES != 0)
		return;
	now = GetCurrentTimestamp();
	if (entries == 0)
		ereport(INFO, errmsg_internal("%s %s", activity, set));
	else if (TimestampDifferenceExceeds(change->last_progress, now, PROGRESS_MILLISECONDS))
		ereport(INFO, errmsg_internal("%s %s: " INT64_FORMAT " entries", activity, set, entries));
	else
		return;
	change->last_progress = now;
}
