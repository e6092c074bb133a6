/*
 * reach.c
 *	  Proof that the random calls got to the cases that matter.
 */
#include <stdarg.h>
#include <string.h>

#include "layout.h"
#include "reach.h"

/* A line gives a beginning and, between bars, its endings. */
static const char *const required[] = {
	"DBFIND gives |0|17|-11|-21|-31|-52|-258|-259|-260|-426|-429|-430|-431|-433|-438|-444|-446|-904",
	"DBGET gives |0|10|11|12|13|14|15|17|-11|-21|-31|-51|-52|-260|-904",
	"DBPUT gives |0|43|101|104|-12|-14|-21|-23|-24|-31|-52|-53|-904",
	"DBUPDATE gives |0|17|41|42|-12|-14|-21|-24|-31|-52|-904",
	"DBDELETE gives |0|17|44|-12|-14|-21|-23|-24|-31",
	"DBCLOSE gives |0|-21|-232",
	"DBCONTROL gives |0|-14|-432",
	"DBINFO gives |0|-21",
	"nested: |end 1|end 5|undo 1|undo 5",
	"DBX|BEGIN gives 0|BEGIN gives -221|END gives 0|UNDO gives 0",
	"DBGET |1|2|3|4|5|6|7|8|15|16|25|26|5 crosses into another chain|6 crosses into another chain",
	"DBFIND 1 on |a master|a detail|an index item",
	"DBFIND 21 on |a master|a detail|an index item",
	"DBFIND |4 on a master|10 on a master|24 on a master",
	"DBFIND |4 on a detail|10 on a detail|24 on a detail",
	"DBFIND |11 on an index item|22 on an index item|1nn on an index item|2nn on an index item",
	"DBFIND |3nn on an index item|4nn on an index item|5nn on an index item",
	"operator |= |< |<=|> |>=|[]|@c|PK",
	"B-tree on |X|U|I|K|P|Z|R|E",
	"index text: |pattern|>|>=|<|<=|<>",
	"keywords: |afresh|narrowing|widening|undo|undo of a miss|only excluded words",
	"keywords: a |changed entry is passed|deleted entry is passed",
	"list: |*|@|@ with items hidden|empty|names|numbers",
	"a |wildcard in a simple argument|super-chain of empty chains|read goes past the matches",
	"a |master outgrows its capacity|detail outgrows its capacity|record is reused",
	"a detail |starts again|is emptied in a transaction",
	"a |primary address is free|primary address is taken|critical item is respelt",
	"an |empty result replaces another|empty chain|automatic entry goes|entry is not its own neighbour",
	"an entry moves on |a sorted path|an unsorted path",
	"HWMPUT |passes over a free record|reuses a record at the capacity",
	"|41 for want of a master entry",
	"|chain: a read goes on from a deleted entry|index: a read goes on from a deleted entry",
	"|B-tree: a read goes on from a deleted entry",
	"D-|ORDERS: an entry joins a chain that has drifted",
	"D-|NOTES: an entry joins a chain that has drifted",
	"D-|FIGURES: an entry joins a chain that has drifted",
	"read-ahead serves DBGET |2|3|5|6|25|26",
	"read-ahead outlasts a delete in |a serial read|a chain|a B-tree|an index|keywords",
	"read-ahead outlasts a move in |a serial read|a chain|a B-tree|an index",
	"a long chain is drained |forward|backward",
	"look-ahead serves DBGET 7| first| within another| with 17",
	"look-ahead serves DBFIND| first| within another| with 17| on an index item",
	"|chain: a read keeps to the end that was reported",
	"|B-tree: a read keeps to the end that was reported",
	"SQL |inserts|updates|deletes|is refused with 23503|is refused with 23505",
	"the second process |writes",
};

#define CASE_SIZE 80

static char reached[512][CASE_SIZE];
static int reached_count;

static bool
was_reached(const char *name)
{
	for (int i = 0; i < reached_count; i++)
		if (strcmp(reached[i], name) == 0)
			return true;
	return false;
}

void
reach(const char *format, ...)
{
	char name[CASE_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(name, sizeof(name), format, arguments);
	va_end(arguments);
	if (!was_reached(name) && reached_count < lengthof(reached))
		memcpy(reached[reached_count++], name, sizeof(name));
}

int
reach_print_missed(void)
{
	int missed = 0;

	for (int i = 0; i < lengthof(required); i++)
	{
		const char *line = required[i];

		for (const char *bar = strchr(line, '|'); bar; bar = strchr(bar + 1, '|'))
		{
			char name[CASE_SIZE];

			snprintf(name, sizeof(name), "%.*s%.*s", (int) strcspn(line, "|"), line,
					 (int) strcspn(bar + 1, "|"), bar + 1);
			if (!was_reached(name))
			{
				fprintf(stderr, "never reached: %s\n", name);
				missed++;
			}
		}
	}
	return missed;
}
