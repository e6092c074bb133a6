/*
 * cell.c
 *	  From a field of a text file to a value in stored form.
 */
#include "cli/formats/cell.h"

#include "core/codec/number.h"

#define SHOWN_BYTES 40

bool
cell_is_blank(const Reader *reader, const Cell *cell)
{
	const char *text = cell_text(reader, cell);

	for (size_t i = 0; i < cell->length; i++)
		if (text[i] != ' ')
			return false;
	return true;
}

int
reader_filled_cells(const Reader *reader)
{
	int count = reader->cell_count;

	while (count > 0 && cell_is_blank(reader, &reader->cells[count - 1]))
		count--;
	return count;
}

/* Puts a cell into the scratch buffer, in UTF-8. */
static const char *
cell_in_utf8(Reader *reader, const Cell *cell)
{
	Buffer *utf8 = &reader->scratch;
	const Encoding *encoding = &reader->options.encoding;

	utf8->length = 0;
	if (encoding->kind == ENCODING_8BIT)
		utf8->length =
			ti_charset_to_utf8(encoding->charset, (const uint8_t *) cell_text(reader, cell),
							   cell->length, buffer_reserve(utf8, TI_UTF8_PER_BYTE * cell->length));
	else
		buffer_add(utf8, cell_text(reader, cell), cell->length);
	return utf8->data;
}

const char *
cell_shown(Reader *reader, const Cell *cell)
{
	Buffer *shown = &reader->scratch;
	bool valid;

	cell_in_utf8(reader, cell);
	valid = is_utf8(shown->data, shown->length);
	for (size_t i = 0; i < shown->length; i++)
		if (shown->data[i] == '\0' || (!valid && (shown->data[i] & 0x80)))
			shown->data[i] = '?';
	if (shown->length > SHOWN_BYTES)
	{
		shown->length = SHOWN_BYTES;
		while ((shown->data[shown->length] & 0xC0) == 0x80)
			shown->length--;
		buffer_add_string(shown, "...");
	}
	return buffer_string(shown);
}

static void
refuse(Reader *reader, const Cell *cell, const Column *column, const char *why)
{
	char type[TI_TYPE_SIZE];

	ti_item_type(&column->item, type);
	reader_problem(reader, column, "\"%s\" for %s: %s", cell_shown(reader, cell), type, why);
}

/* \x and the stored bytes.  Being longer than the item, this is never taken for its text. */
static bool
store_hex(Reader *reader, const Cell *cell, const Column *column)
{
	const char *text = cell_text(reader, cell);
	size_t width = column->item.width;

	return cell->length == 2 + 2 * width && text[0] == '\\' && text[1] == 'x' &&
		   hex_decode(text + 2, reader->entry + column->offset, width);
}

/* macOS writes an accent after its letter.  These are the pairs that the character sets have. */
static void
compose_accents(Buffer *utf8)
{
	static const struct
	{
		const char *accent;
		const char *letters;
		const char *composed; /* two bytes each */
	} accents[] = {
		{"\u0300", "AEIOUaeiou", "ÀÈÌÒÙàèìòù"},
		{"\u0301", "AEIOUYaeiouy", "ÁÉÍÓÚÝáéíóúý"},
		{"\u0302", "AEIOUaeiou", "ÂÊÎÔÛâêîôû"},
		{"\u0303", "ANOano", "ÃÑÕãñõ"},
		{"\u0308", "AEIOUYaeiouy", "ÄËÏÖÜŸäëïöüÿ"},
		{"\u030A", "Aa", "Åå"},
		{"\u030C", "SZsz", "ŠŽšž"},
		{"\u0327", "Cc", "Çç"},
	};

	for (size_t at = 0; at + 3 <= utf8->length; at++)
		for (size_t i = 0; i < lengthof(accents) && at + 3 <= utf8->length; i++)
		{
			char *pair = utf8->data + at;
			const char *letter = memchr(accents[i].letters, pair[0], strlen(accents[i].letters));

			if (!letter || memcmp(pair + 1, accents[i].accent, 2) != 0)
				continue;
			memcpy(pair, accents[i].composed + 2 * (letter - accents[i].letters), 2);
			memmove(pair + 2, pair + 3, --utf8->length - at - 2);
		}
}

static void
store_text(Reader *reader, const Cell *cell, const Column *column)
{
	const Encoding *encoding = &reader->options.encoding;
	TiCharset charset = reader->layout->schema->options.charset;
	const char *text = cell_text(reader, cell);
	uint8_t *value = reader->entry + column->offset;
	size_t width = column->item.width;
	size_t length = cell->length;
	TiValueError error = TI_VALUE_OK;

	while (length > 0 && text[length - 1] == ' ')
		length--;
	if (!is_ascii(text, length) &&
		(encoding->kind == ENCODING_UTF8 ||
		 (encoding->kind == ENCODING_8BIT && encoding->charset != charset && !column->plain_bytes)))
	{
		text = cell_in_utf8(reader, cell);
		error = ti_value_from_text(&column->item, charset, text, reader->scratch.length, value);
		if (error != TI_VALUE_OK)
		{
			compose_accents(&reader->scratch);
			error = ti_value_from_text(&column->item, charset, text, reader->scratch.length, value);
		}
	}
	else if (length > width)
		error = TI_VALUE_LENGTH;
	else
	{
		memcpy(value, text, length);
		memset(value + length, ' ', width - length);
	}
	if (error != TI_VALUE_OK)
		refuse(reader, cell, column,
			   error == TI_VALUE_LENGTH ? "the text is too long" : ti_value_error_text(error));
}

void
cell_store_string_of_bytes(Reader *reader, const Cell *cell, const Column *column)
{
	const char *text = cell_text(reader, cell);
	uint8_t *value = reader->entry + column->offset;
	size_t width = column->item.width;
	int length = cell->length > width ? TI_CHARSET_TOO_LONG : (int) cell->length;

	memset(value, 0, width);
	if (reader->options.encoding.kind == ENCODING_UTF8)
		length = ti_charset_from_utf8(reader->layout->schema->options.charset, text, cell->length,
									  value, width);
	else if (length > 0)
		memcpy(value, text, length);
	if (length < 0)
		refuse(reader, cell, column,
			   ti_value_error_text(length == TI_CHARSET_TOO_LONG ? TI_VALUE_LENGTH
																 : TI_VALUE_CHARACTER));
}

static void
store_empty_number(Reader *reader, const Column *column)
{
	TiKind kind = column->item.kind;

	/* The entry begins as zeros. */
	if (reader->options.empty_numbers == EMPTY_REFUSED)
		reader_problem(reader, column,
					   "the number is missing; say --empty-numbers=zero or --empty-numbers=blank");
	else if (reader->options.empty_numbers == EMPTY_BLANK &&
			 (kind == TI_PACKED || kind == TI_ZONED))
		memset(reader->entry + column->offset, ' ', column->item.width);
}

/* Why an item other than a real cannot be trusted to get the number that was meant, or NULL. */
static const char *
doubt_of_scale(const TiNumber *number, const TiItem *item, Decimals decimals)
{
	if (number->has_exponent)
		return "an exponent is taken only for reals, since spreadsheets drop digits that way";
	if (number->is_zero || decimals == DECIMALS_WRITTEN)
		return NULL;
	if (number->has_fraction && item->decimals == 0)
		return "the item has no decimal places; give it some when the base is created "
			   "(--item-option), or say --decimals=written if the fractions are all zero";
	if (number->has_fraction && decimals == DECIMALS_IMPLIED)
		return "a stored integer was expected; if the file shows decimal places, say "
			   "--decimals=written";
	if (!number->has_fraction && item->decimals > 0 && decimals == DECIMALS_UNKNOWN)
		return "the item has implied decimal places; say --decimals=implied if this is the "
			   "stored integer, or --decimals=written if it is a whole amount";
	return NULL;
}

static TiNumberForm
scan_cell(Reader *reader, const Cell *cell, const TiItem *item, TiNumber *number)
{
	ReadOptions *options = &reader->options;
	const char *text = cell_text(reader, cell);
	size_t length = cell->length;
	TiNumberForm form;

	if (!is_ascii(text, length))
	{
		text = cell_in_utf8(reader, cell);
		length = reader->scratch.length;
	}
	form = ti_number_scan(text, length, options->decimal_mark, number);
	if (form == TI_NUMBER_VALID)
		options->decimal_mark = number->mark;

	/* Where commas part the fields, a point in a number that can have three places is decimal. */
	if (form == TI_NUMBER_AMBIGUOUS && options->delimiter == ',' && memchr(text, '.', length) &&
		(item->kind == TI_REAL || item->decimals >= 3))
		form = ti_number_scan(text, length, '.', number);
	return form;
}

static void
store_number(Reader *reader, const Cell *cell, const Column *column)
{
	const TiItem *item = &column->item;
	Decimals decimals = reader->options.decimals;
	uint8_t *value = reader->entry + column->offset;
	const char *why = NULL;
	TiNumber number;

	switch (scan_cell(reader, cell, item, &number))
	{
		case TI_NUMBER_EMPTY:
			store_empty_number(reader, column);
			return;
		case TI_NUMBER_INVALID:
			/* Core knows the words for infinity and NaN. */
			if (item->kind != TI_REAL ||
				ti_value_from_text(item, TI_ROMAN8, cell_text(reader, cell), cell->length, value) !=
					TI_VALUE_OK ||
				memchr(cell_text(reader, cell), '.', cell->length))
				refuse(reader, cell, column, "the value is not a number");
			return;
		case TI_NUMBER_AMBIGUOUS:
			why = "the mark may come before a fraction or after the thousands; say "
				  "--decimal-mark=point or --decimal-mark=comma";
			break;
		case TI_NUMBER_VALID:
			if (!reader->currency)
				reader->currency = number.currency;
			if (number.currency && number.currency != reader->currency)
				why =
					"earlier numbers are in another currency; save the file without currency signs";
			else if (item->kind != TI_REAL)
				why = doubt_of_scale(&number, item, decimals);
			break;
	}
	if (!why)
	{
		TiValueError error =
			ti_value_from_text(decimals == DECIMALS_IMPLIED ? &column->integer : item, TI_ROMAN8,
							   number.text, number.length, value);

		if (error == TI_VALUE_OK)
			return;
		why = ti_value_error_text(error);
	}
	refuse(reader, cell, column, why);
}

void
cell_store(Reader *reader, const Cell *cell, const Column *column)
{
	TiKind kind = column->item.kind;

	if ((kind != TI_TEXT || column->plain_bytes) && store_hex(reader, cell, column))
		return;
	if (kind == TI_TEXT)
		store_text(reader, cell, column);
	else if (kind == TI_BYTES)
		refuse(reader, cell, column, "only \\x and the item's bytes in hexadecimal are taken");
	else
		store_number(reader, cell, column);
}
