/*
 * test_activity.c
 *	  Only the library's own statement gives way to a call's name.
 */
#include <libpq-fe.h>

#include "core/wire/wire.h"
#include "support.h"

/* Sends a DBOPEN by a statement of the library's name, and returns what the server shows of it. */
static const char *
activity_after(const char *query)
{
	TiRequest request = {.intrinsic = TI_DBOPEN, .mode = 5, .base = "NOWHERE"};
	uint8_t message[TI_MAX_REQUEST_BYTES];
	const char *value = (const char *) message;
	int size = (int) ti_request_encode(&request, TI_WIRE_VERSION, message);
	int binary = 1;
	PGconn *pg = PQconnectdb("");
	const char *shown;

	PQclear(PQprepare(pg, TI_STATEMENT, query, 0, NULL));
	PQclear(PQexecPrepared(pg, TI_STATEMENT, 1, &value, &size, &binary, binary));
	shown = sql("SELECT query FROM pg_stat_activity WHERE pid = %d", PQbackendPID(pg));
	PQfinish(pg);
	return shown;
}

static void
other_sql_cannot_hide(void **state)
{
	(void) state;
	assert_string_equal(activity_after(TI_QUERY), "DBOPEN mode 5 on NOWHERE");
	assert_string_equal(activity_after(TI_QUERY ", pg_sleep(0)"), TI_QUERY ", pg_sleep(0)");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {cmocka_unit_test(other_sql_cannot_hide)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
