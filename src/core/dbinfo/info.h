/*
 * info.h
 *	  DBINFO: each mode's answer, as a buffer for programs or as named values for SQL.
 */
#ifndef TI_INFO_H
#define TI_INFO_H

#include "core/calls/facts.h"
#include "core/model/access.h"

/* A question with its qualifier resolved.  Members that the mode does not use are 0. */
typedef struct TiQuestion
{
	int mode;
	int set;
	int item; /* or index item */
} TiQuestion;

/* Reads a program's qualifier, if the mode has one, and returns a condition. */
extern int ti_read_question(const TiAccess *access, int mode, const void *qualifier,
							TiByteOrder order, TiQuestion *question);

/* The same from text, which may be NULL.  Two parts are separated by a comma. */
extern int ti_lookup_question(const TiAccess *access, int mode, const char *qualifier,
							  TiQuestion *question);

/* TiServerFacts' "features", from the whole schema. */
extern int ti_base_features(const TiSchema *schema);

/* Whether the answer needs TiServerFacts.  If not, they may be NULL below. */
extern bool ti_info_needs_server(int mode);

/* Fills a program's buffer, and no more of it than the halfwords that it returns. */
extern int ti_info_buffer(const TiAccess *access, const TiQuestion *question,
						  const TiServerFacts *server, const TiCallerFacts *caller,
						  TiByteOrder order, void *buffer);

/* Gives the same answer as a JSON object, piece by piece. */
extern void ti_info_json(const TiAccess *access, const TiQuestion *question,
						 const TiServerFacts *server, const TiCallerFacts *caller,
						 void (*write)(void *context, const char *text, size_t length),
						 void *context);

#endif
