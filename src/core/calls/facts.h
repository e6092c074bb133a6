/*
 * facts.h
 *	  What DBINFO reports beyond the schema.
 */
#ifndef TI_FACTS_H
#define TI_FACTS_H

#include <stdbool.h>
#include <stdint.h>

#define TI_FACT_LENGTH 63
#define TI_MAX_TRANSACTION_BASES 15

/* HP's flags for what a base uses, as DBINFO 406 gives them.  No set is a jumbo or large set. */
enum
{
	TI_EXPANDABLE_DETAIL = 1,
	TI_ANY_BTREE = 4,
	TI_EXPANDABLE_MASTER = 8,
	TI_LARGER_LIMITS = 64
};

/* What only the server knows. */
typedef struct TiServerFacts
{
	/* Of the qualifier's set */
	int32_t entries;
	int32_t capacity; /* the maximum one; see capacity.h */
	int32_t high_water_mark;
	int32_t free_head; /* the record deleted last, or 0 */
	bool btree_damaged;

	int features;       /* of the whole base, whatever the class can reach */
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
	int static_transaction;     /* 0 none, 1 on this base, 2 on several */
	int dynamic_transaction;    /* how many are open, one within the other */
	int32_t transaction_number; /* transactions begun by this open */
	int32_t transaction_id;     /* of the one in progress, or 0 */
	int transaction_base_count;
	int16_t transaction_bases[TI_MAX_TRANSACTION_BASES];
	int32_t server_calls; /* since DBOPEN */
	int32_t process_opens;
	int32_t read_ahead_bytes;

	/* Eloquence's settings */
	int32_t least_capacity;
	bool sicognos;
} TiCallerFacts;

#endif
