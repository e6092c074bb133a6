/*
 * version.h
 *	  The product's version.  The Makefile reads it from here.
 */
#ifndef TI_VERSION_H
#define TI_VERSION_H

#define TI_VERSION "0.3.0"

#endif
