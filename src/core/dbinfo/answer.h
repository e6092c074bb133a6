/*
 * answer.h
 *	  Writes a DBINFO answer as a program's buffer or as JSON, so that a mode is written once.
 *
 * Each value has a name for JSON and a size in halfwords for the buffer.  One that has no name is
 * left out of JSON, and one that has no size is left out of the buffer.
 */
#ifndef TI_ANSWER_H
#define TI_ANSWER_H

#include <stdbool.h>

#include "core/support/bytes.h"

#define TI_BUFFER_ONLY NULL
#define TI_JSON_ONLY 0
#define TI_HALFWORD 1
#define TI_WORD 2

/*
 * Set either "buffer" and the three members after it, or "write" and "context", and zero the rest.
 */
typedef struct TiAnswer
{
	uint8_t *buffer;
	TiByteOrder order;
	int index_item_shift; /* see ti_index_item_shift() */
	bool items_writable;  /* all are said to be */
	int length;           /* halfwords so far */
	int count_at;         /* where the open list's count goes */
	int list_count;       /* its elements so far */

	void (*write)(void *context, const char *text, size_t length);
	void *context;
	bool needs_comma;
} TiAnswer;

extern void ti_answer_number(TiAnswer *answer, const char *name, int32_t value, int halfwords);

/* 1 or 0; true or false. */
extern void ti_answer_flag(TiAnswer *answer, const char *name, bool value, int halfwords);

/* The buffer has the text cut or padded with blanks.  NULL is all blanks, or JSON's null. */
extern void ti_answer_text(TiAnswer *answer, const char *name, const char *text, int halfwords);

/* A letter and a blank.  A blank for the letter is JSON's null. */
extern void ti_answer_letter(TiAnswer *answer, const char *name, char letter);

/* Halfwords that are reserved or unused. */
extern void ti_answer_zeros(TiAnswer *answer, int halfwords);

/* A JSON object: the whole answer, or an element of a list. */
extern void ti_answer_begin(TiAnswer *answer);
extern void ti_answer_end(TiAnswer *answer);

/* A halfword count followed by the elements, or a JSON array.  Lists do not nest. */
extern void ti_answer_begin_list(TiAnswer *answer, const char *name);
extern void ti_answer_end_list(TiAnswer *answer);

#endif
