/*
 * language.c
 *	  MPE's native languages, and the collations that stand in for them.
 */
#include "core/language.h"

#include <stddef.h>

#include "core/ascii.h"

/* A language that is not written in Roman-8 keeps byte order, since its letters are not decoded. */
static const TiLanguage languages[] = {
	{TI_NATIVE_3000, "NATIVE-3000", NULL, false},
	{1, "AMERICAN", "en-US-x-icu", false},
	{2, "CANADIAN-FRENCH", "fr-CA-x-icu", false},
	{3, "DANISH", "da-x-icu", true},
	{4, "DUTCH", "nl-x-icu", false},
	{5, "ENGLISH", "en-GB-x-icu", false},
	{6, "FINNISH", "fi-x-icu", false},
	{7, "FRENCH", "fr-x-icu", false},
	{8, "GERMAN", "de-x-icu", false},
	{9, "ITALIAN", "it-x-icu", false},
	{10, "NORWEGIAN", "nb-x-icu", true},
	{11, "PORTUGUESE", "pt-x-icu", false},
	{12, "SPANISH", "es-x-icu", false},
	{13, "SWEDISH", "sv-x-icu", false},
	{14, "ICELANDIC", "is-x-icu", false},
	{41, "KATAKANA", NULL, false},
	{51, "ARABIC", NULL, false},
	{52, "ARABICW", NULL, false},
	{61, "GREEK", NULL, false},
	{71, "HEBREW", NULL, false},
	{81, "TURKISH", NULL, false},
	{201, "CHINESE-S", NULL, false},
	{211, "CHINESE-T", NULL, false},
	{221, "JAPANESE", NULL, false},
	{231, "KOREAN", NULL, false},
};

#define LANGUAGE_COUNT (sizeof(languages) / sizeof(languages[0]))

const TiLanguage *
ti_language(int id)
{
	for (size_t i = 0; i < LANGUAGE_COUNT; i++)
		if (languages[i].id == id)
			return &languages[i];
	return NULL;
}

const TiLanguage *
ti_language_named(const char *name)
{
	for (size_t i = 0; i < LANGUAGE_COUNT; i++)
		if (ti_ascii_equal(languages[i].name, name))
			return &languages[i];
	return NULL;
}
