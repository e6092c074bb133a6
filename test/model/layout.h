/*
 * layout.h
 *	  The base that the model test works on.
 */
#ifndef LAYOUT_H
#define LAYOUT_H

#include <stdbool.h>
#include <stdio.h>

#define lengthof(array) ((int) (sizeof(array) / sizeof((array)[0])))

#define BASE_NAME "MODEL"
#define CLERK_PASSWORD "CLERK"
#define CLERK_CLASS 10
#define CREATOR_CLASS 64
#define FIRST_INDEX_ITEM 10001

#define SET_COUNT 18
#define INDEX_ITEM_COUNT 4
#define MAX_ITEMS 80
#define MAX_FIELDS 16
#define MAX_PATHS 4
#define MAX_INDEXES 2
#define MAX_SEGMENTS 2
#define MAX_KEY 16
#define MAX_KEYWORD_FIELDS 3
#define EXCLUDED_WORDS "THE,OF,AB"
#define MAX_IMAGE 800

/* What the lists of a set or an item give to the restricted class. */
typedef enum Grant
{
	CLERK_READS,
	CLERK_WRITES,
	CLERK_BARRED
} Grant;

typedef enum Sign
{
	SIGN_DEFAULT,
	SIGN_SIGNED,
	SIGN_UNSIGNED,
	SIGN_ASCII,
	SIGN_COUNT
} Sign;

typedef enum Charset
{
	ROMAN8,
	LATIN1,
	WINDOWS1252,
	CHARSET_COUNT
} Charset;

/* Only in the first do the fields after a sort item break its ties. */
typedef enum Language
{
	NATIVE_3000,
	GREEK,  /* orders text by its bytes */
	GERMAN, /* collates it, so that the model knows only how ties are ordered */
	LANGUAGE_COUNT
} Language;

typedef struct Item
{
	const char *name;
	int count;
	int length;
	int variety; /* how many values it takes, or 0 for any */
	int decimals;
	Sign sign;
	Grant grant;
	char type;
	bool prose; /* its values are made of words */

	/* Set by layout_derive() */
	bool key;   /* of a master, or a search item */
	bool plain; /* some set has it as neither */
	int number;
	int width; /* bytes of a sub-item */
	int size;
} Item;

typedef struct Field
{
	const Item *item;
	int offset;
} Field;

typedef struct Path
{
	const Field *search;
	const Field *sort; /* or NULL */
	const struct Set *master;
} Path;

/* What a search compares: pieces of an entry, end to end. */
typedef struct Key
{
	int size;
	int count;
	struct
	{
		const Item *item;
		int offset;
		int size;
	} segments[MAX_SEGMENTS];
} Key;

typedef struct Index
{
	const char *name;
	int number;
	Key key;
} Index;

typedef struct KeywordField
{
	const char *name;
	int length;
	int group;
	bool case_sensitive;
	bool unsplit;
	bool all_words;
} KeywordField;

typedef struct Set
{
	const char *name;
	char kind; /* M, A or D */
	bool indexed;
	bool no_chain_status;
	bool bulk_read;
	Grant grant;
	int capacity;
	int initial;       /* 0 unless it is expandable */
	const char *entry; /* the ENTRY clause */
	const char *index_names[MAX_INDEXES];
	KeywordField keywords[MAX_KEYWORD_FIELDS + 1]; /* ends with no name */

	/* Set by layout_derive() */
	int number;
	int size;
	int field_count;
	int index_count;
	Field fields[MAX_FIELDS];
	const Field *key;
	int path_count;
	int primary_path;
	Path paths[MAX_PATHS];
	Index indexes[MAX_INDEXES];
} Set;

/* A segment that is part of an item has a start, from 1, and a size. */
typedef struct IndexItem
{
	const char *name;
	struct
	{
		const char *item;
		int start;
		int size;
	} segments[MAX_SEGMENTS];
} IndexItem;

typedef struct Layout
{
	Language language;
	Charset charset;
	int item_count;
	Item items[MAX_ITEMS];
	IndexItem index_items[INDEX_ITEM_COUNT];
	Set sets[SET_COUNT];
} Layout;

/* Everything else goes by the layout in use.  The first is made by layout_init(). */
extern void layout_init(void);
extern const Layout *layout_in_use(void);
extern void layout_use(const Layout *layout);

/* Completes a new layout, and uses it. */
extern void layout_derive(Layout *layout);
extern void item_derive(Item *item);

/* Options that are at their defaults are left out. */
extern void layout_print_schema(FILE *out);

/* Each gives NULL for what does not exist. */
extern const Set *set_by_number(int number);
extern const Set *set_by_name(const char *name);
extern const Item *item_by_number(int number);
extern const Item *item_by_name(const char *name);
extern const Field *set_field(const Set *set, const Item *item);
extern const KeywordField *set_keywords(const Set *set, const Item *item);

extern bool keywords_are_grouped(const KeywordField *a, const KeywordField *b);

extern Key key_of_field(const Field *field);

/* Whether the field is a key, a search item or a sort item. */
extern bool field_is_critical(const Set *set, const Field *field);

#endif
