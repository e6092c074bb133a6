/*
 * number.c
 *	  The arithmetic of a report's totals and registers, and numbers and text under edit masks.
 */
#include "cli/query/number.h"

#include <math.h>
#include <stdlib.h>

#include "cli/query/listing.h"
#include "cli/query/values.h"
#include "core/support/ascii.h"

NumberKind
number_kind(const TiItem *item)
{
	return item->kind != TI_REAL ? NUMBER_WHOLE : item->width == 4 ? NUMBER_SINGLE : NUMBER_DOUBLE;
}

static void
check_overflow(bool overflowed)
{
	if (overflowed)
		fatal("a total or a register has more than %d digits", sizeof(Whole) > 8 ? 38 : 18);
}

Number
number_of(NumberKind kind, const char *text)
{
	Number number = {.kind = kind};

	if (kind != NUMBER_WHOLE)
		number.real = strtod(text, NULL);
	for (const char *c = text; kind == NUMBER_WHOLE && *c; c++)
		if (ti_ascii_digit(*c))
			check_overflow(__builtin_mul_overflow(number.whole, 10, &number.whole) ||
						   __builtin_add_overflow(number.whole, *c - '0', &number.whole));
	if (text[0] == '-')
		number.whole = -number.whole;
	return number;
}

static double
real_of(const Number *number)
{
	return number->kind == NUMBER_WHOLE ? (double) number->whole : number->real;
}

static void
apply_to_whole(Whole *target, Operation operation, Whole operand)
{
	if (operation == OPERATION_LOAD)
		*target = operand;
	else if (operation == OPERATION_ADD)
		check_overflow(__builtin_add_overflow(*target, operand, target));
	else if (operation == OPERATION_SUBTRACT)
		check_overflow(__builtin_sub_overflow(*target, operand, target));
	else if (operation == OPERATION_MULTIPLY || operand == 0 || operand == -1)
		check_overflow(__builtin_mul_overflow(*target, operand, target));
	else
		*target /= operand;
}

void
number_apply(Number *target, Operation operation, const Number *operand)
{
	double left;
	double right;

	if (target->kind == NUMBER_WHOLE && operand->kind == NUMBER_WHOLE)
	{
		apply_to_whole(&target->whole, operation, operand->whole);
		return;
	}
	left = real_of(target);
	right = real_of(operand);
	if (operand->kind > target->kind)
		target->kind = operand->kind;
	target->real = operation == OPERATION_LOAD       ? right
				   : operation == OPERATION_ADD      ? left + right
				   : operation == OPERATION_SUBTRACT ? left - right
				   : operation == OPERATION_MULTIPLY ? left * right
				   : right == 0                      ? 0
													 : left / right;
}

const char *
number_text(const Number *number)
{
	static char text[48];
	char *first = text + sizeof(text) - 1;
	Whole rest = number->whole;

	if (number->kind != NUMBER_WHOLE)
	{
		snprintf(text, sizeof(text), "%.*G", number->kind == NUMBER_SINGLE ? 7 : 15, number->real);
		return text;
	}
	*first = '\0';
	do
		*--first = (char) ('0' + abs((int) (rest % 10)));
	while ((rest /= 10) != 0);
	if (number->whole < 0)
		*--first = '-';
	return first;
}

const char *
asterisks(int count)
{
	static char field[TI_VALUE_TEXT_SIZE];

	field[count] = '\0';
	return memset(field, '*', count);
}

const char *
value_text(const TiItem *item, const char *value)
{
	static char text[TI_VALUE_TEXT_SIZE];
	size_t length = 0;

	if (!value)
		return asterisks(item_columns(item));
	if (!is_numeric(item))
		return printable(value);
	if (item->decimals == 0 && item->kind != TI_REAL)
		return value;

	/* A real keeps PostgreSQL's digits, which are the fewest that tell it from its neighbours. */
	for (const char *c = value; *c && length < sizeof(text) - 2; c++)
		if (item->kind == TI_REAL ||
			(*c != '.' && (*c != '0' || length > (size_t) (*value == '-'))))
			text[length++] = ti_ascii_upper(*c);
	if (length == 0)
		text[length++] = '0';
	text[length] = '\0';
	return text;
}

static bool
is_place(char symbol)
{
	return symbol == '9' || symbol == 'Z' || symbol == '*' || symbol == '$';
}

/* "digits" are those of a whole number, after any sign. */
static const char *
edit_digits(const char *mask, const char *digits)
{
	static char field[MAX_MASK_BYTES + 1];
	size_t length = strlen(mask);
	size_t sign_length = length >= 2 && strcmp(mask + length - 2, "CR") == 0
							 ? 2
							 : length >= 1 && mask[length - 1] == '-';
	bool negative = *digits == '-';
	bool significant = false;
	char *dollar = NULL;
	char place = '\0'; /* the last one passed */
	int zeros = 0;     /* places that the digits leave over */

	digits += strspn(digits, "-0");
	for (size_t i = 0; i < length; i++)
		zeros += is_place(mask[i]);
	if ((zeros -= strlen(digits)) < 0)
		return asterisks(character_count(mask));

	strcpy(field, mask);
	if (!negative || !*digits)
		memset(field + length - sign_length, ' ', sign_length);
	for (char *c = field; c < field + length - sign_length; c++)
	{
		bool takes_digit = is_place(*c);

		if (takes_digit)
			place = *c;
		significant |=
			*c == '9' || (takes_digit && zeros == 0) || (*c == '.' && (*digits || strchr(c, '9')));
		if (significant && takes_digit)
			*c = zeros > 0 ? '0' : *digits++;
		else if (!significant && place && !(*c & 0x80))
		{
			*c = place == '*' ? '*' : ' ';
			dollar = place == '$' ? c : dollar;
		}
		zeros -= takes_digit && zeros > 0;
	}
	if (dollar)
		*dollar = '$';
	return field;
}

const char *
edit_number(const char *mask, const Number *number)
{
	double scaled = number->real;
	char digits[320];

	if (number->kind == NUMBER_WHOLE)
		return edit_digits(mask, number_text(number));
	for (const char *c = strrchr(mask, '.'); c && *c; c++)
		scaled *= is_place(*c) ? 10 : 1;
	if (!isfinite(scaled))
		return asterisks(character_count(mask));

	/* Going through 15 digits rounds 1.005 as it is written, not as the nearest double. */
	snprintf(digits, sizeof(digits), "%.15g", scaled);
	snprintf(digits, sizeof(digits), "%.0f", round(strtod(digits, NULL)));
	return edit_digits(mask, digits);
}

static const char *
edit_text(const char *mask, const char *text, int columns)
{
	static char field[MAX_MASK_BYTES * sizeof(uint32_t) + 1];
	char *end = field;

	for (; *mask; mask++)
	{
		if (*mask != 'X')
			*end++ = *mask;
		else if (columns-- <= 0 || !*text)
			*end++ = columns < 0 ? '*' : ' ';
		else
			for (int size = 0; size == 0 || (size < 4 && (*text & 0xC0) == 0x80); size++)
				*end++ = *text++;
	}
	*end = '\0';
	return field;
}

const char *
edit_value(const char *mask, const TiItem *item, const char *value)
{
	Number real;

	if (!value)
		return asterisks(character_count(mask));
	if (!is_numeric(item))
		return edit_text(mask, printable(value), item_columns(item));
	if (item->kind != TI_REAL)
		return edit_digits(mask, value_text(item, value));
	real = number_of(number_kind(item), value);
	return edit_number(mask, &real);
}

int
item_columns(const TiItem *item)
{
	switch (item->kind)
	{
		case TI_TEXT:
			return item->width;
		case TI_BYTES:
			return 2 + 2 * item->width;
		case TI_REAL:
			return item->width == 4 ? 12 : 22;
		case TI_PACKED:
		case TI_ZONED:
			return ti_item_digits(item) + 1;
		default:
			return ti_item_digits(item) + (item->type == 'I');
	}
}
