/*
 * extract.h
 *	  Some entries and items of one set, in a chosen order: export's --where, --order-by and
 *--items.
 */
#ifndef EXTRACT_H
#define EXTRACT_H

#include "cli/support/catalog.h"

typedef struct Extract
{
	TiSet set;   /* with only the chosen fields */
	char *query; /* gives (record, entry, chains) as unload() does */
} Extract;

static inline bool
is_extract(const Arguments *arguments)
{
	return arguments->value[FLAG_WHERE] || arguments->value[FLAG_ORDER_BY] ||
		   arguments->value[FLAG_ITEMS];
}

/* Must be called in the export's read-only transaction. */
extern const Extract *extract_prepare(const Catalog *catalog, const TiSet *set,
									  const Arguments *arguments);

#endif
