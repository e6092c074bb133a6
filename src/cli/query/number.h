/*
 * number.h
 *	  The arithmetic of a report's totals and registers, and numbers and text under edit masks.
 *
 * Strings are returned in static memory, which the same function's next call uses again.
 */
#ifndef QUERY_NUMBER_H
#define QUERY_NUMBER_H

#include "core/codec/item.h"

#define MAX_MASK_BYTES 255

#ifdef __SIZEOF_INT128__
typedef __int128 Whole;
#else
typedef int64_t Whole;
#endif

/* In rising order: a result has the higher kind of its operands. */
typedef enum NumberKind
{
	NUMBER_WHOLE,
	NUMBER_SINGLE, /* held as a double, but shown with fewer digits */
	NUMBER_DOUBLE
} NumberKind;

/* Zero when zeroed. */
typedef struct Number
{
	Whole whole;
	double real;
	NumberKind kind;
} Number;

typedef enum Operation
{
	OPERATION_LOAD,
	OPERATION_ADD,
	OPERATION_SUBTRACT,
	OPERATION_MULTIPLY,
	OPERATION_DIVIDE
} Operation;

extern NumberKind number_kind(const TiItem *item);

/* From PostgreSQL's text.  A whole number is its digits, wherever the point is. */
extern Number number_of(NumberKind kind, const char *text);

/* A whole result that is too large fails the command.  Division by zero gives zero. */
extern void number_apply(Number *target, Operation operation, const Number *operand);

/* Unedited.  A null value is a missing item, which gives asterisks. */
extern const char *number_text(const Number *number);
extern const char *value_text(const TiItem *item, const char *value);

extern const char *edit_number(const char *mask, const Number *number);
extern const char *edit_value(const char *mask, const TiItem *item, const char *value);

extern const char *asterisks(int count);

/* The columns that LIST gives an item. */
extern int item_columns(const TiItem *item);

#endif
