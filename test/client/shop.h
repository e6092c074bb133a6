/*
 * shop.h
 *	  SHOP, a small base for tests: MOVES (CODE, DAY, SEQ, NOTE) hangs on the indexed manual master
 *	  PARTS (CODE, NOTE) and on the automatic master DAYS (DAY).
 */
#ifndef SHOP_H
#define SHOP_H

#include "support.h"

/* Open in mode 4, which needs no locks and lets an open in mode 6 look on. */
extern Db shop;

extern const char shop_schema[];

/* A cmocka setup: creates and opens it, with parts and no moves. */
extern int set_up_shop(void **state);
#define shop_test(test) cmocka_unit_test_setup_teardown(test, set_up_shop, clean_up)

/* The parts are AB1, AB2, AB3, AC1 and B1.  The move's note is "new". */
extern int put_move(const Db *db, const char *code, int day, int seq);
extern int find_moves(const Db *db, const char *code);

/* Adds moves with SEQ 1 to "count", on day 1, by SQL. */
extern void load_moves(const char *code, int count);

/* Reads until a condition, and gives each entry's SEQ or CODE and then that: "1 2 3 (15)". */
extern const char *read_seqs(const Db *db, const char *set, int mode);
extern const char *read_codes(const Db *db, const char *set, int mode);

/* The SEQ of the next move, which must be there. */
extern int next_seq(const Db *db, int mode);

#endif
