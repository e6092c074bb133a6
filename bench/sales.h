/*
 * sales.h
 *	  A second kind of data: orders with their customers, lines and products.
 */
#ifndef BENCH_SALES_H
#define BENCH_SALES_H

#include "data.h"

#define ORDERS "ORDERS;"
#define LINES "LINES;"
#define PRODUCTS "PRODUCTS;"
#define ORDER_NO "ORDER-NO;"

typedef struct Order
{
	int32_t order_no;
	char account[ACCOUNT_BYTES];
	int32_t branch;
	int32_t stamp;
} Order;

typedef struct Line
{
	int32_t order_no;
	char product[8];
	int32_t quantity;
} Line;

typedef struct Product
{
	char product[8];
	char title[22];
	uint8_t price[6];
} Product;

/* Its "postings" are the lines: a million, four for each order. */
extern Shape sales_shape(void);

extern void reuse_sales(Side side);

#endif
