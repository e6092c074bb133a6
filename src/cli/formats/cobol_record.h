/*
 * cobol_record.h
 *	  The record layouts of a COBOL copybook.
 *
 * Fields lie where GnuCOBOL puts them under -fbinary-size=2-4-8.  Whatever else could move a field
 * is refused.
 */
#ifndef COBOL_RECORD_H
#define COBOL_RECORD_H

#include "cli/support/input.h"

#define MAX_COPYBOOK_BYTES (1024 * 1024)
#define MAX_COBOL_NAME 63
#define MAX_COBOL_DIGITS 38

typedef enum CobolType
{
	COBOL_GROUP,
	COBOL_TEXT, /* edited pictures too */
	COBOL_ZONED,
	COBOL_PACKED,
	COBOL_BINARY,
	COBOL_NATIVE, /* COMP-5 */
	COBOL_FLOAT,  /* COMP-1 */
	COBOL_DOUBLE  /* COMP-2 */
} CobolType;

/* Fields are in an array, in the order of the text, so a group's members follow it. */
typedef struct CobolField
{
	char name[MAX_COBOL_NAME + 1]; /* empty for FILLER */
	long line;
	int level;
	int parent;    /* an index, or -1 for a record */
	int record;    /* the index of its 01 level */
	int end;       /* the index after its last member */
	int original;  /* the index of the field that it redefines, or its own */
	char *refusal; /* why it cannot be laid out, or NULL */

	CobolType usage; /* as declared or inherited; COBOL_GROUP if neither */
	int characters;  /* in its picture; 0 if it has none */
	bool numeric;
	bool has_sign;
	int places;
	int occurs; /* 0 if it is not repeated */
	bool synchronized;

	/* Set by copybook_lay_out() */
	CobolType type;
	int offset; /* of its first occurrence, in the first occurrence of each group */
	int size;   /* of one occurrence */
} CobolField;

typedef struct Copybook
{
	CobolField *fields;
	int count;
} Copybook;

/*
 * Reads a file of either format.  Fields that come before any 01 level get a nameless one.  Returns
 * NULL, or why the file is no text that we read.
 */
extern const char *copybook_read(Copybook *copybook, FILE *file);
extern void copybook_free(Copybook *copybook);

/* Places a record's fields.  Returns NULL, or the first of them that has a refusal. */
extern const CobolField *copybook_lay_out(Copybook *copybook, int record);

/* With all its occurrences */
static inline int
cobol_extent(const CobolField *field)
{
	return field->size * (field->occurs > 0 ? field->occurs : 1);
}

#endif
