/*
 * cobol_words.h
 *	  COBOL source text as a list of words.
 */
#ifndef COBOL_WORDS_H
#define COBOL_WORDS_H

#include "cli/support/buffer.h"

/* These stand for words whose text does not matter. */
#define COBOL_PERIOD "."
#define COBOL_LITERAL "\"...\""
#define COBOL_OPEN_LITERAL "\"..."  /* one that is never closed */
#define COBOL_BAD_LINE "(COLUMN 7)" /* a line whose indicator is unknown */

/* In a word, this stands for a byte that is not printable ASCII. */
#define COBOL_BAD_CHARACTER '?'

typedef struct CobolWord
{
	size_t start; /* in "text" */
	long line;
} CobolWord;

/* Empty when zeroed. */
typedef struct CobolWords
{
	bool fixed;  /* the format: columns 8 to 72 hold the text, and column 7 an indicator */
	Buffer text; /* each word in capitals, and terminated */
	CobolWord *words;
	int count;
	char open_quote;   /* of a literal that the next line may continue */
	bool in_directive; /* which the next line may continue */
} CobolWords;

/*
 * Adds the words of the next line.  Comments and directives give none, except for the directives
 * that can change what is compiled, so that the parser refuses them.
 */
extern void cobol_words_add(CobolWords *words, const char *text, size_t length, long line);
extern void cobol_words_free(CobolWords *words);

/* "" past the end. */
static inline const char *
cobol_word(const CobolWords *words, int index)
{
	return index < words->count ? words->text.data + words->words[index].start : "";
}

#endif
