/*
 * test_batch_jobs.c
 *	  Loops that write each entry take one round trip for it, and do no more work as they go on.
 *
 * Work is the server's own count of index entries and pages read.  That the answers are right in
 * any order of calls is for the model test.
 */
#include "meters.h"
#include "support.h"

#define ENTRIES 1200
#define PARTS 4

static const char jobs_schema[] =
	"BEGIN DATA BASE JOBS; ITEMS: K, J2; N, J2; TAG, J2; STATE, J2; PAD, X250;\n"
	"IITEMS: BY-STATE = STATE;\n"
	"SETS:\n"
	"NAME: HEADS, MANUAL; ENTRY: K(2), N, PAD; CAPACITY: 2001;\n"
	"NAME: TAGS, AUTOMATIC; ENTRY: TAG(1); CAPACITY: 11;\n"
	"NAME: PLAIN, DETAIL; ENTRY: K(!HEADS), N, TAG(TAGS), STATE; INDEX: BY-STATE; CAPACITY: 9000;\n"
	"NAME: SORTED, DETAIL; ENTRY: K(!HEADS(N)), N; CAPACITY: 9000;\n"
	"NAME: PROBES, DETAIL; ENTRY: N; CAPACITY: 9;\n"
	"END.\n";

static Db jobs;

static int
set_up_jobs(void **state)
{
	(void) state;
	create_base(jobs_schema);
	sql("INSERT INTO jobs.heads SELECT generate_series(1, 400), 0, repeat('x', 250);"
		"CREATE FUNCTION jobs.probe() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.n := "
		"(SELECT sum(pg_stat_get_xact_tuples_returned(oid) + pg_stat_get_xact_blocks_fetched(oid))"
		" FROM pg_class WHERE relnamespace = 'jobs'::regnamespace"
		" AND relname ~ 'heads|plain|sorted'); RETURN NEW; END $$;"
		"CREATE TRIGGER \"0probe\" BEFORE INSERT ON jobs.probes FOR EACH ROW "
		"EXECUTE FUNCTION jobs.probe()");
	return db_open(&jobs, "JOBS", ";", 4) || db_control(&jobs, NULL, 5);
}

#define jobs_test(test) cmocka_unit_test_setup_teardown(test, set_up_jobs, clean_up)

/* Entry n has record n, and is on chain 1 + n % chains. */
static void
load(int entries, int chains)
{
	sql("TRUNCATE jobs.plain, jobs.sorted;"
		"INSERT INTO jobs.plain SELECT 1 + n %% %d, n, 1, 1 FROM generate_series(1, %d) n;"
		"INSERT INTO jobs.sorted SELECT k, n FROM jobs.plain ORDER BY n",
		chains, entries);
}

/* So far in this transaction. */
static int
work_done(void)
{
	assert_ok(db_put(&jobs, "PROBES;", "@;", pack("w", 0)));
	assert_ok(db_get(&jobs, "PROBES;", 1, "@;", NULL));
	return word_at(0);
}

static void
find_chain(const char *set, int key)
{
	assert_ok(db_find(&jobs, set, 1, "K;", pack("w", key)));
}

typedef struct Job
{
	const char *set;
	const char *item; /* to set to "value"; NULL to delete */
	int value;
	int mode;   /* of DBGET; with 2 and 3 there are two chains */
	int kept;   /* entries at the start that are only read */
	bool again; /* a new DBFIND for each entry */
} Job;

static const Job removals[] = {
	{.set = "PLAIN;", .mode = 5},
	{.set = "PLAIN;", .mode = 6},
	{.set = "PLAIN;", .mode = 2},
	{.set = "PLAIN;", .mode = 3, .kept = 2},
	{.set = "SORTED;", .mode = 5, .kept = 1},
	{.set = "SORTED;", .mode = 6, .item = "K;", .value = 9},
	{.set = "PLAIN;", .mode = 5, .item = "K;", .value = 9},
	{.set = "PLAIN;", .mode = 2, .item = "K;", .value = 9},
};

/* Does the job's nth step, from 0, and checks the pointers against the entries that are left. */
static void
take_step(const Job *job, int nth)
{
	int chains = job->mode < 5 ? 2 : 1;
	int sign = job->mode == 2 || job->mode == 5 ? 1 : -1;
	int first = sign > 0 ? 1 : ENTRIES;
	int record = first + sign * nth;
	int behind = nth >= chains && job->kept > 0 ? first + sign * (nth % chains) : 0;
	int ahead = nth + chains < ENTRIES ? record + sign * chains : 0;

	if (job->again)
		find_chain(job->set, 1);
	assert_ok(db_get(&jobs, job->set, job->mode, "@;", NULL));
	assert_chain_status(record, 0, sign > 0 ? behind : ahead, sign > 0 ? ahead : behind);
	if (nth >= job->kept && job->item != NULL)
		assert_ok(db_update(&jobs, job->set, job->item, pack("w", job->value)));
	else if (nth >= job->kept)
		assert_ok(db_delete(&jobs, job->set));
}

static void
begin_job(const Job *job)
{
	load(ENTRIES, job->mode < 5 ? 2 : 1);
	assert_ok(db_close(&jobs, job->set, 3));
	assert_ok(db_transact(DBXBEGIN, &jobs, 1));
	if (job->mode >= 5)
		find_chain(job->set, 1);
}

static void
each_entry_takes_one_round_trip(void **state)
{
	(void) state;
	for (const Job *job = removals; job < removals + LENGTH_OF(removals); job++)
	{
		begin_job(job);
		trips();
		for (int i = 0; i < ENTRIES; i++)
			take_step(job, i);
		assert_in_range(trips(), ENTRIES - job->kept, ENTRIES * 102 / 100);
		assert_ok(db_transact(DBXUNDO, &jobs, 1));
	}
}

/* Every batch expires at once, as with a lock around each entry. */
static void
check_even_work(const Job *job)
{
	int work[PARTS];

	begin_job(job);
	for (int part = 0; part < PARTS; part++)
	{
		work[part] = -work_done();
		for (int i = 0; i < ENTRIES / PARTS; i++, milliseconds += 100)
			take_step(job, part * ENTRIES / PARTS + i);
		work[part] += work_done();
	}
	assert_in_range(work[PARTS - 1], ENTRIES / PARTS, work[0] * 3 / 2);
	assert_ok(db_transact(DBXUNDO, &jobs, 1));
}

static void
removed_entries_are_not_stepped_over(void **state)
{
	(void) state;
	for (const Job *job = removals; job < removals + LENGTH_OF(removals); job++)
		check_even_work(job);
	check_even_work(&(Job){.set = "PLAIN;", .mode = 5, .again = true});
	check_even_work(&(Job){.set = "SORTED;", .mode = 6, .again = true});
}

static int
first_of_chain(void)
{
	find_chain("SORTED;", 1);
	assert_ok(db_get(&jobs, "SORTED;", 5, "N;", NULL));
	return word_at(0);
}

static void
delete_from_head(int count)
{
	for (int i = 0; i < count; i++)
	{
		first_of_chain();
		assert_ok(db_delete(&jobs, "SORTED;"));
	}
}

/* In both cases the chain ends up no longer than it was when its gap was found. */
static void
entries_that_come_into_a_gap_are_seen(void **state)
{
	(void) state;
	load(200, 1);
	assert_ok(db_transact(DBXBEGIN, &jobs, 1));
	delete_from_head(50);
	assert_ok(db_transact(DBXUNDO, &jobs, 1));
	sql("DELETE FROM jobs.sorted WHERE n > 120");
	assert_int_equal(first_of_chain(), 1);

	delete_from_head(80);
	sql("DELETE FROM jobs.sorted WHERE n > 100; INSERT INTO jobs.sorted VALUES (1, 7)");
	assert_int_equal(first_of_chain(), 7);
}

static void
old_versions_of_a_total_are_not_visited(void **state)
{
	int work[PARTS];

	(void) state;
	assert_ok(db_transact(DBXBEGIN, &jobs, 1));
	for (int part = 0; part < PARTS; part++)
	{
		work[part] = -work_done();
		for (int i = 0; i < ENTRIES; i++)
		{
			assert_ok(db_get(&jobs, "HEADS;", 7, "N;", pack("w", 1)));
			assert_ok(db_update(&jobs, "HEADS;", "N;", pack("w", word_at(0) + 1)));
		}
		work[part] += work_done();
	}
	assert_in_range(work[PARTS - 1], ENTRIES, work[0] * 3 / 2);
	assert_ok(db_transact(DBXEND, &jobs, 1));
	assert_int_equal(strtol(sql("SELECT n FROM jobs.heads WHERE k = 1"), NULL, 10),
					 PARTS * ENTRIES);
	assert_condition(db_put(&jobs, "HEADS;", "K;", pack("w", 1)), 43);
}

static void
a_result_outlasts_changes_to_its_order(void **state)
{
	int count = 0;

	(void) state;
	load(ENTRIES, 1);
	trips();
	assert_ok(db_find(&jobs, "PLAIN;", 1, "BY-STATE;", pack("w", 1)));
	for (; db_get(&jobs, "PLAIN;", 5, "@;", NULL) == 0; count++)
		assert_ok(db_update(&jobs, "PLAIN;", "STATE;", pack("w", 2)));

	find_chain("SORTED;", 1);
	for (int i = 1; i <= ENTRIES / 2; i++, count++)
	{
		assert_ok(db_get(&jobs, "SORTED;", 5, "N;", NULL));
		assert_int_equal(word_at(0), i);
		assert_ok(db_update(&jobs, "SORTED;", "N;", pack("w", i + ENTRIES)));
	}
	assert_int_equal(count, ENTRIES * 3 / 2);
	assert_in_range(trips(), count, count * 102 / 100);
}

static void
an_entry_is_met_again_where_it_has_moved(void **state)
{
	(void) state;
	load(5, 1);
	find_chain("SORTED;", 1);
	assert_ok(db_get(&jobs, "SORTED;", 5, "@;", NULL));
	assert_ok(db_update(&jobs, "SORTED;", "N;", pack("w", 99)));
	trips();
	for (int record = 2; record <= 5; record++)
	{
		assert_ok(db_get(&jobs, "SORTED;", 5, "@;", NULL));
		assert_chain_status(record, 0, record == 2 ? 0 : record - 1, record % 5 + 1);
	}
	assert_int_equal(trips(), 0);
	assert_ok(db_get(&jobs, "SORTED;", 5, "@;", NULL));
	assert_chain_status(1, 0, 5, 0);

	/* Entry 40 moves to between 45 and 46, which are held by then. */
	load(100, 1);
	sql("UPDATE jobs.plain SET state = 10 * n");
	assert_ok(db_find(&jobs, "PLAIN;", 1, "BY-STATE;", pack("w", 10)));
	for (int i = 1; i <= 46; i++)
	{
		assert_ok(db_get(&jobs, "PLAIN;", 15, "N;", NULL));
		assert_int_equal(word_at(0), i == 46 ? 40 : i);
		if (i == 40)
			assert_ok(db_update(&jobs, "PLAIN;", "STATE;", pack("w", 455)));
	}
}

/* Each head has three details. */
static void
chains_that_were_looked_up_outlast_writes(void **state)
{
	(void) state;
	for (int deleting = 0; deleting <= 1; deleting++)
	{
		int count = 0;

		load(ENTRIES, 400);
		assert_ok(db_close(&jobs, "HEADS;", 3));
		trips();
		while (db_get(&jobs, "HEADS;", 2, "K;", NULL) == 0)
		{
			find_chain("PLAIN;", word_at(0));
			for (; db_get(&jobs, "PLAIN;", 5, "@;", NULL) == 0; count++)
				assert_ok(deleting ? db_delete(&jobs, "PLAIN;")
								   : db_update(&jobs, "PLAIN;", "TAG;", pack("w", 2)));
		}
		assert_int_equal(count, ENTRIES);
		assert_in_range(trips(), count, count * 104 / 100);
	}
}

static void
an_entry_shows_in_the_chain_that_it_joins(void **state)
{
	(void) state;
	load(ENTRIES, 400);
	for (int key = 1; key <= 400; key++)
	{
		assert_ok(db_get(&jobs, "HEADS;", 2, "K;", NULL));
		find_chain("PLAIN;", key);
		assert_int_equal(word(5), key % 50 == 21 ? 4 : 3);
		for (int i = 0; db_get(&jobs, "PLAIN;", 5, "@;", NULL) == 0; i++)
			if (key % 50 == 20 && i == 0)
				assert_ok(db_update(&jobs, "PLAIN;", "K;", pack("w", key + 1)));
	}
}

static void
a_refused_delete_keeps_the_batch(void **state)
{
	(void) state;
	load(200, 200);
	trips();
	for (int key = 1; key <= 400; key++)
	{
		assert_ok(db_get(&jobs, "HEADS;", 2, "K;", NULL));
		assert_condition(db_delete(&jobs, "HEADS;"), word_at(0) <= 200 ? 44 : 0);
	}
	assert_in_range(trips(), 400, 420);
}

/* The program reads only the first entry of each chain, so no more is fetched. */
static void
a_delete_shows_in_the_count_of_a_chain_fetched_in_part(void **state)
{
	Db other;

	(void) state;
	load(ENTRIES, 30);
	assert_ok(db_open(&other, "JOBS", ";", 6));
	for (int key = 1; key <= 29; key++)
	{
		assert_ok(db_get(&other, "HEADS;", 2, "K;", NULL));
		assert_int_equal(word_at(0), key);
		find_chain("PLAIN;", key);
		assert_int_equal(word(5), ENTRIES / 30 - (key > 1));
		assert_ok(db_get(&jobs, "PLAIN;", 5, "@;", NULL));

		/* The last entry of the next chain */
		assert_ok(db_get(&jobs, "PLAIN;", 4, "@;", pack("w", ENTRIES - 30 + key)));
		assert_ok(db_delete(&jobs, "PLAIN;"));
	}
}

/* The server moves to the second entry, and then an error takes the place of its reply. */
static void
a_write_never_goes_to_another_entry(void **state)
{
	(void) state;
	load(3, 1);
	assert_ok(db_get(&jobs, "PLAIN;", 4, "@;", pack("w", 1)));
	sql("SET turboimage.guard = off; ALTER FUNCTION turboimage.call RENAME TO real_call;"
		"CREATE FUNCTION turboimage.call(m bytea) RETURNS bytea LANGUAGE plpgsql AS $$"
		"BEGIN PERFORM turboimage.real_call(m); RAISE 'lost'; END $$");
	db_get(&jobs, "PLAIN;", 4, "@;", pack("w", 2));
	sql("DROP FUNCTION turboimage.call; ALTER FUNCTION turboimage.real_call RENAME TO call;"
		"RESET turboimage.guard");
	assert_contains(db_error(), "lost");

	assert_condition(db_delete(&jobs, "PLAIN;"), -901);
	assert_contains(db_error(), "is not the one that the program has read");
	assert_string_equal(sql("SELECT count(*) FROM jobs.plain"), "3");
	assert_ok(db_get(&jobs, "PLAIN;", 4, "@;", pack("w", 1)));
	assert_ok(db_delete(&jobs, "PLAIN;"));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		jobs_test(each_entry_takes_one_round_trip),
		jobs_test(removed_entries_are_not_stepped_over),
		jobs_test(entries_that_come_into_a_gap_are_seen),
		jobs_test(old_versions_of_a_total_are_not_visited),
		jobs_test(a_result_outlasts_changes_to_its_order),
		jobs_test(an_entry_is_met_again_where_it_has_moved),
		jobs_test(chains_that_were_looked_up_outlast_writes),
		jobs_test(an_entry_shows_in_the_chain_that_it_joins),
		jobs_test(a_refused_delete_keeps_the_batch),
		jobs_test(a_delete_shows_in_the_count_of_a_chain_fetched_in_part),
		jobs_test(a_write_never_goes_to_another_entry),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
