/*
 * sales.c
 *	  A second kind of data: orders with their customers, lines and products.
 *
 * An order's lines were added together.  Its customer and their products are scattered.
 */
#include "sales.h"

#include "race.h"
#include "sql.h"

#define LINES_PER_ORDER 4
#define LINES_PER_PRODUCT 50

Shape
sales_shape(void)
{
	Shape shape = main_shape();

	shape.name = "sales";
	return shape;
}

static int
orders_of(const Shape *shape)
{
	return shape->postings / LINES_PER_ORDER;
}

static int
products_of(const Shape *shape)
{
	return shape->postings / LINES_PER_PRODUCT;
}

static void
write_products(FILE *file, const Shape *shape)
{
	fputs("product,title,price\n", file);
	for (int i = 0; i < products_of(shape); i++)
		fprintf(file, "P%07d,Spare part %d,%d\n", i, i, 1 + pick(3, i, 100000));
}

static void
write_orders(FILE *file, const Shape *shape)
{
	fputs("order_no,account,branch,stamp\n", file);
	for (int i = 1; i <= orders_of(shape); i++)
	{
		char account[ACCOUNT_BYTES];

		make_account(pick(4, i, shape->customers), account);
		fprintf(file, "%d,%.*s,%d,%d\n", i, ACCOUNT_BYTES, account, 1 + i % shape->branches, 2 * i);
	}
}

static void
write_lines(FILE *file, const Shape *shape)
{
	fputs("order_no,product,quantity\n", file);
	for (int i = 0; i < shape->postings; i++)
		fprintf(file, "%d,P%07d,%d\n", 1 + i / LINES_PER_ORDER, pick(5, i, products_of(shape)),
				1 + i % 500);
}

static const struct
{
	const char *name;
	const char *columns;
	void (*write)(FILE *, const Shape *);
} sets[] = {
	{"CUSTOMERS", CUSTOMER_COLUMNS, write_customers},
	{"PRODUCTS", "product, title, price", write_products},
	{"ORDERS", "order_no, account, branch, stamp", write_orders},
	{"LINES", "order_no, product, quantity", write_lines},
};

static void
create_base(const Shape *shape)
{
	int orders = orders_of(shape) * 5 / 4;

	sql_do(
		"SELECT turboimage.dbschema('BEGIN DATA BASE BENCH;\n"
		"ITEMS:\n"
		"  ACCOUNT, X8; HOLDER, X30; STREET, X32; BALANCE, P12; OPENED, I2; CREDIT, I2;\n"
		"  PRODUCT, X8; TITLE, X22; PRICE, P12; ORDER-NO, I2; BRANCH, I2; STAMP, I2;\n"
		"  QUANTITY, I2;\n"
		"SETS:\n"
		"  NAME: CUSTOMERS, MANUAL;\n"
		"  ENTRY: ACCOUNT(1), HOLDER, STREET, BALANCE, OPENED, CREDIT; CAPACITY: %d;\n"
		"  NAME: PRODUCTS, MANUAL; ENTRY: PRODUCT(1), TITLE, PRICE; CAPACITY: %d;\n"
		"  NAME: NUMBERS, AUTOMATIC; ENTRY: ORDER-NO(2); CAPACITY: %d;\n"
		"  NAME: BRANCHES, AUTOMATIC; ENTRY: BRANCH(1); CAPACITY: 101;\n"
		"  NAME: ORDERS, DETAIL;\n"
		"  ENTRY: ORDER-NO(!NUMBERS), ACCOUNT(CUSTOMERS), BRANCH(BRANCHES), STAMP; CAPACITY: %d;\n"
		"  NAME: LINES, DETAIL;\n"
		"  ENTRY: ORDER-NO(!NUMBERS), PRODUCT(PRODUCTS), QUANTITY; CAPACITY: %d;\n"
		"END.', 'BENCH.%s')",
		shape->customers * 5 / 4, products_of(shape) * 5 / 4, orders, orders,
		shape->postings * 5 / 4, shape->name);
}

/* A rewrite has no automatic masters: the order's number is its key. */
static void
create_tables(const Shape *shape)
{
	sql_do("CREATE SCHEMA bench_%s_plain", shape->name);
	use_baseline(shape);
	sql_do("CREATE TABLE customers (account text COLLATE \"C\" PRIMARY KEY,"
		   "  holder text COLLATE \"C\" NOT NULL, street text COLLATE \"C\" NOT NULL,"
		   "  balance numeric(11), opened integer NOT NULL, credit integer NOT NULL);"
		   "CREATE TABLE products (product text COLLATE \"C\" PRIMARY KEY,"
		   "  title text COLLATE \"C\" NOT NULL, price numeric(11));"
		   "CREATE TABLE orders (order_no integer PRIMARY KEY, account text COLLATE \"C\" NOT NULL,"
		   "  branch integer NOT NULL, stamp integer NOT NULL);"
		   "CREATE TABLE lines (order_no integer NOT NULL, product text COLLATE \"C\" NOT NULL,"
		   "  quantity integer NOT NULL, id integer GENERATED ALWAYS AS IDENTITY)");
}

static void
index_tables(void)
{
	sql_do("ALTER TABLE orders ADD FOREIGN KEY (account) REFERENCES customers;"
		   "ALTER TABLE lines ADD PRIMARY KEY (id), ADD FOREIGN KEY (order_no) REFERENCES orders,"
		   "  ADD FOREIGN KEY (product) REFERENCES products;"
		   "CREATE INDEX ON orders (account, order_no); CREATE INDEX ON orders (branch, order_no);"
		   "CREATE INDEX ON lines (order_no, id); CREATE INDEX ON lines (product, id)");
}

static void
create_sales(const Shape *shape, Side side)
{
	if (side == LIBRARY)
		create_base(shape);
	else
		create_tables(shape);
}

static void
fill_sales(const Shape *shape, Side side)
{
	for (size_t i = 0; i < lengthof(sets); i++)
	{
		FILE *csv = csv_file(sets[i].write, shape);
		char copy[160];

		snprintf(copy, sizeof(copy), "COPY %s (%s) FROM STDIN (FORMAT csv, HEADER)", sets[i].name,
				 sets[i].columns);
		if (side == LIBRARY)
			import_set(shape, sets[i].name, csv);
		else
			sql_copy(copy, csv);
		fclose(csv);
	}
	if (side == BASELINE)
		index_tables();
}

void
reuse_sales(Side side)
{
	Shape shape = sales_shape();

	reuse_other_data(&shape, side, create_sales, fill_sales);
}
