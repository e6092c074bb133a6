/*
 * describe.h
 *	  The wording of the plan's changes.
 */
#ifndef DESCRIBE_H
#define DESCRIBE_H

#include "server/restructure/plan/steps.h"

#define add_change(change, ...) add_step(change, STEP_CHANGE, __VA_ARGS__)

/* These add a step for each difference between the schemas; the last only if there is no other. */
extern void describe_base(Change *change, TiClasses new_passwords);
extern void describe_sets(Change *change);
extern void describe_text(Change *change);

extern char *item_type_text(const TiItem *item);
extern const char *name_of_item(const Base *base, int item);
extern const char *class_lists(TiClasses readers, TiClasses writers);

/* Adds "change WHAT of OWNER from OLD to NEW" if the two differ, and else returns NULL. */
extern Step *describe_difference(Change *change, const SetChange *set, int effects,
								 const char *what, const char *owner, const char *old,
								 const char *new);
extern void describe_options(Change *change, const SetChange *set, TiOptionScope scope, int old,
							 int new, const char *owner);

/* Notes a new number, in a step that is made for the first. */
extern void describe_number(Change *change, Step **step, const SetChange *set, const char *what,
							const char *name, int old, int new);

#endif
