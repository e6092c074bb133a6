/*
 * lengthof.h
 *	  The number of elements in an array.  The server has PostgreSQL's macro of this name.
 */
#ifndef TI_LENGTHOF_H
#define TI_LENGTHOF_H

#define lengthof(array) (sizeof(array) / sizeof((array)[0]))

#endif
