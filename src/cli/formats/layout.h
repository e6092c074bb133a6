/*
 * layout.h
 *	  A set's entry as files see it: one column for each simple item and each sub-item.
 */
#ifndef LAYOUT_H
#define LAYOUT_H

#include "core/model/schema.h"

#define LABEL_SIZE (TI_NAME_LENGTH + sizeof("(255)"))

typedef struct Column
{
	char label[LABEL_SIZE]; /* "PRICE", or "QUARTER(2)" */
	int offset;             /* in the entry image */
	bool plain_bytes;       /* SQL has it as bytes, so not even the form of a sign may change */

	/* As declared, since unloads know nothing of the "bytes" option */
	TiItem item;
	TiItem integer; /* the same without implied places */
} Column;

typedef struct Layout
{
	const TiSchema *schema;
	const TiSet *set;
	int entry_size;
	int column_count;
	Column *columns;
	int first_column[TI_MAX_FIELDS]; /* by field */
	char *sql_names[TI_MAX_FIELDS];  /* by field; NULL until someone supplies them */
	uint8_t blank_entry[TI_MAX_ENTRY_BYTES];
} Layout;

extern void layout_init(Layout *layout, const TiSchema *schema, const TiSet *set);
extern void layout_free(Layout *layout);

static inline const Column *
layout_field(const Layout *layout, int field)
{
	return &layout->columns[layout->first_column[field]];
}

static inline bool
is_exp_string(const Column *column)
{
	return column->item.kind == TI_TEXT || column->item.type == 'B';
}

static inline bool
is_hp_real(const Column *column)
{
	return column->item.type == 'R' && column->item.kind == TI_REAL && !column->plain_bytes;
}

#endif
