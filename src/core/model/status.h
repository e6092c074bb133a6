/*
 * status.h
 *	  Intrinsic numbers, conditions (element 1 of the status array) and their texts.
 */
#ifndef TI_STATUS_H
#define TI_STATUS_H

#include <stdint.h>

typedef enum TiIntrinsic
{
	TI_DBOPEN = 401,
	TI_DBINFO = 402,
	TI_DBCLOSE = 403,
	TI_DBFIND = 404,
	TI_DBGET = 405,
	TI_DBUPDATE = 406,
	TI_DBPUT = 407,
	TI_DBDELETE = 408,
	TI_DBLOCK = 409,
	TI_DBUNLOCK = 410,
	TI_DBCONTROL = 411,
	TI_DBBEGIN = 412,
	TI_DBEND = 413,
	TI_DBMEMO = 414,
	TI_DBXBEGIN = 420,
	TI_DBXEND = 421,
	TI_DBXUNDO = 422
} TiIntrinsic;

enum
{
	TI_OK = 0,
	TI_BEGINNING_OF_FILE = 10,
	TI_END_OF_FILE = 11,
	TI_RECORD_TOO_LOW = 12,
	TI_RECORD_TOO_HIGH = 13,
	TI_BEGINNING_OF_CHAIN = 14,
	TI_END_OF_CHAIN = 15,
	TI_NO_ENTRY = 17,
	TI_BASE_LOCKED = 20,
	TI_SET_LOCKED = 22,
	TI_ENTRIES_IN_SET_LOCKED = 23,
	TI_OTHER_ITEM_LOCKED = 24,
	TI_ENTRIES_LOCKED = 25,
	TI_DEADLOCK = 26,
	TI_CRITICAL_ITEM = 41,
	TI_READ_ONLY_ITEM = 42,
	TI_DUPLICATE_KEY = 43,
	TI_CHAIN_NOT_EMPTY = 44,
	TI_ACCESS_DISABLED = 60,
	TI_TOO_MANY_OPENS_OF_BASE = 61,
	TI_LOCK_TABLE_FULL = 62,
	TI_NO_MASTER_ENTRY = 100, /* plus the path's number */
	TI_ODX_REFUSED = 888,     /* Omnidex's */
	TI_DBI_REFUSED = 999,

	TI_OPEN_FAILED = -1, /* element 3 has one of the file errors below */
	TI_BAD_BASE = -11,
	TI_NO_COVERING_LOCK = -12,
	TI_NOT_CREATOR = -13,
	TI_WRONG_OPEN_MODE = -14,
	TI_BAD_SET = -21, /* also a bad item for DBINFO, and a useless password for DBOPEN */
	TI_NO_WRITE_ACCESS = -23,
	TI_AUTOMATIC_MASTER = -24,
	TI_BAD_MODE = -31,
	TI_MODE_UNOBTAINABLE = -32,
	TI_WRITE_DEADLOCK = -35, /* Eloquence's */
	TI_BAD_LIST_LENGTH = -51,
	TI_BAD_ITEM = -52,
	TI_CRITICAL_ITEM_MISSING = -53,
	TI_CIUPDATE_REFUSED = -82,
	TI_CONNECTION_LOST = -107,
	TI_BAD_DESCRIPTOR_COUNT = -121,
	TI_BAD_RELOP = -123,
	TI_DESCRIPTOR_TOO_SHORT = -124,
	TI_BAD_DESCRIPTOR_SET = -125,
	TI_BAD_DESCRIPTOR_ITEM = -126,
	TI_COMPOUND_LOCK_ITEM = -127,
	TI_LOCK_VALUE_TOO_SHORT = -128,
	TI_LOCK_ITEM_TOO_LONG = -129, /* a P item beyond P28 */
	TI_BAD_PACKED_DIGIT = -130,
	TI_LOWER_CASE_LOCK_VALUE = -131,
	TI_BAD_ZONED_DIGIT = -132,
	TI_BAD_ZONED_SIGN = -133,
	TI_DESCRIPTORS_CONFLICT = -134,
	TI_DESCRIPTORS_TOO_LONG = -136,
	TI_BAD_BASE_COUNT = -139,
	TI_BAD_BASE_LIST = -140,
	TI_BASES_ON_DIFFERENT_SYSTEMS = -141,
	TI_BAD_TRANSACTION_ID = -146,
	TI_END_MODE_MISMATCH = -147,
	TI_BASE_LIST_MISMATCH = -148,
	TI_TEXT_TOO_LONG = -151,
	TI_STATIC_TRANSACTION_OPEN = -152,
	TI_NO_STATIC_TRANSACTION = -153,
	TI_TOO_MANY_OPENS = -198,
	TI_COMMIT_FAILED = -213,
	TI_TRANSACTION_IS_DYNAMIC = -216,
	TI_DYNAMIC_IN_OPEN_MODE_2 = -217,
	TI_DYNAMIC_WHILE_DEFERRED = -218,
	TI_DYNAMIC_TRANSACTION_OPEN = -221,
	TI_UNDO_ONLY = -222,
	TI_NO_DYNAMIC_TRANSACTION = -223,
	TI_CONTROL_IN_TRANSACTION = -224,
	TI_UNLOCK_IN_TRANSACTION = -230,
	TI_CLOSE_SET_IN_TRANSACTION = -232,
	TI_CLOSED_AND_UNDONE = -235,
	TI_TRANSACTION_IS_STATIC = -237,
	TI_XEND_MODE_MISMATCH = -238,
	TI_BAD_INDEX_ARGUMENT = -258,
	TI_BAD_INDEX_MODE = -259,
	TI_NOTHING_QUALIFIED = -260,
	TI_BAD_BTREE_FUNCTION = -421,
	TI_BAD_BTREE_SET = -422,
	TI_BTREE_EXISTS = -423,
	TI_NOT_EXCLUSIVE = -425,
	TI_NO_BTREE = -426,
	TI_BAD_ARGUMENT_VERSION = -429,
	TI_BAD_SEARCH_TYPE = -430,
	TI_BAD_ARGUMENT1_LENGTH = -431,
	TI_BAD_WILDCARD = -432,
	TI_BAD_ARGUMENT2_LENGTH = -433,
	TI_NOT_A_MASTER = -434,
	TI_BAD_ITEM_NUMBER = -438,
	TI_BAD_CONVERSION = -439,
	TI_NOT_THE_KEY = -444,
	TI_SURPLUS_ARGUMENT2 = -446,
	TI_BTREE_KEY_TOO_LONG = -452,

	/* Ours, where HP has none */
	TI_CANNOT_CONNECT = -900,
	TI_SERVER_ERROR = -901,
	TI_PERMISSION_DENIED = -902,
	TI_VERSION_MISMATCH = -903, /* or the extension is not in the database */
	TI_BAD_KEY_VALUE = -904,    /* a P or Z key that is no number */
	TI_READ_ONLY_SERVER = -905,
	TI_OUT_OF_MEMORY = -906,
	TI_BAD_SETTING = -907, /* a malformed environment variable */
	TI_SHARED_CONNECTION = -908,
};

/* MPE file errors that go with TI_OPEN_FAILED */
enum
{
	TI_FILE_SHARING_CONFLICT = 48,
	TI_FILE_NOT_FOUND = 52,
	TI_FILE_IN_USE = 90,
	TI_FILE_HELD_EXCLUSIVELY = 91
};

/* What modes 21 and 24 of DBFIND give in place of counts and record numbers */
#define TI_UNCOUNTED INT32_MAX

/* The outcome of a call, from which its status array is made. */
typedef struct TiResult
{
	int condition;
	int element2; /* DBOPEN: the class.  DBLOCK, DBUNLOCK: descriptors */
	int element3; /* with -1, 20 and 41: the reason */
	int32_t record;
	int32_t count;
	int32_t backward;
	int32_t forward;
} TiResult;

/* "DBGET" and so on, or NULL. */
extern const char *ti_intrinsic_name(int intrinsic);

/*
 * Writes DBERROR's text, terminated, and returns its length.  "intrinsic" may be 0 if it is not
 * known.
 */
#define TI_MESSAGE_LENGTH 72
#define TI_UNRECOGNIZED "UNRECOGNIZED RETURN STATUS: " /* and the number */
extern int ti_status_text(int condition, int element3, int intrinsic, int mode,
						  char text[TI_MESSAGE_LENGTH + 1]);

#endif
