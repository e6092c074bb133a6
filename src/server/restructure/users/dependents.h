/*
 * dependents.h
 *	  Users' SQL objects on a base's tables: which of them a change affects, and keeping them.
 *
 * PostgreSQL will not change the type of a column that a view, rule, trigger, policy, function or
 * publication uses, nor add a column while one uses the row type.  Such an object is set aside, and
 * afterwards defined again from its own text.  So are the constraints on values that change or go,
 * which are thereby checked anew.
 */
#ifndef DEPENDENTS_H
#define DEPENDENTS_H

#include "nodes/parsenodes.h"

#include "server/restructure/plan/change.h"

typedef enum DependentKind
{
	DEPENDENT_OTHER,   /* cannot be set aside */
	DEPENDENT_REBUILT, /* by PostgreSQL: the table's indexes, keys and statistics objects */
	DEPENDENT_CONSTRAINT,
	DEPENDENT_VIEW,
	DEPENDENT_RULE,
	DEPENDENT_TRIGGER,
	DEPENDENT_POLICY,
	DEPENDENT_FUNCTION,
	DEPENDENT_PUBLICATION,
	DEPENDENT_DEFAULT /* of a view's column */
} DependentKind;

/* One object's use of one column. */
typedef struct Dependent
{
	DependentKind kind;
	Oid class;
	Oid oid;   /* for a view, of its rule */
	Oid owner; /* of the object, or of its table */
	const char *description;
	bool unchecked; /* a constraint that is NOT VALID, or an invalid index */
	bool incoming;  /* another table's foreign key */
	bool lenient;   /* a foreign key that does not at once refuse to lose a row of the relation */
	bool on_type;   /* it uses the relation's row type, as in chain(NULL::sales, ...) */
	Oid referenced; /* by a foreign key */
	Oid relid;
	AttrNumber attnum;              /* 0 for the relation as a whole */
	bool affected;                  /* it is to be set aside */
	bool at_risk;                   /* only a trial can show that it survives */
	const SetChange *endangered_by; /* the set, if its new entries may not suit the object */
} Dependent;

/* dependents.c */

/* What depends on a relation, leaving out the objects with these names in its schema. */
extern List *dependents_of(Oid relid, const List *own_names);

/* Whether the list has a use by the same object. */
extern bool dependent_is_among(const Dependent *dependent, const List *dependents);

/*
 * After the survey of entries: adds steps for users' objects that are affected or cannot survive.
 */
extern void find_dependents(Change *change);

/* Whether the user may have this object defined again. */
extern bool may_redefine(const Change *change, const Dependent *dependent);

/* Whether it is a foreign key to a lesser role's table, whose functions the planner could call. */
extern bool check_runs_users_code(const Dependent *dependent);

/* Names a column's objects of the kind DEPENDENT_REBUILT, or else the column. */
extern const char *dependents_rebuilt(const Change *change, Oid relid, AttrNumber attnum);

/* violations.c: adds steps for the objects that are endangered. */
extern void find_violations(Change *change);

/* redefine.c */

/* When tables and columns have their new names. */
extern void dependents_set_aside(Change *change);

/* When they have their new types: all but the constraints. */
extern void dependents_restore(Change *change);

/* When the tables are filled.  A rehearsal has no entries to check. */
extern void constraints_restore(Change *change, bool rehearsal);

/* After a rehearsal: adds steps for the objects that are affected only by way of a view. */
extern void describe_restored(Change *change);

/* Raises the error that an object cannot survive. */
extern _Noreturn void report_casualty(const char *description, const ErrorData *cause);

/* view.c: the caller has locked the view, and acts as its owner. */

/* Reads a view's query, and finds the columns to which it now gives another type or collation. */
extern Query *view_analyze(Oid view, const char *text, Bitmapset **retyped);

/* Nothing may depend on those columns. */
extern void view_replace(Oid view, Query *query, const Bitmapset *retyped);

#endif
