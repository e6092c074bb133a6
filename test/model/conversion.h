/*
 * conversion.h
 *	  What a restructuring makes of the model's entries, by the rules of docs/restructuring.md.
 */
#ifndef CONVERSION_H
#define CONVERSION_H

#include "edit.h"
#include "store.h"

/* A loss or an obstacle, as the plan must give it. */
typedef struct Finding
{
	bool is_loss;
	const char *set;
	const char *item; /* or "" */
	int count;
} Finding;

typedef struct Outcome
{
	bool unsure; /* the rules, as the model knows them, allow several outcomes */
	bool refused;
	int finding_count;
	Finding findings[SET_COUNT * (MAX_FIELDS + 3)];
	Contents contents[SET_COUNT];
} Outcome;

/* The store must still hold the entries of the old layout. */
extern void convert_entries(const Layout *old, const Edited *edited, Outcome *outcome);

/* convert_value.c */

/* Returns whether the whole item fits.  "result" is what it becomes either way. */
extern bool convert_value(const Item *from, const uint8_t *value, const Item *to, uint8_t *result,
						  bool *unsure);

/* Whether each value of the one is the same bytes in the other, and means the same. */
extern bool same_form(const Item *from, const Item *to);

/* Gives each sub-item a small number.  For text, 0 gives blanks. */
extern void value_fill(const Item *item, uint8_t *value, int number);

/* Whether dropping these sub-items loses nothing. */
extern bool value_is_clear(const Item *item, const uint8_t *value, int count);

#endif
