/*
 * wire.h
 *	  The messages between the library and turboimage.call(bytea).
 *
 * Both begin with a halfword version, and that much is the same in every version.  The library
 * speaks the newest.  The server answers each released version in that version, and any other with
 * an error of class TI_VERSION_SQLSTATE.  So a new member is laid out only from its version on, and
 * decoding an older message gives it the value that means "as before".
 *
 * Position lives in the server.  A reply may bring entries beyond the one asked for; the server
 * remembers their places, and the set's next request says how many the program was given.
 */
#ifndef TI_WIRE_H
#define TI_WIRE_H

#include "core/calls/control.h"
#include "core/calls/search.h"
#include "core/calls/transaction.h"
#include "core/dbinfo/info.h"
#include "core/support/arena.h"
#include "core/wire/lookup.h"

#define TI_WIRE_VERSION 3
#define TI_FIRST_WIRE_VERSION 1
#define TI_VERSION_SQLSTATE "TI001"
#define TI_STATEMENT "turboimage_call" /* the name that the library prepares */
#define TI_QUERY "SELECT turboimage.call($1)"
#define TI_MAX_QUALIFIER_BYTES 8192
#define TI_MAX_REQUEST_BYTES (8192 + TI_MAX_KEYS_BYTES)

/* The error for a request that has reached another session than its program's */
#define TI_SHARED_SQLSTATE "TI002"
#define TI_SHARED_MESSAGE "the server session is shared, as by a pooler in transaction mode"
#define TI_SHARED_HINT "Connect directly, or through a pooler in session mode."

/* A batch keeps to both limits. */
#define TI_MAX_BATCH_ENTRIES 4096
#define TI_MAX_BATCH_BYTES (250 * 1024) /* with its headers, a reply fits a buffer of 256 kB */

/* How far the program has come in a set since the server last heard.  Wire 1 has the first two. */
typedef struct TiPosition
{
	int batch;  /* the number of the set's last batch */
	int served; /* how many of its entries ahead the program was given, or of the look-up's */
	int end;    /* the condition that it was given after those, or 0 */
	int feed;   /* if not 0, it was given this feed's look-up with the number "lookup" */
	int lookup;
	int feeds;      /* ti_feed_bit() of those whose look-ups the library still holds */
	int32_t record; /* the current entry's, which a write must find; not before wire 3 */
} TiPosition;

/* A DBOPEN leaves its durability to the base's option. */
#define TI_BASE_DURABILITY (-1)

/* Beside each member are the calls that send it.  The others leave it unset. */
typedef struct TiRequest
{
	int version; /* set by decoding */
	TiIntrinsic intrinsic;
	int handle; /* all but DBOPEN */
	int mode;   /* all */

	/* DBFIND, DBGET, DBPUT, DBUPDATE, DBDELETE, DBCLOSE; for DBINFO only "set", which may be 0 */
	int set;
	TiPosition position;

	TiList list;    /* DBFIND, DBGET, DBPUT, DBUPDATE; decoding does not set its size */
	int ahead;      /* DBFIND, DBGET: entries wanted beyond what the call itself returns */
	int ahead_mode; /* DBFIND: the DBGET mode to read ahead for, 5 or 6 */
	int feed;       /* DBFIND, DBGET: 0, unless look-ups are wanted instead of the call */
	int room;       /* with a feed: the most entries to bring for all keys together */

	TiSearch search;   /* DBFIND */
	TiControl control; /* DBCONTROL */
	TiByteOrder order; /* DBLOCK, DBUNLOCK */
	uint64_t thread;   /* DBLOCK, DBOPEN: the same on all of the thread's connections, or 0 */

	/* DBOPEN.  The password is ";" for the creator. */
	char base[TI_BASE_NAME_LENGTH + 1];
	char password[TI_PASSWORD_LENGTH + 1];
	char user[TI_PASSWORD_LENGTH + 1];
	int32_t process_id;
	TiDialect dialect;
	bool nested;    /* its transactions are, so its locks last until the outermost ends */
	int durability; /* a TiDurability, or TI_BASE_DURABILITY */
	bool polls;     /* the library is on this host, and asks the backend to poll; see polling.h */

	/*
	 * DBGET 4: a word.  DBGET 7, 8: the key.  DBPUT, DBUPDATE: the listed values.  All in stored
	 * form.  DBLOCK, DBUNLOCK: the qualifier as the program passed it.  The transaction calls,
	 * which are sent only to be logged: the text.  DBOPEN, from wire 3: the job tag.  Decoding
	 * points this into the message.
	 */
	const uint8_t *data;
	size_t data_size;
} TiRequest;

/* Returns the size, which is never more than TI_MAX_REQUEST_BYTES. */
extern size_t ti_request_encode(const TiRequest *request, int version, uint8_t *message);

/* The version that a message states, or -1 if it is too short. */
extern int ti_wire_version(const uint8_t *message, size_t size);

static inline bool
ti_wire_is_known(int version)
{
	return version >= TI_FIRST_WIRE_VERSION && version <= TI_WIRE_VERSION;
}

/* Checks the form, and that sizes fit their arrays; the meaning is the engine's to check. */
extern bool ti_request_decode(const uint8_t *message, size_t size, TiRequest *request);

/*
 * A reply is a header, whose size the version fixes, and then a body.  After a failure there is no
 * body.
 *
 *	DBOPEN, DBCONTROL	a description
 *	DBINFO				the server's facts
 *	DBGET				the listed values of the entry read, then the entries ahead
 *	DBFIND				the entries ahead
 *	DBUPDATE, DBDELETE	with TI_REACH_NEIGHBOURS, the mended links
 *
 * An entry ahead is three words (record, backward, forward), then its listed values.  Mended links
 * are three words too, with an index among the entries not yet served in place of the record.
 */
#define TI_LINKS_BYTES 12

static inline void
ti_links_encode(int32_t entry, int32_t backward, int32_t forward, uint8_t *links)
{
	ti_store(links, 4, TI_BIG_ENDIAN, (uint32_t) entry);
	ti_store(links + 4, 4, TI_BIG_ENDIAN, (uint32_t) backward);
	ti_store(links + 8, 4, TI_BIG_ENDIAN, (uint32_t) forward);
}

/* What a write may have changed of all that was read ahead. */
typedef enum TiReach
{
	TI_REACH_SET,   /* its set, and what the set's paths imply */
	TI_REACH_ENTRY, /* the current entry, which has kept its place in every order */
	TI_REACH_ANY,   /* any set, since users' triggers or rules may have run */

	/* As TI_REACH_SET, but the writer's batch is good once its links are mended.  Wire 3. */
	TI_REACH_NEIGHBOURS
} TiReach;

typedef struct TiReply
{
	TiResult result;
	int handle;    /* DBOPEN */
	int batch;     /* numbers this batch, modulo 65536 */
	int ahead;     /* entries ahead in the body */
	int end;       /* the condition that the read after those would give, or 0 if not known */
	TiReach reach; /* DBPUT, DBUPDATE, DBDELETE; not in wire 1 */

	/* With TI_REACH_NEIGHBOURS */
	int joined;    /* a bit for each path on which the entry has a new place, from the lowest */
	bool overtook; /* it has moved beyond the entries ahead, so their "end" no longer holds */
} TiReply;

extern size_t ti_reply_header_size(int version);
extern void ti_reply_encode(const TiReply *reply, int version, uint8_t *header);
extern bool ti_reply_decode(const uint8_t *message, size_t size, int version, TiReply *reply);

/*
 * A description is an open's TiAccess with as much of the schema as it can reach.  The rest keeps
 * its number and nothing else, and class lists tell only of this class.  A set has only its
 * readable fields; a path whose search item is out of reach has 0 for its set and items.  Encoders
 * return the size needed, and write no more than "capacity".
 */
extern size_t ti_description_encode(const TiAccess *access, int version, uint8_t *body,
									size_t capacity);
extern bool ti_description_decode(const uint8_t *body, size_t size, int version,
								  TiAllocator allocator, TiAccess *access);

extern size_t ti_facts_encode(const TiServerFacts *facts, int version, uint8_t *body,
							  size_t capacity);
extern bool ti_facts_decode(const uint8_t *body, size_t size, int version, TiServerFacts *facts);

#endif
