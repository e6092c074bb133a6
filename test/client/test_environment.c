/*
 * test_environment.c
 *	  File equations and the other variables, and what the library says of a call.
 */
#include <sys/stat.h>
#include <unistd.h>

#include "shop.h"

static char path[] = "/tmp/turboimage-test-XXXXXX";
static char contents[4096];

static const char *
read_file(void)
{
	FILE *file = fopen(path, "r");

	assert_non_null(file);
	contents[fread(contents, 1, sizeof(contents) - 1, file)] = '\0';
	fclose(file);
	return contents;
}

/* Sends a standard stream to the file, and returns the descriptor that stood there. */
static int
capture(FILE *stream)
{
	FILE *file = fopen(path, "w");
	int saved = dup(fileno(stream));

	fflush(stream);
	dup2(fileno(file), fileno(stream));
	fclose(file);
	return saved;
}

static const char *
captured(FILE *stream, int saved)
{
	dup2(saved, fileno(stream));
	close(saved);
	return read_file();
}

static const char *
explanation(void)
{
	int saved = capture(stdout);

	DBEXPLAIN(guarded(status, sizeof(status)));
	return captured(stdout, saved);
}

static int
count_parts(const char *name)
{
	Db db;

	assert_ok(db_open(&db, name, ";", 6));
	assert_ok(db_info(&db, "PARTS;", 202));
	assert_ok(db_close(&db, NULL, 1));
	return word_at(26);
}

static void
file_equations(void **state)
{
	Db db;

	(void) state;
	sql("SELECT turboimage.dbschema(turboimage.schema_text('SHOP'), 'SHOP.TEST.ACCT')");
	assert_int_equal(count_parts("shop"), 5);
	assert_int_equal(count_parts("shop.test.acct"), 0);

	setenv("EQ3K__SHOP", "shop.test.acct", 1);
	assert_int_equal(count_parts("SHOP"), 0);
	setenv("TURBOIMAGE_BASE_SHOP", "@application_name=equated", 1);
	assert_int_equal(count_parts("SHOP"), 5);
	assert_string_equal(
		sql("SELECT count(*) FROM pg_stat_activity WHERE application_name = 'equated'"), "1");

	assert_condition(db_open(&db, "SHOP.TEST", ";", 6), -1);
	setenv("TURBOIMAGE_BASE_SHOP_TEST", "SHOP", 1);
	assert_int_equal(count_parts("Shop.Test"), 5);
}

static void
bad_settings_are_named(void **state)
{
	static const char *const cases[][3] = {
		{"TURBOIMAGE_BASE_SHOP", "host=x", "malformed base name in TURBOIMAGE_BASE_SHOP"},
		{"TURBOIMAGE_BASE_SHOP", "@password=top secret",
		 "malformed connection string in TURBOIMAGE_BASE_SHOP"},
		{"EQ3K__SHOP", ":8102/SHOP", "malformed base name in EQ3K__SHOP"},
		{"TURBOIMAGE_BYTE_ORDER", "middle", "TURBOIMAGE_BYTE_ORDER must be \"big\" or \"native\""},
		{"TURBOIMAGE_READ_AHEAD", "no", "TURBOIMAGE_READ_AHEAD must be 0 or 1"},
		{"TURBOIMAGE_TRACE", "/dev/null/trace", "TURBOIMAGE_TRACE: Not a directory"},
	};
	Db db;

	(void) state;
	for (size_t i = 0; i < LENGTH_OF(cases); i++)
	{
		setenv(cases[i][0], cases[i][1], 1);
		assert_condition(db_open(&db, "SHOP", ";", 6), -907);
		assert_string_equal(db_error(), cases[i][2]);
		assert_null(strstr(explanation(), "secret"));
		unsetenv(cases[i][0]);
	}
}

static void
the_byte_order_can_be_forced(void **state)
{
	Db db;

	(void) state;
	setenv("TURBOIMAGE_BYTE_ORDER", program_order == TI_BIG_ENDIAN ? "big" : "native", 1);
	assert_condition(db_open(&db, "SHOP", ";", 6 << 8),
					 program_order == TI_BIG_ENDIAN ? 0 : -31); /* a literal */
	assert_ok(db_open(&db, "SHOP", ";", 6));
}

static void
explanations(void **state)
{
	uint8_t earlier[sizeof(status)];

	(void) state;
	assert_condition(find_moves(&shop, "NONE"), 17);
	assert_string_equal(explanation(), "\nTURBOIMAGE RESULT: RETURN STATUS = 17\n"
									   "DBFIND, MODE 1, ON MOVES OF SHOP\n"
									   "THERE IS NO CHAIN FOR THE SPECIFIED SEARCH ITEM VALUE\n\n");
	memcpy(earlier, status, sizeof(status));
	assert_condition(db_get(&shop, pack("h", 9), 2, "@;", NULL), -21);
	assert_contains(explanation(), "ERROR: RETURN STATUS = -21\nDBGET, MODE 2, ON #9 OF SHOP\n");
	assert_condition(db_info(&shop, "nosuch;", 102), -21);
	assert_contains(explanation(), "DBINFO, MODE 102, ON NOSUCH OF SHOP\n");

	/* An older status array still tells its call. */
	memcpy(status, earlier, sizeof(status));
	assert_contains(explanation(), "= 17\nDBFIND, MODE 1\nTHERE IS NO CHAIN");
	memcpy(status, pack("h h wwww", 12345, 1, 0, -1, 0, 0), sizeof(status));
	assert_contains(explanation(), "CALL INFORMATION NOT AVAILABLE\n");
	assert_contains(contents, "FOLLOWS\n3039 0001 0000 0000 ffff ffff 0000 0000 0000 0000\n");

	/* An unknown condition is dumped even if the call is known. */
	memcpy(status, pack("h h w h h w h h", 12345, 0, 0, 0, 405, 0, 2, 0), sizeof(status));
	assert_contains(explanation(), "DBGET, MODE 2\nUNRECOGNIZED RETURN STATUS: 12345\nHEX DUMP");

	/* A successful data call leaves no call information in the array. */
	assert_ok(db_get(&shop, "PARTS;", 2, "@;", NULL));
	assert_contains(explanation(), "= 0\nTURBOIMAGE CALL INFORMATION NOT AVAILABLE\n"
								   "SUCCESSFUL EXECUTION\nHEX DUMP");
}

static void
causes_come_from_the_server(void **state)
{
	int saved;

	(void) state;
	sql("CREATE FUNCTION shop.trap() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
		"RAISE WARNING 'noise'; RAISE '%%', 'x' || repeat(chr(228), 40) "
		"USING DETAIL = 'Why.', HINT = 'What now.'; END $$;"
		"CREATE TRIGGER trap AFTER INSERT ON shop.moves EXECUTE FUNCTION shop.trap()");
	saved = capture(stderr);
	put_move(&shop, "AB1", 1, 1);
	assert_string_equal(captured(stderr, saved), "");

	assert_int_equal(element(1), -901);
	assert_int_equal(strlen(db_error()), 71); /* no character is cut in two */
	assert_contains(explanation(), "\nSQLSTATE: P0001\nDETAIL: Why.\nHINT: What now.\n");
	assert_condition(find_moves(&shop, "NONE"), 17);
	assert_contains(db_error(), "NO CHAIN");
}

static void
warnings_while_connecting_are_not_printed(void **state)
{
	static const char *const equations[] = {"@user=warned", "@user=warned connect_timeout=60"};
	Db db;

	(void) state;
	sql("CREATE ROLE warned SUPERUSER LOGIN;"
		"ALTER ROLE warned SET default_text_search_config = nosuch");
	for (size_t i = 0; i < LENGTH_OF(equations); i++)
	{
		int saved = capture(stderr);

		setenv("TURBOIMAGE_BASE_SHOP", equations[i], 1);
		db_open(&db, "SHOP", ";", 6);
		assert_string_equal(captured(stderr, saved), "");
		assert_int_equal(element(1), 0);
		assert_ok(db_close(&db, NULL, 1));
	}
	sql("DROP ROLE warned");
}

static void
tracing(void **state)
{
	struct stat file;
	Db db;

	(void) state;
	load_moves("AB1", 2);
	unlink(path);
	setenv("TURBOIMAGE_TRACE", path, 1);
	assert_ok(db_open(&db, "shop", "READER;", 6));
	assert_ok(find_moves(&db, "AB1"));
	assert_ok(db_get(&db, "MOVES;", 4, "SEQ,NOTE;", pack("w", 2)));
	assert_condition(db_get(&db, "A\nB;", 2, "@;", NULL), -21);
	assert_condition(db_put(&db, "MOVES;", "@;", NULL), -14);
	assert_ok(db_close(&db, NULL, 1));

	assert_contains(read_file(), " DBOPEN, MODE 6, ON SHOP: name=\"SHOP\" status=0 trips=1 us=");
	assert_contains(contents, " DBFIND, MODE 1, ON MOVES OF SHOP: item=\"CODE;\" key=\"AB1   \" "
							  "status=0 record=0 count=2 backward=2 forward=1 trips=1 us=");
	assert_contains(contents, "list=\"SEQ,NOTE;\" argument=\"\\x00\\x00\\x00\\x02\" status=0 ");
	assert_contains(contents, " DBPUT, MODE 1, ON MOVES OF SHOP: status=-14 trips=0 us=");
	assert_null(strstr(contents, "READER"));
	assert_null(strstr(contents, "\nB"));
	assert_ok(stat(path, &file));
	assert_int_equal(file.st_mode & 0777, 0600);

	unsetenv("TURBOIMAGE_TRACE");
	assert_ok(db_open(&db, "SHOP", ";", 6));
	assert_int_equal(strlen(read_file()), file.st_size);
}

static void
a_closed_trace_pipe_is_harmless(void **state)
{
	char name[32];
	int ends[2];
	Db db;

	(void) state;
	assert_ok(pipe(ends));
	snprintf(name, sizeof(name), "/dev/fd/%d", ends[1]);
	setenv("TURBOIMAGE_TRACE", name, 1);
	assert_ok(db_open(&db, "SHOP", ";", 6));
	close(ends[0]);
	close(ends[1]);
	assert_ok(db_close(&db, NULL, 1));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		shop_test(file_equations),
		shop_test(bad_settings_are_named),
		shop_test(the_byte_order_can_be_forced),
		shop_test(explanations),
		shop_test(causes_come_from_the_server),
		shop_test(warnings_while_connecting_are_not_printed),
		shop_test(tracing),
		shop_test(a_closed_trace_pipe_is_harmless),
	};
	int failed;

	close(mkstemp(path));
	failed = run_in_both_orders(tests);
	unlink(path);
	return failed;
}
