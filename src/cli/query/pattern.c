/*
 * pattern.c
 *	  The patterns of MATCHING, which are those of VPLUS.
 */
#include "cli/query/condition.h"
#include "core/support/ascii.h"

#define MAX_NESTING 32

static char
next_symbol(const char **at)
{
	*at += strspn(*at, " ");
	return **at;
}

/* Takes one character, or "!" and one, and returns what matches just that, also in brackets. */
static const char *
take_character(const char **at)
{
	const char *start = *at + (**at == '!');
	bool plain = ti_ascii_letter(*start) || ti_ascii_digit(*start) || (*start & 0x80);

	if (*start == '\0')
		fatal("the pattern ends where a character should follow");
	for (*at = start + 1; (**at & 0xC0) == 0x80;)
		++*at;
	return text_of("%s%.*s", plain ? "" : "\\", (int) (*at - start), start);
}

/* Takes a class, a range or a character. */
static const char *
take_atom(const char **at)
{
	static const char letters[] = "auldb?";
	static const char *const classes[] = {"[A-Za-z]", "[A-Z]", "[a-z]", "[0-9]", " ", "."};
	const char *class = strchr(letters, **at);
	const char *first = take_character(at);

	if (next_symbol(at) != ':')
		return class ? classes[class - letters] : first;
	++*at;
	next_symbol(at);
	return text_of("[%s-%s]", first, take_character(at));
}

const char *
pattern_as_regex(const char *pattern)
{
	Text regex = EMPTY_TEXT;
	char closers[MAX_NESTING];
	bool repeatable = false;
	int depth = 0;

	for (char symbol; (symbol = next_symbol(&pattern));)
	{
		bool opens = symbol == '{' || symbol == '[';
		bool closes = depth > 0 && symbol == closers[depth - 1];

		if (!strchr("{}[],*+", symbol))
		{
			text_add(&regex, "%s", take_atom(&pattern));
			repeatable = true;
			continue;
		}
		if (opens && depth < MAX_NESTING)
		{
			closers[depth++] = symbol == '{' ? '}' : ']';
			text_add(&regex, "(");
		}
		else if (closes)
			text_add(&regex, closers[--depth] == '}' ? ")" : "|)");
		else if (symbol == ',')
			text_add(&regex, "|");
		else if (repeatable && (symbol == '*' || symbol == '+'))
			text_add(&regex, "%c", symbol);
		else
			fatal("the pattern has a misplaced \"%c\"; write \"!%c\" for the character itself",
				  symbol, symbol);
		repeatable = closes;
		pattern++;
	}
	if (depth > 0)
		fatal("the pattern lacks a \"%c\"", closers[depth - 1]);
	return text_of("^(%s)$", regex.string);
}
