/*
 * test_status.c
 *	  The texts of conditions, and that the header and the manual list the same ones.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "core/model/schema.h"
#include "core/model/status.h"

#define LIMIT 2000 /* beyond any condition, either way */

typedef bool Conditions[2 * LIMIT + 1];

static const char *
text_of(int condition, int element3, int intrinsic, int mode)
{
	static char text[TI_MESSAGE_LENGTH + 1];
	int length = ti_status_text(condition, element3, intrinsic, mode, text);

	assert_in_range(length, 1, TI_MESSAGE_LENGTH);
	assert_int_equal(length, strlen(text));
	return text;
}

static void
add(Conditions conditions, long first, long last)
{
	assert_true(first >= -LIMIT && last <= LIMIT);
	for (long condition = first; condition <= last; condition++)
		conditions[condition + LIMIT] = true;
}

static void
expect_exactly_those_with_texts(const Conditions listed, const char *file)
{
	for (int condition = -LIMIT; condition <= LIMIT; condition++)
	{
		bool has_text = strstr(text_of(condition, 0, 0, 0), "UNRECOGNIZED") == NULL;

		if (has_text != listed[condition + LIMIT])
			fail_msg("%s and the texts disagree about %d", file, condition);
	}
}

static void
test_texts_known_from_hp(void **state)
{
	(void) state;
	assert_string_equal(text_of(-12, 0, 407, 1), "DBPUT CALLED WITHOUT COVERING LOCK IN EFFECT");
	assert_string_equal(text_of(17, 0, 404, 1),
						"THERE IS NO CHAIN FOR THE SPECIFIED SEARCH ITEM VALUE");
	assert_string_equal(text_of(-1, 91, 401, 1), "DATABASE OPEN EXCLUSIVELY");
	assert_string_equal(text_of(-4711, 0, 401, 1), "UNRECOGNIZED RETURN STATUS: -4711");
}

static void
test_text_names_the_cause(void **state)
{
	(void) state;
	assert_non_null(strstr(text_of(17, 0, TI_DBGET, 7), "KEY"));
	assert_non_null(strstr(text_of(17, 0, TI_DBGET, 4), "RECORD"));
	assert_non_null(strstr(text_of(17, 0, TI_DBDELETE, 1), "CURRENT"));
	assert_non_null(strstr(text_of(-21, 0, TI_DBOPEN, 1), "PASSWORD"));
	assert_non_null(strstr(text_of(-1, 52, TI_DBOPEN, 1), "NO SUCH"));
	assert_non_null(strstr(text_of(-31, 0, TI_DBINFO, 405), "DBINFO MODE 405"));
	assert_non_null(strstr(text_of(116, 0, TI_DBPUT, 1), "PATH 16"));
	assert_non_null(strstr(text_of(41, 103, TI_DBUPDATE, 1), "PATH 3"));
	assert_null(strstr(text_of(41, 0, TI_DBUPDATE, 1), "PATH"));

	/* Element 3 of other conditions is left over from an earlier call. */
	assert_null(strstr(text_of(43, 103, TI_DBPUT, 1), "PATH"));
}

static void
test_every_text_fits(void **state)
{
	static const int details[] = {0, 1, 4, 7, 48, 52, 90, 91, 116, INT16_MIN};

	(void) state;
	for (int condition = -1000; condition <= 200; condition++)
	{
		for (int intrinsic = 400; intrinsic <= 423; intrinsic++)
		{
			for (size_t i = 0; i < sizeof(details) / sizeof(details[0]); i++)
				assert_null(strpbrk(text_of(condition, details[i], intrinsic, details[i]),
									"abcdefghijklmnopqrstuvwxyz"));
		}
	}
}

static void
test_intrinsic_names(void **state)
{
	(void) state;
	assert_string_equal(ti_intrinsic_name(401), "DBOPEN");
	assert_string_equal(ti_intrinsic_name(411), "DBCONTROL");
	assert_string_equal(ti_intrinsic_name(422), "DBXUNDO");
	assert_null(ti_intrinsic_name(-1));
	assert_null(ti_intrinsic_name(415));
	assert_null(ti_intrinsic_name(423));
}

static void
test_header_lists_every_condition(void **state)
{
	const char *path = "src/core/model/status.h";
	FILE *file = fopen(path, "r");
	Conditions listed = {false};
	bool inside = false;
	char line[256];

	(void) state;
	assert_non_null(file);
	while (fgets(line, sizeof(line), file) != NULL)
	{
		const char *value = strstr(line, " = ");
		long condition;

		inside = strstr(line, "TI_OK =") != NULL || (inside && line[0] != '}');
		if (!inside || value == NULL)
			continue;
		condition = strtol(value + 3, NULL, 10);
		if (condition == TI_NO_MASTER_ENTRY)
			add(listed, condition + 1, condition + TI_MAX_DETAIL_PATHS);
		else
			add(listed, condition, condition);
	}
	fclose(file);
	expect_exactly_those_with_texts(listed, path);
}

/* A row of the manual begins "| 17 |" or "| 101 to 116 |". */
static void
test_manual_lists_every_condition(void **state)
{
	const char *path = "docs/status-codes.md";
	FILE *file = fopen(path, "r");
	Conditions listed = {false};
	bool inside = false;
	char line[1024];

	(void) state;
	assert_non_null(file);
	while (fgets(line, sizeof(line), file) != NULL)
	{
		char *end;
		long first;

		inside = strncmp(line, "| Code |", 8) == 0 || (inside && line[0] == '|');
		if (!inside)
			continue;
		first = strtol(line + 1, &end, 10);
		if (end != line + 1)
			add(listed, first, strncmp(end, " to ", 4) == 0 ? strtol(end + 4, NULL, 10) : first);
	}
	fclose(file);
	expect_exactly_those_with_texts(listed, path);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_texts_known_from_hp),
		cmocka_unit_test(test_text_names_the_cause),
		cmocka_unit_test(test_every_text_fits),
		cmocka_unit_test(test_intrinsic_names),
		cmocka_unit_test(test_header_lists_every_condition),
		cmocka_unit_test(test_manual_lists_every_condition),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
