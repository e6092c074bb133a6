/*
 * writer.h
 *	  Turns entry images into any format.
 */
#ifndef WRITER_H
#define WRITER_H

#include "cli/formats/layout.h"
#include "cli/formats/read_options.h"

typedef struct Writer
{
	const Layout *layout;
	Format format;
	bool spreadsheet;
	bool ieee_reals; /* raw: leave R items as they are */
	bool hp_reals;   /* exp: the entries given hold HP 3000 reals */
	bool keep_signs; /* exp, CSV: write a number's bytes if they would not come back */

	/* The last entry as a reader will get it, and a real in it that raw cannot hold, or NULL */
	uint8_t carried[TI_MAX_ENTRY_BYTES];
	const Column *unfit;

	/* Values so far */
	long in_hex;      /* numbers written as their bytes */
	long altered;     /* given another sign form, or rounded to an HP 3000 real */
	long formulas;    /* without "spreadsheet": texts that one would evaluate */
	long unprotected; /* with it: texts that no apostrophe can protect */
	long too_precise; /* with it: numbers that would be rounded */
} Writer;

/* Adds what comes before the first entry. */
extern void writer_begin(const Writer *writer, const char *base, Buffer *output);
extern void writer_add(Writer *writer, const uint8_t *entry, Buffer *output);

#endif
