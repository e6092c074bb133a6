/*
 * schema.h
 *	  The model of a base: what HP keeps in the root file.
 *
 * Items, sets, index items and paths have IMAGE's numbers, which begin at 1.  A field is known
 * by its place in the entry, from 0.
 */
#ifndef TI_SCHEMA_H
#define TI_SCHEMA_H

#include "core/codec/item.h"

#define TI_MAX_ITEMS 1200
#define TI_MAX_SETS 240
#define TI_MAX_FIELDS 255
#define TI_MAX_MASTER_PATHS 64
#define TI_MAX_DETAIL_PATHS 16
#define TI_MAX_ENTRY_BYTES 4756
#define TI_MAX_BTREE_KEY 252
#define TI_MAX_INDEX_ITEMS 1024
#define TI_MAX_SET_INDEXES 64
#define TI_MAX_SEGMENTS 8
#define TI_MAX_INDEX_KEY 800 /* bytes of all segments together */
#define TI_FIRST_INDEX_ITEM 10001
#define TI_PASSWORD_LENGTH 8
#define TI_CREATOR_CLASS 64
#define TI_NO_FIELD (-1)

/* A field's options.  Each is zero by default. */
typedef struct TiKeywordOptions
{
	uint8_t group;       /* "group" */
	uint8_t length;      /* "word_length" */
	bool enabled;        /* "keywords" */
	bool case_sensitive; /* "case_sensitive" */
	bool unsplit;        /* "split" off */
	bool all_words;      /* "exclude" off */
} TiKeywordOptions;

typedef struct TiField
{
	int item;
	int offset; /* in the entry image; 0 in a description */
	TiKeywordOptions keywords;
} TiField;

/* A path as one of its two sets sees it. */
typedef struct TiPath
{
	int set;         /* the set at the other end */
	int number;      /* among the detail's paths */
	int search_item; /* in the detail */
	int sort_item;   /* in the detail, or 0 */
} TiPath;

typedef struct TiSegment
{
	int item;
	int start; /* byte offset from 0; only text can be cut */
	int size;
} TiSegment;

/* Eloquence's index item. */
typedef struct TiIndexItem
{
	char name[TI_NAME_LENGTH + 1]; /* empty in a description, if the class cannot reach it */
	bool skip_empty;               /* leave out keys of blanks, NULs and zeros */
	int size;                      /* of all segments */
	int segment_count;
	TiSegment segments[TI_MAX_SEGMENTS];
} TiIndexItem;

typedef enum TiSetType
{
	TI_AUTOMATIC = 'A',
	TI_DETAIL = 'D',
	TI_MANUAL = 'M'
} TiSetType;

typedef enum TiSetHistory
{
	TI_HISTORY_OF_BASE,
	TI_HISTORY_OFF,
	TI_HISTORY_ON
} TiSetHistory;

typedef struct TiSet
{
	char name[TI_NAME_LENGTH + 1]; /* empty in a description, if the class cannot reach it */
	int number;
	TiSetType type;
	bool indexed;      /* a master with a B-tree */
	TiClasses readers; /* includes the writers */
	TiClasses writers;

	int entry_size; /* bytes */
	int field_count;
	TiField *fields;
	int key_item; /* of a master; 0 for a detail */
	int path_count;
	TiPath *paths;    /* in schema order */
	int primary_path; /* the number of a detail's primary path, or 0 */
	int index_count;
	int *indexes; /* index item numbers */

	/* Adjusted as DBSCHEMA does.  If the set does not expand, initial equals maximum. */
	int blocking_factor;
	int32_t maximum;
	int32_t initial;
	int32_t increment;
	int increment_percent; /* 0 unless declared as a percentage */

	/* Options */
	bool skip_chain_status; /* "chain_status" off: no chain counts or pointers */
	bool bulk_read;         /* "bulk_read": read ahead fully from the first call */
	TiSetHistory history;   /* "history": default, off, on; not in a description */
} TiSet;

typedef enum TiCiupdate
{
	TI_CIUPDATE_DISALLOWED,
	TI_CIUPDATE_ALLOWED,
	TI_CIUPDATE_ON
} TiCiupdate;

/* Which calls wait for the disk; see server/engine/durability.c. */
typedef enum TiDurability
{
	TI_DURABLE_CALL,
	TI_DURABLE_UNLOCK,
	TI_DURABLE_DEFERRED
} TiDurability;

typedef struct TiBaseOptions
{
	TiCharset charset;       /* "charset", fixed at creation */
	TiCiupdate ciupdate;     /* "ciupdate": disallowed, allowed (default), on */
	bool btreemode1;         /* "btreemode1" */
	char wildcard;           /* "wildcard" */
	bool hwmput;             /* "hwmput" */
	bool access;             /* "access": when off, DBOPEN gives 60 */
	bool logging;            /* "logging" */
	char logid[9];           /* "logid" */
	int subsystems;          /* "subsystems": none 0, read 1, rw 3 (default) */
	bool covering_locks;     /* "covering_locks": when off, open mode 1 needs none */
	bool history;            /* "history"; in a description, whether any set keeps it */
	TiDurability durability; /* "durability": call (default), unlock, deferred */
} TiBaseOptions;

/* An option=value of a comment, as it was written. */
typedef struct TiMention
{
	struct TiMention *next;
	int scope;  /* a TiOptionScope */
	int number; /* as in options.h */
	const char *name;
	const char *value;
} TiMention;

typedef struct TiSchema
{
	char name[TI_NAME_LENGTH + 1]; /* as the text has it; the base may have another */
	int language;
	TiBaseOptions options;
	int item_count;
	TiItem *items;
	int set_count;
	TiSet *sets;
	int index_item_count;
	TiIndexItem *index_items;
	char *excluded_words; /* as in TiWordRules; a description does not have them */

	/* By class.  Only the parser sets these; they are never printed, stored or sent. */
	char passwords[TI_CREATOR_CLASS][TI_PASSWORD_LENGTH + 1];

	/* Likewise the parser's alone, last first.  Restructuring needs to know what the text says. */
	TiMention *mentions;
} TiSchema;

/* These three take a number known to be valid. */
static inline TiItem *
ti_item(const TiSchema *schema, int number)
{
	return &schema->items[number - 1];
}

static inline TiSet *
ti_set(const TiSchema *schema, int number)
{
	return &schema->sets[number - 1];
}

static inline TiIndexItem *
ti_index_item(const TiSchema *schema, int number)
{
	return &schema->index_items[number - TI_FIRST_INDEX_ITEM];
}

static inline bool
ti_is_master(const TiSet *set)
{
	return set->type != TI_DETAIL;
}

/* A number by terminated name, in any case, or 0.  No access rule is applied. */
extern int ti_item_named(const TiSchema *schema, const char *name);
extern int ti_set_named(const TiSchema *schema, const char *name);
extern int ti_index_item_named(const TiSchema *schema, const char *name);

/* An item's place in the entry, or TI_NO_FIELD. */
extern int ti_field_of(const TiSet *set, int item);

/* The path of a detail that has this search item, or NULL. */
extern const TiPath *ti_path_of(const TiSet *detail, int search_item);

/* Whether this is a master's key or a detail's search item. */
extern bool ti_is_key(const TiSet *set, int item);

/* Whether this is a key, search or sort item. */
extern bool ti_is_critical(const TiSet *set, int item);

/* Whether changes to a set are recorded; with NULL, whether the base's option or any set says so.
 */
extern bool ti_keeps_history(const TiSchema *schema, const TiSet *set);

extern bool ti_set_has_index(const TiSet *set, int index_item);

/*
 * Puts a base's name in its usual form: capitals, with dots between the parts.  Each part is a
 * letter and then letters, digits or dashes; an underscore counts as a dot.  False if it is
 * malformed.
 */
#define TI_BASE_NAME_LENGTH 48
extern bool ti_base_name(const char *given, size_t length, char name[TI_BASE_NAME_LENGTH + 1]);

/*
 * Gives "stem" a name's words, in lower case and joined by underscores, as far as they fit, and
 * returns it.  TI_STEM_SIZE leaves an SQL name room for a collision's number and a suffix.
 */
#define TI_STEM_SIZE 41
extern char *ti_name_stem(const char *name, char *stem, size_t size);

#endif
