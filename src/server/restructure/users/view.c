/*
 * view.c
 *	  CREATE OR REPLACE VIEW, but that a column may change its type.
 *
 * PostgreSQL has no statement for that, and a view that was dropped would lose its grants, comments
 * and dependents.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/heap.h"
#include "catalog/indexing.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_attribute.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_type.h"
#include "commands/tablecmds.h"
#include "commands/view.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "parser/analyze.h"
#include "tcop/tcopprot.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"
#include "utils/syscache.h"

#include "server/restructure/users/dependents.h"
#include "server/compat.h"

Query *
view_analyze(Oid view, const char *text, Bitmapset **retyped)
{
	Query *query = parse_analyze_fixedparams(linitial(pg_parse_query(text)), text, NULL, 0, NULL);
	Relation relation = relation_open(view, NoLock);
	ListCell *cell;

	*retyped = NULL;
	foreach (cell, query->targetList)
	{
		const TargetEntry *target = lfirst(cell);
		const Node *value = (const Node *) target->expr;
		Form_pg_attribute column;

		if (target->resjunk || target->resno > RelationGetNumberOfAttributes(relation))
			continue;
		column = TupleDescAttr(RelationGetDescr(relation), target->resno - 1);
		if (column->atttypid != exprType(value) || column->atttypmod != exprTypmod(value) ||
			column->attcollation != exprCollation(value))
			*retyped = bms_add_member(*retyped, target->resno);
	}
	relation_close(relation, NoLock);
	return query;
}

/* A column depends on nothing but its type and its collation. */
static void
renew_dependencies(const FormData_pg_attribute *column)
{
	ObjectAddress address = {RelationRelationId, column->attrelid, column->attnum};
	Relation dependencies = table_open(DependRelationId, RowExclusiveLock);
	ScanKeyData keys[3];
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&keys[0], Anum_pg_depend_classid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(address.classId));
	ScanKeyInit(&keys[1], Anum_pg_depend_objid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(address.objectId));
	ScanKeyInit(&keys[2], Anum_pg_depend_objsubid, BTEqualStrategyNumber, F_INT4EQ,
				Int32GetDatum(address.objectSubId));
	scan =
		systable_beginscan(dependencies, DependDependerIndexId, true, NULL, lengthof(keys), keys);
	while ((tuple = systable_getnext(scan)) != NULL)
		CatalogTupleDelete(dependencies, &tuple->t_self);
	systable_endscan(scan);
	table_close(dependencies, RowExclusiveLock);

	recordDependencyOn(&address, &(ObjectAddress){TypeRelationId, column->atttypid, 0},
					   DEPENDENCY_NORMAL);
	if (OidIsValid(column->attcollation))
		recordDependencyOn(&address, &(ObjectAddress){CollationRelationId, column->attcollation, 0},
						   DEPENDENCY_NORMAL);
}

/* Does for a view's column what ALTER TABLE does for a table's.  It has no rows or statistics. */
static void
retype_column(Relation view, AttrNumber attnum, const Node *value)
{
	Relation attributes = table_open(AttributeRelationId, RowExclusiveLock);
	HeapTuple tuple = SearchSysCacheCopyAttNum(RelationGetRelid(view), attnum);
	Form_pg_attribute column = (Form_pg_attribute) GETSTRUCT(tuple);
	HeapTuple type_tuple = SearchSysCacheCopy1(TYPEOID, ObjectIdGetDatum(exprType(value)));
	Form_pg_type type = (Form_pg_type) GETSTRUCT(type_tuple);
	AclResult usable = pg_type_aclcheck(type->oid, GetUserId(), ACL_USAGE);

	if (usable != ACLCHECK_OK)
		aclcheck_error_type(usable, type->oid);
	CheckAttributeType(NameStr(column->attname), type->oid, exprCollation(value),
					   list_make1_oid(view->rd_rel->reltype), 0);
	find_composite_type_dependencies(view->rd_rel->reltype, view, NULL);

	column->atttypid = type->oid;
	column->atttypmod = exprTypmod(value);
	column->attcollation = exprCollation(value);
	column->attlen = type->typlen;
	column->attbyval = type->typbyval;
	column->attalign = type->typalign;
	column->attstorage = type->typstorage;
	CatalogTupleUpdate(attributes, &tuple->t_self, tuple);
	table_close(attributes, RowExclusiveLock);
	renew_dependencies(column);
	InvokeObjectPostAlterHook(RelationRelationId, RelationGetRelid(view), attnum);
}

void
view_replace(Oid view, Query *query, const Bitmapset *retyped)
{
	Relation relation = relation_open(view, NoLock);
	ListCell *cell;

	CheckTableNotInUse(relation, "restructure");
	foreach (cell, query->targetList)
	{
		const TargetEntry *target = lfirst(cell);

		if (bms_is_member(target->resno, retyped))
			retype_column(relation, target->resno, (const Node *) target->expr);
	}
	relation_close(relation, NoLock);
	CommandCounterIncrement();
	StoreViewQuery(view, query, true);
	CommandCounterIncrement();
}
