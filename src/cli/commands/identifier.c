/*
 * identifier.c
 *	  IMAGE's names as identifiers of COBOL and C.
 */
#include "cli/commands/identifier.h"

#include <ctype.h>
#include <stdio.h>

#include "cli/commands/reserved.h"
#include "cli/support/buffer.h"

static const char *
spelled_out(char mark)
{
	return mark == '#' ? "-NO-" : mark == '%' ? "-PCT-" : mark == '&' ? "-AND-" : "-";
}

/* Adds words with single separators between them, in the language's case. */
static void
add_words(Buffer *words, Language language, const char *text)
{
	char separator = language == LANGUAGE_COBOL ? '-' : '_';

	for (const unsigned char *c = (const unsigned char *) text; *c; c++)
		if (isalnum(*c))
			buffer_add_char(words, (char) (language == LANGUAGE_COBOL ? toupper(*c) : tolower(*c)));
		else if (words->length > 0 && words->data[words->length - 1] != separator)
			buffer_add_char(words, separator);
}

static void
compose(const Identifiers *identifiers, const char *name, const char *ending, char *identifier)
{
	size_t room = IDENTIFIER_LENGTH - strlen(ending);
	Buffer words = {0};

	add_words(&words, identifiers->language, identifiers->prefix);
	for (; *name; name++)
	{
		char letter[] = {*name, '\0'};

		add_words(&words, identifiers->language,
				  isalnum((unsigned char) *name) ? letter : spelled_out(*name));
	}
	if (words.length > room)
		words.length = room;
	if (words.length > 0 && !isalnum((unsigned char) words.data[words.length - 1]))
		words.length--;
	add_words(&words, identifiers->language, ending);
	snprintf(identifier, IDENTIFIER_LENGTH + 1, "%s", buffer_string(&words));
	buffer_free(&words);
}

static bool
is_reserved(Language language, const char *identifier)
{
	char word[IDENTIFIER_LENGTH + 3];

	snprintf(word, sizeof(word), " %s ", identifier);
	return strstr(language == LANGUAGE_COBOL ? cobol_reserved_words : c_reserved_words, word);
}

static bool
is_taken(const Identifiers *identifiers, const char *identifier)
{
	for (int i = 0; i < identifiers->count; i++)
		if (strcmp(identifiers->taken[i], identifier) == 0)
			return true;
	return false;
}

const char *
identifier_take(Identifiers *identifiers, const char *name, const char *suffix)
{
	char *identifier = identifiers->taken[identifiers->count];

	compose(identifiers, name, suffix, identifier);
	if (is_reserved(identifiers->language, identifier))
	{
		suffix = "-ITEM";
		compose(identifiers, name, suffix, identifier);
	}
	for (int number = 2;
		 is_taken(identifiers, identifier) || is_reserved(identifiers->language, identifier);
		 number++)
	{
		char ending[IDENTIFIER_LENGTH];

		snprintf(ending, sizeof(ending), "%s-%d", suffix, number);
		compose(identifiers, name, ending, identifier);
	}
	identifiers->count++;
	return identifier;
}
