/*
 * listing.h
 *	  Builds the rows of a catalog view.
 */
#ifndef LISTING_H
#define LISTING_H

#include "funcapi.h"
#include "utils/array.h"

#include "core/model/options.h"
#include "server/catalog/base.h"

#define MAX_VIEW_COLUMNS 16

/* The rows of one view for one base.  A row is built column by column. */
typedef struct Listing
{
	ReturnSetInfo *result;
	const char *name;
	Base *base; /* NULL if it cannot be read */
	ErrorData *problem;
	int columns;
	Datum values[MAX_VIEW_COLUMNS];
	bool nulls[MAX_VIEW_COLUMNS];
} Listing;

/* Returns the number of sets, or 0 if there is nothing to list. */
extern int begin_listing(Listing *listing, FunctionCallInfo fcinfo);

/* The same for a listing that has been begun. */
extern int read_listed_base(Listing *listing);

/* Whether the views show a set to the user. */
extern bool sees_set(const Base *base, const TiSet *set);

extern void add_value(Listing *listing, Datum value, bool known);
extern void add_text(Listing *listing, const char *text);
extern void add_integer(Listing *listing, int32 value);
extern void add_relation(Listing *listing, const char *name, char kind);
extern void add_array(Listing *listing, ArrayBuildState *array);
extern void add_type(Listing *listing, const TiItem *item);
extern void add_options(Listing *listing, TiOptionScope scope, int number);

/* The remaining columns are null. */
extern void end_row(Listing *listing);

#endif
