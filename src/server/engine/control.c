/*
 * control.c
 *	  DBCONTROL.
 */
#include "postgres.h"

#include "access/xact.h"

#include "server/admin/utilities/utilities.h"
#include "server/engine/call.h"

static bool
is_wildcard(int character)
{
	return character > ' ' && character <= '~';
}

static int
defer_output(TiAccess *access, bool on)
{
	if (access->dialect == TI_ELOQUENCE)
		return TI_OK;
	if (access->open_mode != EXCLUSIVE_OPEN_MODE)
		return TI_WRONG_OPEN_MODE;
	if (on && IsTransactionBlock())
		return TI_CONTROL_IN_TRANSACTION;
	access->deferred = on;
	return TI_OK;
}

static int
allow_critical_updates(TiAccess *access, bool on)
{
	if (access->open_mode == 2 || access->open_mode > 4)
		return TI_WRONG_OPEN_MODE;
	if (on && access->schema->options.ciupdate == TI_CIUPDATE_DISALLOWED)
		return TI_CIUPDATE_REFUSED;
	access->ciupdate = on;
	return TI_OK;
}

/* DBXUNDO would take a change to the base back, and leave the library's description wrong. */
static int
check_base_may_change(const Call *call)
{
	if (!base_is_owned(call->base))
		return TI_NOT_CREATOR;
	if (call->open->kind == OPEN_LIBRARY && IsTransactionBlock())
		return TI_CONTROL_IN_TRANSACTION;
	return TI_OK;
}

static int
maintain_btree(const Call *call, const TiControl *control)
{
	int condition = check_base_may_change(call);

	if (control->function == 0)
		return TI_OK;
	if (control->function < 0 || control->function > 7)
		return TI_BAD_BTREE_FUNCTION;
	if (condition != TI_OK)
		return condition;
	if (ti_reachable_set(&call->open->access, control->set) == NULL)
		return TI_BAD_BTREE_SET;
	if (!ti_is_master(ti_set(call->base->schema, control->set)))
		return TI_NOT_A_MASTER;

	/* The others concern MPE's files, and leave nothing to do here. */
	if (control->function > BTREE_REBUILD)
		return TI_OK;
	if (call->open->access.open_mode != EXCLUSIVE_OPEN_MODE)
		return TI_NOT_EXCLUSIVE;
	return btree_maintain(call->base, control->set, (BtreeAction) control->function);
}

static int
store_btree_option(const Call *call, const TiControl *control)
{
	int condition = check_base_may_change(call);

	if (control->function == 0)
		return TI_OK;
	if (control->function < 7 || control->function > 9)
		return TI_BAD_BTREE_FUNCTION;
	if (condition != TI_OK)
		return condition;
	if (control->function != 7)
		option_store(call->base, 0, "btreemode1", control->function == 8 ? "on" : "off");
	else if (is_wildcard(control->wildcard))
		option_store(call->base, 0, "wildcard", (char[]){(char) control->wildcard, '\0'});
	else
		return TI_BAD_WILDCARD;
	return TI_OK;
}

static int
enable_btreemode1(TiAccess *access, int wildcard)
{
	if (is_wildcard(wildcard))
		access->wildcard = (char) wildcard;
	else if (wildcard != '\0' && wildcard != ' ')
		return TI_BAD_WILDCARD;
	access->btreemode1 = true;
	return TI_OK;
}

int
engine_control(Call *call)
{
	const TiControl *control = &call->request->control;
	TiAccess *access = &call->open->access;
	int mode = call->request->mode;

	call->open->controlled = true;
	switch (mode)
	{
		case 1:
		case 2:
			return defer_output(access, mode == 1);
		case 5:
		case 6:
			return allow_critical_updates(access, mode == 5);
		case 9:
		case 10:
			access->hwmput = mode == 9;
			return TI_OK;
		case 13:
			return maintain_btree(call, control);
		case 14:
			return store_btree_option(call, control);
		case 15:
			return enable_btreemode1(access, control->wildcard);
		case 16:
			access->btreemode1 = false;
			return TI_OK;

		/* Deadlocks are always detected; there is no transaction size limit, nor an old one. */
		case 7:
		case 18:
		case 19:
		case 20:
			return TI_OK;
		default:
			return TI_BAD_MODE;
	}
}
