/*
 * modes.h
 *	  What the files that implement DBINFO share.
 *
 * An answer may depend only on what the class can reach.  Then it is the same whether it is made
 * from the whole schema or from a description, in which the rest is missing.
 */
#ifndef TI_INFO_MODES_H
#define TI_INFO_MODES_H

#include "core/dbinfo/answer.h"
#include "core/dbinfo/info.h"

#define TI_NAME_HALFWORDS (TI_NAME_LENGTH / 2)

/* A question that has been checked, and what there is to answer it from. */
typedef struct TiInquiry
{
	const TiAccess *access;
	const TiSchema *schema;
	const TiSet *set; /* NULL unless the qualifier has one */
	int item;         /* or index item */
	const TiServerFacts *server;
	const TiCallerFacts *caller;
} TiInquiry;

typedef enum TiQualifier
{
	TI_QUALIFIER_IGNORED,
	TI_QUALIFIER_SET,
	TI_QUALIFIER_MASTER,
	TI_QUALIFIER_ITEM,
	TI_QUALIFIER_INDEX_ITEM,
	TI_QUALIFIER_ANY_ITEM,   /* an index item, or failing that an item */
	TI_QUALIFIER_SET_AND_KEY /* a keyword field, or failing that an index item */
} TiQualifier;

typedef struct TiInfoMode
{
	int mode;
	TiQualifier qualifier;
	bool needs_server;
	void (*answer)(TiAnswer *answer, const TiInquiry *inquiry);
} TiInfoMode;

/* Each ends with mode 0. */
extern const TiInfoMode ti_structure_modes[];
extern const TiInfoMode ti_index_modes[];
extern const TiInfoMode ti_state_modes[];
extern const TiInfoMode ti_openturbo_modes[];

/* In Eloquence's dialect these answer in place of the above, with the same qualifiers and facts. */
extern const TiInfoMode ti_eloquence_modes[];

/* The most that the class may do with an item or index item. */
typedef enum TiRight
{
	TI_NO_RIGHT,
	TI_READ_RIGHT,
	TI_WRITE_RIGHT
} TiRight;

/* In one set, or in any if "set" is NULL.  "item" may be any number. */
extern TiRight ti_item_right(const TiAccess *access, const TiSet *set, int item);

static inline bool
ti_is_index_item(int number)
{
	return number >= TI_FIRST_INDEX_ITEM;
}

/* Parts of answers that several files need. */

/* The name and number of an item or index item; the buffer gets only the number. */
extern void ti_answer_item_number(TiAnswer *answer, const TiSchema *schema, int item);

/* The same, with a minus sign if the right is to write. */
extern void ti_answer_item_right(TiAnswer *answer, const TiSchema *schema, int item, TiRight right);

/* A reference to an item, whose name goes under "name_field".  0 stands for none. */
extern void ti_answer_item_reference(TiAnswer *answer, const TiSchema *schema,
									 const char *number_field, const char *name_field, int item);

/* An item's type letter, sub-item length and sub-item count. */
extern void ti_answer_item_type(TiAnswer *answer, const TiItem *item);

/* List elements for the items of the inquiry's set, or of the base if it has none. */
extern void ti_answer_items(TiAnswer *answer, const TiInquiry *inquiry);

/* Mode 102. */
extern void ti_answer_item(TiAnswer *answer, const TiInquiry *inquiry);

/* Mode 202, with these two figures. */
extern void ti_answer_set(TiAnswer *answer, const TiInquiry *inquiry, int blocking_factor,
						  int32_t capacity);

/* Modes 203, 204 and 705: the sets, or those that have the inquiry's item or index item. */
extern void ti_answer_sets(TiAnswer *answer, const TiInquiry *inquiry);

#endif
