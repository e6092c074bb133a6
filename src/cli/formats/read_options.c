/*
 * read_options.c
 *	  What the user can say about a file.
 */
#include "cli/formats/read_options.h"

#include <ctype.h>
#include <stddef.h>
#include <stdlib.h>
#include <strings.h>

/* By value; 0 has no name. */
static const char *const formats[] = {"", "exp", "csv", "raw", NULL};
static const char *const decimals[] = {"", "implied", "written", NULL};
static const char *const empty_numbers[] = {"", "zero", "blank", NULL};
static const char *const marks[] = {"", "point", "comma", NULL};
static const char mark_characters[] = {'\0', '.', ','};

static const struct
{
	const char *name;
	char delimiter;
} delimiters[] = {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"blank", ' '}};

static const struct
{
	const char *name;
	size_t offset;
} switches[] = {
	{"no-header", offsetof(ReadOptions, no_header)},
	{"ignore-unknown", offsetof(ReadOptions, ignore_unknown)},
	{"backslash", offsetof(ReadOptions, backslash)},
	{"trim", offsetof(ReadOptions, trim)},
	{"spreadsheet", offsetof(ReadOptions, spreadsheet)},
	{"ieee-reals", offsetof(ReadOptions, ieee_reals)},
};

const char *
format_name(Format format)
{
	return formats[format];
}

static int
choice(const char *const *names, const char *value)
{
	for (int i = 1; names[i]; i++)
		if (strcasecmp(names[i], value) == 0)
			return i;
	return 0;
}

static bool
set_delimiter(ReadOptions *options, const char *value)
{
	size_t length = strlen(value);

	options->blank_follows = length > 1 && strcmp(value + 1, "+blank") == 0;
	options->delimiter = value[0];
	if (strcmp(value, "\\t") == 0)
		value = "tab";
	for (size_t i = 0; i < lengthof(delimiters); i++)
		if (strcasecmp(delimiters[i].name, value) == 0 ||
			(length == 1 && value[0] == delimiters[i].delimiter))
		{
			options->delimiter = delimiters[i].delimiter;
			return true;
		}
	return (length == 1 || options->blank_follows) && ispunct((unsigned char) value[0]) &&
		   !strchr("\"\\+-.", value[0]);
}

static bool
set_skip(ReadOptions *options, const char *value)
{
	char *end;

	options->skip = strtol(value, &end, 10);
	return isdigit((unsigned char) value[0]) && *end == '\0';
}

const char *
read_option_set(ReadOptions *options, const char *name, const char *value)
{
	for (size_t i = 0; i < lengthof(switches); i++)
		if (strcmp(switches[i].name, name) == 0)
		{
			*((bool *) ((char *) options + switches[i].offset)) = true;
			return NULL;
		}

	if (strcmp(name, "format") == 0)
	{
		options->format = choice(formats, value);
		return options->format ? NULL : "it must be exp, csv or raw";
	}
	if (strcmp(name, "decimals") == 0)
	{
		options->decimals = choice(decimals, value);
		return options->decimals ? NULL : "it must be implied or written";
	}
	if (strcmp(name, "decimal-mark") == 0)
	{
		options->decimal_mark = mark_characters[choice(marks, value)];
		return options->decimal_mark ? NULL : "it must be point or comma";
	}
	if (strcmp(name, "empty-numbers") == 0)
	{
		options->empty_numbers = choice(empty_numbers, value);
		return options->empty_numbers ? NULL : "it must be zero or blank";
	}
	if (strcmp(name, "encoding") == 0)
		return encoding_by_name(value, &options->encoding)
				   ? NULL
				   : "it must be utf8, utf16le, utf16be, roman8, latin1 or windows1252";
	if (strcmp(name, "delimiter") == 0)
		return set_delimiter(options, value)
				   ? NULL
				   : "it must be tab, blank, or one punctuation mark that no number or quote uses";
	if (strcmp(name, "skip") == 0)
		return set_skip(options, value) ? NULL : "it must be a number of lines";
	return "there is no such option";
}

const char *
read_option_word(ReadOptions *options, const char *word)
{
	int length = (int) strcspn(word, "=");
	char *name = string_of("%.*s", length, word);
	const char *error = read_option_set(options, name, word + length + (word[length] == '='));

	free(name);
	return error;
}

void
read_options_print(const ReadOptions *options, Buffer *words)
{
	buffer_printf(words, " format=%s", formats[options->format]);
	if (options->encoding.kind == ENCODING_8BIT)
		buffer_printf(words, " encoding=%s", ti_charset_name(options->encoding.charset));
	else if (options->encoding.kind == ENCODING_UTF8)
		buffer_add_string(words, " encoding=utf8");

	if (options->delimiter == '\t' || options->delimiter == ' ')
		buffer_printf(words, " delimiter=%s", options->delimiter == ' ' ? "blank" : "tab");
	else if (options->delimiter)
		buffer_printf(words, " delimiter=%c%s", options->delimiter,
					  options->blank_follows ? "+blank" : "");

	if (options->decimals)
		buffer_printf(words, " decimals=%s", decimals[options->decimals]);
	if (options->decimal_mark)
		buffer_printf(words, " decimal-mark=%s", marks[options->decimal_mark == '.' ? 1 : 2]);
	if (options->empty_numbers)
		buffer_printf(words, " empty-numbers=%s", empty_numbers[options->empty_numbers]);
	for (size_t i = 0; i < lengthof(switches); i++)
		if (*((const bool *) ((const char *) options + switches[i].offset)))
			buffer_printf(words, " %s", switches[i].name);
}
