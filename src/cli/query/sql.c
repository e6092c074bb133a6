/*
 * sql.c
 *	  Statements whose values stay apart from their text.
 */
#include "cli/query/sql.h"

#include <assert.h>
#include <stdlib.h>

#include "cli/query/dialogue.h"
#include "cli/query/keyboard.h"
#include "core/wire/wire.h"

/* In a statement, a value is this mark, its length, a colon and its bytes. */
#define VALUE_MARK "\001"

/* Kept here so that a failure cannot lose them.  A stream uses both in turn. */
static PGresult *results[2];

static const char *lent[MAX_LENT_VALUES];
static int lent_count;

const char *
sql_value(const char *value)
{
	return text_of(VALUE_MARK "%zu:%s", strlen(value), value);
}

const char *
sql_lend(const char *value)
{
	assert(lent_count < MAX_LENT_VALUES);
	lent[lent_count++] = value;
	return text_of("$%d", lent_count);
}

/* Copies a statement as far as its next value, and returns that; or NULL at the end. */
static const char *
next_value(const char **statement, Text *text)
{
	size_t length = strcspn(*statement, VALUE_MARK);
	char *colon;

	text_add(text, "%.*s", (int) length, *statement);
	if ((*statement)[length] == '\0')
		return NULL;
	length = strtoul(*statement + length + 1, &colon, 10);
	*statement = colon + 1 + length;
	return memcpy(scratch_allocate(length + 1), colon + 1, length);
}

void
sql_show(const char *statement)
{
	Text text = EMPTY_TEXT;

	for (const char *value; (value = next_value(&statement, &text));)
	{
		text_add(&text, "%s'", strchr(value, '\\') ? "E" : "");
		for (; *value; value++)
			text_add(&text, "%.*s%c", *value == '\'' || *value == '\\', value, *value);
		text_add(&text, "'");
	}
	printf("%s;\n", text.string);
}

static void
send_statement(const char *statement, bool binary)
{
	Text text = EMPTY_TEXT;
	const char **values;
	int count = lent_count;

	for (const char *mark = statement; (mark = strstr(mark, VALUE_MARK)); mark++)
		count++;
	values = scratch_allocate((count + 1) * sizeof(*values));
	for (count = 0; count < lent_count; count++)
		values[count] = lent[count];
	lent_count = 0;
	while ((values[count] = next_value(&statement, &text)))
		text_add(&text, "$%d", ++count);

	/* What has been said should be seen during the wait. */
	fflush(stdout);
	check_interrupt();
	if (PQsendQueryParams(server, text.string, count, NULL, values, NULL, NULL, binary))
		return;
	if (PQstatus(server) == CONNECTION_BAD)
		server_checked(NULL);
	fatal("%.*s", (int) strcspn(PQerrorMessage(server), "\n"), PQerrorMessage(server));
}

static void
discard_results(void)
{
	for (PGresult *result; (result = PQgetResult(server));)
		PQclear(result);
}

static const PGresult *
receive_result(int slot)
{
	const char *severity;
	const char *detail;
	PGresult *result;

	PQclear(results[slot]);
	result = results[slot] = PQgetResult(server);
	if (!result || PQresultStatus(result) != PGRES_FATAL_ERROR)
		return result;

	/* Without a connection there is no going on. */
	severity = PQresultErrorField(result, PG_DIAG_SEVERITY_NONLOCALIZED);
	if (!severity || strcmp(severity, "ERROR") != 0)
		server_checked(result);
	discard_results();
	check_interrupt();
	detail = PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL);
	fatal("%s%s%s", PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY), detail ? ". " : "",
		  detail ? detail : "");
}

static const PGresult *
receive_all(void)
{
	receive_result(0);

	/* A statement's own commit can fail after it has given its rows. */
	while (receive_result(1))
		continue;
	return results[0];
}

const PGresult *
sql_run(const char *statement, bool binary)
{
	send_statement(statement, binary);
	return receive_all();
}

const PGresult *
sql_call(const void *request, size_t size)
{
	static bool prepared;

	if (!prepared)
	{
		server_do("SET log_parameter_max_length_on_error = 0", 0);
		PQclear(server_checked(PQprepare(server, TI_STATEMENT, TI_QUERY, 0, NULL)));
		prepared = true;
	}
	fflush(stdout);
	check_interrupt();
	if (!PQsendQueryPrepared(server, TI_STATEMENT, 1, &(const char *){request}, &(int){(int) size},
							 &(int){1}, 1))
		server_checked(NULL);
	return receive_all();
}

void
sql_stream(const char *statement, RowReceiver receive, void *context)
{
	const char **rows[2] = {NULL, NULL};
	const PGresult *result;

	send_statement(statement, false);
	PQsetSingleRowMode(server);
	for (int slot = 0; PQresultStatus(result = receive_result(slot)) == PGRES_SINGLE_TUPLE;
		 slot = !slot)
	{
		int columns = PQnfields(result);

		if (!rows[slot])
			rows[slot] = scratch_allocate(columns * sizeof(char *));
		for (int i = 0; i < columns; i++)
			rows[slot][i] = PQgetisnull(result, 0, i) ? NULL : PQgetvalue(result, 0, i);
		check_interrupt();
		receive(rows[slot], context);
	}
	discard_results();
	receive(NULL, context);
}

void
sql_recover(void)
{
	lent_count = 0;
	if (PQtransactionStatus(server) == PQTRANS_ACTIVE)
		server_cancel();
	discard_results();
	if (PQtransactionStatus(server) != PQTRANS_IDLE)
		server_do("ROLLBACK", 0);
}
