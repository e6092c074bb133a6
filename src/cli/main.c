/*
 * main.c
 *	  The turboimage command: finds the subcommand and runs it.
 */
#include <errno.h>
#include <limits.h>
#include <stdio.h>

#include "cli/commands/commands.h"
#include "cli/support/buffer.h"
#include "cli/support/server.h"
#include "cli/transfer/export.h"
#include "cli/transfer/import.h"
#include "core/support/version.h"

#define MANY INT_MAX
#define WITHOUT_BASE "With --schema, leave out BASE; no server is needed."

typedef struct Command
{
	const char *name;
	const char *operands;
	const char *purpose;
	ExitCode (*run)(const Arguments *arguments);
	int least_operands;
	int most_operands;
	uint64_t flags;
	const char *remark; /* or NULL */
} Command;

static const Command commands[] = {
	{"schema", "FILE", "check a DBSCHEMA text and create its base", run_schema, 1, 1,
	 FLAG_RANGE(FLAG_CHECK, FLAG_ITEM_OPTION), NULL},
	{"import", "BASE PATH...", "load files, or the files of directories", run_import, 2, MANY,
	 FLAG_RANGE(FLAG_SET, FLAG_EXACT) | READ_FLAGS, NULL},
	{"export", "BASE DIR", "write a file for each set", run_export, 2, 2,
	 FLAG_RANGE(FLAG_SET, FLAG_FORMAT) | FLAG_RANGE(FLAG_EXACT, FLAG_CHAINED) |
		 FLAG_RANGE(FLAG_SPREADSHEET, FLAG_IEEE_REALS),
	 NULL},
	{"verify", "BASE", "check chains, counts and the catalog", run_verify, 1, 1,
	 FLAG_BIT(FLAG_REPAIR), NULL},
	{"show", "[BASE [PART]]", "show the bases, or one base", run_show, 0, 2, FLAG_BIT(FLAG_JSON),
	 "PART is options, sets, items, paths, indexes, users, locks or schema."},
	{"set", "BASE NAME=VALUE...", "change options of a base or a set", run_set, 2, MANY,
	 FLAG_BIT(FLAG_SET),
	 "\"turboimage show BASE options\" and \"turboimage show BASE sets\" list the names."},
	{"password", "BASE CLASS", "change a user class's password", run_password, 2, 2,
	 FLAG_BIT(FLAG_REMOVE), "The password is asked for, or is the first line of standard input."},
	{"grant", "BASE CLASS ROLE", "give a role the rights of a user class", run_grant, 3, 3, 0,
	 NULL},
	{"erase", "BASE", "remove every entry, or those of one set", run_erase, 1, 1,
	 FLAG_BIT(FLAG_SET) | FLAG_BIT(FLAG_YES), NULL},
	{"restructure", "BASE FILE", "change a base to an edited schema", run_restructure, 2, 2,
	 FLAG_BIT(FLAG_JSON) | FLAG_RANGE(FLAG_APPLY, FLAG_ALLOW_LOSS),
	 "Without --apply it shows the plan, and changes nothing."},
	{"repack", "BASE SET", "close a detail's gaps, along a path", run_repack, 2, 2,
	 FLAG_RANGE(FLAG_PATH, FLAG_SERIAL), "Record numbers change. Every chain keeps its order."},
	{"copy", "BASE NEW", "make an identical base", run_copy, 2, 2, 0, NULL},
	{"purge", "BASE", "remove the base", run_purge, 1, 1, FLAG_BIT(FLAG_YES), NULL},
	{"addindex", "BASE [MASTER]...", "give masters B-trees", run_index_command, 1, MANY, 0, NULL},
	{"dropindex", "BASE [MASTER]...", "drop masters' B-trees", run_index_command, 1, MANY,
	 FLAG_BIT(FLAG_YES), NULL},
	{"rebuildindex", "BASE [MASTER]...", "build masters' B-trees afresh", run_index_command, 1,
	 MANY, 0, NULL},
	{"copybook", "BASE [SET]...", "write record layouts for COBOL or C", run_copybook, 0, MANY,
	 FLAG_RANGE(FLAG_SCHEMA, FLAG_NATIVE), WITHOUT_BASE},
	{"diagram", "BASE", "draw sets and paths for Graphviz", run_diagram, 0, 1,
	 FLAG_BIT(FLAG_SCHEMA), WITHOUT_BASE},
	{"differences", "FILE...", "sum up what DUALMODE has logged", run_differences, 1, MANY, 0,
	 "No server is needed. The exit status is 3 if any difference is real."},
};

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
	print_flags("General options", GENERAL_FLAGS);
	print_flags("Connection options", CONNECTION_FLAGS);
	puts("\nExit status: 0 done, 1 failed, 2 no connection, 3 faults found, 4 lines rejected.");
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
	int sets = 0;

	for (int i = 0; i < arguments->given_count; i++)
	{
		Flag flag = arguments->given[i].flag;

		if (!((command->flags | GENERAL_FLAGS | CONNECTION_FLAGS) & FLAG_BIT(flag)))
		{
			report("error", "%s does not take --%s", command->name, flag_name(flag));
			return false;
		}
		sets += flag == FLAG_SET;
	}

	/* Since export takes several, others must not let the last one win. */
	if (sets > 1 && command->run != run_export)
		report("error", "%s takes one --set at a time", command->name);
	else if (arguments->operand_count < command->least_operands)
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
