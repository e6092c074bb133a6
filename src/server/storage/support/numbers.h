/*
 * numbers.h
 *	  A set of 32-bit numbers that takes a bit for each, where they lie close together.
 */
#ifndef NUMBERS_H
#define NUMBERS_H

typedef struct Numbers Numbers;

/* It lives and grows in the current memory context. */
extern Numbers *numbers_new(void);

extern bool numbers_have(const Numbers *numbers, uint32 number);
extern void numbers_add(Numbers *numbers, uint32 number);

#endif
