/*
 * identifier.h
 *	  IMAGE's names as identifiers of COBOL and C.
 */
#ifndef IDENTIFIER_H
#define IDENTIFIER_H

#include "core/model/schema.h"

/* COBOL's limit */
#define IDENTIFIER_LENGTH 30
#define MAX_PREFIX_LENGTH 12

typedef enum Language
{
	LANGUAGE_COBOL,
	LANGUAGE_C
} Language;

/* The identifiers in use: those of the records, then those of one record's fields. */
typedef struct Identifiers
{
	Language language;
	const char *prefix;
	int count;
	char taken[TI_MAX_SETS + TI_MAX_FIELDS][IDENTIFIER_LENGTH + 1];
} Identifiers;

/*
 * Takes an identifier for a name, with the prefix before it and "suffix" after.  # becomes NO,
 * % PCT and & AND; other marks part words.  A reserved word gets ITEM after it, and one that is
 * taken gets a number.
 */
extern const char *identifier_take(Identifiers *identifiers, const char *name, const char *suffix);

#endif
