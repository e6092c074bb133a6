/*
 * read_options.h
 *	  What the user can say about a file.  When zeroed, nothing is said.
 */
#ifndef READ_OPTIONS_H
#define READ_OPTIONS_H

#include "cli/support/input.h"

typedef enum Format
{
	FORMAT_UNKNOWN,
	FORMAT_EXP,
	FORMAT_CSV,
	FORMAT_RAW
} Format;

typedef enum Decimals
{
	DECIMALS_UNKNOWN,
	DECIMALS_IMPLIED, /* 1995: the stored integer */
	DECIMALS_WRITTEN  /* 19.95 */
} Decimals;

typedef enum EmptyNumbers
{
	EMPTY_REFUSED,
	EMPTY_ZERO,
	EMPTY_BLANK /* P and Z hold blanks, which SQL shows as NULL; other types zero */
} EmptyNumbers;

typedef struct ReadOptions
{
	Format format;
	Encoding encoding;
	char delimiter;
	bool blank_follows; /* each delimiter has a blank after it */
	long skip;
	bool no_header;
	bool ignore_unknown;
	bool backslash;
	bool trim;
	Decimals decimals;
	char decimal_mark;
	EmptyNumbers empty_numbers;
	bool spreadsheet;
	bool ieee_reals;
} ReadOptions;

extern const char *format_name(Format format);

/*
 * Sets an option by the name of its flag; a switch ignores the value.  Returns NULL, or else
 * a clause that says what is wrong.
 */
extern const char *read_option_set(ReadOptions *options, const char *name, const char *value);

/* The same for a word that read_options_print() wrote. */
extern const char *read_option_word(ReadOptions *options, const char *word);

/* Adds " name=value" or " name" for each option that tells how to read a line of text. */
extern void read_options_print(const ReadOptions *options, Buffer *words);

#endif
