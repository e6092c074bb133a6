/*
 * fields.c
 *	  The defaults and NOT NULL constraints that users have given to the columns of fields.
 */
#include "postgres.h"

#include "access/table.h"
#include "catalog/heap.h"
#include "catalog/pg_attrdef.h"
#include "executor/tuptable.h"
#include "optimizer/optimizer.h"
#include "parser/parser.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "server/access/row.h"
#include "server/admin/objects/ddl.h"
#include "server/admin/objects/objects.h"
#include "server/restructure/plan/steps.h"
#include "server/restructure/users/dependents.h"

/* Whether a column has this default, which is NULL for none. */
static bool
has_default(Relation relation, const FormData_pg_attribute *column, const char *text)
{
	SelectStmt *select;

	if (text == NULL || !column->atthasdef)
		return text == NULL && !column->atthasdef;
	select = (SelectStmt *) linitial_node(RawStmt, raw_parser(text, RAW_PARSE_PLPGSQL_EXPR))->stmt;
	return equal(build_column_default(relation, column->attnum),
				 cookDefault(make_parsestate(NULL),
							 linitial_node(ResTarget, select->targetList)->val, column->atttypid,
							 column->atttypmod, NameStr(column->attname), '\0'));
}

/*
 * While a field's own type makes its column NOT NULL, nothing would tell that a user wants it so
 * too.  A check constraint stands for that wish, in case the type changes back.
 */
static void
find_not_null(Change *change, SetChange *set, int i, const ColumnPlan *old, const ColumnPlan *new,
			  const FormData_pg_attribute *column)
{
	FieldChange *field = &set->fields[i];
	const char *what = psprintf("NOT NULL on column %s of %s", NameStr(column->attname),
								get_rel_name(column->attrelid));
	bool checked =
		(old->not_null != new->not_null) &&
		ddl_run("SELECT FROM pg_constraint WHERE conrelid = %u AND convalidated AND "
				"pg_get_expr(conbin, conrelid) = '(' || quote_ident(%s) || ' IS NOT NULL)'",
				column->attrelid, quote_literal_cstr(NameStr(column->attname))) > 0;

	field->stays_not_null = column->attnotnull && (!old->not_null || checked);
	field->needs_null_check = field->stays_not_null && new->not_null && !checked;
	if (field->needs_null_check)
		add_step(change, STEP_CHANGE, set, EFFECT_SQL, "keep %s as a check constraint too", what);
	else if (field->stays_not_null && !new->not_null && changes_values(set, i))
		note_untried(change, set, what);
}

void
find_field_settings(Change *change, SetChange *set)
{
	List *old_plans = set_columns(change->old->schema, set->old, NULL);
	List *new_plans = set_columns(change->new->schema, set->new, NULL);
	Relation relation = table_open(set->table->relid, NoLock);

	for (int i = 0; i < set->new->field_count; i++)
	{
		FieldChange *field = &set->fields[i];
		const ColumnPlan *old;
		FormData_pg_attribute column; /* a copy, since a plan's lock does not pin the descriptor */
		Dependent *dependent;

		if (field->old == TI_NO_FIELD)
			continue;
		old = list_nth(old_plans, field->old);
		column =
			*TupleDescAttr(RelationGetDescr(relation), set->table->columns[field->old].attnum - 1);
		find_not_null(change, set, i, old, list_nth(new_plans, i), &column);
		field->users_default = !has_default(relation, &column, old->initial);
		if (!field->users_default || !(reads_differently(set, i) || !field->keeps_bytes))
			continue;
		dependent = dependent_at(
			change, (ObjectAddress){AttrDefaultRelationId,
									GetAttrDefaultOid(set->table->relid, column.attnum), 0});
		if (dependent == NULL)
			continue;
		dependent->set = set;
		dependent->field = i;
		plan_to_carry(change, set, dependent, FATE_REMADE, "its column to keep its type");
	}
	table_close(relation, NoLock);
}

void
check_default_fits(const SetChange *set, int field)
{
	const Column *column = &set->layout->columns[field];
	Relation relation = table_open(set->table->relid, NoLock);
	Const *value = (Const *) eval_const_expressions(
		NULL, build_column_default(relation, set->table->columns[set->fields[field].old].attnum));
	TupleTableSlot *row =
		MakeSingleTupleTableSlot(CreateTemplateTupleDesc(set->layout->natts), &TTSOpsVirtual);
	uint8 bytes[TI_MAX_ITEM_BYTES];

	table_close(relation, NoLock);
	if (value != NULL && IsA(value, Const) && !value->constisnull)
	{
		ExecStoreAllNullTuple(row);
		row->tts_values[column->attnum - 1] = value->constvalue;
		row->tts_isnull[column->attnum - 1] = false;
		row_field(set->layout, row, column, bytes);
	}
	ExecDropSingleTupleTableSlot(row);
}
