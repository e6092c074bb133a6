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
	char *path;            /* "-" is standard input */
	int section;           /* of a file of rejects, from 1; otherwise 0 */
	const char *directory; /* in which it was found, or NULL */

	/* Of its first entries.  Only an exp file's labels can tell a set or format that is unknown. */
	const TiSet *set;
	ReadOptions options;
	bool labelled;        /* it is known to begin with a label */
	bool overrides_label; /* "set" holds, whatever the first label says */
} Source;

typedef struct Sources
{
	Source *list; /* masters first, and otherwise as they were given */
	int count;
	const TiSet *only; /* from --set */
} Sources;

/* What --format and the other flags say. */
extern ReadOptions given_read_options(const Arguments *arguments);

/* Any doubt about a file ends the command. */
extern Sources find_sources(const Catalog *catalog, const Arguments *arguments);

/* Ends the command, unless the set and format of a file without labels are known. */
extern void require_set_and_format(const Catalog *catalog, const Source *source);

#endif
