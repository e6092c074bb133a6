/*
 * image.h
 *	  An IMAGE in memory, written from the manuals.  It shares no code with the product.
 *
 * It takes the very bytes that the library takes, and leaves them as the library must.
 */
#ifndef IMAGE_H
#define IMAGE_H

#include "words.h"

#define MAX_OPENS 6
#define MAX_QUERIES 4

typedef enum Intrinsic
{
	OPEN = 401,
	INFO,
	CLOSE,
	FIND,
	GET,
	UPDATE,
	PUT,
	DELETE,
	LOCK,
	UNLOCK,
	CONTROL,
	XBEGIN = 420,
	XEND,
	XUNDO
} Intrinsic;

/* The arguments of a call.  All lie at odd addresses. */
typedef struct Frame
{
	uint8_t misalignment;
	uint8_t base[16];
	uint8_t dset[20]; /* or the password, qualifier or text */
	uint8_t mode[2];
	uint8_t status[24];
	uint8_t list[256]; /* or the item, or the text's length */
	uint8_t argument[64];
	uint8_t buffer[MAX_IMAGE + 16];
} Frame;

typedef struct List
{
	int count;
	const Field *fields[MAX_FIELDS];
} List;

typedef enum Relation
{
	EQUAL,
	ABOVE,
	NOT_BELOW,
	BELOW,
	NOT_ABOVE,
	UNEQUAL,
	BEGINS_WITH, /* the same bytes, whatever the type */
	LOOKS_LIKE   /* the same, with "?" and "#" */
} Relation;

/* A test of a key's first "size" bytes. */
typedef struct Term
{
	Relation relation;
	int size;
	uint8_t value[MAX_KEY];
} Term;

/* What chained reads go through. */
typedef struct Search
{
	enum
	{
		NOTHING,
		CHAIN,
		BTREE,
		INDEX,
		KEYWORDS
	} kind;
	int path; /* the current path, which outlasts the rest */
	Key key;
	int term_count;
	Term terms[2];
} Search;

/* An open's position in a set. */
typedef struct Cursor
{
	List list;
	Search search;
	int32_t record;
	int32_t reported[3]; /* elements 5-10 of the call that made the entry current */
	Entry place;         /* the entry as it was then */
	bool promised[2];    /* the status has said that the chain has no more, backward and forward */
	bool updated;        /* by this open, since */

	/*
	 * The entry has left its place on a sorted path and an equal one has come next to it.  Either
	 * may count as the first, so no chained read is tried from here.
	 */
	bool ambiguous;
} Cursor;

typedef struct KeywordResult
{
	const Set *set; /* NULL if there is none */
	int query_count;
	Query queries[MAX_QUERIES];
	int count;
	int32_t records[MAX_ENTRIES];
} KeywordResult;

typedef struct Keywords
{
	const Set *set; /* of the last search */
	bool missed;
	int32_t record; /* read last */
	KeywordResult current;
	KeywordResult previous;
} Keywords;

typedef struct Open
{
	int process;
	int mode; /* 0 while it is closed */
	int id;
	int user_class;
	bool big_endian;
	bool ciupdate;
	bool hwmput;
	bool btreemode1;
	uint8_t wildcard;
	bool locked;
	const Set *locked_set; /* NULL for the base */
	Cursor cursors[SET_COUNT];
	Keywords keywords;
} Open;

/* One call, on its way through the model. */
typedef struct Call
{
	Intrinsic intrinsic;
	Open *open;
	Frame *frame;
	const Frame *actual; /* the library's answer, for the choices that are left to it */
	int mode;
	const Set *set;
	Cursor *cursor;
} Call;

/* image.c */
extern Open opens[MAX_OPENS];
extern const Open *transaction_owner; /* the open that began the transaction, or NULL */
extern int transaction_depth;
extern bool transactions_nest; /* false after image_init() */

extern void image_init(void);

/* Returns the condition.  "base_address" is where the library saw the base array. */
extern int image_call(Intrinsic intrinsic, Open *open, Frame *frame, const Frame *actual,
					  uint32_t base_address);

extern bool can_reach(const Open *open, const Set *set);
extern bool can_write(const Open *open, const Set *set);
extern bool can_read(const Open *open, const Set *set, const Item *item);

/* Gives a name in capitals and returns 0, or gives "" and returns the number. */
extern int read_reference(const Open *open, const uint8_t *bytes, char name[17]);
extern int read_list(Call *call);

/* Sets elements 2-10 of the status. */
extern void report(const Call *call, int halfwords, int32_t record, const int32_t links[3]);

/* image_find.c */
extern int image_find(Call *call);
extern bool search_admits(const Set *set, const Search *search, const Entry *entry);
extern Search search_of_chain(const Set *set, int path, const uint8_t *key);

/*
 * The nearest entry after (direction 1) or before (-1) a place; with no place, the first or last.
 */
extern const Entry *search_next(const Set *set, const Search *search, const Entry *place,
								int direction);
extern int32_t search_count(const Set *set, const Search *search);

/* image_keywords.c */
extern Query written_query; /* what the argument of the next keyword search says */

/* NULL unless the item is a keyword field whose whole group may be read. */
extern const KeywordField *usable_keywords(const Open *open, const Set *set, const Item *item);
extern int image_find_keywords(Call *call, const Item *item);
extern const Entry *keywords_next(const Keywords *keywords, const Set *set, int direction);

/* image_entry.c */
/* What DBGET 2, 3, 5 or 6 would read, if the current entry has not moved; or NULL. */
extern const Entry *image_peek(const Open *open, const Set *set, int mode);

extern int image_get(Call *call);
extern int image_put(Call *call);
extern int image_update(Call *call);
extern int image_delete(Call *call);

#endif
