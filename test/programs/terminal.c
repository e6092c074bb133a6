/*
 * terminal.c
 *	  Makes one call on the base BANK for each line of input, and answers with one line.
 *
 * Every item of BANK is an I2.  The answer is the condition, then element 3 if that has a reason,
 * or the entry after a DBGET.  SQL has a connection of its own, and answers with its rows or with
 * "ERROR" and the SQLSTATE.
 *
 *	open MODE | close | unlock			lock MODE [SET [ITEM RELOP VALUE]...]
 *	get SET MODE [ARGUMENT]				put SET VALUE...
 *	update SET ITEM VALUE				delete SET
 *	find SET ITEM VALUE					error (DBERROR's text for the last call)
 *	DBBEGIN TEXT, and its five kin		sql STATEMENT
 *	mode MODE (of the next of those)	control MODE | rewind SET
 *	tcp (the connection's timeouts)		deafen (drops all that the server sends)
 */
#include <libpq-fe.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "turboimage.h"

#define MAX_VALUES 4

typedef struct __attribute__((packed)) Descriptor
{
	int16_t length;
	char set[16];
	char item[16];
	char relop[2];
	int32_t value;
} Descriptor;

static char base[] = "  BANK;";
static int16_t status[10];
static const int16_t one = 1;
static int16_t next_mode = 1;

static const char *
next_word(void)
{
	const char *word = strtok(NULL, " ");

	return word != NULL ? word : "";
}

static int32_t
next_number(void)
{
	return (int32_t) strtol(next_word(), NULL, 10);
}

static const char *
rest_of_line(void)
{
	const char *rest = strtok(NULL, "");

	return rest != NULL ? rest : "";
}

static void
pad(char *field, size_t size, const char *text)
{
	memset(field, ' ', size);
	memcpy(field, text, strnlen(text, size));
}

static void
lock(void)
{
	int16_t mode = next_number();
	const char *set = next_word();
	const char *item;
	struct __attribute__((packed))
	{
		int16_t count;
		Descriptor descriptors[MAX_VALUES];
	} array = {0};

	while (array.count < MAX_VALUES && *(item = next_word()) != '\0')
	{
		Descriptor *descriptor = &array.descriptors[array.count++];

		descriptor->length = sizeof(Descriptor) / 2;
		pad(descriptor->set, sizeof(descriptor->set), set);
		pad(descriptor->item, sizeof(descriptor->item), item);
		pad(descriptor->relop, sizeof(descriptor->relop), next_word());
		descriptor->value = next_number();
	}
	DBLOCK(base, mode >= 5 ? (const void *) &array : set, &mode, status);
}

static void
run_sql(const char *statement)
{
	static PGconn *connection;
	PGresult *result;
	const char *state;

	if (connection == NULL)
		connection = PQconnectdb("");
	result = PQexec(connection, statement);
	state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
	if (result == NULL || PQresultStatus(result) == PGRES_FATAL_ERROR)
		printf("ERROR %s", state != NULL ? state : "08006");
	for (int row = 0; row < PQntuples(result); row++)
		for (int column = 0; column < PQnfields(result); column++)
			printf("%s%s", column > 0 ? "|" : row > 0 ? " " : "", PQgetvalue(result, row, column));
	PQclear(result);
}

static bool
transact(const char *command)
{
	static const struct
	{
		const char *name;
		__typeof__(DBEND) *call;
	} calls[] = {{"DBEND", DBEND}, {"DBMEMO", DBMEMO}, {"DBXEND", DBXEND}, {"DBXUNDO", DBXUNDO}};
	const char *text = rest_of_line();
	int16_t length = -(int16_t) strlen(text);
	int16_t mode = next_mode;

	next_mode = 1;
	if (strcmp(command, "DBBEGIN") == 0)
		return DBBEGIN(base, text, &mode, status, &length) == 0;
	if (strcmp(command, "DBXBEGIN") == 0)
		return DBXBEGIN(base, text, &mode, status, &length) == 0;
	for (size_t i = 0; i < sizeof(calls) / sizeof(calls[0]); i++)
		if (strcmp(command, calls[i].name) == 0)
			return calls[i].call(base, text, &mode, status, &length) == 0;
	return false;
}

static void
get(int32_t *values)
{
	const char *set = next_word();
	int16_t mode = next_number();
	int32_t argument = next_number();

	DBGET(base, set, &mode, status, "@;", values, &argument);
}

static void
put(int32_t *values)
{
	const char *set = next_word();

	for (int i = 0; i < MAX_VALUES; i++)
		values[i] = next_number();
	DBPUT(base, set, &one, status, "@;", values);
}

static void
update(void)
{
	const char *set = next_word();
	const char *item = next_word();

	DBUPDATE(base, set, &one, status, item, &(int32_t){next_number()});
}

static void
find(void)
{
	const char *set = next_word();
	const char *item = next_word();

	DBFIND(base, set, &one, status, item, &(int32_t){next_number()});
}

static void
print_error(void)
{
	char text[72];
	int16_t length;

	DBERROR(status, text, &length);
	printf("%.*s", length, text);
}

/* An option of the first TCP socket, which is the library's.  Sets "socket" to that. */
static int
tcp_option(int option, int *socket)
{
	int value = -1;

	for (*socket = 3; *socket < 100; (*socket)++)
		if (getsockopt(*socket, IPPROTO_TCP, option, &value, &(socklen_t){sizeof(value)}) == 0)
			break;
	return value;
}

static void
print_timeouts(void)
{
	int socket;

	printf("%d %d %d %d", tcp_option(TCP_KEEPIDLE, &socket), tcp_option(TCP_KEEPINTVL, &socket),
		   tcp_option(TCP_KEEPCNT, &socket), tcp_option(TCP_USER_TIMEOUT, &socket));
}

/* The kernel then drops whatever arrives with a lower time to live, as everything does. */
static void
deafen(void)
{
	int socket;

	tcp_option(TCP_KEEPIDLE, &socket);
	status[0] = (int16_t) setsockopt(socket, IPPROTO_IP, IP_MINTTL, &(int){255}, sizeof(int));
}

static void
run_call(const char *command)
{
	int32_t values[MAX_VALUES] = {0};

	if (strcmp(command, "open") == 0)
		DBOPEN(memset(base, ' ', 2), ";", &(int16_t){next_number()}, status);
	else if (strcmp(command, "close") == 0)
		DBCLOSE(base, NULL, &one, status);
	else if (strcmp(command, "rewind") == 0)
		DBCLOSE(base, next_word(), &(int16_t){3}, status);
	else if (strcmp(command, "control") == 0)
		DBCONTROL(base, NULL, &(int16_t){next_number()}, status);
	else if (strcmp(command, "mode") == 0)
	{
		next_mode = next_number();
		status[0] = 0;
	}
	else if (strcmp(command, "deafen") == 0)
		deafen();
	else if (strcmp(command, "lock") == 0)
		lock();
	else if (strcmp(command, "unlock") == 0)
		DBUNLOCK(base, NULL, &one, status);
	else if (strcmp(command, "find") == 0)
		find();
	else if (strcmp(command, "get") == 0)
		get(values);
	else if (strcmp(command, "put") == 0)
		put(values);
	else if (strcmp(command, "update") == 0)
		update();
	else if (strcmp(command, "delete") == 0)
		DBDELETE(base, next_word(), &one, status);
	else if (!transact(command))
		exit(2);

	printf("%d", status[0]);
	if (status[0] == -1 || status[0] == 20)
		printf(" %d", status[2]);
	for (int i = 0; status[0] == 0 && strcmp(command, "get") == 0 && i < status[1] / 2; i++)
		printf(" %d", values[i]);
}

int
main(void)
{
	char line[4096];

	while (fgets(line, sizeof(line), stdin) != NULL)
	{
		const char *command;

		line[strcspn(line, "\n")] = '\0';
		command = strtok(line, " ");
		if (command == NULL)
			return 2;
		if (strcmp(command, "sql") == 0)
			run_sql(rest_of_line());
		else if (strcmp(command, "error") == 0)
			print_error();
		else if (strcmp(command, "tcp") == 0)
			print_timeouts();
		else
			run_call(command);
		putchar('\n');
		fflush(stdout);
	}
	return 0;
}
