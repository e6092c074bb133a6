/*
 * shop.c
 *	  SHOP, a small base for tests.
 */
#include "shop.h"

#define CODE_LENGTH 6

Db shop;

const char shop_schema[] = "BEGIN DATA BASE SHOP; PASSWORDS: 5 READER;\n"
						   "ITEMS: CODE, X6; DAY, I1; SEQ, J2; NOTE, X8;\n"
						   "SETS:\n"
						   "NAME: PARTS, MANUAL/INDEXED; ENTRY: CODE(1), NOTE; CAPACITY: 101;\n"
						   "NAME: DAYS, AUTOMATIC; ENTRY: DAY(1); CAPACITY: 101;\n"
						   "NAME: MOVES, DETAIL; ENTRY: CODE(!PARTS), DAY(DAYS), SEQ, NOTE;\n"
						   "CAPACITY: 1000;\n"
						   "END.\n";

int
set_up_shop(void **state)
{
	(void) state;
	create_base(shop_schema);
	sql("INSERT INTO shop.parts (code) VALUES ('B1'), ('AB3'), ('AB1'), ('AC1'), ('AB2')");
	return db_open(&shop, "SHOP", ";", 4);
}

int
put_move(const Db *db, const char *code, int day, int seq)
{
	return db_put(db, "MOVES;", "@;", pack("x6 h w x8", code, day, seq, "new"));
}

int
find_moves(const Db *db, const char *code)
{
	return db_find(db, "MOVES;", 1, "CODE;", pack("x6", code));
}

void
load_moves(const char *code, int count)
{
	sql("INSERT INTO shop.moves VALUES ('%s', 1, generate_series(1, %d))", code, count);
}

static const char *
read_all(const Db *db, const char *set, int mode, bool codes)
{
	static char text[1024];
	size_t length = 0;

	while (db_get(db, set, mode, codes ? "CODE;" : "SEQ;", NULL) == 0)
	{
		int size = CODE_LENGTH;

		assert_true(length < sizeof(text) - 32);
		while (size > 0 && buffer[size - 1] == ' ')
			size--;
		if (codes)
			length += (size_t) sprintf(text + length, "%.*s ", size, (char *) buffer);
		else
			length += (size_t) sprintf(text + length, "%d ", word_at(0));
	}
	sprintf(text + length, "(%d)", element(1));
	return text;
}

const char *
read_seqs(const Db *db, const char *set, int mode)
{
	return read_all(db, set, mode, false);
}

const char *
read_codes(const Db *db, const char *set, int mode)
{
	return read_all(db, set, mode, true);
}

int
next_seq(const Db *db, int mode)
{
	assert_ok(db_get(db, "MOVES;", mode, "SEQ;", NULL));
	return word_at(0);
}
