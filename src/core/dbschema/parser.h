/*
 * parser.h
 *	  What the files of the schema processor share.
 *
 * What a character means depends on where it stands ("/" is part of a name, but not of a set's
 * type), so there are no tokens: the parser asks the lexer for what it expects next.
 *
 * Each fault is reported once.  After a syntax error, further ones are held back until a new
 * statement begins; and a faulty or undefined name is remembered, so that its uses draw no more.
 */
#ifndef TI_SCHEMA_PARSER_H
#define TI_SCHEMA_PARSER_H

#include <setjmp.h>

#include "core/dbschema/source.h"
#include "core/dbschema/text.h"

#define TI_PRINTF(n) __attribute__((format(printf, (n), (n) + 1)))

#define TI_MAX_ERROR_LIMIT 999
#define TI_SYMBOL_BUCKETS 1024

typedef struct TiPlace
{
	const char *at;
	const char *line_start;
	int line;
} TiPlace;

/* A run of characters between delimiters, which need not be a valid name. */
typedef struct TiWord
{
	TiPlace place;
	size_t length;
	char text[2 * TI_NAME_LENGTH + 1]; /* in capitals, cut short, "?" for what is not ASCII */
} TiWord;

/* In the order in which they come. */
typedef enum TiHeading
{
	TI_NO_HEADING,
	TI_UNKNOWN_HEADING,
	TI_PASSWORDS_HEADING,
	TI_ITEMS_HEADING,
	TI_IITEMS_HEADING,
	TI_SETS_HEADING,
	TI_NAME_HEADING,
	TI_ENTRY_HEADING,
	TI_INDEX_HEADING,
	TI_CAPACITY_HEADING,
	TI_END_HEADING /* "END.", or the end of the text */
} TiHeading;

/* Eloquence's forms that are errors to HP. */
typedef enum TiForm
{
	TI_DASHED_NAME = 1,
	TI_NATIVE_TYPE = 2,
	TI_NO_CAPACITY = 4,
	TI_OPEN_COMMENT = 8
} TiForm;

typedef enum TiNameSpace
{
	TI_ITEM_NAMES,
	TI_INDEX_ITEM_NAMES,
	TI_SET_NAMES
} TiNameSpace;

typedef struct TiSymbol
{
	struct TiSymbol *next;
	TiWord word;
	TiNameSpace space;
	int number;  /* 0 if it was used but never defined */
	bool faulty; /* its definition cannot be relied on */

	int last_set;       /* item: the last set that listed it */
	int declared_paths; /* master */
	TiPlace paths_place;
} TiSymbol;

typedef struct TiOptionComment
{
	struct TiOptionComment *next;
	TiPlace start; /* after "turboimage:" */
	const char *end;
} TiOptionComment;

typedef struct TiParser
{
	TiAllocator allocator;
	TiReporter reporter;
	TiSchema *schema;
	TiSchemaControl control;
	jmp_buf stop;

	/* The lexer */
	TiPlace place;        /* of the next token */
	TiPlace token_end;    /* of the last one */
	const char *unclosed; /* no ">>" comes after this, if it is set */
	bool line_comments;   /* a comment that is left open ends with its line */
	bool peeking;         /* looking ahead: comments and commands have no effect yet */
	TiOptionComment *option_comments;
	TiOptionComment *last_option_comment;

	/* Findings */
	bool trial; /* count them, but report nothing */
	bool recovering;
	bool failed;
	bool paths_lost; /* an error may have hidden a path */
	int errors;
	int notices;
	unsigned forms; /* the TiForms that were met */

	/* $CONTROL */
	int error_limit;
	int block_max;
	bool jumbo;
	bool large_sets;
	bool odd_packed;

	/* Definitions */
	bool format_noticed;
	TiSymbol *symbols[TI_SYMBOL_BUCKETS];
	TiSymbol *set_symbols[TI_MAX_SETS];
} TiParser;

/* A CAPACITY clause as written, with 0 for what it leaves out. */
typedef struct TiCapacity
{
	TiPlace place;
	int64_t maximum;
	int64_t blocking_factor;
	int64_t initial;
	int64_t increment;
	bool percent;
	int block_max; /* $CONTROL as it stood there */
	bool jumbo;
} TiCapacity;

/* report.c */

extern void ti_parser_report(TiParser *parser, TiSeverity severity, TiPlace place,
							 const char *format, ...) TI_PRINTF(4);
#define ti_parser_error(parser, ...) ti_parser_report(parser, TI_SCHEMA_ERROR, __VA_ARGS__)
#define ti_parser_notice(parser, ...) ti_parser_report(parser, TI_NOTICE, __VA_ARGS__)

/*
 * Reports a syntax error at the next token, which is never quoted: it may be a password.
 * Returns false.
 */
extern bool ti_parser_expected(TiParser *parser, const char *what);

/* Records a form, and gives the notice if this is its first use. */
extern void ti_parser_accept_form(TiParser *parser, TiForm form, TiPlace place, const char *notice);

/* Reports an error and abandons the parse. */
extern _Noreturn void ti_parser_stop(TiParser *parser, TiPlace place, const char *format, ...)
	TI_PRINTF(3);

extern void *ti_parser_allocate(TiParser *parser, size_t size);

/* Returns the array, or a copy of it, with room for one more than "count" elements. */
extern void *ti_parser_extend(TiParser *parser, void *array, int count, size_t size);

/* lexer.c.  A function that returns false has consumed nothing. */

static inline char
ti_lex_peek(const TiParser *parser)
{
	return *parser->place.at;
}

/* Whether some comment is left open, so that HP would take it to run over the next one's "<<". */
extern bool ti_lex_has_open_comment(const char *text);

/* Moves on by characters of the current line, then past blanks, comments and commands. */
extern void ti_lex_advance(TiParser *parser, size_t length);
extern bool ti_lex_accept(TiParser *parser, char c);
extern bool ti_lex_word(TiParser *parser, TiWord *word);
extern bool ti_lex_keyword(TiParser *parser, const char *keyword);

/* A number too large for any use is cut down to one that is still too large. */
extern bool ti_lex_number(TiParser *parser, int64_t *number);

/* The first character of the token after the next word. */
extern char ti_lex_after_word(TiParser *parser);

/*
 * The heading that comes next, if any, and the one that the next word names even without a colon.
 */
extern TiHeading ti_lex_heading(TiParser *parser);
extern TiHeading ti_lex_heading_word(const TiParser *parser);
extern void ti_lex_skip_heading(TiParser *parser);

/* After an error: moves to one of these characters, or to a heading that begins a line. */
extern void ti_lex_skip_to(TiParser *parser, const char *stops);

/* Takes a statement's semicolon, or reports why not and moves on to the next statement. */
extern void ti_lex_end_statement(TiParser *parser);

/* Moves past what follows "END.", where only option comments count. */
extern void ti_lex_finish(TiParser *parser);

/* command.c */

/*
 * Obeys the command at the parser's place, unless told only to skip it, and stops at its line end.
 */
extern void ti_run_command(TiParser *parser, bool obey);

/* comment.c */

/* Remembers a comment, given the text between its brackets, if it sets options. */
extern void ti_note_comment(TiParser *parser, TiPlace start, const char *end);
extern void ti_apply_option_comments(TiParser *parser);

/* symbol.c */

extern TiSymbol *ti_symbol_find(const TiParser *parser, TiNameSpace space, const char *name);

/* Checks the name and copies it.  A name defined twice is faulty from then on. */
extern TiSymbol *ti_symbol_define(TiParser *parser, TiNameSpace space, const TiWord *word,
								  int number, char name[TI_NAME_LENGTH + 1]);

/* Never NULL: an undefined name is reported at its first use, and is faulty. */
extern TiSymbol *ti_symbol_use(TiParser *parser, TiNameSpace space, const TiWord *word);

/* parse_item.c */

/*
 * Returns false after reporting a number that is absent or out of range; it then becomes "least".
 */
extern bool ti_parse_number(TiParser *parser, const char *what, int64_t least, int64_t most,
							int64_t *number);

/* Reads class lists, if there are any. */
extern void ti_parse_access(TiParser *parser, TiClasses *readers, TiClasses *writers);
extern void ti_parse_item(TiParser *parser);
extern void ti_parse_index_item(TiParser *parser);

/* parse_set.c */

extern void ti_parse_set(TiParser *parser);

/* parse_entry.c */

/* Reads the list of fields, and returns false if some of them are not known for certain. */
extern bool ti_parse_entry(TiParser *parser, TiSet *set, TiSymbol *symbol, bool type_known);

/* check.c */

extern bool ti_check_item_type(TiParser *parser, const TiItem *item, TiPlace place);

/* Gives a master its key item, if that can be one. */
extern void ti_check_key(TiParser *parser, TiSet *master, const TiSymbol *key, TiPlace place);

/* Checks a detail's newest path, and enters it at the master. */
extern void ti_link_path(TiParser *parser, TiSet *detail, const TiSymbol *search,
						 const TiWord *master_name);
extern void ti_check_index(TiParser *parser, const TiSet *set, const TiSymbol *index,
						   TiPlace place);

/* Checks a set's capacity, and gives it its blocking factor and adjusted sizes. */
extern void ti_check_capacity(TiParser *parser, TiSet *set, const TiCapacity *capacity);
extern void ti_check_path_counts(TiParser *parser);

#endif
