/*
 * overlap.h
 *	  How far a set is the same in the reference as on our side.
 *
 * A program's buffers are laid out for the reference.  Our side must not read them by another
 * layout, as it would after a restructuring.
 */
#ifndef OVERLAP_H
#define OVERLAP_H

#include "client/dual/mirror.h"

typedef struct Overlap
{
	int set_number; /* these are the reference's */
	int field_count;
	struct
	{
		int number; /* 0 if it lacks the item */
		char type[TI_TYPE_SIZE];
		bool alike;
	} fields[TI_MAX_FIELDS]; /* by our field */

	bool same_entry; /* the list "@" means the same */
	bool all_shown;  /* the common items are all of our entry */

	/* The items that are alike, and a list argument for them */
	TiList common;
	char common_names[TI_MAX_LIST_EXTENT + 2];
} Overlap;

/* Asks the reference about the mirror's set.  False if it cannot answer just now. */
extern bool overlap_learn(Mirror *mirror, Overlap *overlap);

/*
 * Each checks that an argument means the same on both sides.  If not, it logs why, gives up our
 * side, and returns false.
 */
extern bool overlap_check_set(Mirror *mirror, const Overlap *overlap, bool by_number);
extern bool overlap_check_item(Mirror *mirror, const Overlap *overlap, int item, bool by_number);
extern bool overlap_check_entry(Mirror *mirror, const Overlap *overlap);

/* The same for a number that must be equal. */
extern bool overlap_check_number(Mirror *mirror, const char *what, int reference, int own);

extern bool overlap_is_alike(const Overlap *overlap, const TiSet *set, int item);

/* Spells a name as an argument. */
#define NAME_ARGUMENT_SIZE (TI_NAME_LENGTH + 2)
extern const char *name_argument(const char *name, char argument[NAME_ARGUMENT_SIZE]);

#endif
