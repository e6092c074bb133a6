/*
 * writing.c
 *	  What ADD, REPLACE and DELETE share.
 */
#include "cli/query/writing.h"

#define SUBSYSTEMS_MAY_WRITE 3

void
require_write_access(const Part *part, TiIntrinsic intrinsic)
{
	const OpenBase *base = part->base;
	int condition = ti_check_call(&base->access, intrinsic, part->set->number, 1);

	if (base->access.schema->options.subsystems != SUBSYSTEMS_MAY_WRITE)
		fatal("the option \"subsystems\" of %s lets QUERY only read", base->name);
	if (condition == TI_WRONG_OPEN_MODE)
		fatal("ILLEGAL ACCESS: %s is open in mode %d, and this needs mode %s", base->name,
			  base->access.open_mode, intrinsic == TI_DBUPDATE ? "1 to 4" : "1, 3 or 4");
	if (condition == TI_AUTOMATIC_MASTER)
		fatal("ILLEGAL ACCESS: %s is an automatic master", part->set->name);
	if (condition != TI_OK)
		fatal("ILLEGAL ACCESS: user class %d may not write %s", base->access.user_class,
			  part->set->name);
}

static void
list_item(NewValues *values, const Field *field)
{
	for (int i = 0; i < values->list.count; i++)
		if (values->list.items[i] == field->number)
			return;
	values->list.items[values->list.count++] = field->number;
	values->offsets[field->number] = values->list.size;
	values->list.size += field->item->size;
}

void
set_new_value(NewValues *values, const Field *field, const char *text)
{
	const uint8_t *value = stored_value(field, text, field->item->type == 'U');

	list_item(values, field);
	if (values->given[new_value_offset(values, field)])
		fatal("%s is given twice", field_label(field));
	memcpy(values->bytes + new_value_offset(values, field), value, field->item->width);
	memset(values->given + new_value_offset(values, field), true, field->item->width);
}

void
calls_add_write(Calls *calls, const Part *part, TiIntrinsic intrinsic, const TiList *list,
				const uint8_t *data)
{
	static TiRequest request = {.mode = 1};

	request.intrinsic = intrinsic;
	request.set = part->set->number;
	ti_list_copy(&request.list, list);
	request.data = data;
	request.data_size = list->size;
	calls_add(calls, part->base, &request);
}
