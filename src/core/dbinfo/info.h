/*
 * info.h
 *	  DBINFO: each mode's answer, as a buffer for programs or as named values for SQL.
 */
#ifndef TI_INFO_H
#define TI_INFO_H

#include "core/model/access.h"

#define TI_FACT_LENGTH 63
#define TI_MAX_TRANSACTION_BASES 15

/* What only the server knows. */
typedef struct TiServerFacts
{
	/* Of the qualifier's set */
	int32_t entries;
	int32_t capacity; /* never below the declared maximum or the highest record */
	int32_t high_water_mark;
	int32_t free_head; /* the record deleted last, or 0 */
	bool btree_damaged;

	int32_t base_opens; /* by all sessions */
	int32_t cursors;    /* sets in which this open has a position */
	int32_t postgres_version;
	int32_t port;
	int32_t catalog_format;
	char base[TI_FACT_LENGTH + 1];
	char sql_schema[TI_FACT_LENGTH + 1];
	char database[TI_FACT_LENGTH + 1];
	char host[TI_FACT_LENGTH + 1]; /* the server's own name for itself */
	char role[TI_FACT_LENGTH + 1];
	char extension_version[TI_FACT_LENGTH + 1];
} TiServerFacts;

/* What only the caller's side knows. */
typedef struct TiCallerFacts
{
	bool remote;
	int static_transaction; /* 0 none, 1 on this base, 2 on several */
	bool dynamic_transaction;
	int32_t transaction_number; /* transactions begun by this open */
	int32_t transaction_id;     /* of the one in progress, or 0 */
	int transaction_base_count;
	int16_t transaction_bases[TI_MAX_TRANSACTION_BASES];
	int32_t server_calls; /* since DBOPEN */
	int32_t process_opens;
	int32_t read_ahead_bytes;
} TiCallerFacts;

/* A question with its qualifier resolved.  Members that the mode does not use are 0. */
typedef struct TiQuestion
{
	int mode;
	int set;
	int item; /* or index item */
} TiQuestion;

/* Reads a program's qualifier, if the mode has one, and returns a condition. */
extern int ti_read_question(const TiAccess *access, int mode, const void *qualifier,
							TiByteOrder order, TiQuestion *question);

/* The same from text, which may be NULL.  Two parts are separated by a comma. */
extern int ti_lookup_question(const TiAccess *access, int mode, const char *qualifier,
							  TiQuestion *question);

/* Whether the answer needs TiServerFacts.  If not, they may be NULL below. */
extern bool ti_info_needs_server(int mode);

/* Fills a program's buffer, and no more of it than the halfwords that it returns. */
extern int ti_info_buffer(const TiAccess *access, const TiQuestion *question,
						  const TiServerFacts *server, const TiCallerFacts *caller,
						  TiByteOrder order, void *buffer);

/* Gives the same answer as a JSON object, piece by piece. */
extern void ti_info_json(const TiAccess *access, const TiQuestion *question,
						 const TiServerFacts *server, const TiCallerFacts *caller,
						 void (*write)(void *context, const char *text, size_t length),
						 void *context);

#endif
