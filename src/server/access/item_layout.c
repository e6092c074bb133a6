/*
 * item_layout.c
 *	  What turboimage.item_bytes() must be told about a field.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "core/model/options.h"
#include "server/access/item_layout.h"

char *
item_layout(const TiSchema *schema, const TiSet *set, int field)
{
	int number = set->fields[field].item;
	const TiItem *item = ti_item(schema, number);
	char value[TI_OPTION_VALUE_SIZE];
	const char *option;
	StringInfoData layout;

	initStringInfo(&layout);
	for (int i = item_can_be_patched(item) ? 0 : field; i <= field; i++)
	{
		char type[TI_TYPE_SIZE];

		ti_item_type(ti_item(schema, set->fields[i].item), type);
		appendStringInfo(&layout, "%s%s", type, i < field ? " " : "");
	}
	for (int i = 0; (option = ti_option_get(schema, TI_ITEM_OPTION, number, i, value)) != NULL; i++)
	{
		if (!ti_option_is_default(schema, TI_ITEM_OPTION, number, i))
			appendStringInfo(&layout, " %s=%s", option, value);
	}
	if (item->kind == TI_TEXT && schema->options.charset != TI_ROMAN8)
		appendStringInfo(&layout, " charset=%s", ti_charset_name(schema->options.charset));
	return layout.data;
}
