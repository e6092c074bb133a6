/*
 * arguments.h
 *	  The command line.
 */
#ifndef ARGUMENTS_H
#define ARGUMENTS_H

#include <stdbool.h>

#include "cli/support/report.h"

typedef enum Flag
{
	FLAG_CHECK,
	FLAG_NAME,
	FLAG_OPTION,
	FLAG_SET_OPTION,
	FLAG_ITEM_OPTION,
	FLAG_SET,
	FLAG_REJECTS,
	FLAG_EXACT,
	FLAG_CHAINED,
	FLAG_WHERE,
	FLAG_ORDER_BY,
	FLAG_ITEMS,
	FLAG_RECORD,

	/* From here to FLAG_IEEE_REALS: how files are read; see read_option_set() */
	FLAG_FORMAT,
	FLAG_ENCODING,
	FLAG_DELIMITER,
	FLAG_SKIP,
	FLAG_NO_HEADER,
	FLAG_IGNORE_UNKNOWN,
	FLAG_BACKSLASH,
	FLAG_TRIM,
	FLAG_DECIMALS,
	FLAG_DECIMAL_MARK,
	FLAG_EMPTY_NUMBERS,
	FLAG_SPREADSHEET,
	FLAG_IEEE_REALS,

	FLAG_REPAIR,
	FLAG_JSON,
	FLAG_REMOVE,
	FLAG_SCHEMA,
	FLAG_LANGUAGE,
	FLAG_PREFIX,
	FLAG_NATIVE,
	FLAG_APPLY,
	FLAG_ALLOW_LOSS,
	FLAG_PATH,
	FLAG_SERIAL,
	FLAG_SQL,
	FLAG_KEY,
	FLAG_SINCE,
	FLAG_UNTIL,
	FLAG_USER,
	FLAG_PROGRAM,
	FLAG_JOB,
	FLAG_CHANGE,
	FLAG_UNFINISHED,
	FLAG_SUMMARY,
	FLAG_FORGET_BEFORE,
	FLAG_YES,

	/* Every command takes these. */
	FLAG_QUIET,
	FLAG_VERSION,
	FLAG_HELP,
	FLAG_DBNAME,
	FLAG_HOST,
	FLAG_PORT,
	FLAG_USERNAME,
	FLAG_NO_PASSWORD,
	FLAG_PASSWORD,
	FLAG_COUNT
} Flag;

/* What a flag means to one command.  A list of these ends with a zeroed one; NULL is empty. */
typedef struct FlagUse
{
	Flag flag;
	const char *help;
} FlagUse;

#define FLAGS(...) ((const FlagUse[]){__VA_ARGS__, {0}})

typedef struct GivenFlag
{
	Flag flag;
	const char *value;
} GivenFlag;

typedef struct Arguments
{
	const char *command;           /* or NULL */
	const char *value[FLAG_COUNT]; /* the last given; "" for a switch, NULL if absent */
	GivenFlag *given;
	int given_count;
	char **operands;
	int operand_count;
} Arguments;

extern void arguments_parse(int argc, char **argv, Arguments *arguments);
extern int flag_count(const Arguments *arguments, Flag flag);
extern const char *flag_name(Flag flag);
extern void print_flags(const char *heading, const FlagUse *uses);
extern bool flags_include(const FlagUse *uses, Flag flag);

/* Points to the help, and exits.  "command" may be NULL. */
extern _Noreturn void exit_for_usage(const char *command);

#endif
