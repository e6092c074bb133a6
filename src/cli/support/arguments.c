/*
 * arguments.c
 *	  The command line.
 */
#include "cli/support/arguments.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/support/buffer.h"

/* getopt_long() returns a letter, or this plus the flag. */
#define FIRST_LONG_CODE 256

static const struct
{
	const char *name;
	char letter;
	const char *value;
	const char *help;
} flags[FLAG_COUNT] = {
	[FLAG_CHECK] = {"check", 0, NULL, "only check the text; needs no server"},
	[FLAG_NAME] = {"name", 0, "BASE", "create the base under this name"},
	[FLAG_OPTION] = {"option", 0, "NAME=VALUE", "an option of the base, as charset=latin1"},
	[FLAG_SET_OPTION] = {"set-option", 0, "SET.NAME=VALUE", "as SALES.bulk_read=on"},
	[FLAG_ITEM_OPTION] = {"item-option", 0, "ITEM.NAME=VALUE", "as PRICE.decimals=2"},
	[FLAG_SET] = {"set", 0, "SET", "the set, by name or number"},
	[FLAG_FORMAT] = {"format", 0, "exp|csv|raw", "the files' format"},
	[FLAG_REJECTS] = {"rejects", 0, "FILE", "keep faulty lines in FILE and load the rest"},
	[FLAG_EXACT] = {"exact", 0, NULL, "carry record numbers, chain order and bytes"},
	[FLAG_CHAINED] = {"chained", 0, NULL, "write details in primary path order"},
	[FLAG_ENCODING] = {"encoding", 0, "NAME", "utf8, roman8, latin1, windows1252, ..."},
	[FLAG_DELIMITER] = {"delimiter", 0, "CHARACTER", "between fields; also \"tab\" or \"blank\""},
	[FLAG_SKIP] = {"skip", 0, "N", "pass over the first N lines of each file"},
	[FLAG_NO_HEADER] = {"no-header", 0, NULL, "CSV has no line of names"},
	[FLAG_IGNORE_UNKNOWN] = {"ignore-unknown", 0, NULL, "drop items and sets that the base lacks"},
	[FLAG_BACKSLASH] = {"backslash", 0, NULL, "CSV writes an inner quote as \\\""},
	[FLAG_TRIM] = {"trim", 0, NULL, "drop leading blanks from text in CSV"},
	[FLAG_DECIMALS] = {"decimals", 0, "implied|written", "whether 19.95 comes as 1995 or as 19.95"},
	[FLAG_DECIMAL_MARK] = {"decimal-mark", 0, "point|comma", "what comes before the fraction"},
	[FLAG_EMPTY_NUMBERS] = {"empty-numbers", 0, "zero|blank", "what an empty numeric field holds"},
	[FLAG_SPREADSHEET] = {"spreadsheet", 0, NULL, "CSV has ' before text like a formula"},
	[FLAG_IEEE_REALS] = {"ieee-reals", 0, NULL, "R items in raw files are IEEE, not HP 3000"},
	[FLAG_REPAIR] = {"repair", 0, NULL, "put right what can be derived"},
	[FLAG_JSON] = {"json", 0, NULL, "print JSON"},
	[FLAG_REMOVE] = {"remove", 0, NULL, "leave the class without a password"},
	[FLAG_SCHEMA] = {"schema", 0, "FILE", "read a schema text in place of BASE"},
	[FLAG_LANGUAGE] = {"language", 0, "cobol|c", "the default is cobol"},
	[FLAG_PREFIX] = {"prefix", 0, "TEXT", "put TEXT before every name"},
	[FLAG_NATIVE] = {"native", 0, NULL, "use COMP-5 in place of COMP"},
	[FLAG_APPLY] = {"apply", 0, NULL, "carry the plan out"},
	[FLAG_ALLOW_LOSS] = {"allow-loss", 0, "NAME", "accept the losses of this item or set"},
	[FLAG_PATH] = {"path", 0, "ITEM", "the search item; the default is the primary path"},
	[FLAG_SERIAL] = {"serial", 0, NULL, "keep the serial order"},
	[FLAG_YES] = {"yes", 'y', NULL, "do not ask first"},
	[FLAG_QUIET] = {"quiet", 'q', NULL, "show no progress and no summary"},
	[FLAG_VERSION] = {"version", 'V', NULL, "show the version, then exit"},
	[FLAG_HELP] = {"help", '?', NULL, "show help, then exit"},
	[FLAG_DBNAME] = {"dbname", 'd', "DBNAME", "database name or connection string"},
	[FLAG_HOST] = {"host", 'h', "HOSTNAME", "database server host or socket directory"},
	[FLAG_PORT] = {"port", 'p', "PORT", "database server port"},
	[FLAG_USERNAME] = {"username", 'U', "USERNAME", "database user name"},
	[FLAG_NO_PASSWORD] = {"no-password", 'w', NULL, "never prompt for the user's password"},
	[FLAG_PASSWORD] = {"password", 'W', NULL, "prompt for the user's password"},
};

const char *
flag_name(Flag flag)
{
	return flags[flag].name;
}

void
print_flags(const char *heading, uint64_t shown)
{
	if (shown != 0)
		printf("\n%s:\n", heading);
	for (int flag = 0; flag < FLAG_COUNT; flag++)
	{
		const char *value = flags[flag].value;
		char letter[] = {'-', flags[flag].letter, ',', '\0'};
		char name[64];

		if (!(shown & FLAG_BIT(flag)))
			continue;
		snprintf(name, sizeof(name), "%s%s%s", flags[flag].name, value ? "=" : "",
				 value ? value : "");
		printf("  %3s --%-27s %s\n", letter[1] ? letter : "", name, flags[flag].help);
	}
}

void
exit_for_usage(const char *command)
{
	report("hint", "Try \"turboimage %s%s--help\" for more information.", command ? command : "",
		   command ? " " : "");
	exit(EXIT_FAILED);
}

static Flag
flag_of(int code, const char *word)
{
	if (code >= FIRST_LONG_CODE)
		return code - FIRST_LONG_CODE;

	/* getopt_long() has no other way to give -? than as a mistake. */
	if (code != '?' || optopt == '?')
		for (int flag = 0; flag < FLAG_COUNT; flag++)
			if (flags[flag].letter == code)
				return flag;

	if (code == ':')
		report("error", "option \"%s\" needs a value", word);
	else if (optopt >= FIRST_LONG_CODE)
		report("error", "option \"--%s\" takes no value", flag_name(optopt - FIRST_LONG_CODE));
	else if (optopt != 0)
		report("error", "unknown option \"-%c\"", optopt);
	else
		report("error", "unknown option \"%s\"", word);
	exit_for_usage(NULL);
}

void
arguments_parse(int argc, char **argv, Arguments *arguments)
{
	struct option options[FLAG_COUNT + 1] = {0};
	Buffer letters = {0};
	int code;

	/* The dash keeps operands in their place, even under POSIXLY_CORRECT. */
	buffer_add_string(&letters, "-:");
	for (int flag = 0; flag < FLAG_COUNT; flag++)
	{
		options[flag] =
			(struct option){flags[flag].name, flags[flag].value ? required_argument : no_argument,
							NULL, FIRST_LONG_CODE + flag};
		if (flags[flag].letter && flag != FLAG_HELP)
			buffer_printf(&letters, "%c%s", flags[flag].letter, flags[flag].value ? ":" : "");
	}

	*arguments = (Arguments){.operands = allocate(argc, sizeof(char *))};
	while ((code = getopt_long(argc, argv, letters.data, options, NULL)) != -1)
	{
		GivenFlag given;

		if (code == 1)
		{
			arguments->operands[arguments->operand_count++] = optarg;
			continue;
		}
		given = (GivenFlag){flag_of(code, argv[optind - 1]), optarg ? optarg : ""};
		arguments->value[given.flag] = given.value;
		arguments->given = grow_array(arguments->given, arguments->given_count, sizeof(given));
		arguments->given[arguments->given_count++] = given;
	}
	while (optind < argc)
		arguments->operands[arguments->operand_count++] = argv[optind++];
	buffer_free(&letters);

	if (arguments->operand_count > 0)
	{
		arguments->command = *arguments->operands++;
		arguments->operand_count--;
	}
}
