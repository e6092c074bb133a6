/*
 * test_item.c
 *	  The item codec, against known values and the C library's arithmetic.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/codec/item.h"

#define END_OF(rows) ((rows) + sizeof(rows) / sizeof((rows)[0]))
#define ROUNDS 20000

static TiItem
item_of(const char *type, int decimals, TiSignForm sign)
{
	TiItem item;

	assert_true(ti_item_from_type(type, &item));
	item.decimals = decimals;
	item.sign = sign;
	return item;
}

static TiValueError
store(const TiItem *item, const char *text, uint8_t *value)
{
	return ti_value_from_text(item, TI_ROMAN8, text, strlen(text), value);
}

static const char *
text_of(const TiItem *item, const void *value)
{
	static char text[TI_VALUE_TEXT_SIZE];
	int length = ti_value_to_text(item, TI_ROMAN8, value, text);

	if (length < 0)
		return "no number";
	assert_int_equal(length, strlen(text));
	return text;
}

static uint64_t
random_bits(void)
{
	return (uint64_t) random() << 42 ^ (uint64_t) random() << 21 ^ (uint64_t) random();
}

static int
compare_keys(const TiItem *item, const void *a, const void *b)
{
	uint8_t keys[2][TI_MAX_SORT_KEY];
	int order;

	ti_sort_key(item, a, keys[0]);
	ti_sort_key(item, b, keys[1]);
	order = memcmp(keys[0], keys[1], (size_t) ti_sort_key_size(item));
	return (order > 0) - (order < 0);
}

static void
test_types(void **state)
{
	static const struct
	{
		const char *type;
		TiKind kind;
		int size;
		int elements;
	} types[] = {
		{"X254", TI_TEXT, 254, 1},  {"2U3", TI_TEXT, 6, 2},   {"23X178", TI_TEXT, 4094, 23},
		{"8J2", TI_SIGNED, 32, 8},  {"I3", TI_SIGNED, 6, 1},  {"K255", TI_UNSIGNED, 510, 1},
		{"P8", TI_PACKED, 4, 1},    {"2P6", TI_PACKED, 6, 2}, {"8P3", TI_BYTES, 12, 1},
		{"Z254", TI_ZONED, 254, 1}, {"2Z1", TI_ZONED, 2, 2},  {"2R2", TI_REAL, 8, 2},
		{"E4", TI_REAL, 8, 1},      {"2R3", TI_BYTES, 12, 1}, {"B6", TI_BYTES, 6, 1}};
	static const char *const invalid[] = {"",       "X",   "X3",          "P6",    "Q2",
										  "2",      "0I1", "I0",          "256I1", "I256",
										  "32X128", "X2 ", "I99999999999"};
	char type[TI_TYPE_SIZE];
	TiItem item;

	(void) state;
	for (__auto_type row = &types[0]; row < END_OF(types); row++)
	{
		item = item_of(row->type, 0, TI_SIGN_DEFAULT);
		ti_item_type(&item, type);
		assert_string_equal(type, row->type);
		assert_int_equal(item.kind, row->kind);
		assert_int_equal(item.size, row->size);
		assert_int_equal(item.elements, row->elements);
		assert_in_range(ti_sort_key_size(&item), 1, item.size);
	}
	for (__auto_type row = &invalid[0]; row < END_OF(invalid); row++)
		assert_false(ti_item_from_type(*row, &item));
}

/* Each is the text of its bytes, and the bytes of its text. */
static void
test_vectors(void **state)
{
	static const struct
	{
		const char *type;
		int decimals;
		TiSignForm sign;
		const char *text;
		const char *bytes;
	} vectors[] = {
		{"Z4", 0, TI_SIGN_SIGNED, "123", "012C"},
		{"Z4", 0, TI_SIGN_SIGNED, "0", "000{"},
		{"Z4", 0, TI_SIGN_DEFAULT, "-123", "012L"},
		{"Z4", 0, TI_SIGN_UNSIGNED, "-120", "012}"},
		{"Z4", 0, TI_SIGN_DEFAULT, "123", "0123"},
		{"Z4", 0, TI_SIGN_ASCII, "-123", "012s"},
		{"Z4", 4, TI_SIGN_DEFAULT, "-0.0009", "000R"},
		{"P4", 0, TI_SIGN_DEFAULT, "123", "\x12\x3C"},
		{"P4", 0, TI_SIGN_UNSIGNED, "-123", "\x12\x3D"},
		{"P4", 0, TI_SIGN_UNSIGNED, "123", "\x12\x3F"},
		{"P8", 0, TI_SIGN_DEFAULT, "-5", "\0\0\0\x5D"},
		{"P4", 2, TI_SIGN_DEFAULT, "0.00", "\0\x0C"},
		{"J2", 2, TI_SIGN_DEFAULT, "19.95", "\0\0\x07\xCB"},
		{"I1", 0, TI_SIGN_DEFAULT, "-32768", "\x80\0"},
		{"K1", 0, TI_SIGN_DEFAULT, "65535", "\xFF\xFF"},
		{"I3", 0, TI_SIGN_DEFAULT, "-2", "\xFF\xFF\xFF\xFF\xFF\xFE"},
		{"I4", 0, TI_SIGN_DEFAULT, "-9223372036854775808", "\x80\0\0\0\0\0\0\0"},
		{"K5", 0, TI_SIGN_DEFAULT, "18446744073709551616", "\0\1\0\0\0\0\0\0\0\0"},
		{"I5", 0, TI_SIGN_DEFAULT, "0", "\0\0\0\0\0\0\0\0\0\0"},
		{"I5", 0, TI_SIGN_DEFAULT, "-1000000000", "\xFF\xFF\xFF\xFF\xFF\xFF\xC4\x65\x36\0"},
		{"E2", 0, TI_SIGN_DEFAULT, "0.1", "\x3D\xCC\xCC\xCD"},
		{"R2", 0, TI_SIGN_DEFAULT, "-0", "\x80\0\0\0"},
		{"E2", 0, TI_SIGN_DEFAULT, "3.4028235e+38", "\x7F\x7F\xFF\xFF"},
		{"E2", 0, TI_SIGN_DEFAULT, "-Infinity", "\xFF\x80\0\0"},
		{"E2", 0, TI_SIGN_DEFAULT, "NaN", "\x7F\xC0\0\0"},
		{"E4", 0, TI_SIGN_DEFAULT, "100", "\x40\x59\0\0\0\0\0\0"},
		{"R4", 0, TI_SIGN_DEFAULT, "0.30000000000000004", "\x3F\xD3\x33\x33\x33\x33\x33\x34"},
		{"R4", 0, TI_SIGN_DEFAULT, "9.5367431640625e-07", "\x3E\xB0\0\0\0\0\0\0"},
		{"X4", 0, TI_SIGN_DEFAULT, " \u00E4", " \xCC  "},
		{"U4", 0, TI_SIGN_DEFAULT, "a \u2400", "a \0 "},
		{"X10", 0, TI_SIGN_DEFAULT, "", "          "},
		{"B2", 0, TI_SIGN_DEFAULT, "\\x00af", "\0\xAF"}};

	(void) state;
	for (__auto_type row = &vectors[0]; row < END_OF(vectors); row++)
	{
		TiItem item = item_of(row->type, row->decimals, row->sign);
		uint8_t value[16];

		assert_string_equal(text_of(&item, row->bytes), row->text);
		assert_int_equal(store(&item, row->text, value), TI_VALUE_OK);
		assert_memory_equal(value, row->bytes, item.size);
	}
}

static void
test_dirty_decimals(void **state)
{
	static const struct
	{
		const char *type;
		const char *bytes;
		const char *text;
		bool key;
		const char *equal;
	} cases[] = {{"P4", "\x12\x3A", "123", true, "\x12\x3F"},
				 {"P4", "\x12\x3B", "-123", true, "\x12\x3D"},
				 {"P4", "\x12\x3E", "123", true, "\x12\x3C"},
				 {"P4", "\0\x0D", "0", true, "\0\x0C"},
				 {"P4", "  ", "no number", true, "\0\x0C"},
				 {"P4", "\0\0", "no number", true, "\0\x0C"},
				 {"P4", "\x12\x34", "no number", false, "\0\x0C"},
				 {"P4", "\x1A\x3C", "no number", false, "\0\x0C"},
				 {"P4", "\x12\xAC", "no number", false, "\0\x0C"},
				 {"P4", " \0", "no number", false, "\0\x0C"},
				 {"Z4", "  1I", "19", true, "0019"},
				 {"Z4", "001y", "-19", true, "001R"},
				 {"Z4", "000p", "0", true, "000{"},
				 {"Z4", "    ", "no number", true, "0000"},
				 {"Z4", "\0\0\0\0", "no number", true, "0000"},
				 {"Z4", "12  ", "no number", false, "0000"},
				 {"Z4", "1 23", "no number", false, "0000"},
				 {"Z4", "-123", "no number", false, "0000"},
				 {"Z4", "012S", "no number", false, "0000"}};

	(void) state;
	for (__auto_type row = &cases[0]; row < END_OF(cases); row++)
	{
		TiItem item = item_of(row->type, 0, TI_SIGN_DEFAULT);

		assert_string_equal(text_of(&item, row->bytes), row->text);
		assert_int_equal(ti_value_is_key(&item, (const uint8_t *) row->bytes), row->key);
		assert_int_equal(compare_keys(&item, row->bytes, row->equal), 0);
	}
}

static void
test_other_spellings(void **state)
{
	static const char *const cases[][3] = {{"P8", "+001.500", "1.50"},
										   {"P8", "-0", "0.00"},
										   {"P8", ".5", "0.50"},
										   {"P8", "5.", "5.00"},
										   {"P8", "12E2", "1200.00"},
										   {"I2", "1500e-3", "1.50"},
										   {"K1", "-0.0e99999999999999999999", "0.00"},
										   {"E2", "+inf", "Infinity"},
										   {"E2", "16777217", "16777216"},
										   {"E4", "1e15", "1e+15"},
										   {"X2", "ab      ", "ab"},
										   {"B2", "\\xABCD", "\\xabcd"}};

	(void) state;
	for (__auto_type row = &cases[0]; row < END_OF(cases); row++)
	{
		TiItem item = item_of((*row)[0], 2, TI_SIGN_DEFAULT);
		uint8_t value[8];

		assert_int_equal(store(&item, (*row)[1], value), TI_VALUE_OK);
		assert_string_equal(text_of(&item, value), (*row)[2]);
	}
}

static void
test_refused_values(void **state)
{
	static const struct
	{
		const char *type;
		const char *text;
		TiValueError error;
	} cases[] = {{"I1", "", TI_VALUE_SYNTAX},
				 {"I1", "-", TI_VALUE_SYNTAX},
				 {"I1", ".", TI_VALUE_SYNTAX},
				 {"I1", "1e", TI_VALUE_SYNTAX},
				 {"I1", "1,5", TI_VALUE_SYNTAX},
				 {"I1", "1.0.0", TI_VALUE_SYNTAX},
				 {"P4", "NaN", TI_VALUE_SYNTAX},
				 {"E2", "0x10", TI_VALUE_SYNTAX},
				 {"B2", "abcd", TI_VALUE_SYNTAX},
				 {"B2", "\\xabcg", TI_VALUE_SYNTAX},
				 {"B2", "\\xab", TI_VALUE_LENGTH},
				 {"I1", "32768", TI_VALUE_RANGE},
				 {"I1", "-32769", TI_VALUE_RANGE},
				 {"K1", "65536", TI_VALUE_RANGE},
				 {"K1", "-1", TI_VALUE_RANGE},
				 {"K4", "18446744073709551616", TI_VALUE_RANGE},
				 {"P4", "1000", TI_VALUE_RANGE},
				 {"Z2", "1e99999999999999999999", TI_VALUE_RANGE},
				 {"E2", "1e39", TI_VALUE_RANGE},
				 {"E2", "1e-46", TI_VALUE_RANGE},
				 {"E4", "-1e309", TI_VALUE_RANGE},
				 {"I1", "1.5", TI_VALUE_FRACTION},
				 {"Z2", "1e-99999999999999999999", TI_VALUE_FRACTION},
				 {"X2", "abc", TI_VALUE_LENGTH},
				 {"X2", "\u20AC", TI_VALUE_CHARACTER}};

	(void) state;
	for (__auto_type row = &cases[0]; row < END_OF(cases); row++)
	{
		TiItem item = item_of(row->type, 0, TI_SIGN_DEFAULT);
		uint8_t value[8];

		assert_int_equal(store(&item, row->text, value), row->error);
	}
}

static void
test_long_texts(void **state)
{
	TiItem single = item_of("E2", 0, TI_SIGN_DEFAULT);
	TiItem integer = item_of("I1", 0, TI_SIGN_DEFAULT);
	char text[4096];
	uint8_t value[4];

	(void) state;

	/* Only the last digit lifts this above the tie between two reals. */
	sprintf(text, "16777217.%03000d", 1);
	assert_int_equal(store(&single, text, value), TI_VALUE_OK);
	assert_string_equal(text_of(&single, value), "16777218");
	sprintf(text, "1.%03000d", 1);
	assert_int_equal(store(&integer, text, value), TI_VALUE_FRACTION);
	sprintf(text, "7%03000de-3000", 0);
	assert_int_equal(store(&integer, text, value), TI_VALUE_OK);
	assert_string_equal(text_of(&integer, value), "7");
}

/* The largest value of every length of I and K, worked out by doubling decimal digits. */
static void
test_widest_integers(void **state)
{
	char digits[1300] = "0";
	uint8_t wanted[510];
	uint8_t value[510];

	(void) state;
	for (int bits = 1; bits <= 255 * 16; bits++)
	{
		int carry = 1;
		TiItem item = {.type = bits % 16 == 0 ? 'K' : 'I', .count = 1, .length = (bits + 1) / 16};

		for (int i = (int) strlen(digits) - 1; i >= 0; i--, carry /= 10)
		{
			carry += 2 * (digits[i] - '0');
			digits[i] = (char) ('0' + carry % 10);
		}
		if (carry > 0)
		{
			memmove(digits + 1, digits, strlen(digits) + 1);
			digits[0] = '1';
		}
		if ((bits + 1) % 16 > 1 || item.length == 0)
			continue;
		ti_item_derive(&item);
		memset(wanted, 0xFF, sizeof(wanted));
		wanted[0] >>= item.type == 'I';
		assert_int_equal(ti_item_digits(&item), strlen(digits));
		assert_string_equal(text_of(&item, wanted), digits);
		assert_int_equal(store(&item, digits, value), TI_VALUE_OK);
		assert_memory_equal(value, wanted, item.size);
	}
}

static void
test_random_exact_numbers(void **state)
{
	static const char *const types[] = {"I4", "J7", "P20", "P252", "Z20", "2Z19", "Z254"};

	(void) state;
	srandom(1);
	for (int round = 0; round < ROUNDS; round++)
	{
		int64_t numbers[2];
		uint8_t values[2][254] = {{0}};
		TiItem item;

		for (int i = 0; i < 2; i++)
		{
			char text[24];

			item = item_of(types[round % 7], 0, (TiSignForm) (random() % 4));
			numbers[i] = (int64_t) random_bits() >> random() % 64;
			sprintf(text, "%" PRId64, numbers[i]);
			assert_int_equal(store(&item, text, values[i]), TI_VALUE_OK);
			assert_string_equal(text_of(&item, values[i]), text);
		}
		if (item.size == 8)
			assert_int_equal(ti_load(values[0], 8, TI_BIG_ENDIAN), numbers[0]);
		assert_int_equal(compare_keys(&item, values[0], values[1]),
						 (numbers[0] > numbers[1]) - (numbers[0] < numbers[1]));
	}
}

/* Stores a real, which is any bits, an amount of money or an edge case. */
static double
random_real(const TiItem *item, uint8_t *value)
{
	static const double edges[] = {0.0, -0.0, INFINITY, -INFINITY, NAN, -NAN};
	long choice = random() % 12;
	double real =
		choice < 6 ? edges[choice] : (double) ((int64_t) random_bits() >> random() % 64) / 100;
	float single = (float) real;
	uint64_t bits = random_bits();

	if (random() % 2)
	{
		memcpy(&real, &bits, sizeof(real));
		memcpy(&single, &bits, sizeof(single));
	}
	memcpy(value, item->size == 4 ? (void *) &single : (void *) &real, (size_t) item->size);
	ti_item_reorder(item, TI_BIG_ENDIAN, value);
	return item->size == 4 ? single : real;
}

static void
test_random_reals(void **state)
{
	(void) state;
	srandom(2);
	for (int round = 0; round < ROUNDS; round++)
	{
		TiItem item = item_of(round % 2 ? "E2" : "R4", 0, TI_SIGN_DEFAULT);
		uint8_t values[3][8];
		double a = random_real(&item, values[0]);
		double b = random_real(&item, values[1]);
		const char *text = text_of(&item, values[0]);
		int order = isnan(a) || isnan(b) ? !!isnan(a) - !!isnan(b) : (a > b) - (a < b);

		assert_int_equal(compare_keys(&item, values[0], values[1]), order);
		if (isnan(a))
			continue;
		assert_true((item.size == 4 ? strtof(text, NULL) : strtod(text, NULL)) == a);
		assert_int_equal(store(&item, text, values[2]), TI_VALUE_OK);
		assert_memory_equal(values[2], values[0], item.size);
	}
}

/* Indexes hold these, so they can never change. */
static void
test_stored_sort_keys(void **state)
{
	static const struct
	{
		const char *type;
		const char *bytes;
		const char *key;
		int size;
	} cases[] = {{"X2", "a\xFF", "a\xFF", 2},
				 {"K1", "\x80\1", "\x80\1", 2},
				 {"2I1", "\xFF\xFE\0\1", "\x7F\xFE\x80\1", 4},
				 {"P4", "\x12\x3C", "\x11\x23", 2},
				 {"P4", "\x12\x3D", "\x08\x76", 2},
				 {"Z4", "1234", "\x10\x12\x34", 3},
				 {"Z4", "123M", "\x09\x87\x65", 3},
				 {"2Z1", "1J", "\x11\x08", 2},
				 {"E2", "\x3F\x80\0\0", "\xBF\x80\0\0", 4},
				 {"E2", "\xBF\x80\0\0", "\x40\x7F\xFF\xFF", 4},
				 {"E2", "\xFF\x80\0\1", "\xFF\xFF\xFF\xFF", 4}};

	(void) state;
	for (__auto_type row = &cases[0]; row < END_OF(cases); row++)
	{
		TiItem item = item_of(row->type, 0, TI_SIGN_DEFAULT);
		uint8_t key[4];

		assert_int_equal(ti_sort_key_size(&item), row->size);
		ti_sort_key(&item, (const uint8_t *) row->bytes, key);
		assert_memory_equal(key, row->key, row->size);
	}
}

static void
test_clear_and_reorder(void **state)
{
	static const char *const cases[][3] = {
		{"2X3", "      ", "abcdef"},      {"3P4", "\0\x0C\0\x0C\0\x0C", "abcdef"},
		{"Z6", "000000", "abcdef"},       {"3K1", "\0\0\0\0\0\0", "badcfe"},
		{"I3", "\0\0\0\0\0\0", "fedcba"}, {"R3", "\0\0\0\0\0\0", "abcdef"}};

	(void) state;
	for (__auto_type row = &cases[0]; row < END_OF(cases); row++)
	{
		TiItem item = item_of((*row)[0], 0, TI_SIGN_DEFAULT);
		uint8_t value[] = "abcdef";

		ti_item_reorder(&item, TI_BIG_ENDIAN, value);
		assert_memory_equal(value, "abcdef", 6);
		ti_item_reorder(&item, TI_LITTLE_ENDIAN, value);
		assert_memory_equal(value, (*row)[2], 6);
		ti_item_clear(&item, value);
		assert_memory_equal(value, (*row)[1], 6);
	}
}

static void
test_hp3000_reals(void **state)
{
	static const struct
	{
		const char *text;
		uint32_t high;
	} vectors[] = {
		{"0", 0},           {"1", 0x40000000},   {"-1", 0xC0000000},   {"0.5", 0x3FC00000},
		{"10", 0x40D00000}, {"100", 0x41A40000}, {"-2.75", 0xC0580000}};

	(void) state;
	for (int width = 4; width <= 8; width += 4)
	{
		TiItem item = item_of(width == 4 ? "R2" : "R4", 0, TI_SIGN_DEFAULT);

		for (__auto_type row = &vectors[0]; row < END_OF(vectors); row++)
		{
			uint8_t value[8] = {0};

			ti_store(value, 4, TI_BIG_ENDIAN, row->high);
			assert_true(ti_real_from_hp3000(value, width));
			assert_string_equal(text_of(&item, value), row->text);
			assert_true(ti_real_to_hp3000(value, width));
			assert_int_equal(ti_load(value, 8, TI_BIG_ENDIAN), (uint64_t) row->high << 32);
		}
	}
}

static void
test_hp3000_edges(void **state)
{
	static const struct
	{
		bool (*convert)(uint8_t *, int);
		int width;
		bool fits;
		uint64_t before;
		uint64_t after;
	} cases[] = {
		{ti_real_from_hp3000, 4, true, 0x80000000, 0},
		{ti_real_from_hp3000, 4, true, 0x5FFFFFFF, 0x7F7FFFFE},
		{ti_real_from_hp3000, 4, false, 0x60000000, 0x60000000}, /* 2^128 */
		{ti_real_from_hp3000, 4, false, 0x00000001, 0x00000001},
		{ti_real_from_hp3000, 8, true, 0x4000000000000002,
		 0x3FF0000000000000}, /* ties go to even */
		{ti_real_from_hp3000, 8, true, 0x4000000000000006, 0x3FF0000000000002},
		{ti_real_from_hp3000, 8, true, 0x403FFFFFFFFFFFFF, 0x4000000000000000},
		{ti_real_to_hp3000, 4, true, 0x3FFFFFFF, 0x40400000},
		{ti_real_to_hp3000, 4, true, 0x80000000, 0},
		{ti_real_to_hp3000, 4, false, 0x7FC00000, 0x7FC00000},
		{ti_real_to_hp3000, 8, false, 0x4FF0000000000000, 0x4FF0000000000000}, /* 2^256 */
		{ti_real_to_hp3000, 8, false, 0x2FF0000000000000, 0x2FF0000000000000}, /* 2^-256 */
	};

	(void) state;
	for (__auto_type row = &cases[0]; row < END_OF(cases); row++)
	{
		uint8_t value[8];

		ti_store(value, (size_t) row->width, TI_BIG_ENDIAN, row->before);
		assert_int_equal(row->convert(value, row->width), row->fits);
		assert_int_equal(ti_load(value, (size_t) row->width, TI_BIG_ENDIAN), row->after);
	}
}

static void
test_locale_with_decimal_comma(void **state)
{
	/* NOLINTNEXTLINE(cert-env33-c): few machines have such a locale ready */
	assert_int_equal(system("localedef -i de_DE -f ISO-8859-1 build/test/unit/comma"), 0);
	setenv("LOCPATH", "build/test/unit", 1);
	assert_non_null(setlocale(LC_NUMERIC, "comma"));
	unsetenv("LOCPATH");
	assert_string_equal(localeconv()->decimal_point, ",");
	test_vectors(state);
	test_refused_values(state);
	setlocale(LC_NUMERIC, "C");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_types),
		cmocka_unit_test(test_vectors),
		cmocka_unit_test(test_dirty_decimals),
		cmocka_unit_test(test_other_spellings),
		cmocka_unit_test(test_refused_values),
		cmocka_unit_test(test_long_texts),
		cmocka_unit_test(test_widest_integers),
		cmocka_unit_test(test_random_exact_numbers),
		cmocka_unit_test(test_random_reals),
		cmocka_unit_test(test_stored_sort_keys),
		cmocka_unit_test(test_clear_and_reorder),
		cmocka_unit_test(test_hp3000_reals),
		cmocka_unit_test(test_hp3000_edges),
		cmocka_unit_test(test_locale_with_decimal_comma),
	};

	return cmocka_run_group_tests_name("item", tests, NULL, NULL);
}
