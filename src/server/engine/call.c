/*
 * call.c
 *	  What the intrinsics share.
 */
#include "postgres.h"

#include "access/xact.h"
#include "utils/snapmgr.h"

#include "server/catalog/privileges.h"
#include "server/engine/call.h"

void
malformed_request(const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_PROTOCOL_VIOLATION), errmsg("malformed turboimage request"),
			errdetail_internal("%s", detail));
}

uint8 *
append_space(StringInfo body, size_t size)
{
	enlargeStringInfo(body, (int) size);
	body->len += (int) size;
	return (uint8 *) body->data + body->len - size;
}

int
call_read_list(Call *call)
{
	TiList *list = &call->request->list;
	int condition = ti_check_list(&call->open->access, call->table->set, list);

	for (int i = 0; condition == TI_OK && i < list->count; i++)
		call->columns[i] = table_column(call->table, list->items[i]);
	return condition;
}

const Path *
call_visible_path(const Call *call)
{
	const Path *path;

	if (call->cursor->path == 0)
		return NULL;
	path = &call->table->paths[call->cursor->path - 1];
	return privilege_held(call->table, ACL_SELECT, &path->search, 1) ? path : NULL;
}

void
call_report_place(Call *call)
{
	const Cursor *cursor = call->cursor;
	TiResult *result = &call->reply->result;

	result->record = cursor->place.record;
	result->count = cursor->count;
	result->backward = cursor->place.backward;
	result->forward = cursor->place.forward;
}

int
call_with_snapshot(Call *call, int (*run)(Call *call))
{
	int condition;

	/* As in any volatile function, a call sees what came before it in the same statement. */
	CommandCounterIncrement();
	PushActiveSnapshot(GetTransactionSnapshot());
	condition = run(call);
	PopActiveSnapshot();
	return condition;
}
