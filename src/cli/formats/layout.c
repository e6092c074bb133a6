/*
 * layout.c
 *	  A set's entry as files see it.
 */
#include "cli/formats/layout.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/support/buffer.h"

static void
add_field(Layout *layout, const TiItem *item)
{
	Column column = {.plain_bytes = item->kind == TI_BYTES, .item = *item};

	column.item.plain_bytes = false;
	ti_item_derive(&column.item);
	column.integer = column.item;
	column.integer.decimals = 0;
	ti_item_clear(item, layout->blank_entry + layout->entry_size);

	for (int i = 0; i < column.item.elements; i++)
	{
		if (column.item.elements == 1)
			snprintf(column.label, LABEL_SIZE, "%s", item->name);
		else
			snprintf(column.label, LABEL_SIZE, "%s(%u)", item->name, (uint8_t) (i + 1));
		column.offset = layout->entry_size + i * column.item.width;
		layout->columns = grow_array(layout->columns, layout->column_count, sizeof(Column));
		layout->columns[layout->column_count++] = column;
	}
	layout->entry_size += item->size;
}

void
layout_init(Layout *layout, const TiSchema *schema, const TiSet *set)
{
	*layout = (Layout){.schema = schema, .set = set};
	for (int field = 0; field < set->field_count; field++)
	{
		layout->first_column[field] = layout->column_count;
		add_field(layout, ti_item(schema, set->fields[field].item));
	}
}

void
layout_free(Layout *layout)
{
	for (int field = 0; field < layout->set->field_count; field++)
		free(layout->sql_names[field]);
	free(layout->columns);
}
