/*
 * entries.h
 *	  The records that both sides read into and write from, and the values that are loaded.
 */
#ifndef BENCH_ENTRIES_H
#define BENCH_ENTRIES_H

#include <stdio.h>

#include "bench.h"

#define ENTRY_BYTES 84
#define ACCOUNT_BYTES 8

/* The entries of CUSTOMERS and POSTINGS.  The byte arrays are packed decimals. */
typedef struct Customer
{
	char account[ACCOUNT_BYTES];
	char holder[30];
	char street[32];
	uint8_t balance[6];
	int32_t opened;
	int32_t credit;
} Customer;

typedef struct Posting
{
	char account[ACCOUNT_BYTES];
	int32_t branch;
	char voucher[16];
	char memo[38];
	uint8_t amount[6];
	uint8_t paid[4]; /* zero until a case updates it */
	int32_t stamp;
	int32_t quantity; /* negative in the entries that a case adds */
} Posting;

_Static_assert(sizeof(Customer) == ENTRY_BYTES && sizeof(Posting) == ENTRY_BYTES, "padding");

#define CUSTOMER_COLUMNS "account, holder, street, balance, opened, credit"
#define POSTING_COLUMNS "account, branch, voucher, memo, amount, paid, stamp, quantity"

/* The order in which postings come, by their stamps. */
typedef enum Arrival
{
	IN_ORDER,
	REVERSED,
	SHUFFLED
} Arrival;

/* What a base holds.  Postings are spread evenly, and each chain is scattered over the set. */
typedef struct Shape
{
	const char *name; /* the base is BENCH.name; lower case */
	int customers;
	int branches;
	int postings;
	bool sorted; /* whether a branch's chain is sorted by stamp */
	Arrival arrival;
} Shape;

extern void pack(int64_t value, uint8_t *packed, size_t size);
extern int64_t unpack(const uint8_t *packed, size_t size);

/* The length of text without its trailing blanks. */
extern int trimmed_length(const char *text, size_t size);

/* Copies text into an item and pads it with blanks. */
extern void fill_text(char *item, size_t size, const char *text, size_t length);

/* "C" and seven digits, from 0. */
extern void make_account(int number, char account[ACCOUNT_BYTES]);

/* The nth posting to add after loading.  Its stamp is odd, where those loaded are even. */
extern void make_new_posting(const Shape *shape, int nth, Posting *posting);

/* The change that every update makes: it adds one to PAID. */
extern void pay(Posting *posting);

/* As a line of CSV, before any payment. */
extern void write_posting(FILE *file, const Posting *posting);

/* Each writes a set as CSV with a header. */
extern void write_customers(FILE *file, const Shape *shape);
extern void write_branches(FILE *file, const Shape *shape);
extern void write_postings(FILE *file, const Shape *shape);

#endif
