/*
 * reserved.h
 *	  Words that cannot name a field.  Each has a blank on both sides.
 */
#ifndef RESERVED_H
#define RESERVED_H

extern const char cobol_reserved_words[];
extern const char c_reserved_words[];

#endif
