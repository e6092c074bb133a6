/*
 * control.h
 *	  DBCONTROL's qualifier.
 */
#ifndef TI_CONTROL_H
#define TI_CONTROL_H

#include "core/support/bytes.h"

typedef struct TiControl
{
	int mode;
	int function; /* modes 13 and 14 */
	int set;      /* mode 13 */
	int wildcard; /* mode 14 function 7, and mode 15: the byte as given */
} TiControl;

/* Reads what the mode uses of the qualifier.  The engine judges the values. */
extern void ti_read_control(int mode, const void *qualifier, TiByteOrder order, TiControl *control);

#endif
