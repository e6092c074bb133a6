/*
 * convert.h
 *	  Carrying a value over to an item of another type.  docs/restructuring.md gives the rules.
 */
#ifndef TI_CONVERT_H
#define TI_CONVERT_H

#include "core/codec/item.h"

/* Why a value does not fit, and what it becomes if that loss is accepted. */
typedef enum TiMisfit
{
	TI_FITS,
	TI_MISFIT_CUT,       /* cut at the right */
	TI_MISFIT_RANGE,     /* the nearest value that the item holds */
	TI_MISFIT_FRACTION,  /* rounded, halves away from zero */
	TI_MISFIT_PRECISION, /* the nearest real */
	TI_MISFIT_NO_NUMBER, /* zero, or blanks */
	TI_MISFIT_DIGITS,    /* blanks */
	TI_MISFIT_SCALE,     /* taken as the stored integer */
	TI_MISFIT_SUB_ITEM   /* gone */
} TiMisfit;

/* A lower-case clause such as "the text is too long". */
extern const char *ti_misfit_text(TiMisfit misfit);

/* Whether every value keeps its bytes. */
extern bool ti_conversion_keeps_bytes(const TiItem *from, const TiItem *to);

/* False between plain bytes and numbers of another size, which no rule relates. */
extern bool ti_can_convert(const TiItem *from, const TiItem *to);

/*
 * Converts a whole item, and always fills "result".  Returns the first misfit, and then sets
 * "element" to the place of its element in the old item.
 */
extern TiMisfit ti_item_convert(const TiItem *from, const TiItem *to, TiCharset charset,
								const uint8_t *value, uint8_t *result, int *element);

/* Whether an element holds only blanks, NULs or the number zero, so that nothing goes with it. */
extern bool ti_value_is_clear(const TiItem *item, const uint8_t *value);

#endif
