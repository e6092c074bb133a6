/*
 * twin.c
 *	  For tests of DUALMODE: SHOP is the reference, and TWIN is our side.
 */
#include "twin.h"

#define LOG "build/log/dual-client.log"

void
set_dual_variables(void)
{
	setenv("TURBOIMAGE_DUALMODE", "@", 1);
	setenv("TURBOIMAGE_DUALMODE_LOG", LOG, 1);
	setenv("TURBOIMAGE_DUALMODE_TIMEOUT", "120000", 1);
	setenv("TURBOIMAGE_BASE_SHOP", "TWIN", 1);
	fclose(fopen(LOG, "w"));
}

void
create_variant(const char *name, const char *piece, const char *replacement)
{
	sql("SELECT turboimage.dbschema(replace(replace('%s', 'BASE SHOP', 'BASE %s'), '%s', '%s'))",
		shop_schema, name, piece, replacement);
}

void
open_beside(const char *piece, const char *replacement)
{
	set_dual_variables();
	create_variant("TWIN", piece, replacement);
	sql("INSERT INTO twin.parts (code) VALUES ('AB2'), ('AC1'), ('AB1'), ('AB3'), ('B1')");
	assert_ok(set_up_shop(NULL));
}

int
set_up_twins(void **state)
{
	(void) state;
	open_beside("", "");
	return 0;
}

const char *
logged(const char *word)
{
	static char text[16384];
	char line[4096];
	FILE *log = fopen(LOG, "r");
	size_t length = 0;

	assert_non_null(log);
	text[0] = '\0';
	while (fgets(line, sizeof(line), log) != NULL)
		if (strstr(line, word) != NULL && length + sizeof(line) < sizeof(text))
			length += (size_t) sprintf(text + length, "%s", strstr(line, word));
	fclose(log);
	return text;
}

void
assert_in_step(void)
{
	static const char *const tables[] = {"parts", "moves"};

	assert_string_equal(logged("real="), "");
	for (size_t i = 0; i < LENGTH_OF(tables); i++)
		assert_string_equal(
			sql("WITH both_sides AS (SELECT 1 AS side, to_jsonb(t) - '_record' - '_chain1' - "
				"'_chain2' AS entry FROM shop.%s t UNION ALL SELECT -1, to_jsonb(t) - '_record' - "
				"'_chain1' - '_chain2' FROM twin.%s t) "
				"SELECT entry FROM both_sides GROUP BY 1 HAVING sum(side) <> 0",
				tables[i], tables[i]),
			"");
}

void
load_crossed_moves(void)
{
	load_moves("AB1", 3);
	sql("INSERT INTO twin.moves VALUES ('AB1', 1, generate_series(7, 10));"
		"DELETE FROM twin.moves WHERE seq = 7; DELETE FROM twin.moves WHERE seq = 8;"
		"DELETE FROM twin.moves WHERE seq = 9");
	sql("INSERT INTO twin.moves VALUES ('AB1', 1, generate_series(1, 3))");
	sql("DELETE FROM twin.moves WHERE seq = 10");
	assert_string_equal(sql("SELECT string_agg(seq::text, ' ' ORDER BY _record) FROM twin.moves"),
						"3 2 1");
}
