/*
 * edit.h
 *	  Random edits of the model's schema.
 */
#ifndef EDIT_H
#define EDIT_H

#include "layout.h"

/* A new layout, and where its parts come from. */
typedef struct Edited
{
	Layout *layout;
	const Item *old_items[MAX_ITEMS]; /* by number - 1; NULL for a new one */
	const Set *old_sets[SET_COUNT];
	bool relabelled[MAX_ITEMS];
	bool filled[MAX_ITEMS]; /* its new fields are to hold FILLER */
	bool adopts_orphans[SET_COUNT];
} Edited;

#define FILLER 7

/* Makes so many edits to the layout in use, and puts the result in its place. */
extern void edit_layout(int count, Language language, Charset charset, Edited *edited);

#endif
