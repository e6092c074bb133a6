/*
 * support.c
 *	  Calling the library as a program does, in either byte order, with SQL on the side.
 */
#include "support.h"

#include <libpq-fe.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

#define RING_SLOTS 64
#define SLOT_BYTES ((size_t) 64 * 1024) /* a multiple of every page size */
#define FILLER 0x5A
#define BASE_IDS 32768

TiByteOrder program_order = TI_NATIVE_ORDER;
_Thread_local uint8_t status[20];
_Thread_local uint8_t buffer[8192];

static _Thread_local uint8_t *passed_status;
static _Thread_local bool opened[BASE_IDS];

int
run_group_twice(const struct CMUnitTest *tests, size_t count)
{
	int failed = _cmocka_run_group_tests("native order", tests, count, NULL, NULL);

	program_order = TI_BIG_ENDIAN;
	failed += _cmocka_run_group_tests("big-endian", tests, count, NULL, NULL);
	program_order = TI_NATIVE_ORDER;
	return failed;
}

static PGconn *
side_connection(void)
{
	static PGconn *connection;

	if (connection == NULL)
		connection = PQconnectdb("application_name=side client_encoding=UTF8 "
								 "options='-c client_min_messages=error'");
	return connection;
}

static const char *
first_value(PGresult *result)
{
	static char value[4096];

	if (PQresultStatus(result) != PGRES_TUPLES_OK && PQresultStatus(result) != PGRES_COMMAND_OK)
		fail_msg("%s", PQerrorMessage(side_connection()));
	snprintf(value, sizeof(value), "%s", PQntuples(result) > 0 ? PQgetvalue(result, 0, 0) : "");
	PQclear(result);
	return value;
}

const char *
sql(const char *format, ...)
{
	char query[4096];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(query, sizeof(query), format, arguments);
	va_end(arguments);
	return first_value(PQexec(side_connection(), query));
}

void
create_base(const char *schema_text)
{
	first_value(PQexecParams(side_connection(), "SELECT turboimage.dbschema($1)", 1, NULL,
							 &schema_text, NULL, NULL, 0));
}

void
create_orders(void)
{
	static char text[8192];
	FILE *file = fopen("examples/orders/orders.schema", "r");

	assert_non_null(file);
	text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
	fclose(file);
	create_base(text);
}

static void
unset_variables(void)
{
	for (size_t i = 0; environ[i] != NULL;)
	{
		char name[128];

		if (strncmp(environ[i], "TURBOIMAGE_", 11) != 0 && strncmp(environ[i], "EQ", 2) != 0)
		{
			i++;
			continue;
		}
		snprintf(name, sizeof(name), "%.*s", (int) strcspn(environ[i], "="), environ[i]);
		unsetenv(name);
	}
}

int
clean_up(void **state)
{
	(void) state;
	for (int id = 0; id < BASE_IDS; id++)
		if (opened[id])
			db_close(pack("h", id), NULL, 1);
	unset_variables();
	if (PQtransactionStatus(side_connection()) != PQTRANS_IDLE)
		sql("ROLLBACK");
	sql("SELECT turboimage.purge(base) FROM (SELECT base FROM turboimage.bases ORDER BY 1) AS b");
	return 0;
}

void *
guarded(const void *bytes, size_t size)
{
	static _Thread_local uint8_t *ring;
	static _Thread_local size_t next;
	uint8_t *end;

	if (ring == NULL)
	{
		ring = mmap(NULL, 2 * SLOT_BYTES * (RING_SLOTS + 1), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS,
					-1, 0);
		assert_true(ring != MAP_FAILED);
		ring += -(uintptr_t) ring % (2 * SLOT_BYTES);
		for (size_t i = 0; i < RING_SLOTS; i++)
			assert_ok(mprotect(ring + 2 * SLOT_BYTES * i, SLOT_BYTES, PROT_READ | PROT_WRITE));
	}
	end = ring + 2 * SLOT_BYTES * (next++ % RING_SLOTS) + SLOT_BYTES;
	return memcpy(end - size, bytes, size);
}

size_t
size_of(const void *packed)
{
	return -(uintptr_t) packed % SLOT_BYTES;
}

static size_t
pack_one(char code, size_t width, va_list *arguments, uint8_t *target)
{
	const char *text;

	switch (code)
	{
		case 'h':
		case 'w':
			width = code == 'h' ? 2 : 4;
			ti_store(target, width, program_order, (uint64_t) va_arg(*arguments, int));
			return width;
		case 'q':
			ti_store(target, 8, program_order, (uint64_t) va_arg(*arguments, int64_t));
			return 8;
		case 'f':
			memcpy(target, &(float){(float) va_arg(*arguments, double)}, sizeof(float));
			return sizeof(float);
		case 'd':
			memcpy(target, &(double){va_arg(*arguments, double)}, sizeof(double));
			return sizeof(double);
		case 'b':
			memcpy(target, va_arg(*arguments, const void *), width);
			return width;
		default:
			text = va_arg(*arguments, const char *);
			memset(target, ' ', width);
			memcpy(target, text, strlen(text));
			return code == 's' ? strlen(text) : width;
	}
}

void *
pack(const char *format, ...)
{
	uint8_t bytes[sizeof(buffer)];
	size_t size = 0;
	va_list arguments;

	va_start(arguments, format);
	while (*format != '\0')
	{
		char code = *format++;
		char *rest;
		size_t width = strtoul(format, &rest, 10);

		format = rest + strspn(rest, " ");
		size += pack_one(code, width, &arguments, bytes + size);
	}
	va_end(arguments);
	return guarded(bytes, size);
}

int
element(int number)
{
	return ti_load_halfword(status + 2 * (number - 1), program_order);
}

int32_t
word(int number)
{
	return ti_load_word(status + 2 * (number - 1), program_order);
}

int
halfword_at(size_t offset)
{
	return ti_load_halfword(buffer + offset, program_order);
}

int32_t
word_at(size_t offset)
{
	return ti_load_word(buffer + offset, program_order);
}

void *
fresh_status(void)
{
	memset(status, FILLER, sizeof(status));
	return passed_status = guarded(status, sizeof(status));
}

int
take_status(void)
{
	memcpy(status, passed_status, sizeof(status));
	return element(1);
}

static int
finish(int returned)
{
	assert_int_equal(returned, 0);
	return take_status();
}

static void *
fresh_buffer(void)
{
	return memset(buffer, FILLER, sizeof(buffer));
}

/* After DBOPEN, only the ID is passed, and in a copy. */
static void *
id_of(const Db *db)
{
	return guarded(db->base, sizeof(db->base));
}

static bool *
record_of(const Db *db)
{
	return &opened[ti_load(db->base, 2, program_order) % BASE_IDS];
}

int
db_open(Db *db, const char *name, const void *password, int mode)
{
	void *base = pack("sss", "  ", name, ";");

	/* cmocka would go on after a fault, and the next call would wait for the open's mutex. */
	signal(SIGSEGV, SIG_DFL);
	finish(DBOPEN(base, password, pack("h", mode), fresh_status()));
	memcpy(db->base, base, sizeof(db->base));
	*record_of(db) = element(1) == 0;
	return element(1);
}

int
db_close(Db *db, const void *dset, int mode)
{
	if (mode == 1)
		*record_of(db) = false;
	return finish(DBCLOSE(id_of(db), dset, pack("h", mode), fresh_status()));
}

int
db_info(const Db *db, const void *qualifier, int mode)
{
	return finish(DBINFO(id_of(db), qualifier, pack("h", mode), fresh_status(), fresh_buffer()));
}

int
db_control(const Db *db, void *qualifier, int mode)
{
	return finish(DBCONTROL(id_of(db), qualifier, pack("h", mode), fresh_status()));
}

int
db_find(const Db *db, const void *dset, int mode, const void *item, const void *argument)
{
	return finish(DBFIND(id_of(db), dset, pack("h", mode), fresh_status(), item, argument));
}

int
db_get(const Db *db, const void *dset, int mode, const void *list, const void *argument)
{
	return finish(
		DBGET(id_of(db), dset, pack("h", mode), fresh_status(), list, fresh_buffer(), argument));
}

int
db_put(const Db *db, const void *dset, const void *list, const void *values)
{
	return finish(DBPUT(id_of(db), dset, pack("h", 1), fresh_status(), list, values));
}

int
db_update(const Db *db, const void *dset, const void *list, const void *values)
{
	return finish(DBUPDATE(id_of(db), dset, pack("h", 1), fresh_status(), list, values));
}

int
db_delete(const Db *db, const void *dset)
{
	return finish(DBDELETE(id_of(db), dset, pack("h", 1), fresh_status()));
}

int
db_lock(const Db *db, const void *qualifier, int mode)
{
	return finish(DBLOCK(id_of(db), qualifier, pack("h", mode), fresh_status()));
}

int
db_unlock(const Db *db)
{
	return finish(DBUNLOCK(id_of(db), NULL, pack("h", 1), fresh_status()));
}

const char *
db_error(void)
{
	static _Thread_local char text[73];
	void *line = pack("x72", "");
	void *length = pack("h", -1);

	assert_ok(DBERROR(guarded(status, sizeof(status)), line, length));
	assert_in_range(ti_load_halfword(length, program_order), 1, 72);
	snprintf(text, sizeof(text), "%.*s", ti_load_halfword(length, program_order), (char *) line);
	return text;
}

void
assert_contains_at(const char *text, const char *part, const char *file, int line)
{
	if (strstr(text, part) == NULL)
		_assert_string_equal(text, part, file, line);
}
