/*
 * arguments.h
 *	  Makes up a call's arguments, in all the forms in which programs pass them.
 */
#ifndef ARGUMENTS_H
#define ARGUMENTS_H

#include "dirt.h"
#include "image.h"

/* In neither byte order does this look like a name. */
#define NO_SUCH_ITEM 200

/* The base, the set (unless NULL) and the mode; all else is filler. */
extern Frame new_frame(const Open *open, const Set *set, int mode);

/* Without a terminator.  Returns the end. */
extern uint8_t *write_text(uint8_t *to, const char *text);
extern void write_reference(const Open *open, const char *name, int number, uint8_t *to);
extern void write_value(const Open *open, const Item *item, const uint8_t *value, uint8_t *to);

/* Writes some list, and returns what it stands for.  It seldom lacks a "critical" item. */
extern List write_list(const Open *open, const Set *set, bool critical, Frame *frame);
extern void write_bad_list(const Open *open, const Set *set, Frame *frame);

/* Often one that is current in some open.  NULL if the set is empty. */
extern const Entry *some_entry(const Set *set);

/* A value for a field: for a search item, most often one that its manual master has. */
extern void some_value(const Set *set, const Field *field, uint8_t *value);

/* A key that the master most often has. */
extern void some_key(const Set *master, uint8_t *value);

/* find_arguments.c: a DBFIND of any mode, which now and then has one fault. */
extern Frame some_find(const Open *open, const Set *set);

/* keyword_arguments.c.  The search is also left in written_query. */
extern void some_prose(const Item *item, uint8_t *value);
extern Frame keyword_find(const Open *open, const Set *set);

#endif
