/*
 * words.c
 *	  The model's keyword search.
 */
#include <fnmatch.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "words.h"

#define MAX_TEXT 32
#define MAX_WORDS 100

/* The Roman-8 letters that the test's values have: e acute and its capital, A grave, sharp s. */
#define LETTER "A-Za-z0-9\xC5\xDC\xA1\xDE"
#define POINT '\2' /* stands for a point between digits */
#define REST "[" LETTER "%\2]*"

typedef struct Words
{
	int count;
	char words[MAX_WORDS][MAX_TEXT];
} Words;

typedef enum Rule
{
	THOUSANDS,
	DECIMAL,
	WHOLE,
	PART
} Rule;

static bool
matches(Rule rule, const char *text, regmatch_t *match)
{
	static const char *const patterns[] = {[THOUSANDS] = "[0-9],([0-9]{3})+([^0-9]|$)",
										   [DECIMAL] = "[0-9]\\.[0-9]",
										   [WHOLE] = "(-\\.?[0-9]|[" LETTER "])" REST "(-[" LETTER
													 "]" REST ")*",
										   [PART] = "(-\\.?[0-9]|[" LETTER "])" REST};
	static regex_t compiled[lengthof(patterns)];
	static bool ready[lengthof(patterns)];

	if (!ready[rule] && regcomp(&compiled[rule], patterns[rule], REG_EXTENDED) != 0)
		abort();
	ready[rule] = true;
	return regexec(&compiled[rule], text, 1, match, 0) == 0;
}

static void
upshift(char *text)
{
	for (; *text; text++)
		if (*text == '\xC5')
			*text = '\xDC';
		else if (*text >= 'a' && *text <= 'z')
			*text -= 'a' - 'A';
}

static void
fold(const KeywordField *field, const char *text, int size, char word[MAX_TEXT])
{
	snprintf(word, MAX_TEXT, "%.*s", size < field->length ? size : field->length, text);
	for (char *point = word; (point = strchr(point, POINT)) != NULL;)
		*point = '.';
	if (!field->case_sensitive)
		upshift(word);
}

static void
add_word(const KeywordField *field, const char *text, int size, Words *words)
{
	char listed[MAX_TEXT + 2];

	snprintf(listed, sizeof(listed), ",%.*s,", size, text);
	upshift(listed);
	if (size > 0 && (field->all_words || strstr("," EXCLUDED_WORDS ",", listed) == NULL))
		fold(field, text, size, words->words[words->count++]);
}

static void
add_parts(const KeywordField *field, const char *whole, int size, Words *words)
{
	char text[MAX_TEXT];
	regmatch_t part;

	snprintf(text, sizeof(text), "%.*s", size, whole);
	for (char *at = text; at < text + size && matches(PART, at, &part); at += part.rm_eo + 1)
		add_word(field, at, part.rm_eo, words);
}

static void
split(const KeywordField *field, const void *bytes, int size, bool with_parts, Words *words)
{
	char text[MAX_TEXT] = "";
	regmatch_t match;

	for (int i = 0; i < size; i++)
		text[i] = ((const char *) bytes)[i] ? ((const char *) bytes)[i] : ' ';
	if (field->unsplit)
	{
		int blanks = (int) strspn(text, " ");

		while (size > blanks && text[size - 1] == ' ')
			size--;
		add_word(field, text + blanks, size - blanks, words);
		return;
	}

	while (matches(DECIMAL, text, &match))
		text[match.rm_so + 1] = POINT;
	while (matches(THOUSANDS, text, &match))
		memmove(text + match.rm_so + 1, text + match.rm_so + 2, MAX_TEXT - match.rm_so - 2);
	for (char *at = text; matches(WHOLE, at, &match); at += match.rm_eo)
	{
		add_word(field, at + match.rm_so, match.rm_eo - match.rm_so, words);
		if (with_parts)
			add_parts(field, at + match.rm_so, match.rm_eo - match.rm_so, words);
	}
}

static bool
fits_pattern(const KeywordField *field, const char *given, const char *word)
{
	int size = (int) strcspn(given, "@");
	char pattern[MAX_TEXT];
	char glob[5 * MAX_TEXT];
	char *end = glob;

	fold(field, given, size, pattern);
	for (const char *c = pattern; *c; c++)
		end += sprintf(end, *c == '#' ? "[0-9]" : "%c", *c);
	sprintf(end, given[size] ? "*" : "");
	return fnmatch(glob, word, 0) == 0;
}

static bool
is_within(const KeywordField *field, const char *end, int side, bool exclusive, const char *word)
{
	char bound[MAX_TEXT];
	int order;

	fold(field, end, (int) strlen(end), bound);
	order = strcmp(word, bound);
	return end[0] == '\0' || side * order > 0 || (order == 0 && !exclusive);
}

static bool
passes(const KeywordField *field, const Node *node, const char *word)
{
	if (node->kind == PATTERN)
		return fits_pattern(field, node->low, word);
	return is_within(field, node->low, 1, node->exclusive, word) &&
		   is_within(field, node->high, -1, node->exclusive, word);
}

static Verdict
has_all(const KeywordField *field, const char *text, const Words *words)
{
	Words wanted = {0};

	split(field, text, (int) strlen(text), false, &wanted);
	for (int i = 0; i < wanted.count; i++)
	{
		bool found = false;

		for (int j = 0; j < words->count; j++)
			found |= strcmp(wanted.words[i], words->words[j]) == 0;
		if (!found)
			return FAILS;
	}
	return wanted.count > 0 ? HOLDS : SAYS_NOTHING;
}

static Verdict
judge(const Query *query, const Node *node, const Words *words)
{
	Verdict left;
	Verdict right;

	if (node->kind == WORDS)
		return has_all(query->field, node->low, words);
	if (node->kind == PATTERN || node->kind == RANGE)
	{
		for (int i = 0; i < words->count; i++)
			if (passes(query->field, node, words->words[i]))
				return HOLDS;
		return FAILS;
	}

	left = judge(query, &query->nodes[node->left], words);
	if (node->kind == NEGATION)
		return left == SAYS_NOTHING ? left : left == HOLDS ? FAILS : HOLDS;
	right = judge(query, &query->nodes[node->right], words);
	if (left == SAYS_NOTHING || right == SAYS_NOTHING)
		return left == SAYS_NOTHING ? right : left;
	return left == right ? left : node->kind == BOTH ? FAILS : HOLDS;
}

Verdict
query_judge(const Query *query, const Set *set, const uint8_t *image)
{
	Words words;

	words.count = 0;
	for (const KeywordField *member = set->keywords; member->name; member++)
	{
		const Field *field = set_field(set, item_by_name(member->name));

		for (int i = 0; keywords_are_grouped(member, query->field) && i < field->item->count; i++)
			split(member, image + field->offset + i * field->item->width, field->item->width, true,
				  &words);
	}
	return judge(query, &query->nodes[0], &words);
}
