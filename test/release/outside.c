/*
 * outside.c
 *	  A user's program, built against an installed turboimage: it adds a product to ORDERS under
 *	  the key given, and prints the entry as it reads it back.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <turboimage.h>

static int16_t status[10];

static void
check(void)
{
	if (status[0] == 0)
		return;
	DBEXPLAIN(status);
	exit(1);
}

int
main(int argc, char **argv)
{
	char base[] = "  ORDERS;";
	char entry[29];
	char found[29] = "";
	int16_t mode1 = 1;
	int16_t exclusive = 3;
	int16_t by_key = 7;

	if (argc != 2)
		return 2;
	snprintf(entry, sizeof(entry), "%-8.8s%-20s", argv[1], "A PRODUCT OF OUR OWN");

	DBOPEN(base, "DO-ALL;", &exclusive, status);
	check();
	DBPUT(base, "PRODUCT;", &mode1, status, "@;", entry);
	check();
	DBGET(base, "PRODUCT;", &by_key, status, "@;", found, entry);
	check();
	DBCLOSE(base, ";", &mode1, status);
	check();
	puts(found);
	return 0;
}
