/*
 * names.c
 *	  The SQL names of bases, sets and items.
 *
 * Tables and columns are named once, at creation, and are found afterwards through _root and by
 * position.  So a word that a later PostgreSQL reserves does not cut a base off from its data.
 */
#include "postgres.h"

#include "catalog/heap.h"
#include "catalog/namespace.h"
#include "common/keywords.h"
#include "utils/formatting.h"

#include "server/catalog/names.h"
#include "server/catalog/root.h"

/* Whether quote_ident() would quote this lower-case word. */
static bool
is_keyword(const char *word)
{
	int keyword = ScanKeywordLookup(word, &ScanKeywords);

	return keyword >= 0 && ScanKeywordCategories[keyword] != UNRESERVED_KEYWORD;
}

static bool
is_reserved_schema(const char *name)
{
	return is_keyword(name) || strcmp(name, "public") == 0 || strcmp(name, "turboimage") == 0 ||
		   strcmp(name, "information_schema") == 0;
}

static bool
is_reserved_table(const char *name)
{
	/* The record index of "free_by" would be FREE_RECORD_INDEX. */
	return is_keyword(name) || strcmp(name, "free_by") == 0;
}

static bool
is_reserved_column(const char *name)
{
	return is_keyword(name) || SystemAttributeByName(name) != NULL;
}

char *
base_schema_name(const char *name)
{
	char *plain = asc_tolower(name, strlen(name));
	Oid namespace;

	for (char *dot = strchr(plain, '.'); dot != NULL; dot = strchr(dot, '.'))
		*dot = '_';
	if (!is_reserved_schema(plain))
		return plain;

	/* The base may be older than the keyword. */
	namespace = get_namespace_oid(plain, true);
	if (OidIsValid(namespace) && OidIsValid(base_in_namespace(namespace)))
		return plain;
	return psprintf("%s_", plain);
}

char *
schema_base_name(const char *schema_name)
{
	size_t length = strlen(schema_name);
	char name[TI_BASE_NAME_LENGTH + 1];

	if (length > 0 && schema_name[length - 1] == '_')
		length--;
	if (!ti_base_name(schema_name, length, name) ||
		strcmp(base_schema_name(name), schema_name) != 0)
		return NULL;
	return pstrdup(name);
}

static bool
is_among(const char *name, char *const *names, int count)
{
	for (int i = 0; i < count; i++)
	{
		if (strcmp(name, names[i]) == 0)
			return true;
	}
	return false;
}

static char *
unused_name(const char *image_name, bool (*is_reserved)(const char *), char *const *earlier,
			int count)
{
	char *stem = ti_name_stem(image_name, palloc(TI_STEM_SIZE), TI_STEM_SIZE);
	char *name = is_reserved(stem) ? psprintf("%s_", stem) : stem;

	for (int number = 2; is_among(name, earlier, count); number++)
		name = psprintf("%s_%d", stem, number);
	return name;
}

char **
table_names(const TiSchema *schema)
{
	char **names = palloc(schema->set_count * sizeof(char *));

	for (int i = 0; i < schema->set_count; i++)
		names[i] = unused_name(schema->sets[i].name, is_reserved_table, names, i);
	return names;
}

char **
column_names(const TiSchema *schema)
{
	char **names = palloc(schema->item_count * sizeof(char *));

	for (int i = 0; i < schema->item_count; i++)
		names[i] = unused_name(schema->items[i].name, is_reserved_column, names, i);
	return names;
}
