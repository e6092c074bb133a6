/*
 * environment.c
 *	  The commands that open bases and choose settings, and the transaction marks.
 */
#include "cli/query/commands.h"
#include "cli/query/listing.h"
#include "cli/query/names.h"

/* What a base is opened with. */
typedef struct Opening
{
	const char *name;
	const char *password;
	int mode; /* 0 if not known */
	Preferences preferences;
} Opening;

static Opening
opening_of(const OpenBase *base)
{
	if (!base)
		return (Opening){.password = ""};
	return (Opening){text_of("%s", base->name), text_of("%s", base->password),
					 base->access.open_mode, base->preferences};
}

/* The selection and the JOIN point into the base's description. */
static void
close_slot(int slot)
{
	if (open_bases[slot])
		join_forget();
	base_close(slot);
}

static void
open_slot(int slot, Opening opening)
{
	close_slot(slot);
	base_open(slot, opening.name, opening.password, opening.mode);
	open_bases[slot]->preferences = opening.preferences;
}

static const char *
expect_base_name(Scanner *scanner)
{
	const char *name = take_base_name(scanner, false);

	if (!name)
		expected(scanner, "a base's name");
	return name;
}

/* What is known of a base that the rest of the command names. */
static Opening
expect_opening(Scanner *scanner)
{
	Opening opening = {.name = expect_base_name(scanner), .password = ""};

	expect_end(scanner);
	return opening;
}

static int
expect_mode(Scanner *scanner)
{
	int mode = expect_number(scanner, "a mode", 1, 8);

	expect_end(scanner);
	return mode;
}

static const char *
rest_of(Scanner *scanner)
{
	peek(scanner);
	return scanner->at;
}

/* A setting that has a value shows it first.  The answer's text is empty to keep that. */
static Scanner
ask_setting(const char *name, const char *value)
{
	if (value)
		say("%s = %s", name, value);
	return scanner_of(ask(text_of("%s = >>", name)));
}

/* Asks for the password and the mode.  Empty answers keep those of "opening". */
static void
ask_and_open(int slot, Opening opening)
{
	Scanner answer = scanner_of(ask_password("PASSWORD = >>"));

	if (peek(&answer))
		opening.password = rest_of(&answer);
	answer = ask_setting("MODE", opening.mode ? text_of("%d", opening.mode) : NULL);
	if (peek(&answer) || !opening.mode)
		opening.mode = expect_mode(&answer);
	open_slot(slot, opening);
}

void
query_data_base(Scanner *scanner)
{
	close_slot(0);
	ask_and_open(0, expect_opening(scanner));
}

void
query_password(Scanner *scanner)
{
	Opening opening = opening_of(base_named(NULL));
	Scanner word = peek(scanner) ? *scanner : scanner_of(ask_password("PASSWORD = >>"));

	opening.password = rest_of(&word);
	open_slot(0, opening);
}

void
query_mode(Scanner *scanner)
{
	Opening opening = opening_of(base_named(NULL));

	opening.mode = expect_mode(scanner);
	open_slot(0, opening);
}

/* Replaces one base's part of the set list, or with no base all of it. */
static void
read_set_list(Scanner *scanner, const OpenBase *only)
{
	for (int slot = 0; slot < MAX_BASES; slot++)
		if (open_bases[slot] && (!only || open_bases[slot] == only))
			memset(open_bases[slot]->preferences.listed, 0,
				   sizeof(open_bases[slot]->preferences.listed));
	for (bool more = !take(scanner, "**") && peek(scanner); more; more = take(scanner, ","))
	{
		Part part = expect_set(scanner, only ? only->name : NULL);

		add_to_set_list(&part);
	}
	expect_end(scanner);
}

void
query_data_sets(Scanner *scanner)
{
	read_set_list(scanner, NULL);
}

static void
ask_set_list(const OpenBase *base)
{
	Text listed = EMPTY_TEXT;
	Scanner answer;

	for (int number = 1; number <= base->access.schema->set_count; number++)
		if (base->preferences.listed[number])
			text_join(&listed, ",", "%s", ti_set(base->access.schema, number)->name);
	answer = ask_setting("DATA-SETS", listed.length ? listed.string : NULL);
	if (peek(&answer))
		read_set_list(&answer, base);
}

void
query_output(Scanner *scanner)
{
	bool printer = take_word(scanner, "LP");

	if (!printer && !take_word(scanner, "TERM"))
		expected(scanner, "TERM or LP");
	expect_end(scanner);
	output_is_printer = printer;
}

void
query_define(Scanner *scanner)
{
	Opening opening = opening_of(open_bases[0]);
	Scanner answer;

	expect_end(scanner);
	answer = ask_setting("DATA-BASE", opening.name);
	if (peek(&answer) || !open_bases[0])
		opening = expect_opening(&answer);
	ask_and_open(0, opening);
	ask_set_list(base_named(NULL));

	answer = ask_setting("PROC-FILE", procedure_file());
	if (peek(&answer))
		query_proc_file(&answer);
	answer = ask_setting("OUTPUT", output_is_printer ? "LP" : "TERM");
	if (peek(&answer))
		query_output(&answer);
}

void
query_multidb(Scanner *scanner)
{
	base_named(NULL);
	for (Scanner answer = *scanner;; answer = scanner_of(""))
	{
		int slot = 1;

		if (!peek(&answer))
			answer = ask_setting("DATA-BASE", NULL);
		if (!peek(&answer) || take(&answer, "//"))
			return;
		while (open_bases[slot])
			if (++slot == MAX_BASES)
				fatal("at most %d bases can be open", MAX_BASES);
		ask_and_open(slot, expect_opening(&answer));
		ask_set_list(open_bases[slot]);
	}
}

void
query_close(Scanner *scanner)
{
	const OpenBase *base = base_named(expect_opening(scanner).name);

	for (int slot = 0; slot < MAX_BASES; slot++)
		if (open_bases[slot] == base)
		{
			close_slot(slot);
			return;
		}
}

void
query_dblist(Scanner *scanner)
{
	for (int slot = 0; slot < MAX_BASES; slot++)
		if (open_bases[slot])
			open_bases[slot]->preferences.in_dblist = false;
	for (bool more = peek(scanner); more; more = take(scanner, ","))
		base_named(expect_base_name(scanner))->preferences.in_dblist = true;
	expect_end(scanner);
}

void
query_assign(Scanner *scanner)
{
	const char *name = take_base_name(scanner, true);
	OpenBase *base = base_named(name);
	bool off;

	for (int slot = 1; !name && slot < MAX_BASES; slot++)
		if (open_bases[slot])
			fatal("several bases are open, so name one, as in ASSIGN %s:LOCKOPTION=OFF",
				  base->name);
	expect(scanner, "LOCKOPTION");
	expect(scanner, "=");
	if (!(off = take_word(scanner, "OFF")) && !take_word(scanner, "ON"))
		expected(scanner, "ON or OFF");
	expect_end(scanner);
	base->preferences.reads_unlocked = off;
}

void
query_setlocks(Scanner *scanner)
{
	expect_end(scanner);
	if (locks_are_kept)
		say("SETLOCKS COMMAND ALREADY IN EFFECT");
	locks_are_kept = true;
}

void
query_release(Scanner *scanner)
{
	expect_end(scanner);
	locks_are_kept = false;
}

void
query_xeq(Scanner *scanner)
{
	const char *path = expect_path(scanner);
	bool no_data = take(scanner, ",");

	if (no_data)
		expect(scanner, "NODATA");
	expect_end(scanner);
	dialogue_start_xeq(path, !no_data);
}

static void
mark_transaction(Scanner *scanner, TiIntrinsic intrinsic)
{
	OpenBase *base = base_named(take_base_name(scanner, true));
	const char *text = take_quoted(scanner);
	uint8_t bytes[TI_MAX_LOG_TEXT];
	int size = ti_charset_from_utf8(base->access.schema->options.charset, text ? text : "",
									text ? strlen(text) : 0, bytes, sizeof(bytes));

	expect_end(scanner);
	if (size < 0)
		fatal("the text must be at most %d characters of the base's character set",
			  TI_MAX_LOG_TEXT);
	if (intrinsic == TI_DBBEGIN && base->in_transaction)
		fatal("A TRANSACTION IS IN PROGRESS; TRANSEND MUST BE CALLED BEFORE ANOTHER TRANSBEGIN");
	if (intrinsic == TI_DBEND && !base->in_transaction)
		fatal("NO TRANSACTIONS IN PROGRESS");
	if (!query_options.translate)
		base_call(base, &(TiRequest){
							.intrinsic = intrinsic, .mode = 1, .data = bytes, .data_size = size});
	if (intrinsic != TI_DBMEMO)
		base->in_transaction = intrinsic == TI_DBBEGIN;
}

void
query_transbegin(Scanner *scanner)
{
	mark_transaction(scanner, TI_DBBEGIN);
}

void
query_transend(Scanner *scanner)
{
	mark_transaction(scanner, TI_DBEND);
}

void
query_transmemo(Scanner *scanner)
{
	mark_transaction(scanner, TI_DBMEMO);
}
