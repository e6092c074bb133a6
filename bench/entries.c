/*
 * entries.c
 *	  The records that both sides read into and write from, and the values that are loaded.
 */
#include "entries.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "race.h"

#define PACKED_PLUS 0xC
#define PACKED_MINUS 0xD

/* A prime, so that stepping by it visits every customer. */
#define CUSTOMER_STRIDE 1000003

static const char *const memos[] = {"Standing order", "Cash at the counter, no receipt asked",
									"Transfer between own accounts", "Interest for the quarter"};

void
pack(int64_t value, uint8_t *packed, size_t size)
{
	uint64_t rest = (uint64_t) llabs(value);

	packed[size - 1] = (uint8_t) (rest % 10 << 4 | (value < 0 ? PACKED_MINUS : PACKED_PLUS));
	rest /= 10;
	for (size_t i = size - 1; i-- > 0; rest /= 100)
		packed[i] = (uint8_t) (rest / 10 % 10 << 4 | rest % 10);
}

int64_t
unpack(const uint8_t *packed, size_t size)
{
	int64_t value = 0;

	for (size_t i = 0; i < size - 1; i++)
		value = value * 100 + (packed[i] >> 4) * 10 + (packed[i] & 0xF);
	value = value * 10 + (packed[size - 1] >> 4);
	return (packed[size - 1] & 0xF) == PACKED_MINUS ? -value : value;
}

int
trimmed_length(const char *text, size_t size)
{
	while (size > 0 && text[size - 1] == ' ')
		size--;
	return (int) size;
}

void
fill_text(char *item, size_t size, const char *text, size_t length)
{
	if (length > size)
		die("a value is longer than its item");
	memcpy(item, text, length);
	memset(item + length, ' ', size - length);
}

static void
fill_numbered(char *item, size_t size, char letter, int digits, int number)
{
	fill_text(item, size, &letter, 1);
	for (int i = digits; i > 0; i--, number /= 10)
		item[i] = (char) ('0' + number % 10);
}

void
make_account(int number, char account[ACCOUNT_BYTES])
{
	fill_numbered(account, ACCOUNT_BYTES, 'C', ACCOUNT_BYTES - 1, number);
}

static void
make_posting(const Shape *shape, int number, Posting *posting)
{
	const char *memo = memos[number % lengthof(memos)];

	make_account((int) ((int64_t) number * CUSTOMER_STRIDE % shape->customers), posting->account);
	posting->branch = 1 + number % shape->branches;
	fill_numbered(posting->voucher, sizeof(posting->voucher), 'V', 11, number);
	fill_text(posting->memo, sizeof(posting->memo), memo, strlen(memo));
	pack(pick(0, number, 10000000) - 3000000, posting->amount, sizeof(posting->amount));
	pack(0, posting->paid, sizeof(posting->paid));
	posting->stamp = 2 * number;
	posting->quantity = 1 + number % 500;
}

void
make_new_posting(const Shape *shape, int nth, Posting *posting)
{
	make_posting(shape, shape->postings + nth, posting);
	make_account(pick(-1, nth, shape->customers), posting->account);
	posting->stamp++;
	posting->quantity = -posting->quantity;
}

void
pay(Posting *posting)
{
	pack(unpack(posting->paid, sizeof(posting->paid)) + 1, posting->paid, sizeof(posting->paid));
}

void
write_customers(FILE *file, const Shape *shape)
{
	fputs("account,holder,street,balance,opened,credit\n", file);
	for (int i = 0; i < shape->customers; i++)
	{
		char account[ACCOUNT_BYTES];

		make_account(i, account);
		fprintf(file, "%.*s,Trading Company %d,%d Orchard Parkway,%d,%d,%d\n", ACCOUNT_BYTES,
				account, i, 1 + i % 9000, pick(1, i, 100000000) - 20000000, 19740101 + i % 28,
				1000 * (i % 50));
	}
}

void
write_branches(FILE *file, const Shape *shape)
{
	fputs("branch,holder\n", file);
	for (int i = 1; i <= shape->branches; i++)
		fprintf(file, "%d,Branch %d\n", i, i);
}

/* The postings' numbers in the order in which they come. */
static int *
arrival_order(const Shape *shape)
{
	int *order = calloc(shape->postings + 1, sizeof(int));

	if (order == NULL)
		die("out of memory");
	for (int i = 0; i < shape->postings; i++)
	{
		int place = shape->arrival == SHUFFLED ? pick(2, i, i + 1) : i;

		order[i] = order[place];
		order[place] = shape->arrival == REVERSED ? shape->postings - 1 - i : i;
	}
	return order;
}

void
write_posting(FILE *file, const Posting *p)
{
	fprintf(file, "%.*s,%d,%.*s,\"%.*s\",%" PRId64 ",0,%d,%d\n", ACCOUNT_BYTES, p->account,
			p->branch, trimmed_length(p->voucher, sizeof(p->voucher)), p->voucher,
			trimmed_length(p->memo, sizeof(p->memo)), p->memo, unpack(p->amount, sizeof(p->amount)),
			p->stamp, p->quantity);
}

void
write_postings(FILE *file, const Shape *shape)
{
	int *order = arrival_order(shape);

	fputs("account,branch,voucher,memo,amount,paid,stamp,quantity\n", file);
	for (int i = 0; i < shape->postings; i++)
	{
		Posting p;

		make_posting(shape, order[i], &p);
		write_posting(file, &p);
	}
	free(order);
}
