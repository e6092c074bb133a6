/*
 * options.h
 *	  The options of a base, a set and an item, by name.
 */
#ifndef TI_OPTIONS_H
#define TI_OPTIONS_H

#include "core/model/schema.h"

typedef enum TiOptionScope
{
	TI_BASE_OPTION,
	TI_SET_OPTION,
	TI_ITEM_OPTION /* "bytes", "sign" (default, signed, unsigned, ascii), "decimals" */
} TiOptionScope;

#define TI_OPTION_ERROR_SIZE 256
#define TI_OPTION_VALUE_SIZE 16

extern TiBaseOptions ti_default_options(void);

/*
 * Sets an option of the base, or of the set or item with that number.  Names and keywords match
 * in any case, and a switch takes on, off, true, false, yes, no, t, f, 1 or 0.  Options that shape
 * the tables are refused unless "creating".  On failure nothing changes and "error" says why.
 */
extern bool ti_option_set(TiSchema *schema, TiOptionScope scope, int number, const char *name,
						  const char *value, bool creating, char error[TI_OPTION_ERROR_SIZE]);

/* After the last option at creation: checks that both ends of each path are read alike. */
extern bool ti_options_check(const TiSchema *schema, char error[TI_OPTION_ERROR_SIZE]);

/* The name of a scope's nth option, from 0, with its value; NULL past the last. */
extern const char *ti_option_get(const TiSchema *schema, TiOptionScope scope, int number, int nth,
								 char value[TI_OPTION_VALUE_SIZE]);

/* Whether that option, which must exist, has its default value. */
extern bool ti_option_is_default(const TiSchema *schema, TiOptionScope scope, int number, int nth);

#endif
