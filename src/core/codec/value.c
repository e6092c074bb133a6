/*
 * value.c
 *	  Elements as text.
 */
#include "core/codec/item.h"

#include <string.h>

#include "core/codec/decimal.h"
#include "core/support/ascii.h"

const char *
ti_value_error_text(TiValueError error)
{
	switch (error)
	{
		case TI_VALUE_OK:
			break;
		case TI_VALUE_SYNTAX:
			return "the value is not in the form that the item's type takes";
		case TI_VALUE_RANGE:
			return "the number is out of the item's range";
		case TI_VALUE_FRACTION:
			return "the number has more decimal places than the item";
		case TI_VALUE_LENGTH:
			return "the value does not fit the item's length";
		case TI_VALUE_CHARACTER:
			return "the text has a character that is not in the base's character set";
	}
	return "the value is valid";
}

static size_t
length_without_blanks(const void *text, size_t length)
{
	const char *bytes = text;

	while (length >= 8 && memcmp(bytes + length - 8, "        ", 8) == 0)
		length -= 8;
	while (length > 0 && bytes[length - 1] == ' ')
		length--;
	return length;
}

static int
bytes_to_text(const uint8_t *value, int width, char *text)
{
	static const char hex_digits[] = "0123456789abcdef";
	char *out = text;

	*out++ = '\\';
	*out++ = 'x';
	for (int i = 0; i < width; i++)
	{
		*out++ = hex_digits[value[i] >> 4];
		*out++ = hex_digits[value[i] & 0xF];
	}
	*out = '\0';
	return (int) (out - text);
}

int
ti_value_to_text(const TiItem *item, TiCharset charset, const uint8_t *value, char *text)
{
	TiDecimal number;
	size_t length;

	switch (item->kind)
	{
		case TI_TEXT:
			length = length_without_blanks(value, (size_t) item->width);
			length = ti_charset_to_utf8(charset, value, length, text);
			text[length] = '\0';
			return (int) length;
		case TI_REAL:
			return ti_real_to_text(value, item->width, text);
		case TI_BYTES:
			return bytes_to_text(value, item->width, text);
		default:
			return ti_decimal_load(item, value, &number) ? ti_decimal_format(&number, text) : -1;
	}
}

static TiValueError
characters_from_text(TiCharset charset, const char *text, size_t length, size_t width,
					 uint8_t *value)
{
	int used =
		ti_charset_from_utf8(charset, text, length_without_blanks(text, length), value, width);

	if (used < 0)
		return used == TI_CHARSET_TOO_LONG ? TI_VALUE_LENGTH : TI_VALUE_CHARACTER;
	memset(value + used, ' ', width - (size_t) used);
	return TI_VALUE_OK;
}

static int
hex_value(char c)
{
	c = ti_ascii_upper(c);
	if (c >= 'A' && c <= 'F')
		return c - 'A' + 10;
	return ti_ascii_digit(c) ? c - '0' : -1;
}

static TiValueError
bytes_from_text(const char *text, size_t length, size_t width, uint8_t *value)
{
	if (length < 2 || length % 2 != 0 || text[0] != '\\' || text[1] != 'x')
		return TI_VALUE_SYNTAX;
	for (size_t i = 2; i < length; i++)
		if (hex_value(text[i]) < 0)
			return TI_VALUE_SYNTAX;
	if (length != 2 + 2 * width)
		return TI_VALUE_LENGTH;
	for (size_t i = 2; i < length; i += 2)
		*value++ = (uint8_t) (hex_value(text[i]) * 16 + hex_value(text[i + 1]));
	return TI_VALUE_OK;
}

TiValueError
ti_value_from_text(const TiItem *item, TiCharset charset, const char *text, size_t length,
				   uint8_t *value)
{
	TiDecimal number;

	switch (item->kind)
	{
		case TI_TEXT:
			return characters_from_text(charset, text, length, (size_t) item->width, value);
		case TI_REAL:
			return ti_real_from_text(text, length, item->width, value);
		case TI_BYTES:
			return bytes_from_text(text, length, (size_t) item->width, value);
		default:
			if (!ti_decimal_parse(text, length, &number))
				return TI_VALUE_SYNTAX;
			return ti_decimal_store(item, &number, value);
	}
}

void
ti_item_clear(const TiItem *item, uint8_t *value)
{
	if (item->kind != TI_PACKED && item->kind != TI_ZONED)
	{
		memset(value, item->kind == TI_TEXT ? ' ' : 0, (size_t) item->size);
		return;
	}
	for (int i = 0; i < item->elements; i++, value += item->width)
		ti_value_from_text(item, TI_ROMAN8, "0", 1, value);
}

bool
ti_value_is_key(const TiItem *item, const uint8_t *value)
{
	TiDecimal number;

	if ((item->kind != TI_PACKED && item->kind != TI_ZONED) ||
		ti_decimal_load(item, value, &number))
		return true;
	return (value[0] == ' ' || value[0] == 0) &&
		   memcmp(value, value + 1, (size_t) item->width - 1) == 0;
}
