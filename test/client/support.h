/*
 * support.h
 *	  Calling the library as a program does, in either byte order, with SQL on the side.
 *
 * Whatever is made here ends at an unreadable page, so every test also proves that the library
 * keeps within its arguments.  A failure fails the cmocka test in progress.
 */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "core/support/bytes.h"
#include "turboimage.h"

#define LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))

/* What an element holds when the last call did not write it. */
#define UNTOUCHED 0x5A5A
#define UNTOUCHED_WORD 0x5A5A5A5A

/* The byte order of the program that the tests play. */
extern TiByteOrder program_order;

/* Runs a table of tests in the machine's byte order and then in COBOL's. */
#define run_in_both_orders(tests) run_group_twice(tests, LENGTH_OF(tests))
extern int run_group_twice(const struct CMUnitTest *tests, size_t count);

/* Runs SQL on a connection of its own, and returns the first value, or "". */
extern const char *sql(const char *format, ...) __attribute__((format(printf, 1, 2)));

extern void create_base(const char *schema_text);
extern void create_orders(void);

/* A cmocka teardown: closes what db_open() opened, drops every base, and unsets our variables. */
extern int clean_up(void **state);

/*
 * Builds an argument, which lasts for the next few dozen.  In the format, h, w and q are integers
 * of 2, 4 and 8 bytes, f and d are reals, s is a string without its NUL, x6 is one padded with
 * blanks to 6 bytes, and b6 is 6 bytes as they are.
 */
extern void *pack(const char *format, ...);
extern void *guarded(const void *bytes, size_t size);
extern size_t size_of(const void *packed);

/* The last call's status array, and the buffer of the last DBGET or DBINFO. */
extern _Thread_local uint8_t status[20];
extern _Thread_local uint8_t buffer[8192];
extern int element(int number);
extern int32_t word(int number);
extern int halfword_at(size_t offset);
extern int32_t word_at(size_t offset);

typedef struct Db
{
	char base[2];
} Db;

/* Each returns element 1. */
extern int db_open(Db *db, const char *name, const void *password, int mode);
extern int db_close(Db *db, const void *dset, int mode);
extern int db_info(const Db *db, const void *qualifier, int mode);
extern int db_control(const Db *db, void *qualifier, int mode);
extern int db_find(const Db *db, const void *dset, int mode, const void *item,
				   const void *argument);
extern int db_get(const Db *db, const void *dset, int mode, const void *list, const void *argument);
extern int db_put(const Db *db, const void *dset, const void *list, const void *values);
extern int db_update(const Db *db, const void *dset, const void *list, const void *values);
extern int db_delete(const Db *db, const void *dset);
extern int db_lock(const Db *db, const void *qualifier, int mode);
extern int db_unlock(const Db *db);

/* One of the six transaction calls, without text.  "base" is a Db or a base ID list. */
#define db_transact(intrinsic, base, mode)                                                         \
	(intrinsic(base, NULL, pack("h", mode), fresh_status(), pack("h", 0)), take_status())

/* For a call made directly: a status array to pass, and then its element 1. */
extern void *fresh_status(void);
extern int take_status(void);

/* DBERROR's text for the last call. */
extern const char *db_error(void);

#define assert_ok(call) assert_int_equal(call, 0)
#define assert_condition(call, condition) assert_int_equal(call, condition)
#define assert_contains(text, part) assert_contains_at(text, part, __FILE__, __LINE__)
extern void assert_contains_at(const char *text, const char *part, const char *file, int line);

#define assert_buffer(packed)                                                                      \
	do                                                                                             \
	{                                                                                              \
		const void *wanted = (packed);                                                             \
		assert_int_equal(2 * element(2), size_of(wanted));                                         \
		assert_memory_equal(buffer, wanted, size_of(wanted));                                      \
		assert_int_equal(halfword_at(size_of(wanted)), UNTOUCHED);                                 \
	} while (0)

#define assert_chain_status(record, count, backward, forward)                                      \
	do                                                                                             \
	{                                                                                              \
		assert_int_equal(word(3), record);                                                         \
		assert_int_equal(word(5), count);                                                          \
		assert_int_equal(word(7), backward);                                                       \
		assert_int_equal(word(9), forward);                                                        \
	} while (0)

#endif
