/*
 * reads.c
 *	  Reads through the library, through one SELECT, and through a statement for each call.
 */
#include <string.h>

#include "data.h"
#include "image.h"
#include "race.h"
#include "sql.h"

#define SUPER_CHAIN_KEYS 1000

/* What a read selects by. */
typedef enum Selector
{
	WHOLE_SET,
	ONE_ACCOUNT,
	ONE_BRANCH,
	ACCOUNT_PREFIX,
	ACCOUNT_RANGE
} Selector;

typedef struct Read
{
	const char *name;
	double target;
	Selector selector;
	int searches; /* in a round */
	int16_t get_mode;
	bool master;
	bool skip_chain_status;

	const char *select; /* the baseline */

	/* The wrapper's DBFIND, if any, and its DBGET, which gets the last account and id too. */
	const char *find;
	const char *next;
} Read;

/* DBFIND's structured argument. */
typedef struct Range
{
	char type[2];
	int16_t version;
	int16_t low_size;
	int16_t high_size;
	char low[ACCOUNT_BYTES];
	char high[ACCOUNT_BYTES];
} Range;

typedef struct Search
{
	int32_t branch;
	Range accounts; /* one account is "low" */
} Search;

typedef struct Reader
{
	const Read *read;
	Shape shape;
	Open open;
	Statement select;
	Statement find;
	Statement next;
} Reader;

typedef union Entry
{
	Customer customer;
	Posting posting;
} Entry;

#define SELECT_CUSTOMERS "SELECT " CUSTOMER_COLUMNS " FROM customers "
#define SELECT_POSTINGS "SELECT " POSTING_COLUMNS " FROM postings "
#define FIND_POSTINGS "SELECT count(*), min(id), max(id) FROM postings "
#define NEXT_POSTING "SELECT " POSTING_COLUMNS ", id FROM postings "

#define SUPER_CHAIN_STATEMENTS                                                                     \
	.select = SELECT_POSTINGS "WHERE account BETWEEN $1 AND $2 ORDER BY account, id",              \
	.find = FIND_POSTINGS "WHERE account BETWEEN $1 AND $2",                                       \
	.next = NEXT_POSTING "WHERE (account, id) > ($3, $4) AND account <= $2 "                       \
						 "ORDER BY account, id LIMIT 1"

/* A serial read promises no order, so the baseline need not sort. */
#define SERIAL_POSTING_STATEMENTS                                                                  \
	.select = SELECT_POSTINGS, .next = NEXT_POSTING "WHERE id > $2 ORDER BY id LIMIT 1"

static const Read reads[] = {
	{"get-key", 1.1, ONE_ACCOUNT, 10000, 7, .master = true,
	 .select = SELECT_CUSTOMERS "WHERE account = $1"},
	{"chain-10", 1.0, ONE_ACCOUNT, 5000, 5,
	 .select = SELECT_POSTINGS "WHERE account = $1 ORDER BY id",
	 .find = FIND_POSTINGS "WHERE account = $1",
	 .next = NEXT_POSTING "WHERE account = $1 AND id > $3 ORDER BY id LIMIT 1"},
	{"chain-forward", 1.0, ONE_BRANCH, 1, 5,
	 .select = SELECT_POSTINGS "WHERE branch = $1 ORDER BY id",
	 .find = FIND_POSTINGS "WHERE branch = $1",
	 .next = NEXT_POSTING "WHERE branch = $1 AND id > $3 ORDER BY id LIMIT 1"},
	{"chain-backward", 1.0, ONE_BRANCH, 1, 6,
	 .select = SELECT_POSTINGS "WHERE branch = $1 ORDER BY id DESC",
	 .find = FIND_POSTINGS "WHERE branch = $1",
	 .next = NEXT_POSTING "WHERE branch = $1 AND id < $3 ORDER BY id DESC LIMIT 1"},
	{"super-wildcard", 1.25, ACCOUNT_PREFIX, 5, 5, SUPER_CHAIN_STATEMENTS},
	{"super-range", 1.25, ACCOUNT_RANGE, 5, 5, SUPER_CHAIN_STATEMENTS},
	{"serial-master", 1.1, WHOLE_SET, 1, 2, .master = true, .select = SELECT_CUSTOMERS,
	 .next = SELECT_CUSTOMERS "WHERE account > $1 ORDER BY account LIMIT 1"},
	{"serial-detail", 1.1, WHOLE_SET, 1, 2, .skip_chain_status = true, SERIAL_POSTING_STATEMENTS},
	{"serial-pointers", 2.5, WHOLE_SET, 1, 2, SERIAL_POSTING_STATEMENTS},
};

/* Short reads are timed by the search, and long ones by the entry. */
static bool
is_short(const Read *read)
{
	return read->selector == ONE_ACCOUNT;
}

static const char *
unit_of(const Read *read)
{
	return is_short(read) && !read->master ? "us/chain" : "us/entry";
}

static void
choose_search(const Reader *reader, int round, int step, Search *search)
{
	int account = pick(round, step, reader->shape.customers);

	search->branch = 1 + account % reader->shape.branches;
	search->accounts = (Range){{'[', ']'}, 0, ACCOUNT_BYTES, ACCOUNT_BYTES, "", ""};
	if (!is_short(reader->read))
	{
		account -= account % SUPER_CHAIN_KEYS;
		make_account(account + SUPER_CHAIN_KEYS - 1, search->accounts.high);
	}
	make_account(account, search->accounts.low);
}

/* Returns the count that DBFIND gave, or -1 if there is none. */
static int32_t
position_library(Reader *reader, Search *search, const char *set)
{
	Open *open = &reader->open;

	switch (reader->read->selector)
	{
		case WHOLE_SET:
			image_rewind(open, set);
			return -1;
		case ONE_ACCOUNT:
			image_find(open, 1, ACCOUNT, search->accounts.low);
			break;
		case ONE_BRANCH:
			image_find(open, 1, BRANCH, &search->branch);
			break;
		case ACCOUNT_PREFIX:
			memcpy(search->accounts.low + ACCOUNT_BYTES - 3, "@  ", 3);
			image_find(open, 1, ACCOUNT, search->accounts.low);
			break;
		case ACCOUNT_RANGE:
			image_find(open, 4, ACCOUNT, &search->accounts);
			break;
	}
	return open->status.count;
}

static void
search_library(Reader *reader, Search *search, Tally *tally)
{
	const char *set = reader->read->master ? CUSTOMERS : POSTINGS;
	int16_t mode = reader->read->get_mode;
	int64_t before = tally->entries;
	int32_t count;
	Entry entry;

	if (mode == 7)
	{
		image_get(&reader->open, set, mode, search->accounts.low, &entry);
		tally_entry(tally, &entry);
		return;
	}
	count = position_library(reader, search, set);
	while (image_get(&reader->open, set, mode, NULL, &entry))
		tally_entry(tally, &entry);
	if (count >= 0 && count != tally->entries - before)
		die("DBFIND's count is not the number of entries that were read");
}

static void
bind_search(const Read *read, const Search *search, Parameters *parameters)
{
	parameters->count = 0;
	if (read->selector == ONE_BRANCH)
		add_integer(parameters, search->branch);
	else if (read->selector != WHOLE_SET)
		add_text(parameters, search->accounts.low, ACCOUNT_BYTES);
	if (read->selector == ACCOUNT_PREFIX || read->selector == ACCOUNT_RANGE)
		add_text(parameters, search->accounts.high, ACCOUNT_BYTES);
}

static void
take_row(const Read *read, const PGresult *result, int row, Entry *entry, Tally *tally)
{
	if (read->master)
		get_customer(result, row, &entry->customer);
	else
		get_posting(result, row, &entry->posting);
	tally_entry(tally, entry);
}

static void
search_baseline(Reader *reader, Search *search, Tally *tally)
{
	Parameters parameters;
	PGresult *result;
	Entry entry;

	bind_search(reader->read, search, &parameters);
	result = sql_execute(&reader->select, &parameters);
	for (int row = 0, rows = PQntuples(result); row < rows; row++)
		take_row(reader->read, result, row, &entry, tally);
	PQclear(result);
}

static void
search_wrapper(Reader *reader, Search *search, Tally *tally)
{
	const Read *read = reader->read;
	int32_t id = read->get_mode == 6 ? INT32_MAX : 0;
	bool found = true;
	Parameters parameters;
	Entry entry;

	bind_search(read, search, &parameters);
	if (read->find != NULL)
		PQclear(sql_execute(&reader->find, &parameters));

	/* Both kinds of entry begin with the account. */
	fill_text(entry.posting.account, ACCOUNT_BYTES, search->accounts.low,
			  read->selector == WHOLE_SET ? 0 : ACCOUNT_BYTES);
	while (found && (is_short(read) || tally->entries < SAMPLE_ENTRIES))
	{
		PGresult *result;

		bind_search(read, search, &parameters);
		add_text(&parameters, entry.posting.account, ACCOUNT_BYTES);
		add_integer(&parameters, id);
		result = sql_execute(&reader->next, &parameters);
		found = PQntuples(result) > 0;
		if (found)
			take_row(read, result, 0, &entry, tally);
		if (found && !read->master)
			id = get_integer(result, 0, PQnfields(result) - 1);
		PQclear(result);
	}
}

static void
run_searches(Reader *reader, int round, Tally *tally, int64_t most_entries,
			 void (*search_by)(Reader *, Search *, Tally *))
{
	int searches =
		is_short(reader->read) ? scaled(reader->read->searches, 100) : reader->read->searches;
	int step;

	for (step = 0; step < searches && tally->entries < most_entries; step++)
	{
		Search search;

		choose_search(reader, round, step, &search);
		search_by(reader, &search, tally);
	}
	tally->units = is_short(reader->read) ? step : tally->entries;
}

static void
run_library(void *reader, int round, Tally *tally)
{
	run_searches(reader, round, tally, INT64_MAX, search_library);
}

static void
run_baseline(void *reader, int round, Tally *tally)
{
	run_searches(reader, round, tally, INT64_MAX, search_baseline);
}

static void
run_wrapper(void *reader, int round, Tally *tally)
{
	run_searches(reader, round, tally, SAMPLE_ENTRIES, search_wrapper);
}

static void
open_reader(Reader *reader, const Read *read, Shape shape)
{
	*reader = (Reader){.read = read,
					   .shape = shape,
					   .select.text = read->select,
					   .find.text = read->find,
					   .next.text = read->next};
	restore_data(&shape, LIBRARY);
	set_chain_status(&shape, !read->skip_chain_status);
	image_open(&reader->open, &shape, 5);
	if (read->selector == ACCOUNT_PREFIX)
		image_control(&reader->open, 15);
}

static void
close_reader(Reader *reader)
{
	image_close(&reader->open);
	set_chain_status(&reader->shape, true);
}

static void
compare_with_baseline(const char *name, const void *argument)
{
	const Read *read = argument;
	Reader reader;
	Contender sides[] = {{.run = run_library, .context = &reader},
						 {.run = run_baseline, .context = &reader},
						 {.run = run_wrapper, .context = &reader}};
	Figure figure;

	open_reader(&reader, read, main_shape());
	restore_data(&reader.shape, BASELINE);
	use_baseline(&reader.shape);

	/* For a read by key, the wrapper's way is the baseline's. */
	race(sides, read->next != NULL ? 3 : 2);
	close_reader(&reader);
	check_same_entries(&sides[0], &sides[1], read->selector != WHOLE_SET);
	if (read->next != NULL)
		check_same_sample(&sides[0], &sides[2]);

	figure = time_figure(name, unit_of(read), &sides[0], &sides[1], "baseline", read->target);
	figure.wrapper = sides[read->next != NULL ? 2 : 1].microseconds;
	if (is_short(read))
		figure.max_round_trips = 1;
	print_figure(figure);
}

static void
compare_with_tenth(const char *name, const void *argument)
{
	const Read *read = argument;
	Reader whole;
	Reader tenth;
	Contender sides[] = {{.run = run_library, .context = &whole},
						 {.run = run_library, .context = &tenth}};

	open_reader(&whole, read, main_shape());
	open_reader(&tenth, read, tenth_shape());
	race(sides, 2);
	close_reader(&whole);
	close_reader(&tenth);
	print_figure(time_figure(name, unit_of(read), &sides[0], &sides[1], "a tenth", GROWTH_TARGET));
}

static void
count_dbinfo_trips(const char *name, const void *argument)
{
	Shape shape = tenth_shape();
	int16_t buffer[32];
	int64_t before;
	Open open;

	(void) argument;
	reuse_data(&shape, LIBRARY);
	image_open(&open, &shape, 5);
	before = (int64_t) turboimage_round_trips();
	image_info(&open, 102, ACCOUNT, buffer);
	image_info(&open, 104, POSTINGS, buffer);
	image_info(&open, 301, POSTINGS, buffer);
	print_quantity(name, "round trips", (double) ((int64_t) turboimage_round_trips() - before), 0);
	image_close(&open);
}

void
offer_reads(void)
{
	for (size_t i = 0; i < lengthof(reads); i++)
		offer_case(reads[i].name, compare_with_baseline, &reads[i]);
	offer_case("dbinfo-structure", count_dbinfo_trips, NULL);
}

void
offer_read_growth(void)
{
	for (size_t i = 0; i < lengthof(reads); i++)
	{
		char name[32];

		snprintf(name, sizeof(name), "grow-%s", reads[i].name);
		offer_case(name, compare_with_tenth, &reads[i]);
	}
}
