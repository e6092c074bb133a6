/*
 * wire_entry.h
 *	  The library's face of the engine.
 */
#ifndef WIRE_ENTRY_H
#define WIRE_ENTRY_H

/* Before a PREPARE.  Gives the cause if a library of wire 1 connects to a session that is taken. */
extern void wire_check_prepare(const char *name);

#endif
