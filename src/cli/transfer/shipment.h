/*
 * shipment.h
 *	  Lines on their way to the server.  They gather there, faulty ones too, and are loaded at once.
 */
#ifndef SHIPMENT_H
#define SHIPMENT_H

#include "cli/support/catalog.h"
#include "cli/transfer/exact.h"

/* A line that was not loaded. */
typedef struct FaultyLine
{
	long line;
	const uint8_t *entry; /* as far as it could be read */
	const char *text;
	size_t text_length;
	bool from_server;

	/* For each problem an item, which may be empty, and a message; all are terminated. */
	const char *problems;
	size_t problems_size;
} FaultyLine;

typedef void (*FaultListener)(void *context, const FaultyLine *line);

/* Empty when zeroed.  From its first line until it is loaded, the connection is busy. */
typedef struct Shipment
{
	Buffer copy;     /* not yet sent */
	Buffer problems; /* of the next line */
	size_t sent;
	long entries;
	bool has_faults;
} Shipment;

/* Once, in the transaction of the import. */
extern void shipment_prepare_server(void);

/* Makes the next line a faulty one.  "item" may be NULL. */
extern void shipment_add_problem(Shipment *shipment, const char *item, const char *message);

/* "text" is kept in case the line has a problem, and may be NULL. */
extern void shipment_add_line(Shipment *shipment, long line, const Row *row, const Buffer *text);

/* Reports the faulty lines in order, and leaves the shipment empty.  Returns the entries loaded. */
extern long shipment_load(Shipment *shipment, const Catalog *catalog, const TiSet *set,
						  FaultListener hear, void *context);

#endif
