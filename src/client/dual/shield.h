/*
 * shield.h
 *	  Keeps the program's transaction in a reference of ours from an error of DUALMODE's making.
 */
#ifndef SHIELD_H
#define SHIELD_H

#include "client/dual/mirror.h"

/* Sets a savepoint.  False if none is needed. */
extern bool shield_raise(const Mirror *mirror);

/* Releases it, and forgets an SQL error that has gone back to it. */
extern void shield_lower(const Mirror *mirror);

#endif
