/*
 * csv_header.h
 *	  Finding out what kind of CSV a file is.
 */
#ifndef CSV_HEADER_H
#define CSV_HEADER_H

#include "cli/formats/reading.h"

/* Finds a CSV file's delimiter and header, and reads up to its first entry. */
extern void csv_begin(Reader *reader);

#endif
