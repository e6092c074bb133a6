/*
 * query.c
 *	  turboimage query: finds each command by its name, runs it, and clears up after it.
 */
#include "cli/query/query.h"

#include <strings.h>
#include <unistd.h>

#include "cli/query/commands.h"
#include "cli/query/keyboard.h"
#include "cli/query/selection.h"
#include "cli/support/output.h"
#include "cli/support/terminal.h"
#include "core/support/ascii.h"
#include "core/support/version.h"

#define NO_EDITING "a procedure is a text file in the folder that PROC-FILE= names; use an editor"
#define NO_REDO "the arrow keys recall commands"

typedef struct Verb
{
	const char *name; /* with its "=", if it has one */
	size_t least;     /* the letters that are enough */
	void (*run)(Scanner *scanner);
	const char *usage; /* what follows the name; for one that is refused, what to do instead */

	/* These can be procedures.  A retrieval drops the selection before anything can fail. */
	bool stored;
	void (*prepare)(void);
} Verb;

static void query_exit(Scanner *scanner);
static void query_help(Scanner *scanner);

static const Verb verbs[] = {
	{"ADD", 2, query_add, .usage = "set: asks for new entries, until the answer //"},
	{"ASSIGN", 2, query_assign, .usage = "[base:] LOCKOPTION={ON|OFF}: whether reading locks"},
	{"BASE=", 1, query_data_base, .usage = "name: short for DATA-BASE="},
	{"CLOSE", 2, query_close, .usage = "base"},
	{"DATA-BASE=", 6, query_data_base,
	 .usage = "name: asks for a password and a mode, and opens the base"},
	{"DATA-SETS=", 6, query_data_sets,
	 .usage = "[set,...]: the sets in which an item is sought first"},
	{"DBLIST=", 6, query_dblist, .usage = "[base,...]: the bases in which an item is sought first"},
	{"DEFINE", 3, query_define,
	 .usage = "asks for the base, password, mode, sets, procedures and output"},
	{"DELETE", 3, query_delete, .usage = "deletes the selected entries"},
	{"DISPLAY", 1, query_display, .usage = "{LIST | procedure[,first line[,last line]]}"},
	{"EXIT", 1, query_exit, .usage = "closes the bases, and ends"},
	{"FIND", 1, query_find,
	 .usage = "[#LIMIT=n;] condition [{AND|OR} condition]...\n"
			  "    condition: item {=|<>} value[,value]...  |  item {<|<=|>|>=} value\n"
			  "               item IB low,high  |  item [NO] MATCHING \"pattern\"\n"
			  "    FIND ALL set  |  FIND set.#record  |  FIND CHAIN master.key,detail.item=value",
	 true, selection_clear},
	{"FORM", 2, query_form, .usage = "[ALL | base:] [SETS | ITEMS | PATHS | INDEXES | set | item]"},
	{"HELP", 1, query_help, .usage = "[command]"},
	{"JOIN", 1, query_join, .usage = "set.item [@] TO [@] set.item [,...] [;alias=set [,...]]",
	 true, join_forget},
	{"LIST", 1, query_list,
	 .usage = "{set | item[,item]...} [FOR condition [{AND|OR} condition]...]"},
	{"MODE=", 1, query_mode, .usage = "n: opens the base again in that mode"},
	{"MULTIDB", 6, query_multidb, .usage = "[name]: opens more bases"},
	{"MULTIFIND", 2, query_multifind,
	 .usage = "{ALL | [#LIMIT=n;] condition...}: selects from the JOIN", true, selection_clear},
	{"OUTPUT=", 1, query_output,
	 .usage = "{TERM | LP}: LP is the file that the variable QSLIST names"},
	{"PASSWORD=", 2, query_password, .usage = "[word]: opens the base again with that password"},
	{"PROC-FILE=", 4, query_proc_file, .usage = "folder: where the procedures are"},
	{"RELEASE", 3, query_release, .usage = "ends SETLOCKS"},
	{"REPLACE", 4, query_replace, .usage = "item=\"value\"; ... END: changes the selected entries"},
	{"REPORT", 1, query_report,
	 .usage = "{ALL | statement; ... END}: prints the selected entries\n"
			  "    Hn,element,column   header         Slevel,item[,DES]   sort\n"
			  "    Dn,element,column   detail         Rn,operation,item   arithmetic\n"
			  "    Gn,element,column   group          En,\"mask\"           edit mask\n"
			  "    Tn,element,column   total, or TF   LINES=n, NOPAGE, LP, PAUSE\n"
			  "    after a column: ,En  ,SPACE {A|B}n  ,SKIP {A|B}  ,{ADD|AVERAGE|COUNT}",
	 true},
	{"SAVE", 2, query_save, .usage = "file: writes the selected entries to a new raw file"},
	{"SETLOCKS", 3, query_setlocks, .usage = "keeps the locks that commands take, until RELEASE"},
	{"SETS=", 1, query_data_sets, .usage = "[set,...]: short for DATA-SETS="},
	{"SUBSET", 3, query_subset, .usage = "[#LIMIT=n;] condition...: narrows the selection", true,
	 selection_set_aside},
	{"TRANSBEGIN", 1, query_transbegin, .usage = "[base:][\"text\"]: DBBEGIN"},
	{"TRANSEND", 6, query_transend, .usage = "[base:][\"text\"]: DBEND"},
	{"TRANSMEMO", 6, query_transmemo, .usage = "[base:][\"text\"]: DBMEMO"},
	{"UNDO", 3, query_undo, .usage = "takes back the last SUBSET"},
	{"UPDATE", 1, query_update, .usage = "{ADD,set | REPLACE,... | DELETE}", true},
	{"XEQ", 1, query_xeq, .usage = "file[,NODATA]: takes commands, and answers, from the file"},

	{"ALTER", 2, NULL, .usage = NO_EDITING},
	{"CREATE", 1, NULL, .usage = NO_EDITING},
	{"DESTROY", 3, NULL, .usage = NO_EDITING},
	{"LANGUAGE=", 4, NULL, .usage = "text is sorted by its bytes"},
	{"LISTREDO", 5, NULL, .usage = NO_REDO},
	{"NUMBERS", 3, NULL, .usage = "FIND set.#n selects by record number"},
	{"REDO", 3, NULL, .usage = NO_REDO},
	{"SHOW", 2, NULL, .usage = "\"turboimage show\" lists opens and locks"},
	{"TERSE", 3, NULL, .usage = "--quiet leaves out the dialogue"},
	{"VERBOSE", 4, NULL, .usage = "there are no progress lines"},
	{"VERSION", 1, NULL, .usage = "\"turboimage --version\" tells it"},
};

static bool exiting;

/* Takes a command's name, and any "=".  With "loosely", the "=" need not be there. */
static const Verb *
take_verb(Scanner *scanner, bool loosely)
{
	Scanner ahead = *scanner;
	size_t length = 0;
	const char *word;
	bool assigns;

	peek(&ahead);
	word = ahead.at;
	while (ti_ascii_letter(word[length]) || ti_ascii_digit(word[length]) || word[length] == '-')
		length++;
	ahead.at += length;
	assigns = take(&ahead, "=");

	for (const Verb *verb = verbs; verb < verbs + lengthof(verbs); verb++)
		if (length >= verb->least && strncasecmp(word, verb->name, length) == 0 &&
			(assigns == (strchr(verb->name, '=') != NULL) || (loosely && !assigns)))
		{
			*scanner = ahead;
			return verb;
		}
	return NULL;
}

static void
query_exit(Scanner *scanner)
{
	expect_end(scanner);
	exiting = true;
}

static void
query_help(Scanner *scanner)
{
	const Verb *chosen = take_verb(scanner, true);

	if (!chosen && peek(scanner))
		expected(scanner, "a command's name");
	for (const Verb *verb = verbs; verb < verbs + lengthof(verbs); verb++)
	{
		const char *line = verb->usage;

		if (chosen ? verb != chosen : !verb->run)
			continue;
		say("%-10s %s%.*s", verb->name,
			verb->run ? "" : "is not supported: ", (int) strcspn(line, "\n"), line);
		while (chosen && (line = strchr(line, '\n')))
		{
			line++;
			say("%.*s", (int) strcspn(line, "\n"), line);
		}
	}
}

static void
run_command(void *argument)
{
	Scanner *scanner = argument;
	const char *text = read_command();
	const Verb *verb;

	exiting = !text;
	*scanner = scanner_of(text ? text : "");
	if (!peek(scanner))
		return;
	if (strchr(":!", peek(scanner)))
		fatal("\"%c\" is not supported: QUERY runs no command of the operating system",
			  peek(scanner));
	if (!(verb = take_verb(scanner, false)))
		fatal("unknown command \"%.*s\"; HELP lists the commands",
			  (int) strcspn(scanner->at + 1, " ,=") + 1, scanner->at);
	if (!verb->run)
		fatal("%s is not supported: %s", verb->name, verb->usage);

	if (verb->prepare)
		verb->prepare();
	if (verb->stored && take_procedure(scanner) && take_verb(scanner, false) != verb)
		fatal("the procedure does not begin with %s", verb->name);
	verb->run(scanner);
}

/* Returns NULL, or the failure and its place. */
static const char *
next_command(void)
{
	Scanner scanner = {0};
	const char *failure;

	scratch_release();
	failure = try_step(run_command, &scanner);

	/* A file's command that could not be read may have been a FIND. */
	if (failure && !scanner.at && !dialogue_is_typed())
		selection_clear();
	if (failure && scanner.procedure)
		failure = text_of("procedure %s: %s", scanner.procedure, failure);
	return failure ? text_of("%s%s", dialogue_place(), failure) : NULL;
}

/* Lets go of whatever a command was holding when it failed. */
static void
recover(const char *failure)
{
	report("error", "%s", failure);
	sql_recover();
	output_discard();
	dialogue_end_xeq();
	for (int slot = 0; slot < MAX_BASES; slot++)
		if (open_bases[slot] && !open_bases[slot]->ready)
			base_close(slot);
}

static void
start_dialogue(const Arguments *arguments)
{
	const char *path = arguments->operand_count > 0 ? arguments->operands[0] : "-";
	const char *encoding = arguments->value[FLAG_ENCODING];

	query_options.translate = arguments->value[FLAG_SQL];
	query_options.ieee_reals = arguments->value[FLAG_IEEE_REALS];
	if (encoding && !encoding_by_name(encoding, &query_options.encoding))
		fatal("unknown encoding \"%s\"", encoding);
	if (strcmp(path, "-") != 0 || !isatty(STDIN_FILENO))
		dialogue_read_script(open_source(path), strcmp(path, "-") == 0 ? "stdin" : path);

	/* A user at a terminal must see the questions. */
	query_options.quiet = arguments->value[FLAG_QUIET] && query_options.job;

	server_connect(arguments, false);

	/* Compiling would cost more than it saves, and a real must come with all its digits. */
	server_do(
		"SELECT set_config('jit', 'off', false), set_config('extra_float_digits', '1', false), "
		"set_config('bytea_output', 'hex', false), "
		"set_config('application_name', current_setting('application_name') || ' QUERY', false)",
		0);
	if (!query_options.job)
	{
		keyboard_open();
		say("turboimage " TI_VERSION " QUERY. HELP lists the commands.");
	}
}

ExitCode
run_query(const Arguments *arguments)
{
	const char *failure = NULL;

	start_dialogue(arguments);
	while (!exiting && !(failure && query_options.job))
	{
		failure = next_command();

		/* Nothing may break off the clearing up. */
		hold_interrupts();
		forget_interrupt();
		if (failure)
			recover(failure);
		if (bases_unlock())
			say("WARNING:LOCKS ARE BEING HELD");
		resume_interrupts();
	}

	for (int slot = 0; slot < MAX_BASES; slot++)
	{
		/* A transaction that an error has broken off gets no DBEND, so that undo can find it. */
		if (failure && open_bases[slot])
			open_bases[slot]->in_transaction = false;
		base_close(slot);
	}
	if (!query_options.job)
		keyboard_close();
	return failure ? EXIT_FAILED : EXIT_DONE;
}
