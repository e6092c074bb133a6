/*
 * utility.c
 *	  DBUTIL's work, and verify: each a thin face on the SQL function of the same purpose.
 */
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/support/buffer.h"
#include "cli/support/catalog.h"
#include "cli/support/schema_file.h"
#include "cli/support/server.h"
#include "cli/support/terminal.h"

static void
confirm(const Arguments *arguments, const char *action, const char *base)
{
	char *answer;

	if (arguments->value[FLAG_YES])
		return;
	if (!isatty(STDIN_FILENO))
		fatal("there is no terminal to ask on; say --yes to %s %s", action, base);
	fprintf(stderr, "Really %s %s, in database \"%s\"? [y/N] ", action, base, PQdb(server));
	answer = read_answer();
	if (!answer || (strcasecmp(answer, "y") != 0 && strcasecmp(answer, "yes") != 0))
		fatal("nothing was changed");
	free(answer);
}

static const char *
user_class(const char *operand)
{
	if (operand[0] == '\0' || operand[strspn(operand, "0123456789")] != '\0')
		fatal("a user class is a number, and \"%s\" is not", operand);
	return operand;
}

ExitCode
run_verify(const Arguments *arguments)
{
	char base[TI_BASE_NAME_LENGTH + 1];
	bool repair = arguments->value[FLAG_REPAIR] != NULL;
	PGresult *result;
	long left = 0;
	long found;

	/* The base may be too damaged for anything else. */
	required_base_name(arguments->operands[0], base);
	server_connect(arguments, false);
	result = server_query("SELECT dset, problem, repaired FROM turboimage.verify($1, $2)", 2, base,
						  repair ? "true" : "false");
	found = PQntuples(result);
	for (int row = 0; row < found; row++)
	{
		bool repaired = PQgetvalue(result, row, 2)[0] == 't';

		mask_control_characters(PQgetvalue(result, row, 1));
		printf("%s: %s%s\n", PQgetisnull(result, row, 0) ? base : PQgetvalue(result, row, 0),
			   PQgetvalue(result, row, 1), repaired ? " (repaired)" : "");
		left += !repaired;
	}
	PQclear(result);

	if (left == 0)
	{
		report_result(found > 0 ? "%s is repaired" : "%s is sound", base);
		return EXIT_DONE;
	}
	report("error", "%s has %ld %s", base, left, plural(left, "problem", "problems"));
	if (!repair)
		report("hint", "With --repair, what can be derived from the entries is put right.");
	return EXIT_FAULTS;
}

ExitCode
run_set(const Arguments *arguments)
{
	const char *base = connect_to_base(arguments);

	server_do("BEGIN", 0);
	for (int i = 1; i < arguments->operand_count; i++)
	{
		const char *assignment = arguments->operands[i];
		int length = (int) strcspn(assignment, "=");
		char *name = string_of("%.*s", length, assignment);

		if (strncasecmp(name, "password", strlen("password")) == 0)
			fatal("use \"turboimage password %s CLASS\", which keeps passwords off command lines",
				  base);
		if (assignment[length] == '\0')
			fatal("\"%s\" has no \"=\" and value", assignment);
		if (strcasecmp(name, "owner") == 0 && !arguments->value[FLAG_SET])
			server_do("SELECT turboimage.set_owner($1, quote_ident($2)::regrole)", 2, base,
					  assignment + length + 1);
		else
			server_do("SELECT turboimage.set_option($1, $2, $3, $4)", 4, base, name,
					  assignment + length + 1, arguments->value[FLAG_SET]);
		free(name);
	}
	server_do("COMMIT", 0);
	return EXIT_DONE;
}

static char *
new_password(void)
{
	bool asking = isatty(STDIN_FILENO);
	char *password = asking ? ask_secret("New password: ") : read_answer();

	if (!password || password[0] == '\0')
		fatal("no password was given; --remove leaves a class without one");
	if (asking)
	{
		char *again = ask_secret("Enter it again: ");

		if (!again || strcmp(password, again) != 0)
			fatal("the passwords differ");
		free(again);
	}
	return password;
}

ExitCode
run_password(const Arguments *arguments)
{
	const char *class = user_class(arguments->operands[1]);
	const char *base = connect_to_base(arguments);
	char *password = arguments->value[FLAG_REMOVE] ? NULL : new_password();

	server_do("SELECT turboimage.set_password($1, $2, $3)", 3, base, class, password);
	free(password);
	return EXIT_DONE;
}

ExitCode
run_grant(const Arguments *arguments)
{
	const char *class = user_class(arguments->operands[1]);

	server_do("SELECT turboimage.grant_class($1, $2, quote_ident($3)::regrole)", 3,
			  connect_to_base(arguments), class, arguments->operands[2]);
	return EXIT_DONE;
}

static ExitCode
erase_set(const Arguments *arguments)
{
	const Catalog *catalog = catalog_read(arguments);
	const TiSet *set = catalog_set(catalog, arguments->value[FLAG_SET]);
	char *action = string_of("erase every entry of set %s of", set->name);

	confirm(arguments, action, catalog->name);
	free(action);
	server_do("SELECT turboimage.erase($1, $2)", 2, catalog->name, set->name);
	report_result("SET %s ERASED", set->name);
	return EXIT_DONE;
}

ExitCode
run_erase(const Arguments *arguments)
{
	const char *base;

	if (arguments->value[FLAG_SET])
		return erase_set(arguments);
	base = connect_to_base(arguments);
	confirm(arguments, "erase every entry of", base);
	server_do("SELECT turboimage.erase($1)", 1, base);
	report_result("BASE %s ERASED", base);
	return EXIT_DONE;
}

static long
take_count(char *value)
{
	long count = strtol(value, NULL, 10);

	free(value);
	return count;
}

ExitCode
run_repack(const Arguments *arguments)
{
	const Catalog *catalog = catalog_read(arguments);
	const TiSet *set = catalog_set(catalog, arguments->operands[1]);
	long entries;

	report_progress("%s: repacking", set->name);
	entries = take_count(server_value("SELECT turboimage.repack($1, $2, $3, $4)", 4, catalog->name,
									  set->name, arguments->value[FLAG_PATH],
									  arguments->value[FLAG_SERIAL] ? "true" : "false"));
	report_result("SET %s REPACKED: %ld %s, with new record numbers", set->name, entries,
				  plural(entries, "entry", "entries"));
	return EXIT_DONE;
}

ExitCode
run_copy(const Arguments *arguments)
{
	char name[TI_BASE_NAME_LENGTH + 1];
	const char *base;
	long entries;

	required_base_name(arguments->operands[1], name);
	base = connect_to_base(arguments);
	report_progress("%s: copying", base);
	entries = take_count(server_value("SELECT turboimage.copy($1, $2)", 2, base, name));
	report_result("BASE %s COPIED TO %s: %ld %s", base, name, entries,
				  plural(entries, "entry", "entries"));
	return EXIT_DONE;
}

ExitCode
run_purge(const Arguments *arguments)
{
	const char *base = connect_to_base(arguments);

	confirm(arguments, "purge every set and entry of", base);
	server_do("SELECT turboimage.purge($1)", 1, base);
	report_result("BASE %s PURGED", base);
	return EXIT_DONE;
}

ExitCode
run_index_command(const Arguments *arguments)
{
	const char *base = connect_to_base(arguments);
	char *sql = string_of("SELECT turboimage.%s($1, $2)", arguments->command);

	if (strcmp(arguments->command, "dropindex") == 0)
		confirm(arguments,
				arguments->operand_count > 1 ? "drop these B-trees of" : "drop every B-tree of",
				base);
	server_do("BEGIN", 0);
	if (arguments->operand_count == 1)
		server_do(sql, 2, base, NULL);
	for (int i = 1; i < arguments->operand_count; i++)
		server_do(sql, 2, base, arguments->operands[i]);
	server_do("COMMIT", 0);
	free(sql);
	return EXIT_DONE;
}
