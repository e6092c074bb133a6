/*
 * test_read_ahead.c
 *	  Read-ahead saves round trips and never shows.
 */
#include <unistd.h>

#include "meters.h"
#include "shop.h"

static int
count_reads(const Db *db, const char *set, int mode, const char *list)
{
	int count = 0;

	while (db_get(db, set, mode, list, NULL) == 0)
		count++;
	assert_in_range(element(1), 10, 15);
	return count;
}

/* Finds AB1 and reads its first move, so that the rest are held. */
static void
begin_chain(const Db *db)
{
	for (int i = 0; i < 2; i++)
	{
		assert_ok(find_moves(db, "AB1"));
		assert_true(count_reads(db, "MOVES;", 5, "SEQ;") > 2);
	}
	assert_ok(find_moves(db, "AB1"));
	trips();
	next_seq(db, 5);
	assert_int_equal(trips(), 0);
}

static void
a_short_chain_is_one_round_trip(void **state)
{
	(void) state;
	load_moves("AB1", 10);
	load_moves("AB2", 100);
	trips();
	assert_ok(find_moves(&shop, "AB1"));
	assert_int_equal(count_reads(&shop, "MOVES;", 5, "@;"), 10);
	assert_int_equal(trips(), 1);

	/* Another list or direction costs one more, once. */
	for (int expected = 2; expected >= 1; expected--)
	{
		assert_ok(find_moves(&shop, "AB1"));
		assert_string_equal(read_seqs(&shop, "MOVES;", 6), "10 9 8 7 6 5 4 3 2 1 (14)");
		assert_int_equal(trips(), expected);
	}

	/* A program that reads chains to their end gets a much longer one whole too. */
	assert_ok(find_moves(&shop, "AB2"));
	assert_int_equal(count_reads(&shop, "MOVES;", 6, "SEQ;"), 100);
	assert_int_equal(trips(), 1);
}

static void
long_runs_grow_to_the_limit(void **state)
{
	(void) state;
	load_moves("AB1", 20000);
	trips();
	assert_int_equal(count_reads(&shop, "MOVES;", 2, "@;"), 20000);
	assert_in_range(trips(), 5, 5 + 12);

	assert_ok(db_close(&shop, NULL, 1));
	sql("SELECT turboimage.set_option('SHOP', 'bulk_read', 'on', 'MOVES')");
	assert_ok(db_open(&shop, "SHOP", ";", 4));
	trips();
	assert_int_equal(count_reads(&shop, "MOVES;", 3, "@;"), 20000);
	assert_int_equal(trips(), 5);
}

/* As when each batch takes longer to arrive than it may be kept. */
static void
bulk_read_gives_way_when_batches_expire(void **state)
{
	(void) state;
	load_moves("AB1", 4000);
	assert_ok(db_close(&shop, NULL, 1));
	sql("SELECT turboimage.set_option('SHOP', 'bulk_read', 'on', 'MOVES')");
	assert_ok(db_open(&shop, "SHOP", ";", 4));
	assert_int_equal(next_seq(&shop, 2), 1);
	assert_ok(db_info(&shop, NULL, 8084));
	assert_int_equal(word_at(0), 3); /* chunks of 30,000 bytes */
	for (int seq = 2; seq < 10; seq++)
	{
		milliseconds += 100;
		assert_int_equal(next_seq(&shop, 2), seq);
		assert_ok(db_info(&shop, NULL, 8084));
		assert_in_range(word_at(0), 0, 1);
	}
}

/* The server's own count of the rows that it has fetched from MOVES in this transaction. */
static int
rows_fetched(void)
{
	assert_ok(db_put(&shop, "PARTS;", "CODE;", pack("x6", "PROBE")));
	assert_ok(db_get(&shop, "PARTS;", 1, "NOTE;", NULL));
	buffer[8] = '\0';
	assert_ok(db_delete(&shop, "PARTS;"));
	return (int) strtol((char *) buffer, NULL, 10);
}

/* Without look-ahead every DBUPDATE drops the batch, as one of a critical item always does. */
static void
updating_loops_fetch_nothing_in_vain(void **state)
{
	(void) state;
	assert_ok(db_close(&shop, NULL, 1));
	setenv("TURBOIMAGE_LOOK_AHEAD", "0", 1);
	assert_ok(db_open(&shop, "SHOP", ";", 4));
	load_moves("AB1", 1000);
	sql("CREATE FUNCTION shop.probe() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.note := "
		"(SELECT sum(pg_stat_get_xact_tuples_fetched(indexrelid)) FROM pg_index "
		"WHERE indrelid = 'shop.moves'::regclass); RETURN NEW; END $$;"
		"CREATE TRIGGER \"0probe\" BEFORE INSERT ON shop.parts FOR EACH ROW "
		"EXECUTE FUNCTION shop.probe()");

	for (int every = 1; every <= 5; every += 4)
	{
		int before = 0;

		assert_ok(db_transact(DBXBEGIN, &shop, 1));
		assert_ok(find_moves(&shop, "AB1"));
		for (int i = 1; i <= 120; i++)
		{
			assert_int_equal(next_seq(&shop, 5), i);
			if (i % every == 0)
				assert_ok(db_update(&shop, "MOVES;", "NOTE;", pack("x8", "seen")));
			if (i == 20)
			{
				before = rows_fetched();
				trips();
			}
		}
		assert_int_equal(trips(), 2 * 100 / every);

		/* Besides those read, each round trip looks at a few neighbours. */
		assert_in_range(rows_fetched() - before, 100, 100 + 5 * 100 / every);
		assert_ok(db_transact(DBXUNDO, &shop, 1));
	}
}

static void
lock_find_get_update_is_four_round_trips(void **state)
{
	(void) state;
	load_moves("AB1", 50);
	for (int i = 1; i <= 4; i++)
	{
		trips();
		assert_ok(db_lock(&shop, "MOVES;", 3));
		assert_ok(find_moves(&shop, "AB1"));
		assert_ok(db_get(&shop, "MOVES;", 5, "@;", NULL));
		assert_int_equal(word_at(8), i);
		assert_ok(db_update(&shop, "MOVES;", "SEQ;", pack("w", i + 1)));
		assert_ok(db_unlock(&shop));
		assert_int_equal(trips(), 4);
	}

	/* DBFIND brought that one entry and no other. */
	assert_ok(find_moves(&shop, "AB1"));
	assert_ok(db_get(&shop, "MOVES;", 5, "@;", NULL));
	assert_int_equal(trips(), 1);
	assert_ok(db_get(&shop, "MOVES;", 5, "@;", NULL));
	assert_int_equal(trips(), 1);
}

static void
act(int event)
{
	switch (event)
	{
		case 0:
			assert_ok(db_lock(&shop, "PARTS;", 4));
			break;
		case 1:
			assert_ok(db_transact(DBMEMO, &shop, 1));
			break;
		case 2:
			assert_condition(find_moves(&shop, "NONE"), 17);
			break;
		case 3:
			assert_condition(db_find(&shop, "MOVES;", 1, "SEQ;", NULL), -52);
			break;
		case 4:
			assert_int_equal(next_seq(&shop, 1), 1);
			break;
		case 5:
			assert_condition(db_update(&shop, "MOVES;", "DAY;", pack("h", 9)), 41);
			break;
		default:
			milliseconds += 100;
	}
}

static void
events_drop_what_is_held(void **state)
{
	(void) state;
	load_moves("AB1", 3);
	for (int event = 0; event <= 6; event++)
	{
		begin_chain(&shop);
		sql("UPDATE shop.moves SET seq = %d WHERE _record = 2", 100 + event);
		act(event);
		assert_int_equal(next_seq(&shop, 5), 100 + event);
	}

	/* Neither a write to another set nor a little time does. */
	begin_chain(&shop);
	assert_ok(db_put(&shop, "PARTS;", "CODE;", pack("x6", "C1")));
	milliseconds += 50;
	trips();
	assert_int_equal(count_reads(&shop, "MOVES;", 5, "SEQ;"), 2);
	assert_int_equal(trips(), 0);
}

static void
writes_through_another_open_are_seen(void **state)
{
	Db reader;

	(void) state;
	load_moves("AB1", 3);
	assert_ok(db_open(&reader, "SHOP", "READER;", 6));
	begin_chain(&reader);
	assert_ok(put_move(&shop, "AB1", 2, 4));
	assert_string_equal(read_seqs(&reader, "MOVES;", 5), "2 3 4 (15)");

	assert_ok(put_move(&shop, "AB1", 3, 5));
	assert_ok(db_get(&reader, "DAYS;", 2, "@;", NULL));
	assert_ok(db_get(&reader, "DAYS;", 2, "@;", NULL));
	assert_true(count_reads(&shop, "PARTS;", 2, ";") > 0);
	assert_ok(db_delete(&shop, "MOVES;"));
	assert_condition(db_get(&reader, "DAYS;", 2, "@;", NULL), 11);
}

static void
the_position_is_the_programs(void **state)
{
	(void) state;
	load_moves("AB1", 9);
	begin_chain(&shop);
	assert_int_equal(next_seq(&shop, 5), 2);
	assert_condition(db_get(&shop, "MOVES;", 5, "NOSUCH;", NULL), -52);
	assert_int_equal(next_seq(&shop, 5), 3);
	assert_int_equal(next_seq(&shop, 6), 2);
	assert_int_equal(next_seq(&shop, 2), 3);
	assert_ok(db_get(&shop, "MOVES;", 2, "DAY,SEQ;", NULL));
	assert_buffer(pack("h w", 1, 4));

	/* It survives a drop, and then an error from the server. */
	begin_chain(&shop);
	assert_int_equal(next_seq(&shop, 5), 2);
	sql("ALTER TABLE shop.moves ADD CHECK (seq > 0)");
	assert_ok(db_lock(&shop, NULL, 1));
	assert_condition(db_update(&shop, "MOVES;", "SEQ;", pack("w", 0)), -901);
	assert_ok(db_delete(&shop, "MOVES;"));
	assert_int_equal(word(3), 2);
	assert_string_equal(read_seqs(&shop, "MOVES;", 5), "3 4 5 6 7 8 9 (15)");
	assert_int_equal(next_seq(&shop, 1), 9);
}

static void
compare_reads(const Db *plain, const char *set, int mode)
{
	uint8_t expected[sizeof(status) + 32];

	do
	{
		trips();
		db_get(plain, set, mode, "@;", NULL);
		assert_int_equal(trips(), 1);
		memcpy(expected, status, sizeof(status));
		memcpy(expected + sizeof(status), buffer, 32);
		db_get(&shop, set, mode, "@;", NULL);
		assert_memory_equal(status, expected, element(1) == 0 ? sizeof(status) : 8);
		assert_memory_equal(buffer, expected + sizeof(status), 32);
	} while (element(1) == 0);
}

static void
answers_are_the_same_without_it(void **state)
{
	static const char *const sets[] = {"PARTS;", "MOVES;"};
	Db plain;

	(void) state;
	sql("INSERT INTO shop.moves SELECT 'AB' || n %% 3 + 1, n %% 7, n "
		"FROM generate_series(1, 60) AS n");
	for (int pointers = 1; pointers >= 0; pointers--)
	{
		assert_ok(db_close(&shop, NULL, 1));
		sql("SELECT turboimage.set_option('SHOP', 'chain_status', '%d', s) "
			"FROM unnest('{PARTS,MOVES}'::text[]) AS s",
			pointers);
		setenv("TURBOIMAGE_READ_AHEAD", "1", 1);
		assert_ok(db_open(&shop, "SHOP", ";", 6));
		setenv("TURBOIMAGE_READ_AHEAD", "0", 1);
		assert_ok(db_open(&plain, "SHOP", ";", 6));

		for (size_t i = 0; i < LENGTH_OF(sets); i++)
		{
			compare_reads(&plain, sets[i], 2);
			compare_reads(&plain, sets[i], 3);
			assert_ok(db_find(&plain, sets[i], 4, "CODE;", pack("s hhh s", "PK", 0, 1, 0, "A")));
			assert_ok(db_find(&shop, sets[i], 4, "CODE;", pack("s hhh s", "PK", 0, 1, 0, "A")));
			compare_reads(&plain, sets[i], 5);
			compare_reads(&plain, sets[i], 6);
		}
		assert_ok(db_close(&plain, NULL, 1));
	}
}

static void
memory_is_bounded(void **state)
{
	enum
	{
		SETS = 12
	};
	char text[2048] = "BEGIN DATA BASE BULK; PASSWORDS: ITEMS: A, 16X250; SETS:\n";
	int kept = 0;
	Db db;

	(void) state;
	for (int i = 1; i <= SETS; i++)
		sprintf(text + strlen(text), "NAME: S%d, DETAIL; ENTRY: A; CAPACITY: 99;\n", i);
	create_base(strcat(text, "END."));
	for (int i = 1; i <= SETS; i++)
		sql("INSERT INTO bulk.s%d SELECT FROM generate_series(1, 70);"
			"SELECT turboimage.set_option('BULK', 'bulk_read', 'on', 'S%d')",
			i, i);
	assert_ok(db_open(&db, "BULK", ";", 5));

	/* Each set's batch is 250 kB, and an open holds 2 MB. */
	for (int i = 1; i <= SETS; i++)
		assert_ok(db_get(&db, pack("h", i), 2, "@;", NULL));
	for (int i = SETS; i >= 1; i--)
	{
		trips();
		assert_ok(db_get(&db, pack("h", i), 2, "@;", NULL));
		assert_int_equal(word(3), 2);
		kept += trips() == 0;
	}
	assert_in_range(kept, 7, 8);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(a_short_chain_is_one_round_trip),
		shop_test(long_runs_grow_to_the_limit),
		shop_test(bulk_read_gives_way_when_batches_expire),
		shop_test(updating_loops_fetch_nothing_in_vain),
		shop_test(lock_find_get_update_is_four_round_trips),
		shop_test(events_drop_what_is_held),
		shop_test(writes_through_another_open_are_seen),
		shop_test(the_position_is_the_programs),
		shop_test(answers_are_the_same_without_it),
		cmocka_unit_test_teardown(memory_is_bounded, clean_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
