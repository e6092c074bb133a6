/*
 * bench.h
 *	  The benchmark's settings and cases.
 */
#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/support/lengthof.h"

/* How many times its small case a large one may cost. */
#define GROWTH_TARGET 1.5

/* A size of the full benchmark at the chosen scale, but not below "least". */
extern int scaled(int size, int least);

/* How many timed rounds a race has. */
extern int chosen_rounds(void);

/* The NAME=VALUE of --option, or NULL. */
extern const char *chosen_option(void);

extern _Noreturn void die(const char *format, ...) __attribute__((format(printf, 1, 2)));

/*
 * If the user chose this case, runs it in a process of its own, so that it has fresh connections
 * and its memory figures owe nothing to another case.
 */
extern void offer_case(const char *name, void (*run)(const char *name, const void *argument),
					   const void *argument);

/* By all the process's connections so far. */
extern int64_t received_bytes(void);

/* Names the library's next connection, so that its backend's own memory can be measured. */
extern void name_application(char *application, size_t size);
extern double backend_megabytes(const char *application);

/* Each offers its cases. */
extern void offer_reads(void);
extern void offer_read_growth(void);
extern void offer_polling(void);
extern void offer_jobs(void);
extern void offer_guesses(void);
extern void offer_keywords(void);
extern void offer_query(void);
extern void offer_writes(void);
extern void offer_batch_jobs(void);
extern void offer_growth(void);
extern void offer_snapshot(void);
extern void offer_subscriber(void);
extern void offer_memory(void);
extern void offer_imports(void);
extern void offer_first_loads(void);
extern void offer_restructurings(void);
extern void offer_utilities(void);
extern void offer_history(void);
extern void offer_fields(void);

#endif
