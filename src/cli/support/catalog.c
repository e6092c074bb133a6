/*
 * catalog.c
 *	  A live base's model, and the SQL names of its parts.
 */
#include "cli/support/catalog.h"

#include <stdlib.h>
#include <strings.h>

#include "cli/support/schema_file.h"
#include "cli/support/server.h"
#include "core/dbschema/text.h"
#include "core/wire/wire.h"

const char *
connect_to_base(const Arguments *arguments)
{
	static char base[TI_BASE_NAME_LENGTH + 1];

	required_base_name(arguments->operands[0], base);
	server_connect(arguments, false);

	/* This raises the error for a base that is missing or out of reach. */
	server_do("SELECT turboimage.base_name($1)", 1, base);
	return base;
}

/* A description hides what class 0 cannot reach, though PostgreSQL may let this role have all. */
static const TiSchema *
parse_schema_text(const char *base)
{
	char *text = server_value("SELECT turboimage.schema_text($1)", 1, base);
	const TiSchema *schema = schema_parse_stored(base, text);

	free(text);
	return schema;
}

static const TiSchema *
describe(const char *base)
{
	PGresult *result = server_checked(
		PQexecParams(server, "SELECT turboimage.describe($1)", 1, NULL, &base, NULL, NULL, 1));
	const uint8_t *message = (const uint8_t *) PQgetvalue(result, 0, 0);
	size_t size = PQgetlength(result, 0, 0);
	int version = ti_wire_version(message, size);
	TiAccess access;

	if (!ti_wire_is_known(version))
		fatal(
			"the server's extension speaks version %d of the protocol, and this command version %d",
			version, TI_WIRE_VERSION);
	if (!ti_description_decode(message + 2, size - 2, version, model_allocator(), &access))
		fatal("the server's description of base \"%s\" is malformed", base);
	PQclear(result);
	return access.user_class == TI_CREATOR_CLASS ? access.schema : parse_schema_text(base);
}

static long
number_at(const PGresult *result, int row, long most)
{
	long number = strtol(PQgetvalue(result, row, 0), NULL, 10);

	if (number < 1 || number > most)
		fatal("the base changed while it was being read");
	return number;
}

const Catalog *
catalog_read(const Arguments *arguments)
{
	static Catalog catalog;
	PGresult *result;

	catalog.name = connect_to_base(arguments);
	catalog.schema = describe(catalog.name);

	result = server_query("SELECT s.number, s.table_name, c.relname FROM turboimage.sets s "
						  "JOIN pg_class c ON c.oid = s.table_name WHERE s.base = $1",
						  1, catalog.name);
	for (int row = 0; row < PQntuples(result); row++)
	{
		long number = number_at(result, row, catalog.schema->set_count);

		catalog.tables[number] = string_of("%s", PQgetvalue(result, row, 1));
		catalog.table_names[number] = string_of("%s", PQgetvalue(result, row, 2));
	}
	PQclear(result);
	for (int number = 1; number <= catalog.schema->set_count; number++)
		if (!catalog.tables[number])
			fatal("set %s has no table; run \"turboimage verify %s\"",
				  ti_set(catalog.schema, number)->name, catalog.name);
	return &catalog;
}

static void
add_printed(void *buffer, const char *text, size_t length)
{
	buffer_add(buffer, text, length);
}

/* Without the one option that may be set while the base is in use. */
static Buffer
printed(const TiSchema *schema)
{
	TiSchema copy = *schema;
	Buffer text = {0};

	copy.options.access = true;
	ti_schema_print(&copy, (TiPrinter){add_printed, &text});
	return text;
}

void
catalog_require_current(const Catalog *catalog)
{
	Buffer then = printed(catalog->schema);
	Buffer now = printed(describe(catalog->name));

	if (then.length != now.length || memcmp(then.data, now.data, now.length) != 0)
		fatal("the schema of %s was changed meanwhile; run the command again", catalog->name);
	buffer_free(&then);
	buffer_free(&now);
}

void
catalog_column_names(const Catalog *catalog, const TiSet *set, char **names)
{
	PGresult *result = server_query("SELECT position, column_name FROM turboimage.fields "
									"WHERE base = $1 AND dset = $2",
									2, catalog->name, set->name);

	for (int row = 0; row < PQntuples(result); row++)
		names[number_at(result, row, set->field_count) - 1] =
			string_of("%s", PQgetvalue(result, row, 1));
	PQclear(result);
}

void
catalog_item_expressions(const Catalog *catalog, const TiSet *set, char **columns, char **bytes)
{
	PGresult *result = server_query(
		"SELECT position, quote_ident(column_name), format('turboimage.item_bytes(%I, _bytes, %L)', "
		"column_name, turboimage.item_layout(base, dset, item)) FROM turboimage.fields "
		"WHERE base = $1 AND dset = $2",
		2, catalog->name, set->name);

	if (PQntuples(result) != set->field_count)
		fatal("the base changed while it was being read");
	for (int row = 0; row < set->field_count; row++)
	{
		long field = number_at(result, row, set->field_count) - 1;

		columns[field] = string_of("%s", PQgetvalue(result, row, 1));
		bytes[field] = string_of("%s", PQgetvalue(result, row, 2));
	}
	PQclear(result);
}

void
check_users_query(const char *sql)
{
	server_do("RESET search_path", 0);
	PQclear(server_checked(PQprepare(server, "", sql, 0, NULL)));
}

const TiSet *
find_set(const TiSchema *schema, const char *name)
{
	long number = name[strspn(name, "0123456789")] == '\0' ? strtol(name, NULL, 10)
														   : ti_set_named(schema, name);

	return number >= 1 && number <= schema->set_count ? ti_set(schema, (int) number) : NULL;
}

const TiSet *
required_set(const TiSchema *schema, const char *name)
{
	const TiSet *set = find_set(schema, name);

	if (!set)
		fatal("the base has no set \"%s\"", name);
	return set;
}

/* One set's table can have another set's name in lower case, and export names files by table. */
const TiSet *
set_by_either_name(const Catalog *catalog, const char *name)
{
	int number = ti_set_named(catalog->schema, name);

	for (int each = 1; each <= catalog->schema->set_count; each++)
		if ((number == 0 ? strcasecmp : strcmp)(catalog->table_names[each], name) == 0)
			number = each;
	return number ? ti_set(catalog->schema, number) : NULL;
}

const TiSet *
catalog_set(const Catalog *catalog, const char *name)
{
	const TiSet *by_table =
		find_set(catalog->schema, name) ? NULL : set_by_either_name(catalog, name);

	return by_table ? by_table : required_set(catalog->schema, name);
}

const TiSchema *
schema_from_either(const Arguments *arguments)
{
	const char *path = arguments->value[FLAG_SCHEMA];
	SchemaFile file;

	if (!path && arguments->operand_count == 0)
	{
		report("error", "%s needs BASE or --schema", arguments->command);
		exit_for_usage(arguments->command);
	}
	if (!path)
		return catalog_read(arguments)->schema;

	schema_file_read(&file, path, arguments);
	if (!file.schema)
		exit(EXIT_FAULTS);
	buffer_free(&file.text);
	buffer_free(&file.options);
	return file.schema;
}
