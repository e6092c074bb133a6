/*
 * steps.h
 *	  The plan as the user gets it, and the progress of carrying it out.
 */
#ifndef STEPS_H
#define STEPS_H

#include "nodes/execnodes.h"

#include "server/restructure/plan/change.h"

#define MAX_EXAMPLES 5
#define MAX_SHOWN_BYTES 60

/* In the order in which a plan lists them. */
typedef enum StepKind
{
	STEP_CHANGE,
	STEP_LOSS,
	STEP_OBSTACLE,
	STEP_NOTE
} StepKind;

typedef enum Effect
{
	EFFECT_REWRITES = 1 << 0, /* shown only if the step's set turns out to be rewritten */
	EFFECT_BUFFER = 1 << 1,
	EFFECT_RENUMBERS = 1 << 2,
	EFFECT_REORDERS = 1 << 3,
	EFFECT_SQL = 1 << 4
} Effect;

typedef struct Step
{
	StepKind kind;
	const char *description;
	const SetChange *set; /* or NULL */
	const char *set_name; /* or NULL */
	const char *item_name;
	int effects;
	int64 count;    /* of the entries, keys or names concerned */
	List *examples; /* for a note, SQL statements */
	bool allowed;   /* a loss */
} Step;

/* "set" may be NULL. */
extern Step *add_step(Change *change, StepKind kind, const SetChange *set, int effects,
					  const char *format, ...) pg_attribute_printf(5, 6);

/* The same for a user's SQL object, unless the plan has that step already. */
extern void add_sql_step(Change *change, StepKind kind, const SetChange *set,
						 const char *description);

/* Notes that only the real entries can show whether an object survives. */
extern void note_untried(Change *change, const SetChange *set, const char *object);

/*
 * Counts one more case in a step that is made for the first, and which the caller must describe.
 * Returns whether it is among the first few, which are shown.
 */
extern bool count_case(Change *change, Step **step, StepKind kind, const SetChange *set);
extern void step_example(Step *step, const char *format, ...) pg_attribute_printf(2, 3);

/* Raises an error if the user accepts the losses of a name that neither schema has. */
extern void check_allowed_losses(const Change *change);

/* Whether the losses of an item or set are accepted, by its name or one that it gives up. */
extern bool loss_is_allowed(const Change *change, const char *name, const char *old_name);

extern char *item_type_text(const TiItem *item);

/* An element for a message: quoted if it is text, and in hexadecimal if it is nothing else. */
extern char *shown_value(const TiItem *item, TiCharset charset, const uint8 *value);

/* "1 entry is", "2 entries are". */
extern const char *counted(int64 count, const char *one, const char *many);

/* Raises an error that lists what stops the change, and the statements that would clear the way. */
extern void refuse_if_stopped(const Change *change);

extern void return_steps(const Change *change, ReturnSetInfo *result);

/* With a number of entries, this speaks at most once a second. */
extern void show_progress(Change *change, const char *activity, const char *set, int64 entries);

/* describe.c: adds a step for each difference between the schemas. */
extern void describe_differences(Change *change, TiClasses new_passwords);

#endif
