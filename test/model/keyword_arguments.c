/*
 * keyword_arguments.c
 *	  Makes up prose for keyword fields, and searches of it.
 */
#include <string.h>

#include "arguments.h"

/* How tightly an operator binds. */
typedef enum Level
{
	OR_LEVEL,
	AND_LEVEL,
	PLUS_LEVEL,
	NOT_LEVEL
} Level;

/* Each is one word; the first few are the most common. */
static const char *const plain_words[] = {
	"bolt",           "Hex", "the", "NUT",      "Bolts", "20", "OF",  "caf\xC5", "CAF\xDC",
	"2.5mm",          "20%", "-18", "hex-head", "1500",  "A7", "-.5", "nut-7",   "the-nut",
	"weatherproofing"};
static const char *const other_words[] = {
	"1,500", "O'Hara", "nut/bolt", "weatherproofed", "head", "18", "of.the", "7.", "%20"};

static const char *
some_word(void)
{
	if (one_in(4))
		return ONE_OF(other_words);
	return one_in(2) ? plain_words[below(5)] : ONE_OF(plain_words);
}

void
some_prose(const Item *item, uint8_t *value)
{
	static const char *const gaps[] = {" ", " ", " ", ", ", ",", "-", ".", "--", " (", "\x80"};

	for (uint8_t *at = value; at < value + item->size; at += item->width)
	{
		char text[128];
		int size = 0;

		for (int i = below(item->width / 6 + 2); i > 0; i--)
		{
			const char *word = some_word();

			size += sprintf(text + size, "%s%s", size > 0 ? ONE_OF(gaps) : "", word);
		}
		memset(at, one_in(5) ? 0 : ' ', item->width);
		memcpy(at, text, size < item->width ? size : item->width);
	}
}

static void
make_leaf(Node *node)
{
	static const char *const patterns[] = {"@",     "b@",   "bolt@", "HE@", "hex-@",
										   "?ut",   "##",   "#@",    "th@", "caf?",
										   "b??t@", "2.#@", "?",     "-1@", "weatherproofi@"};

	node->kind = one_in(2) ? WORDS : one_in(2) ? PATTERN : RANGE;
	if (node->kind != RANGE)
	{
		strcpy(node->low, node->kind == WORDS ? some_word() : ONE_OF(patterns));
		return;
	}
	strcpy(node->low, one_in(4) ? "" : ONE_OF(plain_words));
	strcpy(node->high, node->low[0] && one_in(3) ? "" : ONE_OF(plain_words));
	node->exclusive = one_in(3);
}

static int
make_node(Query *query, int depth)
{
	int place = query->count++;
	Node *node = &query->nodes[place];

	if (depth == 0 || one_in(3))
	{
		make_leaf(node);
		return place;
	}
	node->kind = one_in(4) ? NEGATION : one_in(2) ? BOTH : EITHER;
	node->left = make_node(query, depth - 1);
	if (node->kind != NEGATION)
		node->right = make_node(query, depth - 1);
	return place;
}

/* An open end would take in a neighbour, so such a range has parentheses. */
static char *
write_range(const Node *node, char *to)
{
	static const char *const signs[] = {":", " TO ", " thru "};
	const char *equal = node->exclusive ? "" : "=";
	bool open = !node->low[0] || !node->high[0];

	to += sprintf(to, open ? "(" : "");
	if (!node->exclusive && one_in(2))
		to += sprintf(to, "%s%s%s", node->low, ONE_OF(signs), node->high);
	else
	{
		if (node->low[0])
			to += sprintf(to, ">%s%s", equal, node->low);
		if (node->high[0])
			to += sprintf(to, " <%s%s", equal, node->high);
	}
	return to + sprintf(to, open ? ")" : "");
}

static char *
write_node(const Query *query, const Node *node, Level around, char *to)
{
	static const char *const ands[] = {" AND ", " and ", " ", ", "};
	Level level = node->kind == BOTH ? AND_LEVEL : one_in(2) ? OR_LEVEL : PLUS_LEVEL;
	bool enclosed = level < around || one_in(8);

	if (node->kind == RANGE)
		return write_range(node, to);
	if (node->kind == NEGATION)
		return write_node(query, &query->nodes[node->left], NOT_LEVEL,
						  to + sprintf(to, one_in(2) ? "NOT " : "- "));
	if (node->kind != BOTH && node->kind != EITHER)
		return to + sprintf(to, node->kind == WORDS && one_in(4) ? "\"%s\"" : "%s", node->low);

	to = write_node(query, &query->nodes[node->left], level, to + sprintf(to, enclosed ? "(" : ""));
	to += sprintf(to, "%s", level == AND_LEVEL ? ONE_OF(ands) : level == OR_LEVEL ? " or " : " + ");
	to = write_node(query, &query->nodes[node->right], level, to);
	return to + sprintf(to, enclosed ? ")" : "");
}

/* Returns the size, with the terminator. */
static int
write_query(const Open *open, const KeywordField *field, Query *query, char *text)
{
	static const char *const starts[][2] = {
		[AFRESH] = {"", "  "}, [NARROWING] = {"AND ", "*,"}, [WIDENING] = {"or ", "*+"}};
	static const char *const faults[] = {" OR", ")", " (", " \"", " a@b", " a!", " =a", " a?:b"};
	char *end = text;

	*query = (Query){.field = field, .malformed = one_in(20)};
	if (open->keywords.current.query_count < MAX_QUERIES && one_in(2))
		query->refinement = one_in(2) ? NARROWING : WIDENING;
	make_node(query, 2);
	end += sprintf(end, "%s", starts[query->refinement][below(2)]);
	end = write_node(query, &query->nodes[0], OR_LEVEL, end);
	end += sprintf(end, "%s", query->malformed ? ONE_OF(faults) : "");
	*end++ = one_in(4) ? '\0' : ';';
	return (int) (end - text);
}

Frame
keyword_find(const Open *open, const Set *set)
{
	static const int modes[] = {12, 12, 12, 13, 1, 21};
	const KeywordField *field = set->keywords;
	const Item *item;
	char text[512];
	Frame frame;
	int size;

	while (field[1].name && one_in(2))
		field++;
	item = item_by_name(field->name);
	frame =
		new_frame(open, set, item->key || !usable_keywords(open, set, item) ? 12 : ONE_OF(modes));
	write_reference(open, item->name, item->number, frame.list);
	do
		size = write_query(open, field, &written_query, text);
	while (size > (int) sizeof(frame.argument));
	memcpy(frame.argument, text, size);
	return frame;
}
