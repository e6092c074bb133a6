/*
 * open.c
 *	  This session's opens.
 */
#include "postgres.h"

#include "access/xact.h"
#include "access/xlog.h"
#include "utils/memutils.h"

#include "server/admin/utilities/passwords.h"
#include "server/catalog/privileges.h"
#include "server/engine/open.h"
#include "server/engine/statistics.h"

#define IMPLICIT_OPEN_MODE 5

static List *opens;

int
open_count(void)
{
	ListCell *cell;
	int count = 0;

	foreach (cell, opens)
		count += ((Open *) lfirst(cell))->kind != OPEN_IMPLICIT;
	return count;
}

void
open_forget_changes(SubTransactionId since)
{
	ListCell *cell;

	foreach (cell, opens)
	{
		Open *open = lfirst(cell);

		if (open->first_change >= since)
			open->first_change = InvalidSubTransactionId;
	}
}

static int
opens_of_base(const Base *base)
{
	ListCell *cell;
	int count = 0;

	foreach (cell, opens)
	{
		const Open *open = lfirst(cell);

		count += open->kind != OPEN_IMPLICIT && open->base == base->oid;
	}
	return count;
}

bool
library_has_opens(void)
{
	ListCell *cell;

	foreach (cell, opens)
		if (((Open *) lfirst(cell))->kind == OPEN_LIBRARY)
			return true;
	return false;
}

Open *
open_by_handle(int handle)
{
	ListCell *cell;

	foreach (cell, opens)
	{
		Open *open = lfirst(cell);

		if (open->kind == OPEN_LIBRARY && open->handle == handle)
			return open;
	}
	return NULL;
}

static Open *
open_in_sql(const Base *base)
{
	ListCell *cell;

	foreach (cell, opens)
	{
		Open *open = lfirst(cell);

		if (open->kind != OPEN_LIBRARY && open->base == base->oid && open->shape == base->shape)
			return open;
	}
	return NULL;
}

static Open *
add_open(OpenKind kind, const Base *base, const TiAccess *access, const char *user)
{
	MemoryContext memory =
		AllocSetContextCreate(TopMemoryContext, "turboimage open", ALLOCSET_SMALL_SIZES);
	Open *open = MemoryContextAllocZero(memory, sizeof(Open));
	MemoryContext previous = MemoryContextSwitchTo(TopMemoryContext);

	open->kind = kind;
	open->base = base->oid;
	strlcpy(open->name, base->name, sizeof(open->name));
	open->shape = base->shape;
	open->access = *access;
	open->memory = memory;
	strlcpy(open->user, user, sizeof(open->user));
	opens = lappend(opens, open);
	MemoryContextSwitchTo(previous);
	author_join(&open->author, base, user);
	return open;
}

static int
check_open(const Base *base, const TiAccess *access)
{
	if (!base->schema->options.access)
		return TI_ACCESS_DISABLED;
	if (!ti_reaches_any_set(access))
		return TI_BAD_SET;
	if (open_count() >= TI_MAX_OPENS)
		return TI_TOO_MANY_OPENS;
	if (opens_of_base(base) >= TI_MAX_OPENS_OF_BASE)
		return TI_TOO_MANY_OPENS_OF_BASE;
	if (access->open_mode <= 4 && RecoveryInProgress())
		return TI_READ_ONLY_SERVER;
	return TI_OK;
}

/* Whether HP would look for a base: six letters or digits, and a group and an account of eight. */
static bool
is_mpe_name(const char *name)
{
	for (int part = 0; part < 3; part++)
	{
		size_t length = strcspn(name, "._-");

		if (length == 0 || length > (part == 0 ? 6 : 8) || name[length] == '-')
			return false;
		if (name[length] == '\0')
			return true;
		name += length + 1;
	}
	return false;
}

/* Eloquence has no use for a class's password, so the owner is the creator whatever it gives. */
static int
class_of(const Base *base, const char *password, TiDialect dialect)
{
	return password_class(base, dialect == TI_ELOQUENCE && base_is_owned(base) ? ";" : password);
}

static Open *
join_base(OpenKind kind, const Base *base, const char *password, const char *user, int mode,
		  TiDialect dialect, int32 process_id, TiResult *result)
{
	Accessor *accessor;
	TiAccess access;
	Open *open;

	privilege_require_any(base);
	ti_access_init(&access, base->schema, class_of(base, password, dialect), mode);
	access.dialect = dialect;
	result->condition = check_open(base, &access);
	if (result->condition != TI_OK)
		return NULL;

	/* SQL names an open by its base, so a second dbopen() replaces the first. */
	if (kind == OPEN_SQL && (open = open_in_sql(base)) != NULL)
		open_close(open);
	accessor = accessor_open(base, mode, access.user_class, user, process_id, result);
	if (accessor == NULL)
		return NULL;

	open = add_open(kind, base, &access, user);
	open->accessor = accessor;
	*result = (TiResult){.element2 = access.user_class};
	return open;
}

Open *
open_base(OpenKind kind, const char *name, const char *password, const char *user, int mode,
		  TiDialect dialect, int32 process_id, TiResult *result)
{
	const Base *base;
	Stopwatch watch;
	Open *open;

	if (mode < 1 || mode > 8)
	{
		result->condition = TI_BAD_MODE;
		return NULL;
	}
	base = base_by_name(name);
	if (base == NULL)
	{
		if (dialect == TI_HP && !is_mpe_name(name))
			*result = (TiResult){.condition = TI_BAD_BASE};
		else
			*result = (TiResult){.condition = TI_OPEN_FAILED, .element3 = TI_FILE_NOT_FOUND};
		return NULL;
	}

	statistics_start(&watch, base->oid, NULL, TI_DBOPEN, mode);
	PG_TRY();
	{
		open = join_base(kind, base, password, user, mode, dialect, process_id, result);
	}
	PG_CATCH();
	{
		statistics_stop(&watch, NULL);
		PG_RE_THROW();
	}
	PG_END_TRY();
	statistics_stop(&watch, &(TiReply){.result = *result});
	return open;
}

Open *
open_for_sql(const Base *base)
{
	Open *open = open_in_sql(base);
	TiAccess access;

	if (open != NULL && open->kind == OPEN_SQL)
		return open;

	/* The role and the base's options may have changed since the last call. */
	ti_access_init(&access, base->schema, password_class(base, ";"), IMPLICIT_OPEN_MODE);
	if (open == NULL)
		return add_open(OPEN_IMPLICIT, base, &access, "");
	if (!open->controlled)
		open->access = access;
	open->access.user_class = access.user_class;
	return open;
}

static void
check_not_busy(const Open *open)
{
	if (open->busy)
		ereport(ERROR, errcode(ERRCODE_OBJECT_IN_USE),
				errmsg("cannot use an open of a base while another call on it is running"));
}

bool
open_lingers(const Open *open)
{
	return open->nested && IsTransactionBlock();
}

void
open_close(Open *open)
{
	check_not_busy(open);
	if (open_lingers(open))
		accessor_close_at_end(open->accessor, open->first_change != InvalidSubTransactionId);
	else if (open->accessor != NULL)
		accessor_close(open->accessor);
	author_leave(&open->author);
	opens = list_delete_ptr(opens, open);
	MemoryContextDelete(open->memory);
}

void
open_close_all(void)
{
	while (opens != NIL)
		open_close(linitial(opens));
}

Base *
open_resolve(Open *open)
{
	Base *base;

	check_not_busy(open);
	base = base_by_oid(open->base);
	if (base != NULL && base->shape != open->shape)
		base = NULL;
	open->access.schema = base == NULL ? NULL : base->schema;
	return base;
}

Cursor *
open_cursor(Open *open, const Table *table)
{
	Cursor **cursor = &open->cursors[table->set->number - 1];

	if (*cursor == NULL || (*cursor)->signature != table->signature)
		*cursor = cursor_create(open->memory, table);
	return *cursor;
}
