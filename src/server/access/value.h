/*
 * value.h
 *	  Between one element in stored form and its SQL value.
 */
#ifndef SERVER_VALUE_H
#define SERVER_VALUE_H

#include "server/catalog/table.h"

typedef struct Reading
{
	Datum value;
	bool null;  /* a P or Z element that is no number; in a key it reads as zero instead */
	bool exact; /* value_write() would give the same bytes back */
} Reading;

extern Reading value_read(const Column *column, const uint8 *bytes);

/* A value that the item cannot hold is an error, which does not quote it. */
extern void value_write(const Column *column, Datum value, uint8 *bytes);

/* The same from text. */
extern void value_parse(const Column *column, const char *text, size_t length, uint8 *bytes);

extern _Noreturn void value_error(const Column *column, int sqlstate, const char *cause);

extern Datum bytes_datum(const uint8 *bytes, int size);

/* Orders two values of the column's item as IMAGE does without a language. */
extern int value_compare(const Column *column, const uint8 *left, const uint8 *right);

#endif
