/*
 * twin.h
 *	  For tests of DUALMODE: SHOP is the reference, and TWIN is our side.
 */
#ifndef TWIN_H
#define TWIN_H

#include "shop.h"

/* Also empties the log. */
extern void set_dual_variables(void);

/* SHOP's schema under another name, with one piece of its text replaced. */
extern void create_variant(const char *name, const char *piece, const char *replacement);

/* Opens SHOP beside such a twin, which has the same parts in the opposite serial order. */
extern void open_beside(const char *piece, const char *replacement);

/* A cmocka setup: the same with nothing replaced. */
extern int set_up_twins(void **state);

/* Both get moves 1 to 3, but the twin has them in records 3 to 1. */
extern void load_crossed_moves(void);

/* The log's lines that have a word, from that word on. */
extern const char *logged(const char *word);

/* No difference is real, and the two have the same entries, all committed. */
extern void assert_in_step(void);

#endif
