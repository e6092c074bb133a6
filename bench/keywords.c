/*
 * keywords.c
 *	  Keyword searches, beside one SELECT on a GIN index of PostgreSQL's own text search.
 *
 * Of a million customers, ten share a surname, a tenth a first name and a tenth a street.  Those
 * who share one are scattered over the set.
 */
#include <string.h>

#include "data.h"
#include "image.h"
#include "race.h"
#include "sql.h"

#define WORDS "to_tsvector('simple', holder || ' ' || street)"
#define EXPRESSION_SIZE 40

static const char *const first_names[] = {"ADA",  "BEN",   "CARL", "DORA", "EMIL",
										  "FRED", "GRETA", "HANS", "IDA",  "JOHN"};
static const char *const streets[] = {"ASH",   "BEECH", "CEDAR", "ELM", "FIR",
									  "HAZEL", "LARCH", "MAPLE", "OAK", "PINE"};

typedef enum Sought
{
	RARE_WORD,
	COMMON_WORDS,
	PREFIX
} Sought;

typedef struct KeywordCase
{
	const char *name;
	Sought sought;
	int searches; /* in a round */
} KeywordCase;

static const KeywordCase cases[] = {
	{"keyword-rare", RARE_WORD, 3000},
	{"keyword-common", COMMON_WORDS, 20},
	{"keyword-prefix", PREFIX, 20},
};

typedef struct Searcher
{
	const KeywordCase *what;
	Shape shape;
	Open open;
	Statement select;
} Searcher;

static Shape
words_shape(void)
{
	return (Shape){.name = "words", .customers = scaled(1000000, 1000)};
}

static const char *
first_name_of(int customer)
{
	return first_names[pick(-1, customer, lengthof(first_names))];
}

static int
surname_of(const Shape *shape, int customer)
{
	return pick(-2, customer, shape->customers / 10);
}

static const char *
street_of(int customer)
{
	return streets[pick(-3, customer, lengthof(streets))];
}

static void
write_named_customers(FILE *file, const Shape *shape)
{
	fputs("account,holder,street,balance,opened,credit\n", file);
	for (int i = 0; i < shape->customers; i++)
	{
		char account[ACCOUNT_BYTES];

		make_account(i, account);
		fprintf(file, "%.*s,%s N%06d,%d %s ROAD,%d,%d,%d\n", ACCOUNT_BYTES, account,
				first_name_of(i), surname_of(shape, i), 1 + i % 500, street_of(i), i * 7 % 100000,
				i, i % 9);
	}
}

static void
create_words(const Shape *shape, Side side)
{
	if (side == LIBRARY)
	{
		sql_do("SELECT turboimage.dbschema('BEGIN DATA BASE BENCH; ITEMS:\n"
			   "ACCOUNT, X8; HOLDER, X30; STREET, X32; BALANCE, P12; OPENED, I2; CREDIT, I2;\n"
			   "SETS: NAME: CUSTOMERS, MANUAL;\n"
			   "ENTRY: ACCOUNT(0), HOLDER, STREET, BALANCE, OPENED, CREDIT; CAPACITY: %d;\n"
			   "<< turboimage: field CUSTOMERS.HOLDER keywords=on group=1 >>\n"
			   "<< turboimage: field CUSTOMERS.STREET keywords=on group=1 >>\n"
			   "END.', 'BENCH.%s')",
			   shape->customers, shape->name);
		return;
	}
	sql_do("CREATE SCHEMA bench_%s_plain", shape->name);
	use_baseline(shape);
	sql_do("CREATE TABLE customers (account text COLLATE \"C\" NOT NULL,"
		   "  holder text COLLATE \"C\" NOT NULL, street text COLLATE \"C\" NOT NULL,"
		   "  balance numeric(11), opened integer NOT NULL, credit integer NOT NULL)");
}

static void
fill_words(const Shape *shape, Side side)
{
	FILE *csv = csv_file(write_named_customers, shape);

	if (side == LIBRARY)
		import_set(shape, "CUSTOMERS", csv);
	else
	{
		sql_copy("COPY customers FROM STDIN (FORMAT csv, HEADER)", csv);
		sql_do("CREATE INDEX ON customers USING gin (" WORDS ")");
	}
	fclose(csv);
}

/* The words of some customer, in the syntax of one side.  The prefix covers 1,000 surnames. */
static void
write_expression(const Searcher *searcher, int round, int step, Side side,
				 char text[EXPRESSION_SIZE])
{
	int customer = pick(round, step, searcher->shape.customers);
	int surname = surname_of(&searcher->shape, customer);

	if (searcher->what->sought == RARE_WORD)
		snprintf(text, EXPRESSION_SIZE, "N%06d", surname);
	else if (searcher->what->sought == PREFIX)
		snprintf(text, EXPRESSION_SIZE, "N%03d%s", surname / 1000, side == LIBRARY ? "@" : ":*");
	else
		snprintf(text, EXPRESSION_SIZE, "%s %s %s", first_name_of(customer),
				 side == LIBRARY ? "AND" : "&", street_of(customer));
}

static void
search_by_library(void *context, int round, Tally *tally)
{
	Searcher *searcher = context;
	char expression[EXPRESSION_SIZE];
	Customer customer;

	for (tally->units = 0; tally->units < scaled(searcher->what->searches, 2); tally->units++)
	{
		write_expression(searcher, round, (int) tally->units, LIBRARY, expression);
		image_find_chain(&searcher->open, CUSTOMERS, "HOLDER;", expression);
		while (image_get(&searcher->open, CUSTOMERS, 5, NULL, &customer))
			tally_entry(tally, &customer);
	}
}

static void
search_by_select(void *context, int round, Tally *tally)
{
	Searcher *searcher = context;
	char expression[EXPRESSION_SIZE];
	Customer customer;

	for (tally->units = 0; tally->units < scaled(searcher->what->searches, 2); tally->units++)
	{
		Parameters parameters = {0};
		PGresult *result;

		write_expression(searcher, round, (int) tally->units, BASELINE, expression);
		add_text(&parameters, expression, strlen(expression));
		result = sql_execute(&searcher->select, &parameters);
		for (int row = 0; row < PQntuples(result); row++)
		{
			get_customer(result, row, &customer);
			tally_entry(tally, &customer);
		}
		PQclear(result);
	}
}

static void
compare_searches(const char *name, const void *argument)
{
	Searcher searcher = {.what = argument,
						 .shape = words_shape(),
						 .select = {"SELECT " CUSTOMER_COLUMNS " FROM customers WHERE " WORDS
									" @@ to_tsquery('simple', $1)"}};
	Contender sides[] = {{.run = search_by_library, .context = &searcher},
						 {.run = search_by_select, .context = &searcher}};

	reuse_other_data(&searcher.shape, LIBRARY, create_words, fill_words);
	reuse_other_data(&searcher.shape, BASELINE, create_words, fill_words);
	use_baseline(&searcher.shape);
	sql_do("SET enable_seqscan = off; SET max_parallel_workers_per_gather = 0");
	image_open(&searcher.open, &searcher.shape, 5);
	race(sides, 2);
	image_close(&searcher.open);
	check_same_entries(&sides[0], &sides[1], false);
	print_figure(time_figure(name, "us/search", &sides[0], &sides[1], "SELECT", 1.25));
}

/* What a backend grows by, when it holds a result that has every customer. */
static void
measure_result(const char *name, const void *argument)
{
	Shape shape = words_shape();
	char application[32];
	double before;
	Open open;

	(void) argument;
	reuse_other_data(&shape, LIBRARY, create_words, fill_words);
	name_application(application, sizeof(application));
	image_open(&open, &shape, 5);
	before = backend_megabytes(application);
	image_find_chain(&open, CUSTOMERS, "STREET;", "ROAD;");
	if (open.status.count != shape.customers)
		die("the search found %d customers", open.status.count);
	print_quantity(name, "MB, backend", backend_megabytes(application) - before, 8);
	image_close(&open);
}

void
offer_keywords(void)
{
	for (size_t i = 0; i < lengthof(cases); i++)
		offer_case(cases[i].name, compare_searches, &cases[i]);
	offer_case("keyword-result-size", measure_result, NULL);
}
