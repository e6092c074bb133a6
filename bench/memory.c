/*
 * memory.c
 *	  That memory stays flat, and that read-ahead is neither large nor wasted.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "reports.h"

#define MEGABYTE (1024.0 * 1024)
#define CHUNK_BYTES 30000 /* the unit of DBINFO 8084 */

static int64_t bytes_received;

/* libpq calls this in place of the C library's, which is how we learn what the server sends. */
ssize_t
recv(int fd, void *buf, size_t n, int flags)
{
	ssize_t size = recvfrom(fd, buf, n, flags, NULL, NULL);

	if (size > 0)
		bytes_received += size;
	return size;
}

int64_t
received_bytes(void)
{
	return bytes_received;
}

/* Resident memory that is the process's own, which leaves out PostgreSQL's shared buffers. */
static double
private_megabytes(const char *status)
{
	const char *line = strstr(status, "RssAnon:");

	if (line == NULL)
		die("a process's status has no RssAnon");
	return strtod(line + strlen("RssAnon:"), NULL) / 1024;
}

static double
client_megabytes(void)
{
	FILE *file = fopen("/proc/self/status", "r");
	char status[4096] = "";

	if (file == NULL || fread(status, 1, sizeof(status) - 1, file) == 0)
		die("could not read the process's status: %s", strerror(errno));
	fclose(file);
	return private_megabytes(status);
}

void
name_application(char *application, size_t size)
{
	snprintf(application, size, "bench-%d", (int) getpid());
	setenv("PGAPPNAME", application, 1);
}

double
backend_megabytes(const char *application)
{
	PGresult *result = sql_run("SELECT pg_read_file('/proc/' || pid || '/status') "
							   "FROM pg_stat_activity WHERE application_name = '%s' "
							   "AND backend_type = 'client backend'",
							   application);
	double megabytes;

	if (PQntuples(result) != 1)
		die("could not find the library's backend");
	megabytes = private_megabytes(PQgetvalue(result, 0, 0));
	PQclear(result);
	return megabytes;
}

/* A mix that has every data call in it.  Returns the number of calls. */
static int
make_calls(Open *reader, Open *writer, const Shape *shape, int step)
{
	char account[ACCOUNT_BYTES];
	int16_t description[13];
	Customer customer;
	Posting posting;
	int calls = 4;

	make_account(pick(0, step, shape->customers), account);
	image_info(reader, 102, ACCOUNT, description);
	image_get(reader, CUSTOMERS, 7, account, &customer);
	image_find(reader, 1, ACCOUNT, account);
	while (image_get(reader, POSTINGS, 5, NULL, &posting))
		calls++;
	for (int i = 0; i < 10; i++, calls++)
	{
		if (!image_get(reader, CUSTOMERS, 2, NULL, &customer))
			image_rewind(reader, CUSTOMERS);
	}
	if (step % 100 != 0)
		return calls;

	image_pay_locked(writer, account, &posting);
	make_new_posting(shape, step, &posting);
	image_lock(writer, posting.account);
	image_put(writer, &posting);
	image_delete(writer);
	image_unlock(writer);
	return calls + 9;
}

/* Growth is measured from the end of the first tenth, by when caches have filled. */
static void
measure_growth(const char *name, const void *argument)
{
	Shape shape = tenth_shape();
	int total = scaled(10000000, 10000);
	double client[2];
	double backend[2];
	char application[32];
	Open reader;
	Open writer;
	int calls = 0;
	int step = 0;

	(void) argument;
	restore_data(&shape, LIBRARY);
	set_chain_status(&shape, true);
	name_application(application, sizeof(application));
	image_open(&reader, &shape, 5);
	image_open(&writer, &shape, 1);
	for (int i = 0; i < 2; i++)
	{
		while (calls < (i == 0 ? total / 10 : total))
			calls += make_calls(&reader, &writer, &shape, step++);
		backend[i] = backend_megabytes(application);
		client[i] = client_megabytes();
	}
	image_close(&reader);
	image_close(&writer);

	for (int i = 0; i < 2; i++)
	{
		const double *size = i == 0 ? client : backend;

		print_figure((Figure){name, i == 0 ? "MB, client" : "MB, backend", "at a tenth", size[1],
							  size[0], 1.1, NONE, NONE, 0});
	}
}

static void
note_chunks(Open *open, int32_t *most)
{
	int32_t chunks;

	image_info(open, 8084, NULL, &chunks);
	if (chunks > *most)
		*most = chunks;
}

/* Reads both large sets through one open, and asks it how much it holds. */
static void
measure_read_ahead(const char *name, const void *argument)
{
	Shape shape = tenth_shape();
	Customer customer;
	Posting posting;
	int32_t most = 0;
	Open open;

	(void) argument;
	reuse_data(&shape, LIBRARY);
	image_open(&open, &shape, 5);
	while (image_get(&open, POSTINGS, 2, NULL, &posting))
	{
		if (!image_get(&open, CUSTOMERS, 2, NULL, &customer))
			image_rewind(&open, CUSTOMERS);
		note_chunks(&open, &most);
	}
	image_close(&open);
	print_quantity(name, "MB, one open", most * (CHUNK_BYTES / MEGABYTE), 4);
}

static void
note_program_chunks(Program *program, void *most)
{
	note_chunks(&program->open, most);
}

/* What the most deeply nested job holds, and what its backend grows to. */
static void
measure_job(const char *name, const void *argument)
{
	char application[32];
	Tally tally = {0};
	int32_t most = 0;
	Program program;
	double before;

	(void) argument;
	report_prepare(&orders_report, LIBRARY);
	name_application(application, sizeof(application));
	program_open(&program, &orders_report);
	program.each = note_program_chunks;
	program.context = &most;
	before = backend_megabytes(application);
	orders_report.run(&program, &tally);
	print_quantity(name, "MB, one open", most * (CHUNK_BYTES / MEGABYTE), 4);
	print_quantity(name, "MB, backend", backend_megabytes(application) - before, 4);
	program_close(&program);
}

static double
bytes_per_update(const Shape *shape)
{
	const int32_t branch = 1;
	int64_t before;
	int64_t after;
	Posting posting;
	int updates = 0;
	Open open;

	image_open_deferred(&open, shape);
	before = bytes_received;
	image_find(&open, 1, BRANCH, &branch);
	for (; image_get(&open, POSTINGS, 5, NULL, &posting); updates++)
		image_pay(&open, &posting);
	after = bytes_received;
	image_close(&open);
	if (updates != shape->postings / shape->branches)
		die("the loop updated %d entries", updates);
	if (after == before)
		die("could not count the bytes that libpq receives");
	return (double) (after - before) / updates;
}

/* What a read-and-update loop receives, against the same loop without read-ahead. */
static void
measure_waste(const char *name, const void *argument)
{
	Shape shape = tenth_shape();
	Figure figure = {name, "bytes/entry", "none ahead", 0, 0, 1.1, NONE, NONE, 0};

	(void) argument;
	restore_data(&shape, LIBRARY);
	set_chain_status(&shape, true);
	figure.ours = bytes_per_update(&shape);
	setenv("TURBOIMAGE_READ_AHEAD", "0", 1);
	figure.other = bytes_per_update(&shape);
	print_figure(figure);
}

void
offer_memory(void)
{
	offer_case("read-ahead-waste", measure_waste, NULL);
	offer_case("read-ahead-size", measure_read_ahead, NULL);
	offer_case("look-ahead-size", measure_job, NULL);
	offer_case("memory", measure_growth, NULL);
}
