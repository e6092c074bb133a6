/*
 * options.h
 *	  The options of a base, a set, an item and a field, by name.
 */
#ifndef TI_OPTIONS_H
#define TI_OPTIONS_H

#include "core/model/schema.h"

typedef enum TiOptionScope
{
	TI_BASE_OPTION,
	TI_SET_OPTION,
	TI_ITEM_OPTION, /* "bytes", "sign" (default, signed, unsigned, ascii), "decimals" */
	TI_FIELD_OPTION
} TiOptionScope;

/* The number by which a field is known here. */
static inline int
ti_field_number(const TiSet *set, int field)
{
	return set->number * TI_MAX_FIELDS + field;
}

/* A list that only the schema text can give, since it is no single value. */
#define TI_EXCLUDED_WORDS "excluded_words"

#define TI_OPTION_ERROR_SIZE 256
#define TI_OPTION_VALUE_SIZE 16

extern TiBaseOptions ti_default_options(void);

extern bool ti_durability_by_name(const char *name, TiDurability *durability);

/*
 * Sets an option of the base, or of the set, item or field with that number.  Names and keywords
 * match in any case, and a switch takes on, off, true, false, yes, no, t, f, 1 or 0.  Options that
 * shape the tables are refused unless "creating".  On failure nothing changes and "error" says why.
 */
extern bool ti_option_set(TiSchema *schema, TiOptionScope scope, int number, const char *name,
						  const char *value, bool creating, char error[TI_OPTION_ERROR_SIZE]);

/* After the last option at creation: checks that options agree with each other. */
extern bool ti_options_check(const TiSchema *schema, char error[TI_OPTION_ERROR_SIZE]);

/* The name of a scope's nth option, from 0, with its value; NULL past the last. */
extern const char *ti_option_get(const TiSchema *schema, TiOptionScope scope, int number, int nth,
								 char value[TI_OPTION_VALUE_SIZE]);

/* Whether that option, which must exist, has its default value. */
extern bool ti_option_is_default(const TiSchema *schema, TiOptionScope scope, int number, int nth);

#endif
