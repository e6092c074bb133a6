/*
 * exp_labels.h
 *	  The lines of an Eloquence export that say which set and items its entries are of:
 *
 *		# DATABASE = ORDERS
 *		# SET 03 = PRODUCT
 *		# 1 STOCK# X8
 *		# 2 MONTH 12 I
 *
 * An item line has the place of the item's first field, its name, any count of sub-items, and a
 * type, which is ignored.  Other lines that begin with # are comments, but not between entries.
 */
#ifndef EXP_LABELS_H
#define EXP_LABELS_H

#include "cli/formats/reading.h"

/* Reads the reader's label, up to a set's first entry.  False if there is no SET line. */
extern bool exp_read_label(Reader *reader);

/* The set's next line that holds an entry.  False at the set's end, or after reader_fail(). */
extern bool exp_entry_line(Reader *reader, Line *line);

/* Sets the reader's targets: by the label's item lines, or else in the order of the entry. */
extern void exp_match_items(Reader *reader);

/* The number of the set that a label means, or 0 if the base has none. */
extern int exp_label_number(const Label *label, const TiSchema *schema);

/* That set.  NULL after a note that it is passed over, or after reader_fail(). */
extern const TiSet *exp_labelled_set(Reader *reader, const TiSchema *schema);

/* Adds the label of a set, with its item lines. */
extern void exp_write_label(const char *base, const Layout *layout, Buffer *output);

#endif
