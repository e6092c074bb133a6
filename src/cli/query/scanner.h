/*
 * scanner.h
 *	  The words, numbers and values of the command in hand.
 *
 * Every function first passes over blanks.  The "take" functions leave the position alone if they
 * find nothing; the "expect" functions then fail.  Names are returned in capitals, and all strings
 * in scratch memory.
 */
#ifndef QUERY_SCANNER_H
#define QUERY_SCANNER_H

#include "cli/query/dialogue.h"

typedef struct Scanner
{
	const char *at;
	size_t size;           /* of the command so far */
	const char *procedure; /* the path of the one that holds the text, or NULL */
	bool line_ends_count;  /* they separate statements, and are not blanks */
} Scanner;

/* A value as it was written. */
typedef struct Literal
{
	const char *text;
	bool quoted;
} Literal;

extern Scanner scanner_of(const char *text);

/* The next character, or NUL at the end. */
extern char peek(Scanner *scanner);

/* Passes over separators, and asks for further lines as need be.  False after the word END. */
extern bool next_statement(Scanner *scanner);
extern bool at_statement_end(Scanner *scanner);
extern void skip_statement(Scanner *scanner);

/* A comma and any one character, by which some commands are given an option. */
extern bool take_mark(Scanner *scanner);

extern bool take(Scanner *scanner, const char *symbol);
extern bool take_word(Scanner *scanner, const char *word);

/* Takes the first "least" letters of a word, or more of them. */
extern bool take_abbreviation(Scanner *scanner, const char *word, size_t least);

extern const char *take_name(Scanner *scanner);

/* A base's name, which may have dots; if "qualifier", only together with a colon. */
extern const char *take_base_name(Scanner *scanner, bool qualifier);

extern const char *take_quoted(Scanner *scanner);

extern void expect(Scanner *scanner, const char *symbol);
extern const char *expect_name(Scanner *scanner, const char *what);
extern long expect_number(Scanner *scanner, const char *what, long least, long most);
extern Literal expect_value(Scanner *scanner);

/* An answer needs no quotes, whatever it holds. */
extern Literal literal_of_answer(const char *answer);

/* In its own case, and perhaps in quotes. */
extern const char *expect_path(Scanner *scanner);

/* The end of the command, which may have the word END. */
extern void expect_end(Scanner *scanner);

/* Fails, and shows what stands where "what" should. */
extern _Noreturn void expected(Scanner *scanner, const char *what);

#endif
