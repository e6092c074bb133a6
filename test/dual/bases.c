/*
 * bases.c
 *	  The bases that the reference library can hold.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "../model/image.h"
#include "bases.h"
#include "numbering.h"

#define ITEM(n, t, l)                                                                              \
	{                                                                                              \
		.name = (n), .count = 1, .type = (t), .length = (l)                                        \
	}
#define SET(n, k, c, e)                                                                            \
	{                                                                                              \
		.name = (n), .kind = (k), .capacity = (c), .entry = (e)                                    \
	}

static Layout orders = {
	.items = {ITEM("ACCOUNT", 'J', 2),      ITEM("BINNUM", 'Z', 2),
			  ITEM("CITY", 'X', 12),        ITEM("CREDIT-RATING", 'R', 2),
			  ITEM("DATE", 'X', 6),         ITEM("DELIV-DATE", 'X', 6),
			  ITEM("DESCRIPTION", 'X', 20), ITEM("FIRST-NAME", 'X', 10),
			  ITEM("INITIAL", 'U', 2),      ITEM("LAST-NAME", 'X', 16),
			  ITEM("LASTSHIPDATE", 'X', 6), ITEM("ONHANDQTY", 'J', 2),
			  ITEM("PRICE", 'J', 2),        ITEM("PURCH-DATE", 'X', 6),
			  ITEM("QUANTITY", 'I', 1),     ITEM("STATE", 'X', 2),
			  ITEM("STOCK#", 'U', 8),       ITEM("STREET-ADDRESS", 'X', 26),
			  ITEM("SUPPLIER", 'X', 16),    ITEM("TAX", 'J', 2),
			  ITEM("TOTAL", 'J', 2),        ITEM("UNIT-COST", 'P', 8),
			  ITEM("ZIP", 'X', 6)},
	.sets = {SET("DATE-MASTER", 'A', 365, "DATE(3)"),
			 SET("CUSTOMER", 'M', 201,
				 "ACCOUNT(1),LAST-NAME,FIRST-NAME,INITIAL,STREET-ADDRESS,CITY,STATE,ZIP,"
				 "CREDIT-RATING"),
			 SET("PRODUCT", 'M', 300, "STOCK#(2),DESCRIPTION"),
			 SET("SUP-MASTER", 'M', 201, "SUPPLIER(1),STREET-ADDRESS,CITY,STATE,ZIP"),
			 SET("INVENTORY", 'D', 450,
				 "STOCK#(PRODUCT),ONHANDQTY,SUPPLIER(!SUP-MASTER),UNIT-COST,"
				 "LASTSHIPDATE(DATE-MASTER),BINNUM"),
			 SET("SALES", 'D', 504,
				 "ACCOUNT(CUSTOMER(PURCH-DATE)),STOCK#(!PRODUCT),QUANTITY,PRICE,TAX,TOTAL,"
				 "PURCH-DATE(DATE-MASTER),DELIV-DATE(DATE-MASTER)")}};

/* ACCOUNTS has room for five entries. */
static Layout bank = {
	.items = {ITEM("ACCOUNT", 'I', 2), ITEM("BRANCH", 'I', 2), ITEM("BALANCE", 'I', 2),
			  ITEM("DAY", 'I', 2), ITEM("TAG", 'I', 2), ITEM("AMOUNT", 'I', 2)},
	.sets = {SET("ACCOUNTS", 'M', 5, "ACCOUNT(1),BRANCH,BALANCE"), SET("DAYS", 'A', 100, "DAY(1)"),
			 SET("POSTINGS", 'D', 100, "ACCOUNT(!ACCOUNTS),DAY(DAYS),TAG,AMOUNT")}};

/* The model has a fixed number of sets. */
static void
complete(Layout *layout)
{
	while (layout->items[layout->item_count].name)
		layout->item_count++;
	for (Set *set = layout->sets; set < layout->sets + SET_COUNT; set++)
		if (set->name == NULL)
			*set = (Set) SET("SPARE", 'D', 1, "ACCOUNT");
	layout_derive(layout);
}

static void
load_set(const char *directory, const Set *set)
{
	char path[1024];
	int length = snprintf(path, sizeof(path), "%s/", directory);
	uint8_t image[MAX_IMAGE];
	const Entry *entry;
	FILE *file;

	for (const char *name = set->name; *name; name++)
		path[length++] = (char) (*name == '-' ? '_' : tolower((unsigned char) *name));
	strcpy(path + length, ".raw");
	if ((file = fopen(path, "rb")) == NULL)
		return;
	while (fread(image, set->size, 1, file) == 1)
	{
		if (store_put(set, image, false, &entry) != 0)
			abort();
		numbering_choose();
	}
	fclose(file);
}

bool
bases_load(const char *name)
{
	const char *directory = getenv("REFERENCE_DATA");

	if (strncmp(name, BASE_NAME ";", strlen(BASE_NAME ";")) == 0)
		layout_init();
	else if (strncmp(name, "ORDERS;", strlen("ORDERS;")) == 0)
		complete(&orders);
	else if (strncmp(name, "BANK;", strlen("BANK;")) == 0)
		complete(&bank);
	else
		return false;
	image_init();
	numbering_age_details();
	for (int number = 1; directory && number <= SET_COUNT; number++)
		if (set_by_number(number)->kind != 'A')
			load_set(directory, set_by_number(number));
	return true;
}
