/*
 * commands.h
 *	  The subcommands.  main() has checked their flags and the number of their operands.
 */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "cli/arguments.h"

extern ExitCode run_schema(const Arguments *arguments);

#endif
