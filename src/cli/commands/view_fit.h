/*
 * view_fit.h
 *	  How a copybook's fields lie on a set's items.
 */
#ifndef VIEW_FIT_H
#define VIEW_FIT_H

#include "cli/formats/cobol_record.h"
#include "core/model/schema.h"

/* A record that has been laid out, and the set that it should describe. */
typedef struct Fit
{
	const char *path; /* the copybook's, for messages */
	Copybook copybook;
	int record;
	const TiSchema *schema;
	const TiSet *set;
	int offsets[TI_MAX_FIELDS]; /* of its fields, which a description does not have */
	int entry_size;
} Fit;

/* Where one occurrence of an elementary field lies.  "first" and "last" are fields of the set. */
typedef struct Placing
{
	int first;
	int last;
	const TiItem *item; /* the first one */
	int offset;         /* in that item */
	bool is_element;    /* it is just the item, or just one of its sub-items */
	bool is_value;      /* and it reads as SQL does there */
	bool contradicts;   /* its type is at odds with an item's */
} Placing;

extern void fit_choose_set(Fit *fit, const TiSchema *schema, const TiSet *set);

/* The occurrence must lie within the entry. */
extern Placing fit_place(const Fit *fit, const CobolField *field, int offset);

/* False for COMP-5, COMP-1 or COMP-2 on part of an integer or a real. */
extern bool fit_order_is_known(const Fit *fit, const CobolField *field, const Placing *placing);

/* Prints a note if the field and its items disagree, and returns whether they do. */
extern bool fit_note(const Fit *fit, const CobolField *field, const Placing *placing);

/* Says that the record has this length and the entry another, and where they first part. */
extern void fit_report_length(const Fit *fit, int length);

/* Prints "file:line: level: NAME: text". */
extern void fit_report(const Fit *fit, const CobolField *field, const char *level,
					   const char *text);

static inline const TiItem *
fit_item(const Fit *fit, int field)
{
	return ti_item(fit->schema, fit->set->fields[field].item);
}

#endif
