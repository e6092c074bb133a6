/*
 * data.c
 *	  Makes, reuses and compares the data of both sides.
 */
#include "data.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sql.h"

typedef struct Name
{
	char text[64];
} Name;

static Name
schema_of(const Shape *shape, Side side)
{
	Name name;

	snprintf(name.text, sizeof(name.text), "bench_%s%s", shape->name,
			 side == BASELINE ? "_plain" : "");
	return name;
}

static Name
contents_of(const Shape *shape)
{
	Name name;

	snprintf(name.text, sizeof(name.text), "%d %d %d %d %d", shape->customers, shape->branches,
			 shape->postings, shape->sorted, (int) shape->arrival);
	return name;
}

Shape
main_shape(void)
{
	int customers = 100 * scaled(1000, 1);

	return (Shape){"main", customers, 10, 10 * customers, false, IN_ORDER};
}

Shape
tenth_shape(void)
{
	Shape whole = main_shape();

	return (Shape){"tenth", whole.customers / 10, 10, whole.postings / 10, false, IN_ORDER};
}

static void
create_base(const Shape *shape, bool journal)
{
	sql_do("SELECT turboimage.dbschema('BEGIN DATA BASE BENCH;\n"
		   "PASSWORDS:\n"
		   "ITEMS:\n"
		   "  ACCOUNT, X8; HOLDER, X30; STREET, X32; BALANCE, P12; OPENED, I2; CREDIT, I2;\n"
		   "  BRANCH, I2; VOUCHER, X16; MEMO, X38; AMOUNT, P12; PAID, P8; STAMP, I2;\n"
		   "  QUANTITY, I2;\n"
		   "SETS:\n"
		   "  NAME: CUSTOMERS, MANUAL/INDEXED;\n"
		   "  ENTRY: ACCOUNT(%d), HOLDER, STREET, BALANCE, OPENED, CREDIT;\n"
		   "  CAPACITY: %d;\n"
		   "  NAME: BRANCHES, MANUAL;\n"
		   "  ENTRY: BRANCH(1), HOLDER;\n"
		   "  CAPACITY: 101;\n"
		   "  NAME: POSTINGS, DETAIL;\n"
		   "  ENTRY: ACCOUNT(!CUSTOMERS), BRANCH(BRANCHES%s),\n"
		   "    VOUCHER, MEMO, AMOUNT, PAID, STAMP, QUANTITY;\n"
		   "  CAPACITY: %d;\n"
		   "%sEND.', 'BENCH.%s')",
		   1 + journal, shape->customers * 5 / 4 + 1, shape->sorted ? "(STAMP)" : "",
		   shape->postings * 5 / 4 + 1000,
		   journal ? "  NAME: JOURNAL, DETAIL;\n"
					 "  ENTRY: ACCOUNT(CUSTOMERS), VOUCHER, AMOUNT; CAPACITY: 1000000;\n"
				   : "",
		   shape->name);
}

/*
 * With its defaults the planner expects a cold cache.  It would read a long chain by a bitmap scan
 * and sort it on disk, which takes several times as long as the index that a programmer meant.
 */
void
use_baseline(const Shape *shape)
{
	sql_do("SET search_path = %s; SET enable_sort = off; SET random_page_cost = 1;"
		   "SET plan_cache_mode = force_generic_plan; SET jit = off",
		   schema_of(shape, BASELINE).text);
}

/* The same items, keys and paths.  "id" gives a posting its identity and its place in chains. */
static void
create_tables(const Shape *shape, bool journal)
{
	sql_do("CREATE SCHEMA %s", schema_of(shape, BASELINE).text);
	use_baseline(shape);
	sql_do("CREATE TABLE customers (account text COLLATE \"C\" PRIMARY KEY,"
		   "  holder text COLLATE \"C\" NOT NULL, street text COLLATE \"C\" NOT NULL,"
		   "  balance numeric(11), opened integer NOT NULL, credit integer NOT NULL);"
		   "CREATE TABLE branches (branch integer PRIMARY KEY, holder text COLLATE \"C\" NOT NULL);"
		   "CREATE TABLE postings (account text COLLATE \"C\" NOT NULL REFERENCES customers,"
		   "  branch integer NOT NULL REFERENCES branches, voucher text COLLATE \"C\" NOT NULL,"
		   "  memo text COLLATE \"C\" NOT NULL, amount numeric(11), paid numeric(7),"
		   "  stamp integer NOT NULL, quantity integer NOT NULL,"
		   "  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY);"
		   "CREATE INDEX ON postings (account, id);"
		   "CREATE INDEX ON postings (branch, %s id)",
		   shape->sorted ? "stamp, quantity," : "");
	if (journal)
		sql_do("CREATE TABLE journal (account text COLLATE \"C\" NOT NULL REFERENCES customers,"
			   "  voucher text COLLATE \"C\" NOT NULL, amount numeric(11),"
			   "  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY);"
			   "CREATE INDEX ON journal (account, id)");
}

static bool
is_listed(const Shape *shape, Side side, const char *contents)
{
	Name schema = schema_of(shape, side);

	sql_do(
		"CREATE SCHEMA IF NOT EXISTS bench;"
		"CREATE TABLE IF NOT EXISTS bench.schemas (name text PRIMARY KEY, contents text NOT NULL);"
		"DELETE FROM bench.schemas WHERE to_regnamespace(name) IS NULL");
	return sql_number("SELECT count(*) FROM bench.schemas WHERE name = '%s' AND contents LIKE '%s'",
					  schema.text, contents) > 0;
}

void
drop_data(const Shape *shape, Side side)
{
	Name schema = schema_of(shape, side);

	if (is_listed(shape, side, "%"))
		sql_do("DROP SCHEMA %s CASCADE; DELETE FROM bench.schemas WHERE name = '%s'", schema.text,
			   schema.text);
}

FILE *
csv_file(void (*write)(FILE *, const Shape *), const Shape *shape)
{
	FILE *file = tmpfile();

	if (file != NULL)
		write(file, shape);
	if (file == NULL || fflush(file) != 0 || ferror(file))
		die("could not write a temporary file: %s", strerror(errno));
	return file;
}

const char *
command_path(void)
{
	static char command[PATH_MAX];
	char self[PATH_MAX];

	if (realpath("/proc/self/exe", self) == NULL)
		die("could not find the command: %s", strerror(errno));
	snprintf(command, sizeof(command), "%s/turboimage", dirname(self));
	return command;
}

static void
execute_import(const Shape *shape, const char *set, FILE *csv)
{
	const char *command = command_path();
	char base[64];
	char path[32];

	if (freopen("/dev/null", "w", stdout) == NULL)
		die("could not start the command: %s", strerror(errno));
	snprintf(base, sizeof(base), "BENCH.%s", shape->name);
	snprintf(path, sizeof(path), "/dev/fd/%d", fileno(csv));
	execl(command, "turboimage", "import", base, path, "--set", set, "--format", "csv", NULL);
	die("could not run %s: %s", command, strerror(errno));
}

double
import_set(const Shape *shape, const char *set, FILE *csv)
{
	pid_t child = fork();
	struct rusage usage;
	int status;

	if (child == 0)
		execute_import(shape, set, csv);
	if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0)
		die("could not import %s", set);
	return (double) usage.ru_maxrss / 1024;
}

void
copy_postings(const Shape *shape, FILE *csv)
{
	use_baseline(shape);
	sql_copy("COPY postings (" POSTING_COLUMNS ") FROM STDIN (FORMAT csv, HEADER)", csv);
}

/* Begins the transaction that is to create the schema. */
static void
begin_afresh(const Shape *shape, Side side)
{
	drop_data(shape, side);
	sql_do("BEGIN; INSERT INTO bench.schemas VALUES ('%s', 'unfinished')",
		   schema_of(shape, side).text);
}

static void
create_sets(const Shape *shape, Side side, bool journal)
{
	Name schema = schema_of(shape, side);
	FILE *customers = csv_file(write_customers, shape);
	FILE *branches = csv_file(write_branches, shape);

	begin_afresh(shape, side);
	if (side == LIBRARY)
	{
		create_base(shape, journal);
		sql_do("COMMIT");
		import_set(shape, "CUSTOMERS", customers);
		import_set(shape, "BRANCHES", branches);
	}
	else
	{
		create_tables(shape, journal);
		sql_copy("COPY customers FROM STDIN (FORMAT csv, HEADER)", customers);
		sql_copy("COPY branches FROM STDIN (FORMAT csv, HEADER)", branches);
		sql_do("COMMIT");
	}
	sql_do("VACUUM ANALYZE %s.customers, %s.branches", schema.text, schema.text);
	fclose(customers);
	fclose(branches);
}

void
create_masters(const Shape *shape, Side side)
{
	create_sets(shape, side, false);
}

/* Does now what autovacuum and the checkpointer would otherwise do during a race. */
static void
settle(const Shape *shape, Side side)
{
	PGresult *tables = sql_run("SELECT string_agg(oid::regclass::text, ', ') FROM pg_class "
							   "WHERE relnamespace = '%s'::regnamespace AND relkind = 'r'",
							   schema_of(shape, side).text);

	sql_do("VACUUM ANALYZE %s", PQgetvalue(tables, 0, 0));
	sql_do("CHECKPOINT");
	PQclear(tables);
}

static void
finish(const Shape *shape, Side side)
{
	settle(shape, side);
	sql_do("UPDATE bench.schemas SET contents = '%s' WHERE name = '%s'", contents_of(shape).text,
		   schema_of(shape, side).text);
}

static void
load_postings(const Shape *shape, Side side)
{
	if (shape->postings > 0)
	{
		FILE *postings = csv_file(write_postings, shape);

		if (side == LIBRARY)
			import_set(shape, "POSTINGS", postings);
		else
			copy_postings(shape, postings);
		fclose(postings);
	}
	finish(shape, side);
}

void
load_data(const Shape *shape, Side side)
{
	create_masters(shape, side);
	load_postings(shape, side);
}

void
load_batch_data(const Shape *shape, Side side)
{
	Parameters option = {0};

	create_sets(shape, side, true);
	load_postings(shape, side);
	if (side == BASELINE || chosen_option() == NULL)
		return;
	add_text(&option, shape->name, strlen(shape->name));
	add_text(&option, chosen_option(), strlen(chosen_option()));
	PQclear(sql_execute(&(Statement){.text = "SELECT turboimage.set_option('BENCH.' || $1,"
											 " split_part($2, '=', 1), split_part($2, '=', 2))"},
						&option));
}

void
reuse_data(const Shape *shape, Side side)
{
	if (!is_listed(shape, side, contents_of(shape).text))
		load_data(shape, side);
}

void
reuse_other_data(const Shape *shape, Side side, DataStep create, DataStep fill)
{
	if (is_listed(shape, side, contents_of(shape).text))
		return;
	begin_afresh(shape, side);
	create(shape, side);
	sql_do("COMMIT");
	fill(shape, side);
	finish(shape, side);
}

void
restore_data(const Shape *shape, Side side)
{
	Name schema = schema_of(shape, side);

	reuse_data(shape, side);
	if (sql_number("SELECT count(*) FROM %s.postings WHERE quantity < 0 OR paid <> 0",
				   schema.text) == 0)
		return;
	sql_do("DELETE FROM %s.postings WHERE quantity < 0", schema.text);
	sql_do("UPDATE %s.postings SET paid = 0 WHERE paid <> 0", schema.text);
	settle(shape, side);
}

void
set_chain_status(const Shape *shape, bool on)
{
	sql_do("SELECT turboimage.set_option('BENCH.%s', 'chain_status', '%s', 'POSTINGS')",
		   shape->name, on ? "on" : "off");
}

static bool
same_rows(const Shape *shape, const char *table, const char *columns)
{
	int64_t digests[2];

	for (Side side = LIBRARY; side <= BASELINE; side++)
		digests[side] = sql_number("SELECT count(*) + sum(hashtext(ROW(%s)::text)) FROM %s.%s",
								   columns, schema_of(shape, side).text, table);
	return digests[LIBRARY] == digests[BASELINE];
}

bool
same_postings(const Shape *shape)
{
	return same_rows(shape, "postings", POSTING_COLUMNS);
}

bool
same_batch_data(const Shape *shape)
{
	return same_postings(shape) && same_rows(shape, "customers", CUSTOMER_COLUMNS) &&
		   same_rows(shape, "journal", "account, voucher, amount");
}
