/*
 * test_charset.c
 *	  The character sets, against the C library's iconv.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <iconv.h>
#include <string.h>

#include "core/codec/charset.h"

static const char *const iconv_names[] = {
	[TI_ROMAN8] = "HP-ROMAN8", [TI_LATIN1] = "ISO-8859-1", [TI_WINDOWS1252] = "CP1252"};

/* Returns the length, or 0 if the character has no counterpart. */
static size_t
convert(iconv_t converter, const void *source, size_t length, char target[4])
{
	char *in = (char *) source;
	size_t room = 4;

	return iconv(converter, &in, &length, &target, &room) == 0 ? 4 - room : 0;
}

static void
test_every_byte(void **state)
{
	(void) state;
	for (TiCharset charset = TI_ROMAN8; charset <= TI_WINDOWS1252; charset++)
	{
		iconv_t converter = iconv_open("UTF-8", iconv_names[charset]);

		for (int value = 0; value <= UINT8_MAX; value++)
		{
			uint8_t byte = (uint8_t) value;
			uint8_t back;
			char wanted[4];
			char text[TI_UTF8_PER_BYTE];
			size_t length = convert(converter, &byte, 1, wanted);

			if (byte == 0 || length == 0)
			{
				const char undefined[] = {'\xEF', (char) (0x9C + byte / 64),
										  (char) (0x80 + byte % 64)};

				length = 3;
				memcpy(wanted, byte == 0 ? "\u2400" : undefined, length);
			}
			assert_int_equal(ti_charset_to_utf8(charset, &byte, 1, text), length);
			assert_memory_equal(text, wanted, length);
			assert_int_equal(ti_charset_from_utf8(charset, text, length, &back, 1), 1);
			assert_int_equal(back, byte);
		}
		iconv_close(converter);
	}
}

/* Besides each byte's own character, only a real NUL is taken. */
static void
test_no_other_character(void **state)
{
	iconv_t converter = iconv_open("UTF-8", "UTF-32BE");

	(void) state;
	for (TiCharset charset = TI_ROMAN8; charset <= TI_WINDOWS1252; charset++)
	{
		int taken = 0;

		for (uint32_t code = 1; code < 0x10100; code++)
		{
			const uint8_t unit[] = {0, (uint8_t) (code >> 16), (uint8_t) (code >> 8),
									(uint8_t) code};
			char text[4];
			size_t length = convert(converter, unit, sizeof(unit), text);
			uint8_t byte;

			taken += ti_charset_from_utf8(charset, text, length, &byte, 1) == 1;
		}
		assert_int_equal(taken, 256);
	}
	iconv_close(converter);
}

static void
test_special_byte_at_every_offset(void **state)
{
	(void) state;
	for (size_t at = 0; at < 40; at++)
	{
		uint8_t bytes[20];
		uint8_t back[20];
		char text[22];
		const char *wanted = at % 2 ? "\u2400" : "\u2014";

		memset(bytes, 'x', sizeof(bytes));
		bytes[at / 2] = at % 2 ? 0 : 0xF6;
		assert_int_equal(ti_charset_to_utf8(TI_ROMAN8, bytes, 20, text), 22);
		assert_memory_equal(text + at / 2, wanted, 3);
		assert_int_equal(ti_charset_from_utf8(TI_ROMAN8, text, 22, back, 19), TI_CHARSET_TOO_LONG);
		assert_int_equal(ti_charset_from_utf8(TI_ROMAN8, text, 22, back, 20), 20);
		assert_memory_equal(back, bytes, 20);
	}
}

static void
test_malformed_utf8(void **state)
{
	static const char *const texts[] = {"\x80",
										"\xC3",
										"\xC3(",
										"\xC1\x81",
										"\xE0\x83\xA4",
										"\xE2\x90",
										"\xED\xA0\x80",
										"\xF0\x80\x83\xA4",
										"\xF4\x90\x80\x80",
										"\xFF"};

	(void) state;
	for (size_t i = 0; i < sizeof(texts) / sizeof(texts[0]); i++)
	{
		uint8_t bytes[4];
		uint32_t code;

		assert_int_equal(ti_utf8_decode((const uint8_t *) texts[i], strlen(texts[i]), &code), 0);
		assert_int_equal(ti_charset_from_utf8(TI_LATIN1, texts[i], strlen(texts[i]), bytes, 4),
						 TI_CHARSET_UNMAPPED);
	}
}

static void
test_names(void **state)
{
	TiCharset found;

	(void) state;
	for (TiCharset charset = TI_ROMAN8; charset <= TI_WINDOWS1252; charset++)
	{
		assert_true(ti_charset_by_name(iconv_names[charset], &found) && found == charset);
		assert_true(ti_charset_by_name(ti_charset_name(charset), &found) && found == charset);
	}
	assert_false(ti_charset_by_name("ISO-8859-15", &found));
	assert_false(ti_charset_by_name("a name longer than any of them", &found));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_byte),
		cmocka_unit_test(test_no_other_character),
		cmocka_unit_test(test_special_byte_at_every_offset),
		cmocka_unit_test(test_malformed_utf8),
		cmocka_unit_test(test_names),
	};

	return cmocka_run_group_tests_name("charset", tests, NULL, NULL);
}
