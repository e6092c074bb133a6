/*
 * charset.c
 *	  The 8-bit character sets of X and U items, mapped one to one into Unicode.
 */
#include "core/codec/charset.h"

#include <string.h>

#include "core/support/ascii.h"
#include "core/support/lengthof.h"

#define UPPER_HALF 0x80
#define SYMBOL_FOR_NUL 0x2400
#define NO_CHARACTER (-1)

static const uint16_t roman8[UPPER_HALF] = {
	0x0080, 0x0081, 0x0082, 0x0083, 0x0084, 0x0085, 0x0086, 0x0087, 0x0088, 0x0089, 0x008A, 0x008B,
	0x008C, 0x008D, 0x008E, 0x008F, 0x0090, 0x0091, 0x0092, 0x0093, 0x0094, 0x0095, 0x0096, 0x0097,
	0x0098, 0x0099, 0x009A, 0x009B, 0x009C, 0x009D, 0x009E, 0x009F, 0x00A0, 0x00C0, 0x00C2, 0x00C8,
	0x00CA, 0x00CB, 0x00CE, 0x00CF, 0x00B4, 0x02CB, 0x02C6, 0x00A8, 0x02DC, 0x00D9, 0x00DB, 0x20A4,
	0x00AF, 0x00DD, 0x00FD, 0x00B0, 0x00C7, 0x00E7, 0x00D1, 0x00F1, 0x00A1, 0x00BF, 0x00A4, 0x00A3,
	0x00A5, 0x00A7, 0x0192, 0x00A2, 0x00E2, 0x00EA, 0x00F4, 0x00FB, 0x00E1, 0x00E9, 0x00F3, 0x00FA,
	0x00E0, 0x00E8, 0x00F2, 0x00F9, 0x00E4, 0x00EB, 0x00F6, 0x00FC, 0x00C5, 0x00EE, 0x00D8, 0x00C6,
	0x00E5, 0x00ED, 0x00F8, 0x00E6, 0x00C4, 0x00EC, 0x00D6, 0x00DC, 0x00C9, 0x00EF, 0x00DF, 0x00D4,
	0x00C1, 0x00C3, 0x00E3, 0x00D0, 0x00F0, 0x00CD, 0x00CC, 0x00D3, 0x00D2, 0x00D5, 0x00F5, 0x0160,
	0x0161, 0x00DA, 0x0178, 0x00FF, 0x00DE, 0x00FE, 0x00B7, 0x00B5, 0x00B6, 0x00BE, 0x2014, 0x00BC,
	0x00BD, 0x00AA, 0x00BA, 0x00AB, 0x25A0, 0x00BB, 0x00B1, 0xF7FF};

static const uint16_t windows1252[UPPER_HALF] = {
	0x20AC, 0xF781, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160, 0x2039,
	0x0152, 0xF78D, 0x017D, 0xF78F, 0xF790, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
	0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xF79D, 0x017E, 0x0178, 0x00A0, 0x00A1, 0x00A2, 0x00A3,
	0x00A4, 0x00A5, 0x00A6, 0x00A7, 0x00A8, 0x00A9, 0x00AA, 0x00AB, 0x00AC, 0x00AD, 0x00AE, 0x00AF,
	0x00B0, 0x00B1, 0x00B2, 0x00B3, 0x00B4, 0x00B5, 0x00B6, 0x00B7, 0x00B8, 0x00B9, 0x00BA, 0x00BB,
	0x00BC, 0x00BD, 0x00BE, 0x00BF, 0x00C0, 0x00C1, 0x00C2, 0x00C3, 0x00C4, 0x00C5, 0x00C6, 0x00C7,
	0x00C8, 0x00C9, 0x00CA, 0x00CB, 0x00CC, 0x00CD, 0x00CE, 0x00CF, 0x00D0, 0x00D1, 0x00D2, 0x00D3,
	0x00D4, 0x00D5, 0x00D6, 0x00D7, 0x00D8, 0x00D9, 0x00DA, 0x00DB, 0x00DC, 0x00DD, 0x00DE, 0x00DF,
	0x00E0, 0x00E1, 0x00E2, 0x00E3, 0x00E4, 0x00E5, 0x00E6, 0x00E7, 0x00E8, 0x00E9, 0x00EA, 0x00EB,
	0x00EC, 0x00ED, 0x00EE, 0x00EF, 0x00F0, 0x00F1, 0x00F2, 0x00F3, 0x00F4, 0x00F5, 0x00F6, 0x00F7,
	0x00F8, 0x00F9, 0x00FA, 0x00FB, 0x00FC, 0x00FD, 0x00FE, 0x00FF};

/* The code points of each set's upper half.  Latin-1's are its bytes. */
static const uint16_t *const upper_halves[] = {
	[TI_ROMAN8] = roman8, [TI_LATIN1] = NULL, [TI_WINDOWS1252] = windows1252};

/* Without punctuation.  The first spelling of each set stands at its own number. */
static const struct
{
	const char *name;
	TiCharset charset;
} spellings[] = {
	{"roman8", TI_ROMAN8},   {"latin1", TI_LATIN1},      {"windows1252", TI_WINDOWS1252},
	{"hproman8", TI_ROMAN8}, {"r8", TI_ROMAN8},          {"iso88591", TI_LATIN1},
	{"l1", TI_LATIN1},       {"cp1252", TI_WINDOWS1252}, {"win1252", TI_WINDOWS1252},
};

const char *
ti_charset_name(TiCharset charset)
{
	return spellings[charset].name;
}

bool
ti_charset_by_name(const char *name, TiCharset *charset)
{
	char bare[16];
	size_t length = 0;

	for (; *name != '\0'; name++)
	{
		if (length == sizeof(bare) - 1)
			return false;
		if (*name != '-' && *name != '_' && *name != ' ')
			bare[length++] = *name;
	}
	bare[length] = '\0';
	for (size_t i = 0; i < lengthof(spellings); i++)
	{
		if (ti_ascii_equal(bare, spellings[i].name))
		{
			*charset = spellings[i].charset;
			return true;
		}
	}
	return false;
}

/* How many leading bytes are ASCII other than NUL, and so the same in every encoding here. */
static size_t
plain_length(const uint8_t *bytes, size_t length)
{
	const uint64_t ones = UINT64_C(0x0101010101010101);
	size_t done = 0;

	for (; length - done >= sizeof(uint64_t); done += sizeof(uint64_t))
	{
		uint64_t word;

		memcpy(&word, bytes + done, sizeof(word));
		if (((word - ones) | word) & (ones * UPPER_HALF))
			break;
	}
	while (done < length && bytes[done] != 0 && bytes[done] < UPPER_HALF)
		done++;
	return done;
}

static unsigned
code_point(TiCharset charset, uint8_t byte)
{
	if (byte == 0)
		return SYMBOL_FOR_NUL;
	if (byte < UPPER_HALF || upper_halves[charset] == NULL)
		return byte;
	return upper_halves[charset][byte - UPPER_HALF];
}

size_t
ti_charset_to_utf8(TiCharset charset, const uint8_t *bytes, size_t length, char *utf8)
{
	size_t plain = plain_length(bytes, length);
	char *out = utf8 + plain;

	if (plain > 0)
		memcpy(utf8, bytes, plain);
	for (size_t i = plain; i < length; i++)
	{
		unsigned code = code_point(charset, bytes[i]);

		if (code < 0x80)
		{
			*out++ = (char) code;
			continue;
		}
		if (code < 0x800)
			*out++ = (char) (0xC0 | code >> 6);
		else
		{
			*out++ = (char) (0xE0 | code >> 12);
			*out++ = (char) (0x80 | (code >> 6 & 0x3F));
		}
		*out++ = (char) (0x80 | (code & 0x3F));
	}
	return (size_t) (out - utf8);
}

size_t
ti_utf8_decode(const uint8_t *bytes, size_t length, uint32_t *code)
{
	static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
	size_t size = 2;

	*code = bytes[0];
	if (bytes[0] < 0x80)
		return 1;
	if (bytes[0] >= 0xE0)
		size = bytes[0] >= 0xF0 ? 4 : 3;
	if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || size > length)
		return 0;
	*code &= 0x7FU >> size;
	for (size_t i = 1; i < size; i++)
	{
		if ((bytes[i] & 0xC0) != 0x80)
			return 0;
		*code = *code << 6 | (bytes[i] & 0x3F);
	}
	if (*code < least[size] || *code > 0x10FFFF || (*code >= 0xD800 && *code <= 0xDFFF))
		return 0;
	return size;
}

static int
byte_of(TiCharset charset, uint32_t code)
{
	if (code == SYMBOL_FOR_NUL)
		return 0;
	if (code < UPPER_HALF || (code <= UINT8_MAX && code_point(charset, (uint8_t) code) == code))
		return (int) code;
	for (int byte = UINT8_MAX; byte >= UPPER_HALF; byte--)
		if (code_point(charset, (uint8_t) byte) == code)
			return byte;
	return NO_CHARACTER;
}

bool
ti_charset_is_letter(TiCharset charset, uint8_t byte)
{
	unsigned code = code_point(charset, byte);

	/* From A with grave to z with caron, but for the signs of multiplication and division */
	return ti_ascii_letter(byte) || (code >= 0xC0 && code <= 0x17E && code != 0xD7 && code != 0xF7);
}

uint8_t
ti_charset_upper(TiCharset charset, uint8_t byte)
{
	unsigned code;
	int capital;

	if (byte < UPPER_HALF)
		return (uint8_t) ti_ascii_upper(byte);
	code = code_point(charset, byte);
	if (code >= 0xE0 && code <= 0xFE && code != 0xF7)
		code -= 0x20;
	else if (code == 0xFF) /* y with diaeresis */
		code = 0x178;
	else if (code == 0x153 || code == 0x161 || code == 0x17E) /* oe, and s and z with caron */
		code--;
	capital = byte_of(charset, code);
	return capital == NO_CHARACTER ? byte : (uint8_t) capital;
}

int
ti_charset_from_utf8(TiCharset charset, const char *utf8, size_t length, uint8_t *bytes,
					 size_t capacity)
{
	const uint8_t *in = (const uint8_t *) utf8;
	size_t read = plain_length(in, length < capacity ? length : capacity);
	size_t written = read;

	if (read > 0)
		memcpy(bytes, in, read);
	while (read < length)
	{
		uint32_t code;
		size_t size = ti_utf8_decode(in + read, length - read, &code);
		int byte = size == 0 ? NO_CHARACTER : byte_of(charset, code);

		if (byte == NO_CHARACTER)
			return TI_CHARSET_UNMAPPED;
		if (written == capacity)
			return TI_CHARSET_TOO_LONG;
		bytes[written++] = (uint8_t) byte;
		read += size;
	}
	return (int) written;
}
