/*
 * authors.h
 *	  Who is writing, as far as the session itself says so.
 *
 * Each open is an author.  A line goes to the base's author that has made the latest call, so SQL's
 * writes, and those of triggers, go to the open that the session has on the base.
 */
#ifndef AUTHORS_H
#define AUTHORS_H

#include "lib/ilist.h"

#include "core/calls/transaction.h"
#include "server/catalog/base.h"

/* Longer job tags and texts are cut. */
#define CLAIMED_TEXT_SIZE (TI_UTF8_PER_BYTE * TI_MAX_LOG_TEXT + 1)

typedef struct Author
{
	dlist_node link;
	Oid base;
	int32 process; /* the program's, or 0 */
	char user[TI_UTF8_PER_BYTE * TI_PASSWORD_LENGTH + 1];
	char job[CLAIMED_TEXT_SIZE]; /* if empty, the setting applies */

	bool begun;  /* between DBBEGIN and DBEND */
	int64 began; /* the number of the first line since then, or 0 */
	char text[CLAIMED_TEXT_SIZE];
} Author;

/* From _PG_init(). */
extern void authors_init(void);

/* The author must be zeroed, and must stay where it is until it leaves. */
extern void author_join(Author *author, const Base *base, const char *user);
extern void author_leave(Author *author);

/* What a library says of its program. */
extern void author_claim(Author *author, const TiSchema *schema, int32 process, const uint8 *job,
						 size_t size);

/* Before each of its calls. */
extern void author_acts(Author *author);

/* NULL if the session has no open of the base. */
extern Author *author_of(const Base *base);

extern void author_begin(Author *author, bool dynamic, const char *text);
extern void author_end(Author *author);

/* These take NULL for an author, and give "" for nothing. */
extern const char *author_job(const Author *author, const Base *base);
extern const char *author_text(const Author *author);
extern const char *author_program(void);

/* A client's bytes as text without trailing blanks: UTF-8 as it is, else in the base's charset. */
extern char *claimed_text(const TiSchema *schema, const uint8 *bytes, size_t size);

#endif
