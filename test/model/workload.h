/*
 * workload.h
 *	  What the programs do.
 */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include "image.h"

typedef struct Scenario
{
	bool read_ahead;
	int processes;
	bool sql_writes;
	bool nested;    /* transactions */
	int population; /* about how many entries a detail grows to */

	/* Each process's two opens.  Open mode 1 brings locks, and the opens take turns. */
	struct
	{
		int mode;
		bool big_endian;
		bool clerk;
	} opens[2];
} Scenario;

/* Opens the base, reads everything, takes so many steps, reads everything again, and closes it. */
extern void workload_run(const Scenario *scenario, int steps);

/* actions.c: each makes a call or a few, with arguments of its own choice. */
extern int act_put(Open *open, const Set *set);
extern void act_put_image(Open *open, const Set *set, const uint8_t *image);
extern void act_set_field(Open *open, const Set *set, const Field *field, const uint8_t *value);
extern int act_get(Open *open, const Set *set, int mode, const char *list);
extern void act_update(Open *open, const Set *set);
extern int act_plain(Intrinsic intrinsic, Open *open, const Set *set, int mode);
extern int act_find(Open *open, const Set *set);
extern void act_control(Open *open);
extern void act_wrongly(Open *open, const Set *set);

/* Deletes or changes an entry.  For an automatic one, deletes a few of its details. */
extern void act_disturb(Open *open, const Set *set, const Entry *entry);

/* A long run of reads with turns.  If "busy", the process does other things in between. */
extern void act_run(Open *open, const Set *set, int mode, bool busy);

#endif
