/*
 * control.c
 *	  DBCONTROL's qualifier.
 */
#include "core/calls/control.h"

#define PROBE 0
#define SET_WILDCARD 7

void
ti_read_control(int mode, const void *qualifier, TiByteOrder order, TiControl *control)
{
	const uint8_t *bytes = qualifier;

	*control = (TiControl){.mode = mode};
	if (mode == 13 || mode == 14)
		control->function = ti_load_halfword(bytes, order);

	if (mode == 13 && control->function != PROBE)
		control->set = ti_load_halfword(bytes + 2, order);
	else if (mode == 14 && control->function == SET_WILDCARD)
		control->wildcard = (uint8_t) ti_load_halfword(bytes + 2, order);
	else if (mode == 15)
		control->wildcard = bytes[0];
}
