/*
 * info.c
 *	  DBINFO in DUALMODE.
 */
#include <stdio.h>
#include <stdlib.h>

#include "client/dual/calls.h"
#include "client/dual/overlap.h"
#include "client/opens/open.h"

#define ANSWER_HALFWORDS (2 * (TI_MAX_ITEMS + TI_MAX_INDEX_ITEMS))
#define TEXT_BYTES 64
#define COUNT_ATTEMPTS 6

/* Halfwords, counted from 0, in the description of an item or a set */
#define NAME_HALFWORDS 8
#define ITEM_HALFWORDS 11
#define BASE_NAME_HALFWORDS 14
#define SET_HALFWORDS 10
#define ENTRIES_HALFWORD 13
#define CAPACITY_HALFWORD 15

static bool
describes_set(int mode)
{
	return mode == 202 || mode == 205;
}

/* The modes whose answers follow from the schema text. */
static bool
is_structural(int mode)
{
	return (mode >= 101 && mode <= 104) || (mode >= 201 && mode <= 205) || mode == 301 ||
		   mode == 302 || mode == 901;
}

static DifferenceKind
kind_of_halfword(int mode, int place, int reference, int own)
{
	if (mode == 208 || (describes_set(mode) && place >= CAPACITY_HALFWORD))
		return EXPECTED_CAPACITY;
	if (describes_set(mode))
		return place < SET_HALFWORDS ? REAL_STRUCTURE : EXPECTED_DESCRIPTION;
	if (mode == 102)
		return place < ITEM_HALFWORDS ? REAL_STRUCTURE : EXPECTED_DESCRIPTION;
	return is_structural(mode) && abs(reference) != abs(own) ? REAL_STRUCTURE
															 : EXPECTED_DESCRIPTION;
}

static int32_t
word_at(const Mirror *mirror, const void *answer, int place)
{
	return ti_load_word((const uint8_t *) answer + 2 * (size_t) place, mirror->pair->order);
}

/* Compares the text with which both answers begin. */
static void
compare_names(const Mirror *mirror, DifferenceKind kind, const char *what, int size,
			  const uint8_t *own)
{
	char texts[2][2 * BASE_NAME_HALFWORDS + 1];

	(void) snprintf(texts[0], sizeof(texts[0]), "%.*s", size,
					(const char *) mirror->program->buffer);
	(void) snprintf(texts[1], sizeof(texts[1]), "%.*s", size, (const char *) own);
	if (strcmp(texts[0], texts[1]) != 0)
		mirror_log(mirror, kind, what, texts[0], texts[1], NULL);
}

/* Logs the first halfword that differs, of each kind. */
static void
compare_answers(const Mirror *mirror, const uint8_t *own, int own_length)
{
	const uint8_t *reference = mirror->program->buffer;
	int mode = mirror->mode;
	int length = own_length < mirror->answer.element2 ? own_length : mirror->answer.element2;
	unsigned logged = 0;
	int place = 0;

	mirror_compare(mirror, is_structural(mode) ? REAL_STRUCTURE : EXPECTED_DESCRIPTION, "halfwords",
				   mirror->answer.element2, own_length);
	if ((mode == 102 || describes_set(mode)) && length > NAME_HALFWORDS)
	{
		compare_names(mirror, REAL_STRUCTURE, "name and type", 2 * NAME_HALFWORDS + 1, own);
		place = NAME_HALFWORDS + 1;
	}
	else if (mode == 406 && length >= BASE_NAME_HALFWORDS)
	{
		compare_names(mirror, EXPECTED_DESCRIPTION, "name", 2 * BASE_NAME_HALFWORDS, own);
		place = BASE_NAME_HALFWORDS;
	}
	for (; place < length; place++)
	{
		int theirs = ti_load_halfword(reference + 2 * (size_t) place, mirror->pair->order);
		int ours = ti_load_halfword(own + 2 * (size_t) place, mirror->pair->order);
		DifferenceKind kind = kind_of_halfword(mode, place, theirs, ours);
		char what[32];

		if (describes_set(mode) && (place == ENTRIES_HALFWORD || place == CAPACITY_HALFWORD) &&
			place + 1 < length)
		{
			bool entries = place == ENTRIES_HALFWORD;

			mirror_compare(mirror, entries ? REAL_COUNT : kind, entries ? "entries" : "capacity",
						   word_at(mirror, reference, place), word_at(mirror, own, place));
			place++;
		}
		else if (theirs != ours && !(logged & 1U << kind))
		{
			(void) snprintf(what, sizeof(what), "halfword %d", place + 1);
			mirror_compare(mirror, kind, what, theirs, ours);
			logged |= 1U << kind;
		}
	}
}

void
mirror_dbinfo(Mirror *mirror)
{
	const TiAccess *access = mirror->access;
	Parameters call = mirror_parameters(mirror);
	uint8_t qualifier[NAME_ARGUMENT_SIZE] = {0};
	uint8_t answer[2 * ANSWER_HALFWORDS];
	TiQuestion question;
	TiReference subject;
	TiResult own;

	/* Programs let the answer overwrite the qualifier. */
	if (ti_read_question(access, mirror->mode, call.subject, mirror->pair->order, &question) ==
			TI_OK &&
		(question.set != 0) != (question.item != 0))
	{
		ti_read_item_reference(access->schema, call.subject, mirror->pair->order, &subject);
		call.subject = memcpy(qualifier, call.subject, subject.size);
		mirror->set = ti_reachable_set(access, question.set);
	}
	mirror_answer(mirror);

	call.buffer = answer;
	own = mirror_repeat(mirror, call);
	if (mirror_compare_conditions(
			mirror, is_structural(mirror->mode) ? REAL_CONDITION : EXPECTED_DESCRIPTION,
			own.condition) &&
		own.condition == TI_OK)
		compare_answers(mirror, answer, own.element2);
}

/* Another program may be between its two writes, so a difference must last a little. */
void
mirror_count_entries(Mirror *mirror)
{
	const TiSet *set = ti_set(mirror->access->schema, mirror->pair->uncounted_set);
	char name[NAME_ARGUMENT_SIZE];
	int16_t answer[64];
	Parameters call = {
		.intrinsic = TI_DBINFO, .subject = name_argument(set->name, name), .buffer = answer};
	Parameters question = {.intrinsic = TI_DBINFO};
	Mirror counting = *mirror;
	int32_t reference;
	int32_t own;
	int attempt = 0;

	mirror->pair->uncounted_set = 0;
	do
	{
		if (mirror_ask_reference(mirror, 202, call).condition != TI_OK)
			return;
		reference = word_at(mirror, answer, ENTRIES_HALFWORD);
		if (mirror_ask_own(mirror, 202, call).condition != TI_OK)
			return;
		own = word_at(mirror, answer, ENTRIES_HALFWORD);
	} while (reference != own && ++attempt < COUNT_ATTEMPTS && mirror_pause(mirror, attempt));

	counting.program = &question;
	counting.mode = 202;
	counting.set = set;
	mirror_compare(&counting, REAL_COUNT, "entries", reference, own);
}

/* Of a long path, the end says most. */
static int
give_text(void *buffer, const char *text)
{
	size_t length = strlen(text);

	memset(buffer, ' ', TEXT_BYTES);
	memcpy(buffer, text + (length > TEXT_BYTES ? length - TEXT_BYTES : 0),
		   length > TEXT_BYTES ? TEXT_BYTES : length);
	return TEXT_BYTES / 2;
}

static int
give_server(const Mirror *mirror, char *(*part)(const PGconn *), void *buffer)
{
	Open *open = mirror->setup->foreign ? NULL : open_lock(mirror->program->base);
	const char *text = open != NULL ? part(open->session->connection.pg) : NULL;
	int length = give_text(buffer, text != NULL ? text : "");

	if (open != NULL)
		session_unlock(open->session);
	return length;
}

static int
give_number(const Mirror *mirror, int halfwords, int number, void *buffer)
{
	ti_store(buffer, 2 * (size_t) halfwords, mirror->pair->order, (uint64_t) number);
	return halfwords;
}

/* Returns the halfwords, or 0 for a mode that is not about DUALMODE. */
static int
describe(const Mirror *mirror, void *buffer)
{
	const DualSetup *setup = mirror->setup;
	int opens = 0;

	switch (mirror->mode)
	{
		case 8017:
			return give_number(mirror, 1, !setup->only, buffer);
		case 8018:
			return give_server(mirror, PQhost, buffer);
		case 8019:
			return give_server(mirror, PQport, buffer);
		case 8020:
			return give_text(buffer, setup->foreign ? setup->name : "turboimage");
		case 8021:
			return give_number(mirror, 1, setup->only, buffer);
		case 8082:
			/* A reference of ours would count the opens of both sides. */
			for (Pair *pair = pair_next(NULL); pair != NULL; pair = pair_next(pair))
				opens++;
			return setup->foreign ? 0 : give_number(mirror, 2, opens, buffer);
		default:
			return 0;
	}
}

bool
mirror_describe_itself(Mirror *mirror)
{
	int halfwords = describe(mirror, (void *) mirror->program->buffer);
	Call *call;

	if (halfwords == 0)
		return false;
	call = call_begin(TI_DBINFO, mirror->program->base, mirror->program->status);
	call->order = mirror->pair->order;
	call->mode = mirror->mode;
	call->open_mode = mirror->pair->open_mode;
	call_set_halfword(call, 2, halfwords);
	call_end(call, TI_OK);
	return true;
}
