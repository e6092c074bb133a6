/*
 * sql.c
 *	  The baseline's tools: prepared statements with binary parameters and results.
 */
#include "sql.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "core/support/bytes.h"

#define INT4OID 23
#define TEXTOID 25
#define NUMERICOID 1700

/* A binary numeric is four halfwords (digits, weight, sign, scale) and then its digits. */
#define NUMERIC_BASE 10000
#define NUMERIC_NEGATIVE 0x4000
#define NUMERIC_HEADER_BYTES 8

static PGconn *current;

static PGresult *
checked(PGresult *result)
{
	ExecStatusType status = PQresultStatus(result);

	if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK && status != PGRES_COPY_IN)
		die("%s", PQerrorMessage(current));
	return result;
}

static PGconn *
connection(void)
{
	if (current == NULL)
	{
		current = PQconnectdb("application_name=baseline");
		if (PQstatus(current) != CONNECTION_OK)
			die("%s", PQerrorMessage(current));
		PQclear(checked(PQexec(current, "SET client_min_messages = warning")));
	}
	return current;
}

int
sql_socket(void)
{
	return PQsocket(connection());
}

void
sql_disconnect(void)
{
	PQfinish(current);
	current = NULL;
}

static void
add(Parameters *parameters, Oid type, const void *value, int length)
{
	parameters->types[parameters->count] = type;
	parameters->values[parameters->count] = value;
	parameters->lengths[parameters->count++] = length;
}

void
add_text(Parameters *parameters, const char *text, size_t size)
{
	add(parameters, TEXTOID, text, trimmed_length(text, size));
}

void
add_integer(Parameters *parameters, int32_t value)
{
	uint8_t *bytes = parameters->storage[parameters->count];

	ti_store(bytes, 4, TI_BIG_ENDIAN, (uint32_t) value);
	add(parameters, INT4OID, bytes, 4);
}

void
add_packed(Parameters *parameters, const uint8_t *packed, size_t size)
{
	uint8_t *bytes = parameters->storage[parameters->count];
	int64_t value = unpack(packed, size);
	int64_t rest = llabs(value);
	int digits = 1;

	for (int64_t high = rest; high >= NUMERIC_BASE; high /= NUMERIC_BASE)
		digits++;
	ti_store(bytes, 2, TI_BIG_ENDIAN, digits);
	ti_store(bytes + 2, 2, TI_BIG_ENDIAN, digits - 1);
	ti_store(bytes + 4, 2, TI_BIG_ENDIAN, value < 0 ? NUMERIC_NEGATIVE : 0);
	ti_store(bytes + 6, 2, TI_BIG_ENDIAN, 0);
	for (int i = digits - 1; i >= 0; i--, rest /= NUMERIC_BASE)
		ti_store(bytes + NUMERIC_HEADER_BYTES + 2 * i, 2, TI_BIG_ENDIAN, rest % NUMERIC_BASE);
	add(parameters, NUMERICOID, bytes, NUMERIC_HEADER_BYTES + 2 * digits);
}

void
add_posting(Parameters *parameters, const Posting *posting)
{
	add_text(parameters, posting->account, sizeof(posting->account));
	add_integer(parameters, posting->branch);
	add_text(parameters, posting->voucher, sizeof(posting->voucher));
	add_text(parameters, posting->memo, sizeof(posting->memo));
	add_packed(parameters, posting->amount, sizeof(posting->amount));
	add_packed(parameters, posting->paid, sizeof(posting->paid));
	add_integer(parameters, posting->stamp);
	add_integer(parameters, posting->quantity);
}

PGresult *
sql_execute(Statement *statement, const Parameters *parameters)
{
	static const int binary[MAX_PARAMETERS] = {1, 1, 1, 1, 1, 1, 1, 1};
	static int prepared;

	if (statement->name[0] == '\0')
	{
		snprintf(statement->name, sizeof(statement->name), "s%d", ++prepared);
		PQclear(checked(PQprepare(connection(), statement->name, statement->text, parameters->count,
								  parameters->types)));
	}
	return checked(PQexecPrepared(current, statement->name, parameters->count, parameters->values,
								  parameters->lengths, binary, 1));
}

int32_t
get_integer(const PGresult *result, int row, int column)
{
	return ti_load_word(PQgetvalue(result, row, column), TI_BIG_ENDIAN);
}

void
get_text(const PGresult *result, int row, int column, char *item, size_t size)
{
	fill_text(item, size, PQgetvalue(result, row, column), PQgetlength(result, row, column));
}

void
get_packed(const PGresult *result, int row, int column, uint8_t *item, size_t size)
{
	const char *bytes = PQgetvalue(result, row, column);
	int digits = ti_load_halfword(bytes, TI_BIG_ENDIAN);
	int weight = ti_load_halfword(bytes + 2, TI_BIG_ENDIAN);
	int64_t value = 0;

	for (int i = 0; i <= weight; i++)
	{
		value *= NUMERIC_BASE;
		if (i < digits)
			value += ti_load_halfword(bytes + NUMERIC_HEADER_BYTES + 2 * i, TI_BIG_ENDIAN);
	}
	pack(ti_load_halfword(bytes + 4, TI_BIG_ENDIAN) == NUMERIC_NEGATIVE ? -value : value, item,
		 size);
}

void
get_customer_rest(const PGresult *result, int row, int column, Customer *entry)
{
	get_text(result, row, column, entry->holder, sizeof(entry->holder));
	get_text(result, row, column + 1, entry->street, sizeof(entry->street));
	get_packed(result, row, column + 2, entry->balance, sizeof(entry->balance));
	entry->opened = get_integer(result, row, column + 3);
	entry->credit = get_integer(result, row, column + 4);
}

void
get_customer(const PGresult *result, int row, Customer *entry)
{
	get_text(result, row, 0, entry->account, sizeof(entry->account));
	get_customer_rest(result, row, 1, entry);
}

void
get_posting(const PGresult *result, int row, Posting *entry)
{
	get_text(result, row, 0, entry->account, sizeof(entry->account));
	entry->branch = get_integer(result, row, 1);
	get_text(result, row, 2, entry->voucher, sizeof(entry->voucher));
	get_text(result, row, 3, entry->memo, sizeof(entry->memo));
	get_packed(result, row, 4, entry->amount, sizeof(entry->amount));
	get_packed(result, row, 5, entry->paid, sizeof(entry->paid));
	entry->stamp = get_integer(result, row, 6);
	entry->quantity = get_integer(result, row, 7);
}

PGresult *
sql_run(const char *format, ...)
{
	char text[4096];
	va_list arguments;
	int length;

	va_start(arguments, format);
	length = vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (length >= (int) sizeof(text))
		die("a statement is too long");
	return checked(PQexec(connection(), text));
}

int64_t
take_number(PGresult *result)
{
	int64_t value = PQntuples(result) > 0 ? strtoll(PQgetvalue(result, 0, 0), NULL, 10) : 0;

	PQclear(result);
	return value;
}

void
sql_copy(const char *command, FILE *file)
{
	char block[65536];
	size_t size;

	sql_do("%s", command);
	rewind(file);
	while ((size = fread(block, 1, sizeof(block), file)) > 0)
	{
		if (PQputCopyData(current, block, (int) size) != 1)
			die("%s", PQerrorMessage(current));
	}
	if (PQputCopyEnd(current, ferror(file) ? "could not read the file" : NULL) != 1)
		die("%s", PQerrorMessage(current));
	for (PGresult *result; (result = PQgetResult(current)) != NULL;)
		PQclear(checked(result));
}

void
sql_checkpoint(void *context)
{
	(void) context;
	sql_do("CHECKPOINT");
}
