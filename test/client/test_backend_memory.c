/*
 * test_backend_memory.c
 *	  What the server keeps of an open's read-ahead does not grow with the sets that it has read.
 */
#include "support.h"

#define DETAILS 8
#define ENTRIES 3000

static void
create_wide_sorted_details(void)
{
	char schema[2048] = "BEGIN DATA BASE WIDE; ITEMS: K, I2; S, I2; T, X250; U, X250; SETS:"
						" NAME: PROBE, DETAIL; ENTRY: K; CAPACITY: 9;"
						" NAME: M, AUTOMATIC; ENTRY: K(8); CAPACITY: 9;";
	size_t length = strlen(schema);

	for (int i = 0; i < DETAILS; i++)
		length += snprintf(schema + length, sizeof(schema) - length,
						   " NAME: D%d, DETAIL; ENTRY: K(M(S)), S, T, U; CAPACITY: 9;", i);
	(void) snprintf(schema + length, sizeof(schema) - length, " END.");
	create_base(schema);
	for (int i = 0; i < DETAILS; i++)
		sql("INSERT INTO wide.d%d (k, s) SELECT 1, generate_series(1, %d)", i, ENTRIES);

	/* A DBPUT there stores the kilobytes that its own backend has in places. */
	sql("CREATE FUNCTION wide.measure() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
		" SELECT sum(total_bytes) / 1024 INTO NEW.k FROM pg_backend_memory_contexts"
		" WHERE name = 'turboimage places'; RETURN NEW; END $$;"
		"CREATE TRIGGER measure BEFORE INSERT ON wide.probe"
		" FOR EACH ROW EXECUTE FUNCTION wide.measure()");
}

static void
places_are_bounded_for_each_open(void **state)
{
	Db db;

	(void) state;
	create_wide_sorted_details();
	assert_ok(db_open(&db, "WIDE;", ";", 3));
	for (int i = 0; i < DETAILS; i++)
	{
		char set[8];
		int count = 0;

		(void) snprintf(set, sizeof(set), "D%d;", i);
		while (db_get(&db, set, 2, "K;", NULL) == 0)
			count++;
		assert_int_equal(count, ENTRIES);
	}
	assert_ok(db_put(&db, "PROBE;", "@;", pack("w", 0)));
	assert_in_range(strtol(sql("SELECT k FROM wide.probe"), NULL, 10), 1, 5 * 1024);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(places_are_bounded_for_each_open, clean_up)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
