/*
 * teller.c
 *	  Moves money between the accounts of BANK until it is killed or loses its server.
 *
 * usage: teller library|sql ACCOUNTS FIRST-TAG
 *
 * A transfer changes two balances and adds two postings with one tag, which is printed once the
 * commit is acknowledged.  After each, a posting of nothing comes and goes, so that tellers also
 * race to create and to empty the entries of DAYS.  A line that is no tag tells of a failure.
 */
#include <libpq-fe.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "turboimage.h"

typedef struct Transfer
{
	int32_t accounts[2];
	int32_t amounts[2];
	int32_t day;
	int32_t tag;
} Transfer;

static char base[] = "  BANK;";
static int16_t status[10];
static const int16_t zero = 0;
static const int16_t one = 1;

static void
check(int returned)
{
	if (returned == 0 && status[0] == 0)
		return;
	if (status[0] != -107 && status[0] != -900)
		DBEXPLAIN(status);
	exit(1);
}

static void
lock_accounts(const Transfer *transfer)
{
	struct __attribute__((packed))
	{
		int16_t count;
		struct __attribute__((packed))
		{
			int16_t length;
			char text[34];
			int32_t value;
		} descriptors[4];
	} array = {.count = 4};

	for (int i = 0; i < 4; i++)
	{
		array.descriptors[i].length = 20;
		memcpy(array.descriptors[i].text,
			   i < 2 ? "ACCOUNTS        ACCOUNT         = " : "POSTINGS        ACCOUNT         = ",
			   34);
		array.descriptors[i].value = transfer->accounts[i % 2];
	}

	/* An SQL teller takes its rows one at a time, and so can close a cycle. */
	do
		DBLOCK(base, &array, &(int16_t){5}, status);
	while (status[0] == 26);
	check(0);
}

static void
transfer_by_library(const Transfer *transfer)
{
	lock_accounts(transfer);
	check(DBXBEGIN(base, "", &one, status, &zero));
	for (int i = 0; i < 2; i++)
	{
		int32_t posting[] = {transfer->accounts[i], transfer->day, transfer->tag,
							 transfer->amounts[i]};
		int32_t balance;

		check(DBGET(base, "ACCOUNTS;", &(int16_t){7}, status, "BALANCE;", &balance, &posting[0]));
		balance += transfer->amounts[i];
		check(DBUPDATE(base, "ACCOUNTS;", &one, status, "BALANCE;", &balance));
		check(DBPUT(base, "POSTINGS;", &one, status, "@;", posting));
	}
	check(DBXEND(base, "", &one, status, &zero));
	printf("%d\n", transfer->tag);

	check(DBPUT(base, "POSTINGS;", &one, status, "@;",
				(int32_t[]){transfer->accounts[0], -transfer->day, -transfer->tag, 0}));
	check(DBDELETE(base, "POSTINGS;", &one, status));
	check(DBUNLOCK(base, NULL, &one, status));
}

/* Runs statements as one transaction, again after a deadlock. */
__attribute__((format(printf, 2, 3))) static void
run_sql(PGconn *connection, const char *format, ...)
{
	char statements[1024];
	va_list arguments;
	bool done = false;

	va_start(arguments, format);
	vsnprintf(statements, sizeof(statements), format, arguments);
	va_end(arguments);
	while (!done)
	{
		PGresult *result = PQexec(connection, statements);
		const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);

		done = PQresultStatus(result) == PGRES_COMMAND_OK;
		if (!done && (state == NULL || strcmp(state, "40P01") != 0))
		{
			if (state != NULL)
				printf("%s", PQerrorMessage(connection));
			exit(1);
		}
		PQclear(result);
	}
}

static void
transfer_by_sql(PGconn *connection, const Transfer *transfer)
{
	const int32_t *accounts = transfer->accounts;
	const int32_t *amounts = transfer->amounts;

	run_sql(connection,
			"UPDATE bank.accounts SET balance = balance + %d WHERE account = %d;"
			"UPDATE bank.accounts SET balance = balance + %d WHERE account = %d;"
			"INSERT INTO bank.postings VALUES (%d, %d, %d, %d), (%d, %d, %d, %d)",
			amounts[0], accounts[0], amounts[1], accounts[1], accounts[0], transfer->day,
			transfer->tag, amounts[0], accounts[1], transfer->day, transfer->tag, amounts[1]);
	printf("%d\n", transfer->tag);

	run_sql(connection, "INSERT INTO bank.postings VALUES (%d, %d, %d, 0)", accounts[0],
			-transfer->day, -transfer->tag);
	run_sql(connection, "DELETE FROM bank.postings WHERE account = %d AND tag = %d", accounts[0],
			-transfer->tag);
}

/* All tellers agree on it, and it changes ten times a second. */
static int32_t
today(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int32_t) (now.tv_sec % 100000 * 10 + now.tv_nsec / 100000000 + 1);
}

int
main(int argc, char **argv)
{
	PGconn *connection = NULL;
	Transfer transfer;
	int accounts;

	if (argc != 4)
		return 2;
	accounts = (int) strtol(argv[2], NULL, 10);
	transfer.tag = (int32_t) strtol(argv[3], NULL, 10);
	srandom(transfer.tag);
	setvbuf(stdout, NULL, _IOLBF, 0);
	if (strcmp(argv[1], "sql") == 0)
		connection = PQconnectdb("");
	else
		check(DBOPEN(base, ";", &one, status));

	for (;; transfer.tag++)
	{
		transfer.accounts[0] = 1 + random() % accounts;
		transfer.accounts[1] = 1 + (transfer.accounts[0] + random() % (accounts - 1)) % accounts;
		transfer.amounts[0] = 1 + random() % 100;
		transfer.amounts[1] = -transfer.amounts[0];
		transfer.day = today();
		if (connection != NULL)
			transfer_by_sql(connection, &transfer);
		else
			transfer_by_library(&transfer);
	}
}
