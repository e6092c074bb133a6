/*
 * sql_bytes_support.c
 *	  Planner support functions that change no plan, but have sql_bytes.c check each call.
 *
 * They are apart from that file because the planner's headers and table.h both define Path.
 */
#include "postgres.h"

#include "access/xact.h"
#include "fmgr.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "parser/parsetree.h"

#include "server/faces/sql_bytes.h"

/*
 * Whether the expression's Vars are sure to be those of the root's range table.  Once it has built
 * its relations, the planner simplifies constraints, whose varno is 1.  And after it has planned an
 * EXISTS, for which it wants one tuple, it simplifies that WHERE clause again with the outer root.
 */
static bool
owns_vars(const PlannerInfo *root)
{
	const PlannerInfo *last;

	if (root == NULL || root->parse == NULL || root->simple_rel_array != NULL)
		return false;
	last = root->glob != NULL && root->glob->subroots != NIL ? llast(root->glob->subroots) : NULL;
	return last == NULL || last->parent_root != root || last->tuple_fraction != 1.0;
}

static bool
read_call(const Node *node, PlannedCall *call)
{
	const SupportRequestSimplify *request = (const SupportRequestSimplify *) node;
	const PlannerInfo *root = IsA(node, SupportRequestSimplify) ? request->root : NULL;
	const RangeTblEntry *entry;
	const Var *value;
	const Var *second;
	const Const *type;

	/* Reading a base's catalog takes a new snapshot, which parallel mode forbids. */
	if (!owns_vars(root) || IsInParallelMode())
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
