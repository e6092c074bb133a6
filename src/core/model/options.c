/*
 * options.c
 *	  The options of a base, a set, an item and a field, by name.
 *
 * The catalog stores only what differs from the defaults, so a default can never change.
 */
#include "core/model/options.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/model/keywords.h"
#include "core/support/ascii.h"
#include "core/support/lengthof.h"

/* The most that PostgreSQL's numeric type can be declared with. */
#define MAX_DECIMALS 1000

typedef enum OptionType
{
	SWITCH,
	INVERTED_SWITCH, /* the member is true when the option is off */
	CHARSET,
	CIUPDATE,
	DURABILITY,
	WILDCARD,
	LOGID,
	SUBSYSTEMS,
	SET_HISTORY,
	SIGN,
	DECIMALS,
	GROUP,
	WORD_LENGTH
} OptionType;

typedef struct Option
{
	const char *name;
	size_t offset; /* of its member in TiBaseOptions, TiSet, TiItem or TiKeywordOptions */
	OptionType type;
	bool fixed; /* shapes the tables */
} Option;

static const Option base_options[] = {
	{"charset", offsetof(TiBaseOptions, charset), CHARSET, true},
	{"ciupdate", offsetof(TiBaseOptions, ciupdate), CIUPDATE, false},
	{"btreemode1", offsetof(TiBaseOptions, btreemode1), SWITCH, false},
	{"wildcard", offsetof(TiBaseOptions, wildcard), WILDCARD, false},
	{"hwmput", offsetof(TiBaseOptions, hwmput), SWITCH, false},
	{"access", offsetof(TiBaseOptions, access), SWITCH, false},
	{"logging", offsetof(TiBaseOptions, logging), SWITCH, false},
	{"logid", offsetof(TiBaseOptions, logid), LOGID, false},
	{"subsystems", offsetof(TiBaseOptions, subsystems), SUBSYSTEMS, false},
	{"covering_locks", offsetof(TiBaseOptions, covering_locks), SWITCH, false},
	{"history", offsetof(TiBaseOptions, history), SWITCH, false},
	{"durability", offsetof(TiBaseOptions, durability), DURABILITY, false},
};

static const Option set_options[] = {
	{"chain_status", offsetof(TiSet, skip_chain_status), INVERTED_SWITCH, false},
	{"bulk_read", offsetof(TiSet, bulk_read), SWITCH, false},
	{"history", offsetof(TiSet, history), SET_HISTORY, false},
};

static const Option item_options[] = {
	{"bytes", offsetof(TiItem, plain_bytes), SWITCH, true},
	{"sign", offsetof(TiItem, sign), SIGN, true},
	{"decimals", offsetof(TiItem, decimals), DECIMALS, true},
};

static const Option field_options[] = {
	{"keywords", offsetof(TiKeywordOptions, enabled), SWITCH, true},
	{"group", offsetof(TiKeywordOptions, group), GROUP, true},
	{"case_sensitive", offsetof(TiKeywordOptions, case_sensitive), SWITCH, true},
	{"word_length", offsetof(TiKeywordOptions, length), WORD_LENGTH, true},
	{"split", offsetof(TiKeywordOptions, unsplit), INVERTED_SWITCH, true},
	{"exclude", offsetof(TiKeywordOptions, all_words), INVERTED_SWITCH, true},
};

/* Names that a user may well try, and why they will not do. */
static const struct
{
	const char *name;
	const char *reason;
} refusals[] = {
	{"aggregate", "is not supported: a search on a detail finds the detail's entries"},
	{"soundex", "is not supported: words are found only by their spelling"},
	{TI_EXCLUDED_WORDS, "can be given only in the schema text, as an option of the base"},
};

static const struct
{
	const char *noun;
	const Option *options;
	int count;
} scopes[] = {
	[TI_BASE_OPTION] = {"base", base_options, lengthof(base_options)},
	[TI_SET_OPTION] = {"set", set_options, lengthof(set_options)},
	[TI_ITEM_OPTION] = {"item", item_options, lengthof(item_options)},
	[TI_FIELD_OPTION] = {"field", field_options, lengthof(field_options)},
};

/* Keywords, by the value that they stand for.  A switch's odd ones mean on. */
static const char *const switch_words[] = {"off", "on", "false", "true", "no",
										   "yes", "0",  "1",     "f",    "t"};
static const char *const ciupdate_words[] = {"disallowed", "allowed", "on"};
static const char *const durability_words[] = {"call", "unlock", "deferred"};
static const char *const subsystems_words[] = {"none", "read", NULL, "rw"};
static const char *const history_words[] = {"default", "off", "on"};
static const char *const sign_words[] = {"default", "signed", "unsigned", "ascii"};

static const char *const expectations[] = {
	[SWITCH] = "on or off",
	[INVERTED_SWITCH] = "on or off",
	[CHARSET] = "roman8, latin1 or windows1252",
	[CIUPDATE] = "disallowed, allowed or on",
	[DURABILITY] = "call, unlock or deferred",
	[WILDCARD] = "one printable ASCII character other than a blank",
	[LOGID] = "empty, or up to 8 letters and digits that begin with a letter",
	[SUBSYSTEMS] = "none, read or rw",
	[SET_HISTORY] = "on, off or default",
	[SIGN] = "default, signed, unsigned or ascii",
	[DECIMALS] = "a number from 0 to 1000",
	[GROUP] = "a number from 1 to 255, or 0 for none",
	[WORD_LENGTH] = "a number from 1 to 255",
};

TiBaseOptions
ti_default_options(void)
{
	return (TiBaseOptions){.charset = TI_ROMAN8,
						   .ciupdate = TI_CIUPDATE_ALLOWED,
						   .wildcard = '@',
						   .access = true,
						   .subsystems = 3,
						   .covering_locks = true};
}

static void *
holder_of(const TiSchema *schema, TiOptionScope scope, int number)
{
	if (scope == TI_SET_OPTION)
		return ti_set(schema, number);
	if (scope == TI_ITEM_OPTION)
		return ti_item(schema, number);
	if (scope == TI_FIELD_OPTION)
		return &ti_set(schema, number / TI_MAX_FIELDS)->fields[number % TI_MAX_FIELDS].keywords;
	return (void *) &schema->options;
}

__attribute__((format(printf, 2, 3))) static bool
refuse(char *error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(error, TI_OPTION_ERROR_SIZE, format, arguments);
	va_end(arguments);
	return false;
}

static bool
refuse_name(TiOptionScope scope, const char *name, char *error)
{
	char shown[33] = "";

	/* Whatever was given, the message stays short and ASCII. */
	for (size_t i = 0; i < sizeof(shown) - 1 && name[i] != '\0'; i++)
		shown[i] = (char) (name[i] >= ' ' && name[i] <= '~' ? name[i] : '?');
	for (size_t i = 0; i < lengthof(refusals); i++)
		if (ti_ascii_equal(name, refusals[i].name))
			return refuse(error, "option \"%s\" %s", shown, refusals[i].reason);
	for (int other = 0; other < (int) lengthof(scopes); other++)
		for (int i = 0; i < scopes[other].count; i++)
			if (ti_ascii_equal(name, scopes[other].options[i].name))
				return refuse(error, "\"%s\" is an option of %ss, not of %ss", shown,
							  scopes[other].noun, scopes[scope].noun);
	refuse(error, "unknown %s option \"%s\"; the options are", scopes[scope].noun, shown);
	for (int i = 0; i < scopes[scope].count; i++)
	{
		size_t used = strlen(error);

		snprintf(error + used, TI_OPTION_ERROR_SIZE - used, "%s %s", i > 0 ? "," : "",
				 scopes[scope].options[i].name);
	}
	return false;
}

static bool
find_word(const char *const *words, int count, const char *value, int *found)
{
	for (int i = 0; i < count; i++)
	{
		if (words[i] != NULL && ti_ascii_equal(words[i], value))
		{
			*found = i;
			return true;
		}
	}
	return false;
}

bool
ti_durability_by_name(const char *name, TiDurability *durability)
{
	int word;

	if (!find_word(durability_words, lengthof(durability_words), name, &word))
		return false;
	*durability = (TiDurability) word;
	return true;
}

static bool
read_logid(const char *value, char *logid)
{
	size_t size = sizeof((TiBaseOptions){0}.logid);

	if (strlen(value) >= size || (value[0] != '\0' && !ti_ascii_identifier(value)))
		return false;
	memset(logid, 0, size);
	while (*value != '\0')
		*logid++ = ti_ascii_upper(*value++);
	return true;
}

static bool
read_number(const char *value, int most, int *result)
{
	const char *next = value;
	int number = 0;

	for (; ti_ascii_digit(*next) && number <= most; next++)
		number = number * 10 + (*next - '0');
	if (next == value || *next != '\0' || number > most)
		return false;
	*result = number;
	return true;
}

/* Changes the member only if the value is valid. */
static bool
read_value(const Option *option, const char *value, void *holder)
{
	void *member = (char *) holder + option->offset;
	int word;

	switch (option->type)
	{
		case SWITCH:
		case INVERTED_SWITCH:
			if (!find_word(switch_words, lengthof(switch_words), value, &word))
				return false;
			*(bool *) member = (word % 2 == 1) == (option->type == SWITCH);
			return true;
		case CHARSET:
			return ti_charset_by_name(value, member);
		case CIUPDATE:
			if (!find_word(ciupdate_words, lengthof(ciupdate_words), value, &word))
				return false;
			*(TiCiupdate *) member = (TiCiupdate) word;
			return true;
		case DURABILITY:
			return ti_durability_by_name(value, member);
		case WILDCARD:
			if (value[0] <= ' ' || value[0] > '~' || value[1] != '\0')
				return false;
			*(char *) member = value[0];
			return true;
		case LOGID:
			return read_logid(value, member);
		case SUBSYSTEMS:
			return find_word(subsystems_words, lengthof(subsystems_words), value, member);
		case SET_HISTORY:
			if (find_word(switch_words, lengthof(switch_words), value, &word))
				word = TI_HISTORY_OFF + word % 2;
			else if (!find_word(history_words, lengthof(history_words), value, &word))
				return false;
			*(TiSetHistory *) member = (TiSetHistory) word;
			return true;
		case SIGN:
			if (!find_word(sign_words, lengthof(sign_words), value, &word))
				return false;
			*(TiSignForm *) member = (TiSignForm) word;
			return true;
		case DECIMALS:
			return read_number(value, MAX_DECIMALS, member);
		case GROUP:
			if (!read_number(value, UINT8_MAX, &word))
				return false;
			*(uint8_t *) member = (uint8_t) word;
			return true;
		case WORD_LENGTH:
			if (!read_number(value, TI_MAX_WORD_LENGTH, &word) || word == 0)
				return false;
			*(uint8_t *) member = (uint8_t) (word == TI_DEFAULT_WORD_LENGTH ? 0 : word);
			return true;
	}
	return false;
}

static void
write_value(const Option *option, const void *holder, char *value)
{
	const void *member = (const char *) holder + option->offset;
	const char *word = member;

	switch (option->type)
	{
		case SWITCH:
		case INVERTED_SWITCH:
			word = switch_words[*(const bool *) member == (option->type == SWITCH)];
			break;
		case CHARSET:
			word = ti_charset_name(*(const TiCharset *) member);
			break;
		case CIUPDATE:
			word = ciupdate_words[*(const TiCiupdate *) member];
			break;
		case DURABILITY:
			word = durability_words[*(const TiDurability *) member];
			break;
		case WILDCARD:
			snprintf(value, TI_OPTION_VALUE_SIZE, "%c", *word);
			return;
		case LOGID:
			break;
		case SUBSYSTEMS:
			word = subsystems_words[*(const int *) member];
			break;
		case SET_HISTORY:
			word = history_words[*(const TiSetHistory *) member];
			break;
		case SIGN:
			word = sign_words[*(const TiSignForm *) member];
			break;
		case DECIMALS:
			snprintf(value, TI_OPTION_VALUE_SIZE, "%d", *(const int *) member);
			return;
		case GROUP:
		case WORD_LENGTH:
			snprintf(value, TI_OPTION_VALUE_SIZE, "%d",
					 option->type == WORD_LENGTH && *word == 0 ? TI_DEFAULT_WORD_LENGTH
															   : (uint8_t) *word);
			return;
	}
	snprintf(value, TI_OPTION_VALUE_SIZE, "%s", word);
}

/* Whether an item's options suit its type and each other. */
static bool
check_item(const TiItem *item, char *error)
{
	bool decimal = item->kind == TI_PACKED || item->kind == TI_ZONED;
	bool exact = decimal || item->kind == TI_SIGNED || item->kind == TI_UNSIGNED;

	if (item->kind == TI_BYTES && (item->sign != TI_SIGN_DEFAULT || item->decimals != 0))
		return refuse(error, "item %s cannot be plain bytes and have a sign or decimals",
					  item->name);
	if (item->sign != TI_SIGN_DEFAULT && !decimal)
		return refuse(error, "option \"sign\" is for P and Z items, and %s is neither", item->name);
	if (item->sign == TI_SIGN_ASCII && item->kind != TI_ZONED)
		return refuse(error, "the sign form \"ascii\" is for Z items, and %s is not one",
					  item->name);
	if (item->decimals != 0 && !exact)
		return refuse(error, "option \"decimals\" is for I, J, K, P and Z items, and %s is not one",
					  item->name);
	if (exact && item->decimals > ti_item_digits(item))
		return refuse(error, "item %s has only %d digits, too few for %d decimals", item->name,
					  ti_item_digits(item), item->decimals);
	return true;
}

bool
ti_option_set(TiSchema *schema, TiOptionScope scope, int number, const char *name,
			  const char *value, bool creating, char error[TI_OPTION_ERROR_SIZE])
{
	const Option *option = NULL;
	void *holder = holder_of(schema, scope, number);
	TiItem changed;

	for (int i = 0; i < scopes[scope].count; i++)
		if (ti_ascii_equal(scopes[scope].options[i].name, name))
			option = &scopes[scope].options[i];
	if (option == NULL)
		return refuse_name(scope, name, error);
	if (option->fixed && !creating)
		return refuse(error, "option \"%s\" can be changed only by restructuring", option->name);

	if (scope == TI_ITEM_OPTION)
	{
		changed = *ti_item(schema, number);
		holder = &changed;
	}
	if (!read_value(option, value, holder))
		return refuse(error, "option \"%s\" must be %s", option->name, expectations[option->type]);

	/* So that a comment added to a base's own schema text can drop an index. */
	if (option == &field_options[0] && !((TiKeywordOptions *) holder)->enabled)
		*(TiKeywordOptions *) holder = (TiKeywordOptions){0};
	if (scope == TI_ITEM_OPTION)
	{
		ti_item_derive(&changed);
		if (!check_item(&changed, error))
			return false;
		*ti_item(schema, number) = changed;
	}
	return true;
}

bool
ti_options_check(const TiSchema *schema, char error[TI_OPTION_ERROR_SIZE])
{
	for (int number = 1; number <= schema->set_count; number++)
	{
		const TiSet *master = ti_set(schema, number);

		if (!ti_check_keyword_options(schema, ti_set(schema, number), error))
			return false;
		for (int i = 0; ti_is_master(master) && i < master->path_count; i++)
		{
			const TiItem *key = ti_item(schema, master->key_item);
			const TiItem *search = ti_item(schema, master->paths[i].search_item);

			if (key->kind != search->kind || key->decimals != search->decimals)
				return refuse(
					error, "search item %s of %s and key item %s of %s must agree in option \"%s\"",
					search->name, ti_set(schema, master->paths[i].set)->name, key->name,
					master->name, key->kind != search->kind ? "bytes" : "decimals");
		}
	}
	return true;
}

const char *
ti_option_get(const TiSchema *schema, TiOptionScope scope, int number, int nth,
			  char value[TI_OPTION_VALUE_SIZE])
{
	if (nth < 0 || nth >= scopes[scope].count)
		return NULL;
	write_value(&scopes[scope].options[nth], holder_of(schema, scope, number), value);
	return scopes[scope].options[nth].name;
}

bool
ti_option_is_default(const TiSchema *schema, TiOptionScope scope, int number, int nth)
{
	static const TiSet plain_set;
	static const TiItem plain_item;
	static const TiKeywordOptions plain_field;
	const TiBaseOptions plain_base = ti_default_options();
	const void *const defaults[] = {[TI_BASE_OPTION] = &plain_base,
									[TI_SET_OPTION] = &plain_set,
									[TI_ITEM_OPTION] = &plain_item,
									[TI_FIELD_OPTION] = &plain_field};
	char value[TI_OPTION_VALUE_SIZE];
	char usual[TI_OPTION_VALUE_SIZE];

	ti_option_get(schema, scope, number, nth, value);
	write_value(&scopes[scope].options[nth], defaults[scope], usual);
	return strcmp(value, usual) == 0;
}
