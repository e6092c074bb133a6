/*
 * data.h
 *	  Makes, reuses and compares the data of both sides.
 *
 * The base BENCH.name has the schema bench_name, and its baseline bench_name_plain.  The table
 * bench.schemas says what each holds, and only the schemas that it lists are ever dropped.
 */
#ifndef BENCH_DATA_H
#define BENCH_DATA_H

#include "entries.h"

typedef enum Side
{
	LIBRARY,
	BASELINE
} Side;

/* A million postings: ten for each customer, and a tenth for each branch.  Then a tenth of that. */
extern Shape main_shape(void);
extern Shape tenth_shape(void);

/* Makes a side afresh, with all but its postings. */
extern void create_masters(const Shape *shape, Side side);

/* A temporary file that holds what a write_...() function writes. */
extern FILE *csv_file(void (*write)(FILE *, const Shape *), const Shape *shape);

/* The command that was built beside this program. */
extern const char *command_path(void);

/* Runs "turboimage import" and returns its peak memory in megabytes. */
extern double import_set(const Shape *shape, const char *set, FILE *csv);
extern void copy_postings(const Shape *shape, FILE *csv);

/* Makes a side afresh. */
extern void load_data(const Shape *shape, Side side);

/* The same with an empty detail JOURNAL besides, and with the option that the user chose. */
extern void load_batch_data(const Shape *shape, Side side);

/* Makes a side only if it is not there in this shape. */
extern void reuse_data(const Shape *shape, Side side);

/* The same for other sets.  "create" makes the schema, in a transaction, and "fill" loads it. */
typedef void (*DataStep)(const Shape *shape, Side side);
extern void reuse_other_data(const Shape *shape, Side side, DataStep create, DataStep fill);

/* As reuse_data(), and undoes what cases have written to it. */
extern void restore_data(const Shape *shape, Side side);

extern void drop_data(const Shape *shape, Side side);

/* Puts the baseline's tables on the search path, and sets the planner for them. */
extern void use_baseline(const Shape *shape);

extern void set_chain_status(const Shape *shape, bool on);

/* Whether both sides hold the same postings. */
extern bool same_postings(const Shape *shape);

/* And the same customers and journal. */
extern bool same_batch_data(const Shape *shape);

#endif
