/*
 * show.c
 *	  The "show" command: the catalog views as tables or JSON, and a base's schema text.
 */
#include <stdlib.h>
#include <strings.h>

#include "cli/commands/commands.h"
#include "cli/support/buffer.h"
#include "cli/support/catalog.h"
#include "cli/support/server.h"

#define OPTIONS "string_agg(key || '=' || value, ' ' ORDER BY key) FROM jsonb_each_text(options)"

#define MAX_COLUMNS 12

/* Each is also a key of show()'s result. */
static const struct
{
	const char *name;
	const char *sql;
} parts[] = {
	{"options", "SELECT key AS option, value FROM turboimage.bases, jsonb_each_text(options) "
				"WHERE base = $1 UNION ALL "
				"SELECT 'owner', owner::text FROM turboimage.bases WHERE base = $1 UNION ALL "
				"SELECT 'passwords', array_to_string(password_classes, ' ') FROM turboimage.bases "
				"WHERE base = $1 ORDER BY 1"},
	{"sets", "SELECT number, name, type, entries, capacity, table_name AS table, "
			 "(SELECT " OPTIONS ") AS options "
			 "FROM turboimage.sets WHERE base = $1 ORDER BY number"},
	{"items", "SELECT number, name, type, size AS bytes, "
			  "(SELECT " OPTIONS " WHERE value NOT IN ('off', '0', 'default')) AS options "
			  "FROM turboimage.items WHERE base = $1 ORDER BY number"},
	{"paths",
	 "SELECT detail, number, search_item, master, sort_item, "
	 "CASE WHEN is_primary THEN 'yes' END AS primary FROM turboimage.paths WHERE base = $1"},
	{"indexes", "SELECT dset AS set, kind, name, array_to_string(segments, ', ') AS segments "
				"FROM turboimage.indexes WHERE base = $1"},
	{"users", "SELECT pid, process_id, role, user_name, mode, class, "
			  "date_trunc('second', since) AS since FROM turboimage.opens WHERE base = $1 "
			  "ORDER BY opens.since"},
	{"locks", "SELECT pid, kind, dset AS set, item, op, value, "
			  "CASE WHEN granted THEN 'held' ELSE 'waiting' END AS state, "
			  "array_to_string(waiting_for, ' ') AS waiting_for FROM turboimage.locks "
			  "WHERE base = $1 ORDER BY since"},
};

static const char *
cell_of(const PGresult *result, int row, int column)
{
	return row < 0 ? PQfname(result, column) : PQgetvalue(result, row, column);
}

static int
width_of(const char *utf8)
{
	int width = 0;

	for (; *utf8; utf8++)
		width += (*utf8 & 0xC0) != 0x80;
	return width;
}

static bool
is_integer(const PGresult *result, int column)
{
	const Oid int8 = 20;
	const Oid int4 = 23;

	return PQftype(result, column) == int8 || PQftype(result, column) == int4;
}

/* Row -1 is the heading. */
static void
print_table(PGresult *result)
{
	int widths[MAX_COLUMNS] = {0};
	Buffer line = {0};

	for (int row = -1; row < PQntuples(result); row++)
		for (int column = 0; column < PQnfields(result); column++)
			if (width_of(cell_of(result, row, column)) > widths[column])
				widths[column] = width_of(cell_of(result, row, column));

	for (int row = -1; row < PQntuples(result); row++)
	{
		line.length = 0;
		for (int column = 0; column < PQnfields(result); column++)
		{
			const char *text = cell_of(result, row, column);
			int padding = widths[column] - width_of(text);
			int before = is_integer(result, column) ? padding : 0;

			buffer_printf(&line, "%*s%s%*s  ", before, "", text, padding - before, "");
		}
		while (line.length > 0 && line.data[line.length - 1] == ' ')
			line.length--;
		mask_control_characters(buffer_string(&line));
		puts(line.data);
	}
	buffer_free(&line);
	PQclear(result);
}

static void
print_value(char *value, const char *ending)
{
	printf("%s%s", value ? value : "null", ending);
	free(value);
}

static void
show_bases(const Arguments *arguments)
{
	server_connect(arguments, false);
	if (arguments->value[FLAG_JSON])
		print_value(server_value("SELECT jsonb_pretty(coalesce(jsonb_agg(b ORDER BY base), '[]')) "
								 "FROM turboimage.bases b",
								 0),
					"\n");
	else
		print_table(server_query("SELECT base, schema_name AS schema, owner, problem "
								 "FROM turboimage.bases ORDER BY base",
								 0));
}

static void
show_everything(const char *base)
{
	for (size_t i = 0; i < lengthof(parts); i++)
	{
		PGresult *result = server_query(parts[i].sql, 1, base);

		printf("%s%s of %s:%s\n", i > 0 ? "\n" : "", parts[i].name, base,
			   PQntuples(result) > 0 ? "" : " none");
		if (PQntuples(result) > 0)
			print_table(result);
		else
			PQclear(result);
	}
}

static void
show_part(const Arguments *arguments, const char *name)
{
	size_t i = 0;

	while (i < lengthof(parts) && strcasecmp(parts[i].name, name) != 0)
		i++;
	if (i == lengthof(parts))
		fatal("\"%s\" cannot be shown; say options, sets, items, paths, indexes, users, locks or "
			  "schema",
			  name);
	if (arguments->value[FLAG_JSON])
		print_value(server_value("SELECT jsonb_pretty(turboimage.show($1) -> $2::text)", 2,
								 connect_to_base(arguments), parts[i].name),
					"\n");
	else
		print_table(server_query(parts[i].sql, 1, connect_to_base(arguments)));
}

ExitCode
run_show(const Arguments *arguments)
{
	const char *part = arguments->operand_count > 1 ? arguments->operands[1] : NULL;
	bool json = arguments->value[FLAG_JSON] != NULL;

	if (arguments->operand_count == 0)
		show_bases(arguments);
	else if (part && strcasecmp(part, "schema") == 0)
		print_value(server_value(json ? "SELECT to_jsonb(turboimage.schema_text($1))"
									  : "SELECT turboimage.schema_text($1)",
								 1, connect_to_base(arguments)),
					json ? "\n" : "");
	else if (part)
		show_part(arguments, part);
	else if (json)
		print_value(
			server_value("SELECT jsonb_pretty(turboimage.show($1))", 1, connect_to_base(arguments)),
			"\n");
	else
		show_everything(connect_to_base(arguments));
	return EXIT_DONE;
}
