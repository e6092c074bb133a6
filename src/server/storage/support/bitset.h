/*
 * bitset.h
 *	  A set of 32-bit numbers that takes a bit for each, where they lie close together.
 */
#ifndef BITSET_H
#define BITSET_H

typedef struct Bitset Bitset;

/* It lives and grows in the current memory context. */
extern Bitset *bitset_new(void);

extern bool bitset_has(const Bitset *set, uint32 number);
extern void bitset_add(Bitset *set, uint32 number);

#endif
