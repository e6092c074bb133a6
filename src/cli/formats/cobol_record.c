/*
 * cobol_record.c
 *	  The record layouts of a COBOL copybook.
 *
 * An entry that cannot be taken keeps its refusal, and reading goes on.  So a copy library serves
 * even if its other records have what we refuse.
 */
#include "cli/formats/cobol_record.h"

#include <stdlib.h>

#include "cli/formats/cobol_words.h"
#include "core/support/ascii.h"

#define DIGITS "0123456789"
#define LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

/* For a count in a picture or in OCCURS, and for a record's size */
#define MAX_SIZE 9999999
#define MAX_BINARY_DIGITS 18
#define LAST_LEVEL 49

typedef struct Parser
{
	CobolWords words;
	int at;
	Copybook copybook;
	int taken; /* entries */
	int refused;
} Parser;

static const struct
{
	const char *word;
	CobolType usage;
} usages[] = {
	{"DISPLAY", COBOL_ZONED},         {"BINARY", COBOL_BINARY},
	{"COMP", COBOL_BINARY},           {"COMPUTATIONAL", COBOL_BINARY},
	{"COMP-4", COBOL_BINARY},         {"COMPUTATIONAL-4", COBOL_BINARY},
	{"COMP-3", COBOL_PACKED},         {"COMPUTATIONAL-3", COBOL_PACKED},
	{"COMP-5", COBOL_NATIVE},         {"COMPUTATIONAL-5", COBOL_NATIVE},
	{"COMP-1", COBOL_FLOAT},          {"COMPUTATIONAL-1", COBOL_FLOAT},
	{"COMP-2", COBOL_DOUBLE},         {"COMPUTATIONAL-2", COBOL_DOUBLE},
	{"PACKED-DECIMAL", COBOL_PACKED},
};

/* Besides the usages, these end a list of names.  The last line has some that we refuse. */
static const char clause_words[] =
	" PIC PICTURE USAGE REDEFINES OCCURS VALUE VALUES SYNC SYNCHRONIZED SIGN TRAILING JUST"
	" JUSTIFIED BLANK EXTERNAL GLOBAL IS INDEXED ASCENDING DESCENDING"
	" LEADING DEPENDING COMP-X COMP-N COMP-6 COMPUTATIONAL-X COMPUTATIONAL-6 INDEX POINTER NATIONAL ";

static const char value_words[] =
	" IS ARE THRU THROUGH ALL ZERO ZEROS ZEROES SPACE SPACES LOW-VALUE LOW-VALUES HIGH-VALUE"
	" HIGH-VALUES QUOTE QUOTES WHEN SET TO FALSE ";

/* The first reason stands.  Takes a new string, and returns false. */
static bool
refuse(CobolField *field, char *why)
{
	if (field->refusal)
		free(why);
	else
		field->refusal = why;
	return false;
}

static const char *
peek(const Parser *parser)
{
	return cobol_word(&parser->words, parser->at);
}

static bool
accept(Parser *parser, const char *word)
{
	bool found = strcmp(peek(parser), word) == 0;

	parser->at += found;
	return found;
}

static bool
at_entry_end(const Parser *parser)
{
	return *peek(parser) == '\0' || strcmp(peek(parser), COBOL_PERIOD) == 0;
}

static bool
is_made_of(const char *word, const char *characters)
{
	return *word != '\0' && word[strspn(word, characters)] == '\0';
}

static bool
refuse_word(const Parser *parser, CobolField *field)
{
	const char *word = peek(parser);

	if (at_entry_end(parser))
		return refuse(field, string_of("the entry is not complete"));
	if (!field->refusal)
		field->line = parser->words.words[parser->at].line;
	if (strcmp(word, COBOL_BAD_LINE) == 0)
		return refuse(field, string_of("column 7 has no indicator of fixed format"));
	if (strchr(word, COBOL_BAD_CHARACTER))
		return refuse(
			field,
			string_of(
				"%.40s has a character that is not COBOL's, such as an accent or a no-break space",
				word));
	if (strcmp(word, COBOL_OPEN_LITERAL) == 0)
		return refuse(field, string_of("a literal is not closed"));
	return refuse(field, string_of("%.40s is not supported here%s", word,
								   is_made_of(word, DIGITS) ? "; is a period missing?" : ""));
}

static CobolType
usage_named(const char *word)
{
	for (size_t i = 0; i < lengthof(usages); i++)
		if (strcmp(word, usages[i].word) == 0)
			return usages[i].usage;
	return COBOL_GROUP;
}

static bool
is_listed(const char *list, const char *word)
{
	char padded[MAX_COBOL_NAME + 3];

	return snprintf(padded, sizeof(padded), " %s ", word) < (int) sizeof(padded) &&
		   strstr(list, padded);
}

static bool
at_name(const Parser *parser)
{
	const char *word = peek(parser);

	return is_made_of(word, LETTERS DIGITS "-_") && strpbrk(word, LETTERS) &&
		   strlen(word) <= MAX_COBOL_NAME && usage_named(word) == COBOL_GROUP &&
		   !is_listed(clause_words, word);
}

/* Reads a count from 1 to MAX_SIZE, or returns 0. */
static int
read_count(const char *text, const char **end)
{
	long count = ti_ascii_digit(*text) ? strtol(text, NULL, 10) : 0;

	*end = text + strspn(text, DIGITS);
	return count <= MAX_SIZE ? (int) count : 0;
}

/* A number's picture is S, V and P(n) in either order, and nines with at most one V. */
static bool
read_picture(const char *at, CobolField *field)
{
	const char *start = at;
	bool has_point = false;
	bool scaled = false;
	int nines = 0;

	while (*at)
	{
		char symbol = *at++;
		int count = 1;

		if (*at == '(' && ((count = read_count(at + 1, &at)) == 0 || *at++ != ')'))
			return false;
		if (symbol == 'S' && at == start + 1)
			field->has_sign = true;
		else if (symbol == 'V' && count == 1 && !has_point)
			has_point = true;
		else if (symbol == 'P' && field->characters == 0)
		{
			has_point = scaled = true;
			field->places += count;
		}
		else if ((symbol == 'C' || symbol == 'D') && *at == (symbol == 'C' ? 'R' : 'B'))
		{
			field->characters += 2;
			at++;
		}
		else if (strchr("9XAZB0/,.+-*$", symbol))
			field->characters += count;
		else
			return false;
		nines += symbol == '9' ? count : 0;
		field->places += symbol == '9' && has_point ? count : 0;
		if (field->characters > MAX_SIZE || field->places > MAX_SIZE)
			return false;
	}
	field->numeric = nines == field->characters;
	return field->characters > 0 &&
		   (field->numeric ? nines <= MAX_COBOL_DIGITS && field->places <= 2 * MAX_COBOL_DIGITS
						   : !field->has_sign && !scaled);
}

static bool
parse_picture(Parser *parser, CobolField *field)
{
	accept(parser, "IS");
	if (at_entry_end(parser) || field->characters > 0)
		return refuse_word(parser, field);
	if (!read_picture(peek(parser), field))
		return refuse(field, string_of("the picture %.40s is not supported", peek(parser)));
	parser->at++;
	return true;
}

static bool
parse_occurs(Parser *parser, CobolField *field)
{
	const char *end;
	int count = read_count(peek(parser), &end);

	if (count == 0 || *end != '\0' || field->occurs > 0)
		return refuse(field, string_of("OCCURS needs one number from 1 to %d", MAX_SIZE));
	field->occurs = count;
	parser->at++;
	accept(parser, "TIMES");
	if (accept(parser, "TO") || accept(parser, "DEPENDING"))
		return refuse(field, string_of("OCCURS DEPENDING ON is not supported"));

	while (accept(parser, "ASCENDING") || accept(parser, "DESCENDING") || accept(parser, "INDEXED"))
	{
		accept(parser, "KEY");
		(void) (accept(parser, "IS") || accept(parser, "BY"));
		while (at_name(parser))
			parser->at++;
	}
	return true;
}

static bool
parse_value(Parser *parser, CobolField *field)
{
	(void) (accept(parser, "IS") || accept(parser, "ARE"));
	accept(parser, "ALL");
	if (at_entry_end(parser) || strcmp(peek(parser), COBOL_OPEN_LITERAL) == 0)
		return refuse_word(parser, field);
	parser->at++;
	while (accept(parser, "&") || accept(parser, COBOL_LITERAL))
		;
	return true;
}

/* A record may redefine one that is not in the copybook. */
static bool
parse_redefines(Parser *parser, CobolField *field)
{
	const CobolField *fields = parser->copybook.fields;
	int before = (int) (field - fields) - 1;

	if (!at_name(parser))
		return refuse_word(parser, field);
	while (before > field->parent && fields[before].parent != field->parent)
		before = fields[before].parent;
	if (before > field->parent && (strcmp(fields[before].name, peek(parser)) == 0 ||
								   strcmp(fields[fields[before].original].name, peek(parser)) == 0))
		field->original = fields[before].original;
	else if (field->parent >= 0)
		return refuse(field,
					  string_of("it redefines %s, which is not the field before it at its level",
								peek(parser)));
	parser->at++;
	return true;
}

static bool
parse_clause(Parser *parser, CobolField *field)
{
	if (accept(parser, "PIC") || accept(parser, "PICTURE"))
		return parse_picture(parser, field);
	if (accept(parser, "OCCURS"))
		return parse_occurs(parser, field);
	if (accept(parser, "VALUE") || accept(parser, "VALUES"))
		return parse_value(parser, field);
	if (accept(parser, "REDEFINES"))
		return parse_redefines(parser, field);

	if (usage_named(peek(parser)) != COBOL_GROUP)
	{
		field->usage = usage_named(peek(parser));
		parser->at++;
	}
	else if (accept(parser, "SYNC") || accept(parser, "SYNCHRONIZED"))
	{
		field->synchronized = true;
		(void) (accept(parser, "LEFT") || accept(parser, "RIGHT"));
	}
	else if (accept(parser, "JUST") || accept(parser, "JUSTIFIED"))
		accept(parser, "RIGHT");
	else if (!accept(parser, "USAGE") && !accept(parser, "IS") && !accept(parser, "SIGN") &&
			 !accept(parser, "TRAILING") && !accept(parser, "EXTERNAL") &&
			 !accept(parser, "GLOBAL"))
		return refuse_word(parser, field);
	return true;
}

static CobolField *
add_field(Parser *parser, int level)
{
	Copybook *copybook = &parser->copybook;
	int index = copybook->count++;
	int parent = index - 1;

	copybook->fields = grow_array(copybook->fields, index, sizeof(CobolField));
	while (parent >= 0 && copybook->fields[parent].level >= level)
		parent = copybook->fields[parent].parent;
	copybook->fields[index] =
		(CobolField){.line = parser->words.words[parser->at].line,
					 .level = level,
					 .parent = parent,
					 .record = parent < 0 ? index : copybook->fields[parent].record,
					 .original = index,
					 .usage = parent < 0 ? COBOL_GROUP : copybook->fields[parent].usage};
	for (int group = index; group >= 0; group = copybook->fields[group].parent)
		copybook->fields[group].end = index + 1;
	return &copybook->fields[index];
}

/* Level 88.  Its values do not matter, but a missing period must not hide the next field. */
static bool
parse_condition(Parser *parser, CobolField *field)
{
	parser->at++;
	if (!at_name(parser))
		return refuse_word(parser, field);
	parser->at++;
	if (!accept(parser, "VALUE") && !accept(parser, "VALUES"))
		return refuse_word(parser, field);
	for (; !at_entry_end(parser); parser->at++)
		if (strcmp(peek(parser), COBOL_LITERAL) != 0 &&
			!is_made_of(peek(parser), DIGITS "+-.,%&") && !is_listed(value_words, peek(parser)))
			return refuse(field,
						  string_of("its level 88 has %.40s; is a period missing?", peek(parser)));
	return true;
}

static bool
parse_entry(Parser *parser)
{
	const char *word = peek(parser);
	int level = is_made_of(word, DIGITS) && strlen(word) <= 2 ? (int) strtol(word, NULL, 10) : 0;
	bool is_record = level == 1 || level == 77;
	CobolField *field;

	if (parser->copybook.count == 0 && !is_record)
		add_field(parser, 1);
	if (level == 88)
		return parse_condition(parser, &parser->copybook.fields[parser->copybook.count - 1]);

	/* What is no field counts as a member of the last record, and so stops that. */
	field = add_field(parser, is_record ? 1 : level < 1 || level > LAST_LEVEL ? LAST_LEVEL : level);
	if (strchr("$>", *word) || strcmp(word, "COPY") == 0)
		return refuse(field, string_of("%.40s can change the text, and is not supported", word));
	if (level == 0)
		return at_name(parser)
				   ? refuse(field, string_of("a level number was expected, not %s", word))
				   : refuse_word(parser, field);
	parser->at++;
	if (!accept(parser, "FILLER") && at_name(parser))
		snprintf(field->name, sizeof(field->name), "%s", cobol_word(&parser->words, parser->at++));
	if (level > LAST_LEVEL && !is_record)
		return refuse(field, string_of("level %d is not supported", level));

	while (!at_entry_end(parser))
		if (!parse_clause(parser, field))
			return false;
	return *peek(parser) != '\0' || refuse(field, string_of("a period is missing at the end"));
}

static void
parse(Parser *parser)
{
	while (*peek(parser) != '\0')
	{
		long line = parser->words.words[parser->at].line;
		bool is_directive = *peek(parser) == '$' || *peek(parser) == '>';

		if (accept(parser, COBOL_PERIOD))
			continue;
		if (parse_entry(parser))
			parser->taken++;
		else
			parser->refused++;
		while (!at_entry_end(parser) &&
			   !(is_directive && parser->words.words[parser->at].line > line))
			parser->at++;
	}
	cobol_words_free(&parser->words);
}

/*
 * The format is the one in which more entries are taken, or else fewer refused.  In a tie it is
 * free format, which passes over no column.
 */
const char *
copybook_read(Copybook *copybook, FILE *file)
{
	Parser free_format = {0};
	Parser fixed_format = {.words.fixed = true};
	const char *failure = NULL;
	size_t size = 0;
	bool fixed;
	Input input;
	Line line;

	input_open(&input, file, (Encoding){0});
	while (!failure && input_line(&input, &line))
	{
		size += line.length + line.ending;
		if (size > MAX_COPYBOOK_BYTES)
			failure = "the file is over 1 MB, the limit for a copybook";
		cobol_words_add(&free_format.words, line.text, line.length, input.line);
		cobol_words_add(&fixed_format.words, line.text, line.length, input.line);
	}
	failure = failure ? failure : input.failure;
	input_close(&input);

	parse(&free_format);
	parse(&fixed_format);
	fixed = fixed_format.taken != free_format.taken ? fixed_format.taken > free_format.taken
													: fixed_format.refused < free_format.refused;
	*copybook = fixed ? fixed_format.copybook : free_format.copybook;
	copybook_free(fixed ? &free_format.copybook : &fixed_format.copybook);
	return failure || copybook->count > 0 ? failure : "the file has no fields";
}

void
copybook_free(Copybook *copybook)
{
	for (int i = 0; i < copybook->count; i++)
		free(copybook->fields[i].refusal);
	free(copybook->fields);
}

static bool
size_elementary(CobolField *field)
{
	int digits = field->characters;

	field->type = field->usage == COBOL_GROUP ? COBOL_ZONED : field->usage;
	field->size = digits;
	if (field->type == COBOL_FLOAT || field->type == COBOL_DOUBLE)
	{
		field->size = field->type == COBOL_FLOAT ? 4 : 8;
		return digits == 0 || refuse(field, string_of("COMP-1 and COMP-2 take no picture"));
	}
	if (digits == 0)
		return refuse(field, string_of("it has neither a picture nor members"));
	if (!field->numeric && field->type != COBOL_ZONED)
		return refuse(field, string_of("its usage needs a numeric picture"));

	if (!field->numeric)
		field->type = COBOL_TEXT;
	else if (field->type == COBOL_PACKED)
		field->size = digits / 2 + 1;
	else if (field->type != COBOL_ZONED)
	{
		field->size = digits <= 4 ? 2 : digits <= 9 ? 4 : 8;
		if (field->type == COBOL_NATIVE && digits <= 2)
			field->size = 1;
		if (digits > MAX_BINARY_DIGITS)
			return refuse(field,
						  string_of("a binary field has at most %d digits", MAX_BINARY_DIGITS));
	}
	return true;
}

/*
 * Places a field at "offset", or with SYNC a little later.  Returns the largest boundary that it or
 * a member must lie on, or 0 after a refusal.
 */
static int
place(Copybook *copybook, int index, int offset)
{
	CobolField *field = &copybook->fields[index];
	int boundary = 1;

	field->offset = offset;
	field->size = 0;
	if (field->end == index + 1 && !size_elementary(field))
		return 0;
	if (field->type == COBOL_GROUP && (field->characters > 0 || field->synchronized))
		return refuse(field, string_of("a group can have neither a picture nor SYNC"));
	if (field->synchronized && field->type >= COBOL_BINARY && field->size > 1)
	{
		boundary = field->size;
		field->offset += (boundary - offset % boundary) % boundary;
	}

	for (int i = index + 1; i < field->end; i = copybook->fields[i].end)
	{
		CobolField *member = &copybook->fields[i];
		const CobolField *original = &copybook->fields[member->original];
		int needed =
			place(copybook, i, member == original ? offset + field->size : original->offset);

		if (needed == 0)
			return 0;
		if (member->offset != original->offset || cobol_extent(member) > cobol_extent(original))
			return refuse(
				member, string_of("it does not lie within %s, which it redefines", original->name));
		field->size = original->offset + cobol_extent(original) - offset;
		boundary = needed > boundary ? needed : boundary;
	}

	/* Compilers differ in where they would put the slack bytes. */
	if (field->occurs > 1 && field->size % boundary != 0)
		return refuse(
			field,
			string_of("its length is no multiple of that of a SYNC field in it; add a FILLER"));
	if (field->offset + (int64_t) field->size * (field->occurs > 0 ? field->occurs : 1) > MAX_SIZE)
		return refuse(field, string_of("the record is longer than %d bytes", MAX_SIZE));
	return boundary;
}

static const CobolField *
first_refused(const Copybook *copybook, int record)
{
	for (int i = record; i < copybook->fields[record].end; i++)
		if (copybook->fields[i].refusal)
			return &copybook->fields[i];
	return NULL;
}

const CobolField *
copybook_lay_out(Copybook *copybook, int record)
{
	if (!first_refused(copybook, record))
		place(copybook, record, 0);
	return first_refused(copybook, record);
}
