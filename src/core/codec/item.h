/*
 * item.h
 *	  Data items and the codec for their values.
 *
 * A value's "stored form" is HP's: big-endian integers, packed and zoned decimals, blank-padded
 * text; but reals are big-endian IEEE.  An "entry image" is a set's fields in stored form, end
 * to end.  Functions here work on one element (sub-item) unless they say otherwise.
 */
#ifndef TI_ITEM_H
#define TI_ITEM_H

#include <stdbool.h>

#include "core/codec/charset.h"
#include "core/support/bytes.h"

#define TI_NAME_LENGTH 16
#define TI_MAX_ITEM_BYTES 4094
#define TI_MAX_SUB_ITEMS 255
#define TI_MAX_SUB_ITEM_LENGTH 255

/* Bit c stands for user class c, 0 to 63. */
typedef uint64_t TiClasses;

/* How an item's bytes are read. */
typedef enum TiKind
{
	TI_TEXT,     /* X, U */
	TI_SIGNED,   /* I, J of any length */
	TI_UNSIGNED, /* K of any length */
	TI_PACKED,   /* P */
	TI_ZONED,    /* Z */
	TI_REAL,     /* R2, R4, E2, E4 */
	TI_BYTES     /* B, other R and E, P with odd sub-items, the "bytes" option: one element */
} TiKind;

/* The sign that a P or Z value gets when it is written from a number. */
typedef enum TiSignForm
{
	TI_SIGN_DEFAULT,  /* P as signed, Z as unsigned */
	TI_SIGN_SIGNED,   /* P: C or D.  Z: HP's overpunch, for plus too */
	TI_SIGN_UNSIGNED, /* P: F, or D.  Z: plain digits, or HP's overpunch for minus */
	TI_SIGN_ASCII     /* Z: plain digits, or GnuCOBOL's p-y for minus */
} TiSignForm;

#define TI_MAX_FORMAT_NUMBER 127

typedef struct TiItem
{
	char name[TI_NAME_LENGTH + 1]; /* empty in a description, if the class cannot reach it */
	char type;                     /* the schema's letter */
	int count;                     /* sub-items */
	int length;                    /* of a sub-item, in the type's unit */
	TiClasses readers;             /* includes the writers */
	TiClasses writers;
	int format; /* Eloquence's format number, which only DBINFO uses */

	/* Options, fixed when the base is created */
	bool plain_bytes;
	TiSignForm sign;
	int decimals; /* implied places, for I, J, K, P and Z */

	/* Set by ti_item_derive() */
	TiKind kind;
	int size;     /* bytes */
	int elements; /* more than one makes an SQL array */
	int width;    /* bytes of an element */
} TiItem;

/* The nibbles in one unit of a type's length, or 0 if the capital letter is no type. */
extern int ti_type_nibbles(char type);

/* Sets the derived members from the others. */
extern void ti_item_derive(TiItem *item);

/* Parses a type such as "X20" or "4J2" into an item with no name or options, and derives it. */
extern bool ti_item_from_type(const char *type, TiItem *item);

#define TI_TYPE_SIZE 12
extern void ti_item_type(const TiItem *item, char type[TI_TYPE_SIZE]);

/* The most decimal digits that an element of an integer, packed or zoned item can need. */
extern int ti_item_digits(const TiItem *item);

/*
 * Converts a whole item, in place, between a program's form and the stored form; it is its own
 * inverse.  Integers follow "order".  Reals are always in the machine's order, which is where
 * every compiler keeps them, GnuCOBOL included.
 */
extern void ti_item_reorder(const TiItem *item, TiByteOrder order, uint8_t *value);
extern bool ti_item_needs_reorder(const TiItem *item, TiByteOrder order);

typedef enum TiValueError
{
	TI_VALUE_OK,
	TI_VALUE_SYNTAX,    /* not a number, or not \x and hexadecimal digits */
	TI_VALUE_RANGE,     /* too many digits, or negative in a K item */
	TI_VALUE_FRACTION,  /* more places than the item has, other than zeros */
	TI_VALUE_LENGTH,    /* text too long; bytes of another length */
	TI_VALUE_CHARACTER, /* not in the character set */
} TiValueError;

/* A lower-case clause such as "the text is too long". */
extern const char *ti_value_error_text(TiValueError error);

/* Room for any element as text, with its terminator. */
#define TI_VALUE_TEXT_SIZE (2 * TI_MAX_ITEM_BYTES + 3)

/*
 * Writes an element as terminated UTF-8 and returns the length, or -1 for a P or Z element that
 * is no number.  Text loses its trailing blanks and nothing else; numbers have their implied
 * places; reals read back to the same value; bytes are \x and hexadecimal.
 *
 * P takes the signs A-F, of which B and D are minus.  Z takes plain digits, HP's and GnuCOBOL's
 * overpunches, and leading blanks.  All blanks and all NULs are no number.
 */
extern int ti_value_to_text(const TiItem *item, TiCharset charset, const uint8_t *value,
							char *text);

/*
 * The inverse; "text" need not be terminated.  Trailing blanks do not count towards a text's
 * length.  A number is [+-]digits[.digits][e[+-]digits], whatever the locale, and is never
 * rounded unless the item is real.
 */
extern TiValueError ti_value_from_text(const TiItem *item, TiCharset charset, const char *text,
									   size_t length, uint8_t *value);

/* Fills a whole item with blanks or the number zero, as its kind asks. */
extern void ti_item_clear(const TiItem *item, uint8_t *value);

/* False for a P or Z element that is neither a number, nor all blanks, nor all NULs. */
extern bool ti_value_is_key(const TiItem *item, const uint8_t *value);

/*
 * A whole item's sort key: bytes of a fixed length whose memcmp() order is IMAGE's, and which are
 * equal when the values match as keys.  Text and bytes are their own key.  Numbers go by value:
 * minus zero is zero, and all NaNs are equal and highest.  A P or Z element that is no number
 * sorts as zero.  Sort keys are stored, in indexes and in chain order.  None is longer than its
 * item.
 */
#define TI_MAX_SORT_KEY TI_MAX_ITEM_BYTES
extern int ti_sort_key_size(const TiItem *item);
extern void ti_sort_key(const TiItem *item, const uint8_t *value, uint8_t *key);

/* Converts a 4- or 8-byte real in place.  False, and unchanged, if it does not fit. */
extern bool ti_real_from_hp3000(uint8_t *value, int width);
extern bool ti_real_to_hp3000(uint8_t *value, int width);

#endif
