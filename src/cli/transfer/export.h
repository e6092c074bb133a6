/*
 * export.h
 *	  The "export" command: every set from one snapshot.
 */
#ifndef EXPORT_H
#define EXPORT_H

#include "cli/support/arguments.h"

extern ExitCode run_export(const Arguments *arguments);

#endif
