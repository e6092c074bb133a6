/*
 * commands.h
 *	  The subcommands.  main() has checked their flags and the number of their operands.
 */
#ifndef COMMANDS_H
#define COMMANDS_H

#include "cli/support/arguments.h"

extern ExitCode run_schema(const Arguments *arguments);
extern ExitCode run_verify(const Arguments *arguments);
extern ExitCode run_show(const Arguments *arguments);
extern ExitCode run_set(const Arguments *arguments);
extern ExitCode run_password(const Arguments *arguments);
extern ExitCode run_grant(const Arguments *arguments);
extern ExitCode run_erase(const Arguments *arguments);
extern ExitCode run_restructure(const Arguments *arguments);
extern ExitCode run_repack(const Arguments *arguments);
extern ExitCode run_copy(const Arguments *arguments);
extern ExitCode run_purge(const Arguments *arguments);
extern ExitCode run_history(const Arguments *arguments);
extern ExitCode run_undo(const Arguments *arguments);
extern ExitCode run_copybook(const Arguments *arguments);
extern ExitCode run_view(const Arguments *arguments);
extern ExitCode run_diagram(const Arguments *arguments);
extern ExitCode run_differences(const Arguments *arguments);

/* addindex, dropindex and rebuildindex */
extern ExitCode run_index_command(const Arguments *arguments);

#endif
