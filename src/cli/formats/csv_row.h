/*
 * csv_row.h
 *	  Splitting a CSV file into rows and cells.
 */
#ifndef CSV_ROW_H
#define CSV_ROW_H

#include "cli/formats/reading.h"

/* Reads a row into cells.  Sets "trouble" to a fault in its quoting, or else to NULL. */
extern bool csv_split(Reader *reader, const char **trouble);

#endif
