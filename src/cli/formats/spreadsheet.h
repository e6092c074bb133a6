/*
 * spreadsheet.h
 *	  What a spreadsheet does to the cells of a CSV file.
 *
 * "export --spreadsheet" puts an apostrophe before text that would be taken for a formula or a
 * value.  In the second case it also puts a blank after it.  Exported text never ends in a blank
 * otherwise, so that tells our apostrophe from one in the data, which files of 0.1 and 0.2 may
 * have before a value.
 */
#ifndef SPREADSHEET_H
#define SPREADSHEET_H

#include <stdbool.h>
#include <stddef.h>

/* These two look past any leading blanks and apostrophes. */
extern bool looks_like_formula(const char *text, size_t length);

/* A number, date, time or truth value, under any regional settings.  It errs towards yes. */
extern bool looks_like_value(const char *text, size_t length);

/* Whether a formula would begin in mid-text, where the list separator is not the comma. */
extern bool has_inner_formula(const char *text, size_t length);

/* Spreadsheets drop these, or change one line end into another. */
extern bool has_control_character(const char *text, size_t length);

/* Whether a number has more significant digits than a spreadsheet keeps. */
extern bool is_too_precise(const char *text, size_t length);

#endif
