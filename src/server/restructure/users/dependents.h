/*
 * dependents.h
 *	  Users' SQL objects on a base's tables, and carrying them through a change.
 *
 * PostgreSQL will not change the type of a column that a view, rule, trigger, policy, function or
 * publication uses.  So such an object is "carried": taken down before the tables are altered, and
 * defined again afterwards from the text that PostgreSQL printed for it, as a dump and restore
 * would.  Constraints and indexes on values that change are carried too, and so checked anew.
 *
 * Two judges decide whether an object survives.  obstacles.c has rules for what PostgreSQL would
 * not notice, or would drop silently.  For the rest it is PostgreSQL, which runs the statements:
 * first in a rehearsal on emptied tables that is rolled back, and then on the real entries.
 */
#ifndef DEPENDENTS_H
#define DEPENDENTS_H

#include "catalog/objectaddress.h"

#include "server/restructure/plan/change.h"

typedef enum DependentKind
{
	/* These are never carried. */
	DEPENDENT_OTHER,
	DEPENDENT_COLUMN, /* of a user's table */
	DEPENDENT_MATVIEW,
	DEPENDENT_DOMAIN_CHECK,

	/* These come back as soon as the tables are altered. */
	DEPENDENT_VIEW,
	DEPENDENT_FUNCTION,
	DEPENDENT_RULE,
	DEPENDENT_POLICY,
	DEPENDENT_TRIGGER,
	DEPENDENT_PUBLICATION,
	DEPENDENT_DEFAULT,

	/* These wait until the tables are filled. */
	DEPENDENT_STATISTICS,
	DEPENDENT_CONSTRAINT,
	DEPENDENT_INDEX
} DependentKind;

#define FIRST_CARRIED_KIND DEPENDENT_VIEW
#define FIRST_LATE_KIND DEPENDENT_STATISTICS

/* An object as statements, with the names that things had when it was read. */
typedef struct Definition
{
	Oid owner; /* of the object, or of its table */
	const char *drop;
	const char *make;
	const char *stub;     /* or NULL; keeps the object but frees what it uses, and grants nothing */
	const char *replace;  /* undoes the stub */
	const char *trial;    /* "make" for a rehearsal, which must read no user's table; or NULL */
	bool runs_code;       /* "make" may call users' functions */
	bool has_parsed_body; /* a function with an SQL-standard body */
	List *settings; /* to follow "make": rows of a statement and, or NULL, the role to run it */
	const char *address; /* a call of pg_get_object_address() that finds it once it is made again */
	const char *callees; /* an SQL array: the users' functions and operators that it calls */
	Node *expressions;
} Definition;

typedef enum Fate
{
	FATE_STAYS,
	FATE_REPLACED, /* by way of its stub, so that it keeps its OID and whatever depends on it */
	FATE_REMADE    /* dropped and made again */
} Fate;

typedef struct Dependent
{
	ObjectAddress address;
	DependentKind kind;
	const char *description;
	Fate fate;
	bool blocked;         /* it is an obstacle, or depends on one */
	bool holds_rows;      /* it is a view or a type, and a set's row type is part of its own */
	Oid referenced;       /* the table that a foreign key refers to */
	const SetChange *set; /* only for a field's default */
	int field;
	ErrorData *error; /* of the last try to carry it */

	/* Only once it is in Change.involved */
	bool involved;
	List *uses;                   /* of it by others */
	const Definition *definition; /* the last that was read, or NULL if there is none */
	const char *drop_now;         /* with the names from before the change */
} Dependent;

/* One row of pg_depend. */
typedef struct Use
{
	Dependent *user;
	AttrNumber attnum; /* the column that it uses, or 0 */
	bool of_type;      /* it uses the row type, as chain(NULL::sales, ...) does */
	bool by_column;    /* the user has a column of that type */
} Use;

/* dependents.c */

/* The one Dependent for an object.  NULL if it has been dropped meanwhile. */
extern Dependent *dependent_at(Change *change, ObjectAddress address);

/* The uses of an object and of its internal parts, such as a view's row type. */
extern List *uses_of(Change *change, Oid class, Oid oid);

/* The uses of the extension's functions that read a base. */
extern List *uses_of_extension(Change *change);

/* Whether checking a foreign key as its owner could run the functions of a lesser role. */
extern bool check_runs_users_code(const Dependent *dependent);

/* Plans to carry an object, or makes it an obstacle because it "needs" something that changes. */
extern void plan_to_carry(Change *change, const SetChange *set, Dependent *dependent, Fate fate,
						  const char *needs);

/* Makes an object an obstacle.  "why" follows its name. */
extern void obstruct(Change *change, const SetChange *set, Dependent *dependent, const char *why);

/* Adds two notes, with the statements that drop the obstacles and those that make them again. */
extern void describe_way_round(Change *change);

/* definitions.c */

extern DependentKind kind_of_object(const ObjectAddress *address);

/* NULL if we cannot write one for this object, or it is gone. */
extern Definition *definition_read(DependentKind kind, const ObjectAddress *address);

/* As Definition.settings: what has been set on an index, for one of this name on this table. */
extern List *index_settings(Oid index, const char *schema, const char *table, const char *name);

/* casts.c: raises an error if an object that was defined again would cut values short. */
extern void check_casts(const Change *change, const Dependent *dependent, Oid oid,
						const Definition *new);

/* obstacles.c: after the survey, decides which objects are carried and which are obstacles. */
extern void judge_dependents(Change *change);

/* texts.c: finds objects whose text names something that is renamed or dropped. */
extern void check_names_in_texts(Change *change);

/* byte_readers.c: makes obstacles of the objects that would misread a set's changed items. */
extern void find_byte_readers(Change *change, const SetChange *set);

/* fields.c: finds the defaults and NOT NULL constraints that users have given to a set's fields. */
extern void find_field_settings(Change *change, SetChange *set);

/* Raises an error if a field's default is a constant that its new item cannot hold. */
extern void check_default_fits(const SetChange *set, int field);

/* carry.c */

/* When tables and columns have their new names.  False if a rehearsal can go no further. */
extern bool dependents_take_down(Change *change);

typedef enum RestorePhase
{
	RESTORE_EARLY,   /* when the columns have their new types */
	RESTORE_LATE,    /* the late kinds, when the tables are filled */
	RESTORE_ON_TRIAL /* the same in a rehearsal */
} RestorePhase;

/* A failure is left in Dependent.error. */
extern void dependents_restore(Change *change, RestorePhase phase);

/* Runs Definition.settings. */
extern void run_settings(const Change *change, const List *settings);

/* After a rehearsal.  Returns whether another is needed, since more views must be dropped. */
extern bool dependents_replan(Change *change);

/* Makes obstacles of the objects that could not be carried. */
extern void dependents_report_failures(Change *change);

#endif
