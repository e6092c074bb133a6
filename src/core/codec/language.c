/*
 * language.c
 *	  MPE's native languages, and the collations that stand in for them.
 */
#include "core/codec/language.h"

#include <stddef.h>

#include "core/support/ascii.h"
#include "core/support/lengthof.h"

/* A language that is not written in Roman-8 keeps byte order, since its letters are not decoded. */
static const TiLanguage languages[] = {
	{"NATIVE-3000", NULL, TI_NATIVE_3000, false},
	{"AMERICAN", "en-US-x-icu", 1, false},
	{"CANADIAN-FRENCH", "fr-CA-x-icu", 2, false},
	{"DANISH", "da-x-icu", 3, true},
	{"DUTCH", "nl-x-icu", 4, false},
	{"ENGLISH", "en-GB-x-icu", 5, false},
	{"FINNISH", "fi-x-icu", 6, false},
	{"FRENCH", "fr-x-icu", 7, false},
	{"GERMAN", "de-x-icu", 8, false},
	{"ITALIAN", "it-x-icu", 9, false},
	{"NORWEGIAN", "nb-x-icu", 10, true},
	{"PORTUGUESE", "pt-x-icu", 11, false},
	{"SPANISH", "es-x-icu", 12, false},
	{"SWEDISH", "sv-x-icu", 13, false},
	{"ICELANDIC", "is-x-icu", 14, false},
	{"KATAKANA", NULL, 41, false},
	{"ARABIC", NULL, 51, false},
	{"ARABICW", NULL, 52, false},
	{"GREEK", NULL, 61, false},
	{"HEBREW", NULL, 71, false},
	{"TURKISH", NULL, 81, false},
	{"CHINESE-S", NULL, 201, false},
	{"CHINESE-T", NULL, 211, false},
	{"JAPANESE", NULL, 221, false},
	{"KOREAN", NULL, 231, false},
};

const TiLanguage *
ti_language(int id)
{
	for (size_t i = 0; i < lengthof(languages); i++)
		if (languages[i].id == id)
			return &languages[i];
	return NULL;
}

const TiLanguage *
ti_language_named(const char *name)
{
	for (size_t i = 0; i < lengthof(languages); i++)
		if (ti_ascii_equal(languages[i].name, name))
			return &languages[i];
	return NULL;
}
