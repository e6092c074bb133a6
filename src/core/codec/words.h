/*
 * words.h
 *	  Splitting text into keywords, by Eloquence's default rules.
 *
 * The rules are part of the stored form: keyword indexes hold the words that they give.
 *
 *	- A word is a run of letters and digits, and of "%" once it has begun.
 *	- A minus that begins a number is kept, and so is a point between digits.
 *	- A comma between digits is dropped if the digits after it come in threes.
 *	- Parts joined by "-" are words, and so is the whole.
 */
#ifndef TI_WORDS_H
#define TI_WORDS_H

#include "core/codec/charset.h"

#define TI_DEFAULT_WORD_LENGTH 12
#define TI_MAX_WORD_LENGTH 255

typedef struct TiWordRules
{
	TiCharset charset;
	int length; /* to which a word is cut */
	bool case_sensitive;
	bool split;           /* else a value is one word, without the blanks and NULs around it */
	const char *excluded; /* words in capitals with single blanks between them, or NULL */
} TiWordRules;

/* What text is split for. */
typedef enum TiWordUse
{
	TI_WORDS_TO_INDEX,
	TI_WORDS_TO_FIND,  /* joined parts give only the whole */
	TI_WORDS_TO_BEGIN, /* likewise, and a word that ends the text may go on, so is not excluded */
	TI_WORDS_TO_MATCH, /* as TO_FIND, and "?", "#" and "@" count as parts of a word */
} TiWordUse;

/* Receives each word, folded and cut.  "end" is just past it in the text. */
typedef struct TiWordSink
{
	void (*take)(void *context, const uint8_t *word, int size, const uint8_t *end);
	void *context;
} TiWordSink;

/* A word that occurs twice is given twice.  Excluded words are not given. */
extern void ti_split_words(const TiWordRules *rules, TiWordUse use, const uint8_t *text, int size,
						   TiWordSink sink);

/* Whether text[at] is a comma that separates thousands. */
extern bool ti_is_thousands_mark(const uint8_t *text, int size, int at);

/* Whether the text begins with a negative number. */
extern bool ti_is_negative_number(const uint8_t *text, int size);

/* Whether a list like TiWordRules.excluded has this terminated word. */
extern bool ti_word_is_listed(const char *list, const char *word);

#endif
