/*
 * names.h
 *	  From the names in a command to sets and items.
 */
#ifndef QUERY_NAMES_H
#define QUERY_NAMES_H

#include "cli/query/base.h"
#include "cli/query/scanner.h"

#define MAX_JOIN_PAIRS 52
#define MAX_PARTS (MAX_JOIN_PAIRS + 1)

/* A set as one command uses it.  A compound entry has an entry of each of several. */
typedef struct Part
{
	OpenBase *base;
	const TiSet *set;
	char name[TI_NAME_LENGTH + 1]; /* the set's, or its alias in a JOIN */
	char correlation[64];          /* its name in SQL; empty if it is the only part */
	bool optional;                 /* an outer join may leave it without an entry */
} Part;

/* The sets whose items a command can name. */
typedef struct Scope
{
	int count;
	Part parts[MAX_PARTS];
} Scope;

/* A simple item or a sub-item, in one part. */
typedef struct Field
{
	const Part *part;
	const TiItem *item;
	int number;  /* the item's */
	int element; /* from 0 */
} Field;

/* [base:][set.]item[(subscript)]; what is absent is NULL or 0. */
typedef struct FieldName
{
	const char *base;
	const char *set;
	const char *item;
	int subscript;
} FieldName;

extern FieldName expect_field_name(Scanner *scanner);

/*
 * If the scope is empty, the name is sought in all open bases, and its set becomes the scope.  When
 * several sets have the item, this may ask the user.
 */
extern Field field_named(Scope *scope, const FieldName *name);
extern Field expect_field(Scanner *scanner, Scope *scope);

/* The same; and if the item alone has chosen the set, that joins the set list. */
extern Field expect_listed_field(Scanner *scanner, Scope *scope);

/* The first element of an item that the part has. */
extern Field field_of(const Part *part, int item);

/* "PRICE", or "QUARTER(2)". */
extern const char *field_label(const Field *field);

/* The set with this name in the given base or any, without the scope's say.  False if none. */
extern bool find_part(const char *base, const char *set, Part *part);
extern Part required_part(const char *base, const char *set);

/* [base:]set.  "usual_base" may be NULL.  The second takes nothing if a dot follows. */
extern Part expect_set(Scanner *scanner, const char *usual_base);
extern bool take_set(Scanner *scanner, Part *part);

extern const Part *scope_add(Scope *scope, const Part *part);

/* Gives the parts of a join their names in SQL. */
extern void scope_correlate(Scope *scope);

/* Every sub-item that the class may read, in scratch memory. */
extern Field *scope_fields(const Scope *scope, int *count);

/* Takes the locks that reading or writing the sets calls for. */
extern void scope_lock(const Scope *scope, bool writing);

extern void add_to_set_list(const Part *part);

#endif
