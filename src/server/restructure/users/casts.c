/*
 * casts.c
 *	  Noticing that an object which was defined again from its text would cut values short.
 *
 * PostgreSQL prints some implicit casts as if they had been written: for a smallint v,
 * "coalesce(v, 0)" comes back as "COALESCE((v)::integer, 0)".  Once v has decimals, that text
 * rounds.  So we list an object's narrowing operations before and after, and refuse a new one.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "server/restructure/users/dependents.h"

#define SCALE_OF(numeric_typmod) (((numeric_typmod) -VARHDRSZ) & 0x7ff)

typedef struct Narrowings
{
	bool counts_assignments; /* they can round silently, but an overflow is an error */
	List *targets; /* a type for each cast, and InvalidOid for each division of integers */
} Narrowings;

static bool
is_integer(Oid type)
{
	return type == INT2OID || type == INT4OID || type == INT8OID;
}

static void
note_cast(Narrowings *found, Oid source, Oid target, bool written)
{
	if ((written || (found->counts_assignments && !is_integer(source))) &&
		TypeCategory(target) != TYPCATEGORY_STRING &&
		!can_coerce_type(1, &source, &target, COERCION_IMPLICIT))
		found->targets = lappend_oid(found->targets, target);
}

/* Casts that round, although they are implicit.  A value of unknown scale may have a fraction. */
static bool
rounds(const Narrowings *found, const FuncExpr *cast)
{
	const Node *value = strip_implicit_coercions(linitial(cast->args));
	int32 typmod;

	if (IsA(value, Const) || exprType(value) == INT2OID)
		return false;
	return cast->funcresulttype == FLOAT4OID ||
		   (found->counts_assignments && cast->funcresulttype == NUMERICOID &&
			!is_integer(exprType(value)) && exprIsLengthCoercion((const Node *) cast, &typmod) &&
			SCALE_OF(typmod) < (exprTypmod(value) < 0 ? 1 : SCALE_OF(exprTypmod(value))));
}

static bool
find_narrowings(Node *node, Narrowings *found)
{
	const FuncExpr *call = (FuncExpr *) node;

	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, find_narrowings, found, 0);
	if (IsA(node, FuncExpr) &&
		(call->funcformat == COERCE_EXPLICIT_CAST || call->funcformat == COERCE_IMPLICIT_CAST))
	{
		if (rounds(found, call))
			found->targets = lappend_oid(found->targets, call->funcresulttype);
		else
			note_cast(found, exprType(linitial(call->args)), call->funcresulttype,
					  call->funcformat == COERCE_EXPLICIT_CAST);
	}
	else if (IsA(node, CoerceViaIO))
		note_cast(found, exprType((Node *) ((CoerceViaIO *) node)->arg), exprType(node), true);
	else if (IsA(node, OpExpr) && is_integer(exprType(node)) &&
			 strcmp(get_opname(((OpExpr *) node)->opno), "/") == 0)
		found->targets = lappend_oid(found->targets, InvalidOid);
	return expression_tree_walker(node, find_narrowings, found);
}

/* A function's last statement is assigned to its result type by casts that are not stored. */
static void
note_results(Narrowings *found, Oid function, Node *body)
{
	TupleDesc columns;
	ListCell *cell;
	Oid type;

	while (body != NULL && IsA(body, List))
		body = llast((List *) body);
	if (body == NULL || !IsA(body, Query))
		return;
	(void) get_func_result_type(function, &type, &columns);
	foreach (cell, ((Query *) body)->commandType == CMD_SELECT ? ((Query *) body)->targetList
															   : ((Query *) body)->returningList)
	{
		const TargetEntry *result = lfirst(cell);

		if (columns != NULL && result->resno <= columns->natts)
			type = TupleDescAttr(columns, result->resno - 1)->atttypid;
		if (!result->resjunk && is_integer(type))
			note_cast(found, exprType((Node *) result->expr), type, false);
	}
}

/* Whether some field's column can have a fraction, and could not before. */
static bool
gains_fractions(const Change *change)
{
	foreach_set (set, change)
	{
		for (int i = 0; set->old != NULL && i < set->new->field_count; i++)
		{
			const FieldChange *field = &set->fields[i];

			if (field->from != NULL && field->from->kind != TI_REAL &&
				(field->to->kind == TI_REAL || field->to->decimals > field->from->decimals))
				return true;
		}
	}
	return false;
}

static List *
narrowings_of(const Change *change, DependentKind kind, Oid oid, const Definition *definition)
{
	Narrowings found = {kind == DEPENDENT_DEFAULT || gains_fractions(change), NIL};

	(void) find_narrowings(definition->expressions, &found);
	if (definition->has_parsed_body)
		note_results(&found, oid, definition->expressions);
	return found.targets;
}

void
check_casts(const Change *change, const Dependent *dependent, Oid oid, const Definition *new)
{
	List *known = narrowings_of(change, dependent->kind, oid, dependent->definition);
	ListCell *cell;

	foreach (cell, narrowings_of(change, dependent->kind, oid, new))
	{
		Oid target = lfirst_oid(cell);

		if (!list_member_oid(known, target))
			ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
					OidIsValid(target)
						? errmsg("it would cast the new values to %s", format_type_be(target))
						: errmsg("it would divide integers, and drop the remainder"));
		known = list_delete_oid(known, target);
	}
}
