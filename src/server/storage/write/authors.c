/*
 * authors.c
 *	  Who is writing, as far as the session itself says so.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/guc.h"
#include "utils/memutils.h"

#include "server/storage/write/authors.h"
#include "server/transaction.h"

static dlist_head authors = DLIST_STATIC_INIT(authors);
static char *job_setting;

void
authors_init(void)
{
	DefineCustomStringVariable("turboimage.job",
							   "Sets the job tag that history records with this session's changes.",
							   NULL, &job_setting, "", PGC_USERSET, 0, NULL, NULL, NULL);
}

char *
claimed_text(const TiSchema *schema, const uint8 *bytes, size_t size)
{
	char *text;

	while (size > 0 && (bytes[size - 1] == ' ' || bytes[size - 1] == '\0'))
		size--;
	if (size == 0)
		return pstrdup("");
	if (pg_verify_mbstr(PG_UTF8, (const char *) bytes, (int) size, true))
		return pnstrdup((const char *) bytes, pg_encoding_mbcliplen(PG_UTF8, (const char *) bytes,
																	(int) size, TI_MAX_LOG_TEXT));
	size = Min(size, TI_MAX_LOG_TEXT);
	text = palloc(TI_UTF8_PER_BYTE * size + 1);
	text[ti_charset_to_utf8(schema->options.charset, bytes, size, text)] = '\0';
	return text;
}

void
author_join(Author *author, const Base *base, const char *user)
{
	author->base = base->oid;
	strlcpy(author->user, claimed_text(base->schema, (const uint8 *) user, strlen(user)),
			sizeof(author->user));
	dlist_push_tail(&authors, &author->link);
}

void
author_leave(Author *author)
{
	dlist_delete(&author->link);
}

void
author_claim(Author *author, const TiSchema *schema, int32 process, const uint8 *job, size_t size)
{
	author->process = process;
	strlcpy(author->job, claimed_text(schema, job, size), sizeof(author->job));
}

void
author_acts(Author *author)
{
	dlist_move_head(&authors, &author->link);
}

Author *
author_of(const Base *base)
{
	dlist_iter iter;

	dlist_foreach (iter, &authors)
	{
		Author *author = dlist_container(Author, link, iter.cur);

		if (author->base == base->oid)
			return author;
	}
	return NULL;
}

/* A dynamic transaction covers every open of the session.  Of nested ones, the outermost counts. */
void
author_begin(Author *author, bool dynamic, const char *text)
{
	if (!dynamic)
	{
		author->begun = true;
		author->began = 0;
		strlcpy(author->text, text, sizeof(author->text));
	}
	else if (transaction_state.dynamic_text == NULL)
		transaction_state.dynamic_text = MemoryContextStrdup(TopTransactionContext, text);
}

void
author_end(Author *author)
{
	author->begun = false;
	author->began = 0;
}

const char *
author_job(const Author *author, const Base *base)
{
	if (author != NULL && author->job[0] != '\0')
		return author->job;
	return claimed_text(base->schema, (const uint8 *) job_setting, strlen(job_setting));
}

const char *
author_text(const Author *author)
{
	if (transaction_state.dynamic_text != NULL && transaction_state.dynamic_text[0] != '\0')
		return transaction_state.dynamic_text;
	return author != NULL && author->begun ? author->text : "";
}

/* The server has made it plain ASCII. */
const char *
author_program(void)
{
	return application_name != NULL ? application_name : "";
}
