/*
 * language.h
 *	  MPE's native languages, and the collations that stand in for them.
 */
#ifndef TI_LANGUAGE_H
#define TI_LANGUAGE_H

#include <stdbool.h>

#define TI_NATIVE_3000 0

typedef struct TiLanguage
{
	const char *name;
	const char *collation; /* in pg_catalog, such as "de-x-icu"; NULL means byte order */
	int id;
	bool contracts_aa; /* "aa" sorts as one letter, far from "a" */
} TiLanguage;

/* NULL if unknown. */
extern const TiLanguage *ti_language(int id);
extern const TiLanguage *ti_language_named(const char *name);

#endif
