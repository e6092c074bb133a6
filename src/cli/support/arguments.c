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
	const char *value; /* what the help calls it; NULL for a switch */
} flags[FLAG_COUNT] = {
	[FLAG_CHECK] = {"check", 0, NULL},
	[FLAG_NAME] = {"name", 0, "NAME"},
	[FLAG_OPTION] = {"option", 0, "NAME=VALUE"},
	[FLAG_SET_OPTION] = {"set-option", 0, "SET.NAME=VALUE"},
	[FLAG_ITEM_OPTION] = {"item-option", 0, "ITEM.NAME=VALUE"},
	[FLAG_SET] = {"set", 0, "SET"},
	[FLAG_FORMAT] = {"format", 0, "exp|csv|raw"},
	[FLAG_REJECTS] = {"rejects", 0, "FILE"},
	[FLAG_EXACT] = {"exact", 0, NULL},
	[FLAG_CHAINED] = {"chained", 0, NULL},
	[FLAG_WHERE] = {"where", 0, "CONDITION"},
	[FLAG_ORDER_BY] = {"order-by", 0, "LIST"},
	[FLAG_ITEMS] = {"items", 0, "LIST"},
	[FLAG_RECORD] = {"record", 0, "NAME"},
	[FLAG_ENCODING] = {"encoding", 0, "NAME"},
	[FLAG_DELIMITER] = {"delimiter", 0, "CHARACTER"},
	[FLAG_SKIP] = {"skip", 0, "N"},
	[FLAG_NO_HEADER] = {"no-header", 0, NULL},
	[FLAG_IGNORE_UNKNOWN] = {"ignore-unknown", 0, NULL},
	[FLAG_BACKSLASH] = {"backslash", 0, NULL},
	[FLAG_TRIM] = {"trim", 0, NULL},
	[FLAG_DECIMALS] = {"decimals", 0, "implied|written"},
	[FLAG_DECIMAL_MARK] = {"decimal-mark", 0, "point|comma"},
	[FLAG_EMPTY_NUMBERS] = {"empty-numbers", 0, "zero|blank"},
	[FLAG_SPREADSHEET] = {"spreadsheet", 0, NULL},
	[FLAG_IEEE_REALS] = {"ieee-reals", 0, NULL},
	[FLAG_REPAIR] = {"repair", 0, NULL},
	[FLAG_JSON] = {"json", 0, NULL},
	[FLAG_REMOVE] = {"remove", 0, NULL},
	[FLAG_SCHEMA] = {"schema", 0, "FILE"},
	[FLAG_LANGUAGE] = {"language", 0, "cobol|c"},
	[FLAG_PREFIX] = {"prefix", 0, "TEXT"},
	[FLAG_NATIVE] = {"native", 0, NULL},
	[FLAG_APPLY] = {"apply", 0, NULL},
	[FLAG_ALLOW_LOSS] = {"allow-loss", 0, "NAME"},
	[FLAG_PATH] = {"path", 0, "ITEM"},
	[FLAG_SERIAL] = {"serial", 0, NULL},
	[FLAG_SQL] = {"sql", 0, NULL},
	[FLAG_KEY] = {"key", 0, "[ITEM=]VALUE"},
	[FLAG_SINCE] = {"since", 0, "TIME"},
	[FLAG_UNTIL] = {"until", 0, "TIME"},
	[FLAG_USER] = {"user", 0, "NAME"},
	[FLAG_PROGRAM] = {"program", 0, "NAME"},
	[FLAG_JOB] = {"job", 0, "TAG"},
	[FLAG_CHANGE] = {"change", 0, "FROM[-TO]"},
	[FLAG_UNFINISHED] = {"unfinished", 0, NULL},
	[FLAG_SUMMARY] = {"summary", 0, NULL},
	[FLAG_FORGET_BEFORE] = {"forget-before", 0, "TIME"},
	[FLAG_YES] = {"yes", 'y', NULL},
	[FLAG_QUIET] = {"quiet", 'q', NULL},
	[FLAG_VERSION] = {"version", 'V', NULL},
	[FLAG_HELP] = {"help", '?', NULL},
	[FLAG_DBNAME] = {"dbname", 'd', "DBNAME"},
	[FLAG_HOST] = {"host", 'h', "HOSTNAME"},
	[FLAG_PORT] = {"port", 'p', "PORT"},
	[FLAG_USERNAME] = {"username", 'U', "USERNAME"},
	[FLAG_NO_PASSWORD] = {"no-password", 'w', NULL},
	[FLAG_PASSWORD] = {"password", 'W', NULL},
};

int
flag_count(const Arguments *arguments, Flag flag)
{
	int count = 0;

	for (int i = 0; i < arguments->given_count; i++)
		count += arguments->given[i].flag == flag;
	return count;
}

const char *
flag_name(Flag flag)
{
	return flags[flag].name;
}

void
print_flags(const char *heading, const FlagUse *uses)
{
	if (uses)
		printf("\n%s:\n", heading);
	for (; uses && uses->help; uses++)
	{
		const char *value = flags[uses->flag].value;
		char letter[] = {'-', flags[uses->flag].letter, ',', '\0'};
		char name[64];

		snprintf(name, sizeof(name), "%s%s%s", flag_name(uses->flag), value ? "=" : "",
				 value ? value : "");
		printf("  %3s --%-26s  %s\n", letter[1] ? letter : "", name, uses->help);
	}
}

bool
flags_include(const FlagUse *uses, Flag flag)
{
	for (; uses && uses->help; uses++)
		if (uses->flag == flag)
			return true;
	return false;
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
