/*
 * sql.c
 *	  The test's own connection: an SQL user beside the programs.
 */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <libpq-fe.h>

#include "arguments.h"
#include "check.h"
#include "reach.h"
#include "sql.h"

static PGconn *connection;
static char statement[8192];
static size_t used;

static void add(const char *format, ...) __attribute__((format(printf, 1, 2)));

static void
add(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	used += vsnprintf(statement + used, sizeof(statement) - used, format, arguments);
	va_end(arguments);
	if (used >= sizeof(statement))
		check_fail("a statement is too long");
}

static void
add_name(const char *before, const char *name)
{
	add("%s", before);
	for (; *name; name++)
		add("%c", *name == '-' ? '_' : tolower((unsigned char) *name));
}

/* Runs the statement, which must fail with "sqlstate" unless that is NULL. */
static PGresult *
run(const char *parameter, const char *sqlstate)
{
	PGresult *result =
		PQexecParams(connection, statement, parameter != NULL, NULL, &parameter, NULL, NULL, 0);
	const char *found = PQresultErrorField(result, PG_DIAG_SQLSTATE);

	used = 0;
	check_note("%s", statement);
	if (sqlstate ? found == NULL || strcmp(found, sqlstate) != 0
				 : PQresultStatus(result) == PGRES_FATAL_ERROR)
		check_fail("the model expects %s: %s", sqlstate ? sqlstate : "success",
				   PQerrorMessage(connection));
	if (sqlstate)
	{
		reach("SQL is refused with %s", sqlstate);
		store_allow_lost_records();
	}
	return result;
}

/* The characters that the test knows.  Only a key shows its NULs to SQL. */
static const char *
character(const Item *item, uint8_t byte)
{
	static const struct
	{
		uint8_t byte;
		const char *texts[CHARSET_COUNT];
	} known[] = {{0x80, {[WINDOWS1252] = "\u20AC"}},
				 {0xA1, {"\u00C0", "\u00A1", "\u00A1"}},
				 {0xC5, {"\u00E9", "\u00C5", "\u00C5"}},
				 {0xDE, {"\u00DF", "\u00DE", "\u00DE"}},
				 {'\'', {"''", "''", "''"}}};
	static char itself[2];

	for (int i = 0; i < lengthof(known); i++)
		if (known[i].byte == byte)
			return known[i].texts[layout_in_use()->charset];
	if (byte == '\0' && item->key && !item->plain)
		return "\u2400";
	itself[0] = (char) byte;
	return isprint(byte) && byte != '\\' ? itself : NULL;
}

/* Whether the test knows what SQL shows for a whole item. */
static bool
has_literal(const Item *item, const uint8_t *value)
{
	Decimal number;

	for (int i = 0; i < item->size; i++)
		if ((item_is_text(item) && character(item, value[i]) == NULL) ||
			(item_is_decimal(item) && i % item->width == 0 &&
			 !value_decimal(item, value + i, &number)))
			return false;
	return true;
}

static void
add_element(const Item *item, const uint8_t *value)
{
	int length = item->width;
	Decimal number;

	if (item_is_text(item))
	{
		while (length > 0 && value[length - 1] == ' ')
			length--;
		for (int i = 0; i < length; i++)
			add("%s", character(item, value[i]));
	}
	else if (item_is_decimal(item))
	{
		value_decimal(item, value, &number);
		add("%s%s", number.negative ? "-" : "", number.digits);
	}
	else if (item_is_real(item) && isnan(value_real(item, value)))
		add("NaN");
	else if (item_is_real(item))
		add("%.17g", value_real(item, value));
	else if (!item_is_integer(item))
		add("\\x%0*" PRIx64, 2 * length, value_bits(value, length));
	else if (item->type != 'K' && value[0] & 0x80)
		add("-%" PRIu64, -value_bits(value, length) & UINT64_MAX >> (64 - 8 * length));
	else
		add("%" PRIu64, value_bits(value, length));
	if (item->decimals != 0)
		add("e-%d", item->decimals);
}

static void
add_literal(const char *before, const Item *item, const uint8_t *value)
{
	add(item->count > 1 ? "%s'{\"" : "%s'", before);
	for (int at = 0; at < item->size; at += item->width)
	{
		add("%s", at > 0 ? "\",\"" : "");
		add_element(item, value + at);
	}
	add("%s", item->count > 1 ? "\"}'" : "'");
}

/* Gives a whole item the bytes that its value gets when SQL writes it. */
static void
spell_as_sql(const Item *item, uint8_t *value)
{
	for (uint8_t *at = value; at < value + item->size; at += item->width)
	{
		Decimal number;

		if (item_is_real(item) && isnan(value_real(item, at)))
			value_set_bits(at, item->width, item->width == 4 ? 0x7FC00000 : 0x7FF8000000000000);
		if (!item_is_decimal(item))
			continue;
		value_decimal(item, at, &number);
		value_set_decimal(item, at, number.digits, item_sign(item, number.negative));
	}
}

/* False if it finds no value that SQL can name. */
static bool
choose_value(const Set *set, const Field *field, uint8_t *image)
{
	uint8_t value[MAX_IMAGE];

	for (int tries = 0; tries < 10; tries++)
	{
		some_value(set, field, value);
		spell_as_sql(field->item, value);
		if (has_literal(field->item, value))
		{
			memcpy(image + field->offset, value, field->item->size);
			return true;
		}
	}
	return false;
}

static const char *
sqlstate_of(int condition)
{
	return condition == 0 ? NULL : condition == 43 ? "23505" : "23503";
}

static void
insert(const Set *set)
{
	uint8_t image[MAX_IMAGE];
	List list = {0};
	const Entry *entry;
	PGresult *result;
	int condition;

	for (const Field *field = set->fields; field < set->fields + set->field_count; field++)
	{
		bool needed = field_is_critical(set, field) || field == set->fields;

		memset(image + field->offset, item_is_text(field->item) ? ' ' : 0, field->item->size);
		spell_as_sql(field->item, image + field->offset);
		if ((needed || !one_in(4)) && choose_value(set, field, image))
			list.fields[list.count++] = field;
		else if (needed)
			return;
	}
	add_name("INSERT INTO model.", set->name);
	for (int i = 0; i < list.count; i++)
		add_name(i == 0 ? " (" : ", ", list.fields[i]->item->name);
	for (int i = 0; i < list.count; i++)
		add_literal(i == 0 ? ") VALUES (" : ", ", list.fields[i]->item,
					image + list.fields[i]->offset);
	add(") RETURNING _record");

	condition = store_put(set, image, false, &entry);
	result = run(NULL, sqlstate_of(condition));
	if (condition == 0)
	{
		int32_t record = (int32_t) strtol(PQgetvalue(result, 0, 0), NULL, 10);

		store_adopt_record(set, entry, record);
		if (record != entry->record)
			check_fail("the row is record %d, and the model's is %d", record, entry->record);
		reach("SQL inserts");
	}
	PQclear(result);
}

/* Assigning what SQL already shows may keep dirty bytes or clean them, so it is not tried. */
static bool
differs_visibly(const Item *item, const uint8_t *old, const uint8_t *value)
{
	for (int at = 0; at < item->size; at += item->width)
		if (item_is_text(item)
				? !has_literal(item, old) && (old[at] == value[at] || value[at] == ' ')
				: value_compare(item, old + at, value + at) == 0)
			return false;
	return true;
}

static void
update(const Set *set, const Entry *entry)
{
	const Field *field = &set->fields[below(set->field_count)];
	Entry changed = *entry;

	if (field == set->key || !choose_value(set, field, changed.image) ||
		!differs_visibly(field->item, entry->image + field->offset, changed.image + field->offset))
		return;
	add_name("UPDATE model.", set->name);
	add_name(" SET ", field->item->name);
	add_literal(" = ", field->item, changed.image + field->offset);
	add(" WHERE _record = %d", entry->record);
	PQclear(run(NULL, sqlstate_of(store_update(set, entry, changed.image))));
	reach("SQL updates");
}

void
sql_change(const Set *set, const Entry *entry)
{
	if (!one_in(4))
	{
		update(set, entry);
		return;
	}
	add_name("DELETE FROM model.", set->name);
	add(" WHERE _record = %d", entry->record);
	PQclear(run(NULL, sqlstate_of(store_delete(set, entry))));
	reach("SQL deletes");
}

void
sql_write(const Set *set, int population)
{
	const Entry *entry = some_entry(set);

	if (entry == NULL || (store_contents(set)->count < population && one_in(3)))
		insert(set);
	else
		sql_change(set, entry);
}

static void
expect_rows(int rows)
{
	PGresult *result = run(NULL, NULL);

	if (PQntuples(result) != rows)
		check_fail("%d rows, and the model has %d: %s", PQntuples(result), rows,
				   PQntuples(result) > 0 ? PQgetvalue(result, 0, 0) : "");
	PQclear(result);
}

void
sql_compare(void)
{
	for (int number = 1; number <= SET_COUNT; number++)
	{
		const Set *set = set_by_number(number);

		add_name("SELECT _record FROM model.", set->name);
		expect_rows(store_contents(set)->count);
		FOR_EACH_ENTRY (entry, set)
		{
			/* A restructuring has added it, and no call has shown its number yet. */
			if (entry->record == 0)
				continue;
			add_name("SELECT _record FROM model.", set->name);
			add(" WHERE _record = %d", entry->record);
			for (const Field *field = set->fields; field < set->fields + set->field_count; field++)
				if (has_literal(field->item, entry->image + field->offset))
				{
					add_name(" AND ", field->item->name);
					add_literal(" = ", field->item, entry->image + field->offset);
				}
			expect_rows(1);
		}
	}
	add("SELECT dset || ': ' || problem FROM turboimage.verify('%s')", BASE_NAME);
	expect_rows(0);
}

void
sql_create_base(void)
{
	char *schema;
	size_t size;
	FILE *out = open_memstream(&schema, &size);

	layout_print_schema(out);
	fclose(out);
	connection = PQconnectdb("client_encoding=UTF8 options=--client_min_messages=warning");
	used = 0;
	add("SELECT turboimage.dbschema($1)");
	PQclear(run(schema, NULL));
	free(schema);
}

void
sql_drop_base(void)
{
	PQclear(PQexec(connection, "DROP SCHEMA model CASCADE"));
	PQfinish(connection);
}
