/*
 * renumber.c
 *	  Moving counts and free records to their sets' new numbers, without a look at any entry.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/restructure/apply/apply.h"
#include "server/storage/counts/counts.h"

void
renumber_sets(const Change *change)
{
	const char *counts = qualified_name(change->old, COUNTS_TABLE);
	const char *free = qualified_name(change->old, FREE_TABLE);
	StringInfoData numbers;
	const char *new_number;
	bool any = false;

	initStringInfo(&numbers);
	for (int old = 1; old <= change->old->schema->set_count; old++)
	{
		appendStringInfo(&numbers, "%s%d", old > 1 ? "," : "", change->new_sets[old]);
		any |= change->new_sets[old] != old;
	}
	if (!any)
		return;
	counts_flush(change->old);

	/* Rows first go to numbers that no set has, since two sets may exchange theirs. */
	new_number = psprintf("('{%s}'::integer[])", numbers.data);
	ddl_run("DELETE FROM %1$s WHERE %2$s[set] = 0; "
			"UPDATE %1$s SET set = -%2$s[set] WHERE %2$s[set] <> set; "
			"UPDATE %1$s SET set = -set WHERE set < 0",
			free, new_number);

	ddl_run(
		"DELETE FROM %1$s WHERE %2$s[get_byte(chain, 0)] = 0; "
		"UPDATE %1$s SET chain = decode('00', 'hex') || chain WHERE %2$s[get_byte(chain, 0)] <> get_byte(chain, 0); "
		"UPDATE %1$s SET chain = set_byte(substr(chain, 2), 0, %2$s[get_byte(chain, 1)]) "
		"WHERE get_byte(chain, 0) = 0",
		counts, new_number);
}
