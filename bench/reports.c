/*
 * reports.c
 *	  Reports that join sets by hand, as old programs do, each with the join that would replace it.
 *
 * A join returns every item that the program reads, but each key only once.
 */
#include "reports.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define CUSTOMER_REST "c.holder, c.street, c.balance, c.opened, c.credit"
#define POSTING_ITEMS "p.account, branch, voucher, memo, amount, paid, stamp, quantity"
#define POSTING_ITEM_COUNT 8

/* The entries that make one row of the orders report, but for the customer. */
typedef union Sale
{
	struct
	{
		Order order;
		Line line;
		Product product;
	};
	uint8_t bytes[ENTRY_BYTES];
} Sale;

_Static_assert(sizeof(Sale) == ENTRY_BYTES, "a sale is tallied as an entry");

/* One digest for both, so that each row must have the right customer. */
static void
tally_row(Tally *tally, const void *entry, const Customer *customer)
{
	uint8_t row[ENTRY_BYTES];

	for (size_t i = 0; i < sizeof(row); i++)
		row[i] = ((const uint8_t *) entry)[i] + 3 * ((const uint8_t *) customer)[i];
	tally_entry(tally, row);
}

static bool
next_outer(Program *program, int *count, const char *set, int16_t mode, void *entry)
{
	if (program->each != NULL)
		program->each(program, program->context);
	return (*count)++ < program->most && image_get(&program->open, set, mode, NULL, entry);
}

static void
run_chain(Program *program, Tally *tally)
{
	Open *customers = program->other.base[0] != '\0' ? &program->other : &program->open;
	Customer customer;
	Posting posting;
	int count = 0;

	image_find(&program->open, 1, BRANCH, &program->branch);
	while (next_outer(program, &count, POSTINGS, 5, &posting))
	{
		if (!image_look_up(customers, CUSTOMERS, posting.account, &customer))
			customer = (Customer){0};
		tally_row(tally, &posting, &customer);
	}
}

static int
compare_stamps_down(const void *a, const void *b)
{
	return ((const Posting *) b)->stamp - ((const Posting *) a)->stamp;
}

/* The keys come from the program's own memory, so the library cannot foresee them. */
static void
run_sorted(Program *program, Tally *tally)
{
	Customer customer;
	Posting *postings;
	int count;

	image_find(&program->open, 1, BRANCH, &program->branch);
	count = program->open.status.count;
	postings = calloc(count, sizeof(Posting));
	if (postings == NULL)
		die("out of memory");
	for (int i = 0; i < count; i++)
		image_get(&program->open, POSTINGS, 5, NULL, &postings[i]);
	qsort(postings, count, sizeof(Posting), compare_stamps_down);
	for (int i = 0; i < count; i++)
	{
		image_get(&program->open, CUSTOMERS, 7, postings[i].account, &customer);
		tally_row(tally, &postings[i], &customer);
	}
	free(postings);
}

static void
run_master(Program *program, Tally *tally)
{
	Customer customer;
	Posting posting;
	int count = 0;

	image_rewind(&program->open, CUSTOMERS);
	while (next_outer(program, &count, CUSTOMERS, 2, &customer))
	{
		image_find(&program->open, 1, ACCOUNT, customer.account);
		while (image_get(&program->open, POSTINGS, 5, NULL, &posting))
			tally_row(tally, &posting, &customer);
	}
}

static void
run_orders(Program *program, Tally *tally)
{
	Open *open = &program->open;
	Customer customer;
	Sale sale = {.bytes = {0}};
	int count = 0;

	image_rewind(open, ORDERS);
	while (next_outer(program, &count, ORDERS, 2, &sale.order))
	{
		image_get(open, CUSTOMERS, 7, sale.order.account, &customer);
		image_find_chain(open, LINES, ORDER_NO, &sale.order.order_no);
		while (image_get(open, LINES, 5, NULL, &sale.line))
		{
			image_get(open, PRODUCTS, 7, sale.line.product, &sale.product);
			tally_row(tally, &sale, &customer);
		}
	}
}

/* From the columns of CUSTOMER_REST, which are null where an outer join found none. */
static void
take_customer(const PGresult *result, int row, int column, const char *account, Customer *customer)
{
	if (PQgetisnull(result, row, column))
	{
		*customer = (Customer){0};
		return;
	}
	memcpy(customer->account, account, ACCOUNT_BYTES);
	get_customer_rest(result, row, column, customer);
}

static void
take_posting(const PGresult *result, int row, Tally *tally)
{
	Customer customer;
	Posting posting;

	get_posting(result, row, &posting);
	take_customer(result, row, POSTING_ITEM_COUNT, posting.account, &customer);
	tally_row(tally, &posting, &customer);
}

static void
take_sale(const PGresult *result, int row, Tally *tally)
{
	Customer customer;
	Sale sale = {.bytes = {0}};

	sale.order.order_no = sale.line.order_no = get_integer(result, row, 0);
	get_text(result, row, 1, sale.order.account, sizeof(sale.order.account));
	sale.order.branch = get_integer(result, row, 2);
	sale.order.stamp = get_integer(result, row, 3);
	get_text(result, row, 4, sale.line.product, sizeof(sale.line.product));
	sale.line.quantity = get_integer(result, row, 5);
	memcpy(sale.product.product, sale.line.product, sizeof(sale.line.product));
	get_text(result, row, 6, sale.product.title, sizeof(sale.product.title));
	get_packed(result, row, 7, sale.product.price, sizeof(sale.product.price));
	take_customer(result, row, 8, sale.order.account, &customer);
	tally_row(tally, &sale, &customer);
}

const Report chain_report = {
	.shape = main_shape,
	.run = run_chain,
	.join = "SELECT " POSTING_ITEMS ", " CUSTOMER_REST
			" FROM postings p JOIN customers c USING (account) WHERE branch = $1",
	.by_branch = true,
	.take_row = take_posting};

const Report sorted_report = {
	.shape = tenth_shape,
	.ordered = true,
	.run = run_sorted,
	.join =
		"SELECT " POSTING_ITEMS ", " CUSTOMER_REST
		" FROM postings p JOIN customers c USING (account) WHERE branch = $1 ORDER BY stamp DESC",
	.by_branch = true,
	.take_row = take_posting};

const Report outer_report = {
	.shape = main_shape,
	.other_base = true,
	.run = run_chain,
	.join = "SELECT " POSTING_ITEMS ", " CUSTOMER_REST " FROM postings p"
			" LEFT JOIN bench_other_plain.customers c USING (account) WHERE branch = $1",
	.by_branch = true,
	.take_row = take_posting};

/* The customers were loaded in the order of their keys, which is therefore their serial order. */
const Report master_report = {
	.shape = main_shape,
	.ordered = true,
	.run = run_master,
	.join = "SELECT " POSTING_ITEMS ", " CUSTOMER_REST
			" FROM customers c JOIN postings p USING (account) ORDER BY account, id",
	.take_row = take_posting};

const Report orders_report = {
	.shape = sales_shape,
	.run = run_orders,
	.join =
		"SELECT order_no, account, branch, stamp, product, quantity, title, price, " CUSTOMER_REST
		" FROM orders JOIN customers c USING (account) JOIN lines USING (order_no)"
		" JOIN products USING (product)",
	.take_row = take_sale};

static Shape
other_shape(void)
{
	return (Shape){"other", main_shape().customers / 10 * 9, 1, 0, false, IN_ORDER};
}

void
report_prepare(const Report *report, Side side)
{
	Shape shape = report->shape();
	Shape other = other_shape();

	if (report->shape == sales_shape)
		reuse_sales(side);
	else
		restore_data(&shape, side);
	if (report->other_base)
		reuse_data(&other, side);
}

void
program_open(Program *program, const Report *report)
{
	Shape shape = report->shape();
	Shape other = other_shape();

	*program = (Program){.branch = 1, .most = INT_MAX};
	image_open(&program->open, &shape, 5);
	if (report->other_base)
		image_open(&program->other, &other, 5);
}

void
program_close(Program *program)
{
	image_close(&program->open);
	image_close(&program->other);
}
