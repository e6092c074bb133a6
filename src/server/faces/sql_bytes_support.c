/*
 * sql_bytes_support.c
 *	  Planner support functions that change no plan, but have sql_bytes.c check each call.
 *
 * They are apart from that file because the planner's headers and table.h both define Path.
 */
#include "postgres.h"

#include "fmgr.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "parser/parsetree.h"

#include "server/faces/sql_bytes.h"

static bool
read_call(const Node *node, PlannedCall *call)
{
	const SupportRequestSimplify *request = (const SupportRequestSimplify *) node;
	const PlannerInfo *root = IsA(node, SupportRequestSimplify) ? request->root : NULL;
	const RangeTblEntry *entry;
	const Var *value;
	const Var *second;
	const Const *type;

	/* Once it has built its relations, the planner simplifies constraints, whose varno is 1. */
	if (root == NULL || root->parse == NULL || root->simple_rel_array != NULL)
		return false;
	value = linitial(request->fcall->args);
	second = lsecond(request->fcall->args);
	type = lthird(request->fcall->args);
	if (!IsA(value, Var) || value->varlevelsup != 0 || value->varno < 1 ||
		value->varno > list_length(root->parse->rtable) || !IsA(type, Const) || type->constisnull)
		return false;

	entry = rt_fetch(value->varno, root->parse->rtable);
	*call =
		(PlannedCall){.relid = entry->relid, .value = value->varattno, .type = type->constvalue};
	if (IsA(second, Var) && second->varlevelsup == 0 && second->varno == value->varno)
		call->second = second->varattno;
	return entry->rtekind == RTE_RELATION;
}

PG_FUNCTION_INFO_V1(turboimage_item_bytes_support);

Datum
turboimage_item_bytes_support(PG_FUNCTION_ARGS)
{
	PlannedCall call;

	if (read_call((Node *) PG_GETARG_POINTER(0), &call))
		check_item_bytes_call(&call);
	PG_RETURN_POINTER(NULL);
}

PG_FUNCTION_INFO_V1(turboimage_number_at_support);

Datum
turboimage_number_at_support(PG_FUNCTION_ARGS)
{
	PlannedCall call;

	if (read_call((Node *) PG_GETARG_POINTER(0), &call))
		check_number_at_call(&call);
	PG_RETURN_POINTER(NULL);
}
