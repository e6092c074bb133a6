/*
 * import.h
 *	  The "import" command: every file in one transaction.
 */
#ifndef IMPORT_H
#define IMPORT_H

#include "cli/support/arguments.h"

extern ExitCode run_import(const Arguments *arguments);

#endif
