/*
 * main.c
 *	  The turboimage command: finds the subcommand and runs it.
 *
 * The tables here are the only list of commands and flags: --help prints them, and
 * scripts/make-man-page makes the man page from that.
 */
#include <errno.h>
#include <limits.h>
#include <stdio.h>

#include "cli/commands/commands.h"
#include "cli/query/query.h"
#include "cli/support/buffer.h"
#include "cli/support/server.h"
#include "cli/transfer/export.h"
#include "cli/transfer/import.h"
#include "core/support/version.h"

#define MANY INT_MAX
#define DO_NOT_ASK "do not ask first; needed without a terminal"
#define ALL_MASTERS "By default this applies to every master."
#define WITHOUT_BASE "With --schema, leave out BASE; no server is needed."
#define SELECTION_FLAGS                                                                            \
	{FLAG_SET, "changes to this set"}, {FLAG_KEY, "to entries with this key or search value"},     \
		{FLAG_SINCE, "from this time on"}, {FLAG_UNTIL, "before this time"},                       \
		{FLAG_USER, "by this role, or user name in DBOPEN"}, {FLAG_PROGRAM, "by this program"},    \
		{FLAG_JOB, "with this job tag"}, {FLAG_CHANGE, "with these numbers"},                      \
		{FLAG_UNFINISHED, "after a DBBEGIN that never got its DBEND"},                             \
	{                                                                                              \
		FLAG_JSON, "print JSON"                                                                    \
	}

typedef struct Command
{
	const char *name;
	const char *operands;
	const char *purpose;
	ExitCode (*run)(const Arguments *arguments);
	int least_operands;
	int most_operands;
	const char *remark; /* or NULL; in lines of at most 79 characters */
	const FlagUse *flags;
} Command;

static const Command commands[] = {
	{"schema", "FILE", "check a DBSCHEMA text and create its base", run_schema, 1, 1,
	 "The extension is created too, if it is missing and the role may.",
	 FLAGS({FLAG_CHECK, "only check the text; needs no server"},
		   {FLAG_NAME, "create the base under this name"},
		   {FLAG_OPTION, "an option of the base, as charset=latin1"},
		   {FLAG_SET_OPTION, "as SALES.bulk_read=on"}, {FLAG_ITEM_OPTION, "as PRICE.decimals=2"})},

	{"import", "BASE PATH...", "load files, or the files of directories", run_import, 2, MANY,
	 "A name like ORDERS.03.exp or sales.csv tells a file's set and format, and \"-\"\n"
	 "is standard input. The encodings are utf8, utf16le, utf16be, roman8, latin1 and\n"
	 "windows1252; a byte-order mark outranks --encoding. A delimiter is one mark,\n"
	 "\"tab\", \"blank\" for runs of blanks, or like \",+blank\" for a comma and one blank.",
	 FLAGS({FLAG_SET, "the files are of this set; take no other"},
		   {FLAG_FORMAT, "the files have this format; take no other"},
		   {FLAG_REJECTS, "keep faulty lines in FILE and load the rest"},
		   {FLAG_EXACT, "take record numbers, chain order and bytes"},
		   {FLAG_ENCODING, "the files' encoding"}, {FLAG_DELIMITER, "what stands between fields"},
		   {FLAG_SKIP, "pass over the first N lines of each file"},
		   {FLAG_NO_HEADER, "CSV has no line of names"},
		   {FLAG_IGNORE_UNKNOWN, "drop items and sets that the base lacks"},
		   {FLAG_BACKSLASH, "CSV has \\\" for a quote, and \\\\ for \\"},
		   {FLAG_TRIM, "drop leading blanks from text in CSV"},
		   {FLAG_DECIMALS, "whether 19.95 comes as 1995 or as 19.95"},
		   {FLAG_DECIMAL_MARK, "what comes before the fraction"},
		   {FLAG_EMPTY_NUMBERS, "an empty number is 0, or blanks in P and Z"},
		   {FLAG_SPREADSHEET, "CSV comes from export --spreadsheet"},
		   {FLAG_IEEE_REALS, "R items in raw files are IEEE, not HP 3000"})},

	{"export", "BASE DIR", "write a file for each set", run_export, 2, 2,
	 "All files come from one snapshot. No file is replaced. An extract, with --where,\n"
	 "--order-by or --items, is of one --set.",
	 FLAGS({FLAG_SET, "only this set; may be repeated"}, {FLAG_FORMAT, "the default is exp"},
		   {FLAG_WHERE, "only the entries that meet this, in SQL"},
		   {FLAG_ORDER_BY, "sort by these columns, in SQL"},
		   {FLAG_ITEMS, "only these items, in this order"},
		   {FLAG_EXACT, "keep record numbers, chain order and bytes"},
		   {FLAG_CHAINED, "write details in primary path order"},
		   {FLAG_SPREADSHEET, "CSV whose text a spreadsheet leaves alone"},
		   {FLAG_IEEE_REALS, "R items in raw files are IEEE, not HP 3000"})},

	{"query", "[FILE]", "run HP's QUERY, at a terminal or from a script", run_query, 0, 1,
	 "Its command HELP lists the others. In a script, the first error ends the run.\n"
	 "OUTPUT=LP adds to the file that the variable QSLIST names.",
	 FLAGS({FLAG_SQL, "print each command as SQL, and run none"},
		   {FLAG_ENCODING, "of scripts and procedures, if not utf8"},
		   {FLAG_IEEE_REALS, "SAVE leaves R items IEEE"})},

	{"verify", "BASE", "check chains, counts and the catalog", run_verify, 1, 1,
	 "The exit status is 3 if a problem is left.",
	 FLAGS({FLAG_REPAIR, "put right what can be derived"})},

	{"show", "[BASE [PART]]", "show the bases, or one base", run_show, 0, 2,
	 "PART is options, sets, items, paths, indexes, users, locks or schema. The last\n"
	 "is a text that makes the same base again, with options but without passwords.",
	 FLAGS({FLAG_JSON, "print JSON"})},

	{"set", "BASE NAME=VALUE...", "change options of a base or a set", run_set, 2, MANY,
	 "All change, or none. \"turboimage show BASE options\" and \"turboimage show BASE\n"
	 "sets\" list the names. owner=ROLE hands the base over.",
	 FLAGS({FLAG_SET, "change the options of this set"})},

	{"password", "BASE CLASS", "change a user class's password", run_password, 2, 2,
	 "The password is asked for, or is the first line of standard input.",
	 FLAGS({FLAG_REMOVE, "leave the class without a password"})},

	{"grant", "BASE CLASS ROLE", "give a role the rights of a user class", run_grant, 3, 3, NULL,
	 NULL},

	{"erase", "BASE", "remove every entry, or those of one set", run_erase, 1, 1,
	 "A manual master can be erased only once its details are empty. Automatic master\n"
	 "entries go with their last details.",
	 FLAGS({FLAG_SET, "erase only this set"}, {FLAG_YES, DO_NOT_ASK})},

	{"restructure", "BASE FILE", "change a base to an edited schema", run_restructure, 2, 2,
	 "Without --apply it shows the plan, and changes nothing. The exit status is 3 if\n"
	 "a loss or an obstacle stops the plan.",
	 FLAGS({FLAG_JSON, "print the plan as JSON"}, {FLAG_APPLY, "carry the plan out"},
		   {FLAG_ALLOW_LOSS, "accept an item's or set's losses; repeatable"})},

	{"repack", "BASE SET", "close a detail's gaps, along a path", run_repack, 2, 2,
	 "Record numbers change. Every chain keeps its order.",
	 FLAGS({FLAG_PATH, "the search item; by default the primary one"},
		   {FLAG_SERIAL, "keep the serial order"})},

	{"history", "BASE", "show who changed what", run_history, 1, 1,
	 "Changes are recorded after \"turboimage set BASE history=on\". Those shown meet\n"
	 "all the options given.",
	 FLAGS(SELECTION_FLAGS, {FLAG_SUMMARY, "a line for each run of a program"},
		   {FLAG_FORGET_BEFORE, "delete the history before this time"})},

	{"undo", "BASE", "take back the selected changes", run_undo, 1, 1,
	 "Without --apply it shows the plan, and changes nothing. The exit status is 3 if\n"
	 "a later change is in the way.",
	 FLAGS(SELECTION_FLAGS, {FLAG_APPLY, "carry the plan out"})},

	{"copy", "BASE NEW", "make an identical base", run_copy, 2, 2, NULL, NULL},

	{"purge", "BASE", "remove the base", run_purge, 1, 1, NULL, FLAGS({FLAG_YES, DO_NOT_ASK})},

	{"addindex", "BASE [MASTER]...", "give masters B-trees", run_index_command, 1, MANY,
	 ALL_MASTERS, NULL},

	{"dropindex", "BASE [MASTER]...", "drop masters' B-trees", run_index_command, 1, MANY,
	 ALL_MASTERS, FLAGS({FLAG_YES, DO_NOT_ASK})},

	{"rebuildindex", "BASE [MASTER]...", "build masters' B-trees afresh", run_index_command, 1,
	 MANY, ALL_MASTERS, NULL},

	{"copybook", "BASE [SET]...", "write record layouts for COBOL or C", run_copybook, 0, MANY,
	 WITHOUT_BASE,
	 FLAGS({FLAG_SCHEMA, "read a schema text in place of BASE"},
		   {FLAG_LANGUAGE, "the default is cobol"},
		   {FLAG_PREFIX, "up to 12 characters before every name"},
		   {FLAG_NATIVE, "use COMP-5 in place of COMP"})},

	{"view", "BASE SET COPYBOOK", "write a typed SQL view from a COBOL record", run_view, 3, 3,
	 "It prints a CREATE VIEW, and changes nothing. The exit status is 3 if the\n"
	 "copybook cannot be taken, or does not fit the set.",
	 FLAGS({FLAG_NAME, "the view's SQL name"},
		   {FLAG_RECORD, "keep one 01 level, or one alternative"},
		   {FLAG_WHERE, "keep the entries that meet this, in SQL"})},

	{"diagram", "BASE", "draw sets and paths for Graphviz", run_diagram, 0, 1,
	 "Pipe it to \"dot -Tsvg\". Masters stand above details, and primary paths are bold.\n" WITHOUT_BASE,
	 FLAGS({FLAG_SCHEMA, "read a schema text in place of BASE"})},

	{"differences", "FILE...", "sum up what DUALMODE has logged", run_differences, 1, MANY,
	 "No server is needed. The exit status is 3 if any difference is real.", NULL},
};

static const FlagUse *const general_flags =
	FLAGS({FLAG_QUIET, "show no progress and no summary"},
		  {FLAG_VERSION, "show the version, then exit"}, {FLAG_HELP, "show help, then exit"});

static const FlagUse *const connection_flags =
	FLAGS({FLAG_DBNAME, "database name or connection string"},
		  {FLAG_HOST, "database server host or socket directory"},
		  {FLAG_PORT, "database server port"}, {FLAG_USERNAME, "database user name"},
		  {FLAG_NO_PASSWORD, "never prompt for the user's password"},
		  {FLAG_PASSWORD, "prompt for the user's password"});

static void
print_help(const Command *command)
{
	if (command)
	{
		printf("turboimage %s: %s\n\n", command->name, command->purpose);
		printf("Usage:\n  turboimage %s [OPTION]... %s\n", command->name, command->operands);
		if (command->remark)
			printf("\n%s\n", command->remark);
		print_flags("Options", command->flags);
	}
	else
	{
		puts("turboimage creates, loads and looks after TurboIMAGE bases in PostgreSQL.\n");
		puts("Usage:\n  turboimage COMMAND [OPTION]... [ARGUMENT]...\n\nCommands:");
		for (const Command *each = commands; each < commands + lengthof(commands); each++)
			printf("  %-12s %-20s %s\n", each->name, each->operands, each->purpose);
		puts("\nFor a command's own options, use \"turboimage COMMAND --help\".");
	}
	print_flags("General options", general_flags);
	print_flags("Connection options", connection_flags);
	puts("\nExit status:\n"
		 "  0  done\n"
		 "  1  wrong usage, a file that cannot be used, or a refusal by the server\n"
		 "  2  no connection, or it was lost\n"
		 "  3  faults or differences were found, or a plan is stopped\n"
		 "  4  an import loaded all but its rejects");
}

static const Command *
find_command(const char *name)
{
	for (size_t i = 0; i < lengthof(commands); i++)
		if (strcmp(commands[i].name, name) == 0)
			return &commands[i];
	report("error", "unknown command \"%s\"", name);
	exit_for_usage(NULL);
}

static bool
check_usage(const Command *command, const Arguments *arguments)
{
	for (int i = 0; i < arguments->given_count; i++)
	{
		Flag flag = arguments->given[i].flag;

		if (!flags_include(command->flags, flag) && !flags_include(general_flags, flag) &&
			!flags_include(connection_flags, flag))
		{
			report("error", "%s does not take --%s", command->name, flag_name(flag));
			return false;
		}

		/* Someone who repeats one of these means both, so the last must not win in silence. */
		if (flag_count(arguments, flag) > 1 &&
			(flag == FLAG_SET ? command->run != run_export
							  : flag == FLAG_WHERE || flag == FLAG_ORDER_BY || flag == FLAG_ITEMS ||
									flag == FLAG_RECORD))
		{
			report("error", "%s takes one --%s at a time", command->name, flag_name(flag));
			return false;
		}
	}

	if (arguments->operand_count < command->least_operands)
		report("error", "%s needs %s", command->name, command->operands);
	else if (arguments->operand_count > command->most_operands)
		report("error", "too many arguments: %s takes %s", command->name, command->operands);
	else
		return true;
	return false;
}

int
main(int argc, char **argv)
{
	static Arguments arguments;
	const Command *command;
	ExitCode code = EXIT_DONE;

	arguments_parse(argc, argv, &arguments);
	command = arguments.command ? find_command(arguments.command) : NULL;

	if (arguments.value[FLAG_HELP])
		print_help(command);
	else if (arguments.value[FLAG_VERSION])
		puts("turboimage " TI_VERSION);
	else if (!command)
	{
		report("error", "no command given");
		exit_for_usage(NULL);
	}
	else if (!check_usage(command, &arguments))
		exit_for_usage(command->name);
	else
	{
		if (arguments.value[FLAG_QUIET])
			report_quietly();
		code = command->run(&arguments);
		server_disconnect();
	}

	if (fflush(stdout) != 0 || ferror(stdout))
		fatal("could not write to standard output: %s", strerror(errno));
	return code;
}
