/*
 * query.h
 *	  turboimage query: HP's QUERY, at a terminal or from a script.
 */
#ifndef QUERY_H
#define QUERY_H

#include "cli/support/arguments.h"

extern ExitCode run_query(const Arguments *arguments);

#endif
