/*
 * explain.c
 *	  DBERROR, DBEXPLAIN and DBCALL.
 *
 * A status array, or a copy, that the thread's last call filled is explained with all that is
 * known of that call.  Any other is explained from its own call information.
 */
#include <stdio.h>

#include "client/support/call.h"
#include "client/calls/implementations.h"

#define STATUS_ELEMENTS 10
#define INTRINSIC_BITS 0x1FF
#define NO_INFORMATION "TURBOIMAGE CALL INFORMATION NOT AVAILABLE"

static int
element(const void *status, size_t number, TiByteOrder order)
{
	return ti_load_halfword((const uint8_t *) status + 2 * (number - 1), order);
}

static bool
is_status_of(const Call *call, const uint8_t *status)
{
	return call->intrinsic != 0 && element(status, 1, call->order) == call->condition &&
		   (!call->has_information || memcmp(status + CALL_INFORMATION_OFFSET, call->information,
											 CALL_INFORMATION_BYTES) == 0);
}

/* Element 6 names an intrinsic in at most one byte order. */
static void
read_information(const void *status, TiByteOrder order, Call *call)
{
	int intrinsic = element(status, 6, order) & INTRINSIC_BITS;

	if (element(status, 5, order) != 0 || element(status, 10, order) != 0 ||
		ti_intrinsic_name(intrinsic) == NULL)
		return;
	call->intrinsic = (TiIntrinsic) intrinsic;
	call->mode = element(status, 9, order);
	call->order = order;
	call->has_information = true;
}

static Call
call_of(const void *status)
{
	Call call = {.order = last_call()->order};

	if (is_status_of(last_call(), status))
		return *last_call();
	read_information(status, TI_BIG_ENDIAN, &call);
	read_information(status, TI_LITTLE_ENDIAN, &call);
	call.condition = element(status, 1, call.order);
	return call;
}

static void
condition_text(const Call *call, const void *status, char text[TI_MESSAGE_LENGTH + 1])
{
	ti_status_text(call->condition, element(status, 3, call->order), (int) call->intrinsic,
				   call->mode, text);
}

static void
call_text(const Call *call, char *text, size_t size)
{
	if (call->intrinsic != 0)
		call_describe(call, text, size);
	else
		(void) snprintf(text, size, NO_INFORMATION);
}

/* Gives the first line of UTF-8 text, or as many whole characters as fit. */
static int
give_line(const Call *call, const char *text, void *buffer, void *length)
{
	size_t size = strcspn(text, "\n");

	if (size > TI_MESSAGE_LENGTH)
		for (size = TI_MESSAGE_LENGTH; size > 0 && (text[size] & 0xC0) == 0x80;)
			size--;
	memcpy(buffer, text, size);
	ti_store(length, 2, call->order, size);
	return 0;
}

int
own_dberror(const void *status, void *buffer, void *length)
{
	Call call = call_of(status);
	char text[TI_MESSAGE_LENGTH + 1];

	condition_text(&call, status, text);
	return give_line(&call, call.cause[0] != '\0' ? call.cause : text, buffer, length);
}

int
own_dbcall(const void *status, void *buffer, void *length)
{
	Call call = call_of(status);
	char text[TI_MESSAGE_LENGTH + 1];

	call_text(&call, text, sizeof(text));
	return give_line(&call, text, buffer, length);
}

int
own_dbexplain(const void *status)
{
	Call call = call_of(status);
	char description[2 * TI_MESSAGE_LENGTH];
	char text[TI_MESSAGE_LENGTH + 1];

	/* Unlike DBCALL, it names a call only if the array does. */
	if (!call.has_information)
		call.intrinsic = 0;
	call_text(&call, description, sizeof(description));
	condition_text(&call, status, text);

	flockfile(stdout);
	printf("\nTURBOIMAGE %s: RETURN STATUS = %d\n%s\n%s\n", call.condition < 0 ? "ERROR" : "RESULT",
		   call.condition, description, text);
	if (call.cause[0] != '\0')
		printf("%s\n", call.cause);
	if (call.intrinsic == 0 || strncmp(text, TI_UNRECOGNIZED, strlen(TI_UNRECOGNIZED)) == 0)
	{
		printf("HEX DUMP OF STATUS ARRAY FOLLOWS\n");
		for (size_t i = 1; i <= STATUS_ELEMENTS; i++)
			printf("%04x%c", (uint16_t) element(status, i, call.order),
				   i < STATUS_ELEMENTS ? ' ' : '\n');
	}
	printf("\n");
	(void) fflush(stdout);
	funlockfile(stdout);
	return 0;
}
