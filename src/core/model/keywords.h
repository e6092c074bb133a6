/*
 * keywords.h
 *	  A set's keyword fields and their groups.
 *
 * A search on any field of a group looks in all of them, and they share one index.  A field that
 * is in no group is treated as a group of one.
 */
#ifndef TI_KEYWORDS_H
#define TI_KEYWORDS_H

#include "core/codec/words.h"
#include "core/model/access.h"
#include "core/model/options.h"

/* Both go into an index's definition, which PostgreSQL must fit on one page of its catalog. */
#define TI_MAX_GROUP_FIELDS 32
#define TI_MAX_EXCLUDED_BYTES 3000

typedef struct TiKeywordGroup
{
	int count;
	int items[TI_MAX_GROUP_FIELDS]; /* in the order of the entry */
	TiWordRules rules;
} TiKeywordGroup;

/* The options of a set's item, or NULL unless it is a keyword field.  It may be any number. */
extern const TiKeywordOptions *ti_keyword_options(const TiSet *set, int item);

/* The group of an item; false unless that is a keyword field. */
extern bool ti_keyword_group(const TiSchema *schema, const TiSet *set, int item,
							 TiKeywordGroup *group);

/* The same, but true only for a group's first field, so that a loop meets each group once. */
extern bool ti_leads_keyword_group(const TiSchema *schema, const TiSet *set, int item,
								   TiKeywordGroup *group);

/* Whether the item is a keyword field, and every field of its group can be read. */
extern bool ti_can_use_keywords(const TiAccess *access, const TiSet *set, int item);

/* Checks that a set's field options suit their items and each other. */
extern bool ti_check_keyword_options(const TiSchema *schema, const TiSet *set,
									 char error[TI_OPTION_ERROR_SIZE]);

#endif
