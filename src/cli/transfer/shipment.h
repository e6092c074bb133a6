/*
 * shipment.h
 *	  Entries on their way to the server.  While it loads one shipment, the next is read.
 */
#ifndef SHIPMENT_H
#define SHIPMENT_H

#include "cli/formats/layout.h"
#include "cli/support/catalog.h"
#include "cli/transfer/exact.h"

/* A line of the file, good or faulty. */
typedef struct ShipmentLine
{
	long line;
	size_t entry; /* in the shipment's "kept"; its text follows */
	size_t text_length;
} ShipmentLine;

typedef struct Problem
{
	long line;
	int arrival; /* orders those of one line */
	bool from_server;
	char item[LABEL_SIZE]; /* or empty */
	char *message;
} Problem;

/* Empty when zeroed. */
typedef struct Shipment
{
	Buffer copy;
	Buffer kept;
	ShipmentLine *lines;
	int line_count;
	Problem *problems;
	int problem_count;
	size_t problem_bytes;
	bool at_server;
} Shipment;

/* Once, in the transaction of the import. */
extern void shipment_prepare_server(void);

extern void shipment_add_row(Shipment *shipment, long line, const Row *row);

/* Keeps a line, in case it has a problem. */
extern void shipment_keep(Shipment *shipment, long line, const uint8_t *entry, size_t entry_size,
						  const char *text, size_t text_length);
extern void shipment_add_problem(Shipment *shipment, long line, const char *item,
								 const char *message);
extern bool shipment_is_full(const Shipment *shipment);

/* Returns while the server is still at work.  The connection is busy until shipment_wait(). */
extern void shipment_send(Shipment *shipment, const Catalog *catalog, const TiSet *set);

/* Adds the problems that the server found, and puts them all in order of line. */
extern void shipment_wait(Shipment *shipment);

extern void shipment_free(Shipment *shipment);

#endif
