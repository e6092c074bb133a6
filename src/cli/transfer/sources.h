/*
 * sources.h
 *	  Which files an import reads, into which sets, and in what order.
 */
#ifndef SOURCES_H
#define SOURCES_H

#include "cli/formats/read_options.h"
#include "cli/support/catalog.h"

typedef struct Source
{
	char *path;  /* "-" is standard input */
	int section; /* of a file of rejects, from 1; otherwise 0 */
	const TiSet *set;
	ReadOptions options;
} Source;

typedef struct Sources
{
	Source *list; /* masters first, and otherwise as they were given */
	int count;
} Sources;

/* What --format and the other flags say. */
extern ReadOptions given_read_options(const Arguments *arguments);

/* Any doubt about a file ends the command. */
extern Sources find_sources(const Catalog *catalog, const Arguments *arguments);

#endif
