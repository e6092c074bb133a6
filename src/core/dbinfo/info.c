/*
 * info.c
 *	  DBINFO: finds a mode, and resolves and checks its qualifier.
 */
#include "core/dbinfo/info.h"

#include <string.h>

#include "core/calls/argument.h"
#include "core/dbinfo/modes.h"
#include "core/model/keywords.h"

/* What the parts of a qualifier are in each name space; 0 for nothing. */
typedef struct Candidates
{
	int set;
	int item;
	int index_item;
} Candidates;

static const TiInfoMode *
find_in_family(const TiInfoMode *family, int mode)
{
	for (const TiInfoMode *entry = family; entry->mode != 0; entry++)
		if (entry->mode == mode)
			return entry;
	return NULL;
}

static const TiInfoMode *
find_mode(int mode)
{
	static const TiInfoMode *const families[] = {ti_structure_modes, ti_index_modes, ti_state_modes,
												 ti_openturbo_modes, NULL};
	const TiInfoMode *entry = NULL;

	for (int i = 0; families[i] != NULL && entry == NULL; i++)
		entry = find_in_family(families[i], mode);
	return entry;
}

static bool
takes_set(TiQualifier qualifier)
{
	return qualifier == TI_QUALIFIER_SET || qualifier == TI_QUALIFIER_MASTER ||
		   qualifier == TI_QUALIFIER_SET_AND_KEY;
}

static bool
takes_item(TiQualifier qualifier)
{
	return qualifier == TI_QUALIFIER_ITEM || qualifier == TI_QUALIFIER_ANY_ITEM ||
		   qualifier == TI_QUALIFIER_SET_AND_KEY;
}

static bool
takes_index_item(TiQualifier qualifier)
{
	return qualifier == TI_QUALIFIER_INDEX_ITEM || qualifier == TI_QUALIFIER_ANY_ITEM ||
		   qualifier == TI_QUALIFIER_SET_AND_KEY;
}

static TiRight
right_in_set(const TiAccess *access, const TiSet *set, int item)
{
	const TiIndexItem *index;

	if (!ti_is_index_item(item))
	{
		if (!ti_can_read(access, set, item))
			return TI_NO_RIGHT;
		return ti_can_update(access, set, item) ? TI_WRITE_RIGHT : TI_READ_RIGHT;
	}

	if (!ti_can_use_index(access, set, item))
		return TI_NO_RIGHT;
	index = ti_index_item(access->schema, item);
	for (int i = 0; i < index->segment_count; i++)
	{
		if (ti_can_update(access, set, index->segments[i].item))
			return TI_WRITE_RIGHT;
	}
	return TI_READ_RIGHT;
}

TiRight
ti_item_right(const TiAccess *access, const TiSet *set, int item)
{
	TiRight most = TI_NO_RIGHT;

	if (set != NULL)
		return right_in_set(access, set, item);

	for (int number = 1; number <= access->schema->set_count && most != TI_WRITE_RIGHT; number++)
	{
		const TiSet *each = ti_reachable_set(access, number);
		TiRight right = each != NULL ? right_in_set(access, each, item) : TI_NO_RIGHT;

		if (right > most)
			most = right;
	}
	return most;
}

/* Settles the question, treating what the class cannot reach as if it did not exist. */
static int
resolve(const TiAccess *access, const TiInfoMode *mode, Candidates candidates, TiQuestion *question)
{
	const TiSet *set = NULL;

	*question = (TiQuestion){.mode = mode->mode};
	if (takes_set(mode->qualifier))
	{
		set = ti_reachable_set(access, candidates.set);
		if (set == NULL || (mode->qualifier == TI_QUALIFIER_MASTER && !ti_is_master(set)))
			return TI_BAD_SET;
		question->set = candidates.set;
	}
	if (!takes_item(mode->qualifier) && !takes_index_item(mode->qualifier))
		return TI_OK;

	if (mode->qualifier == TI_QUALIFIER_SET_AND_KEY)
	{
		if (ti_can_use_keywords(access, set, candidates.item))
			candidates.index_item = 0;
		else
			candidates.item = 0;
	}
	if (candidates.index_item != 0 &&
		ti_item_right(access, set, candidates.index_item) != TI_NO_RIGHT)
		question->item = candidates.index_item;
	else if (candidates.item != 0 && ti_item_right(access, set, candidates.item) != TI_NO_RIGHT)
		question->item = candidates.item;
	return question->item != 0 ? TI_OK : TI_BAD_SET;
}

int
ti_read_question(const TiAccess *access, int mode, const void *qualifier, TiByteOrder order,
				 TiQuestion *question)
{
	const TiInfoMode *entry = find_mode(mode);
	const uint8_t *part = qualifier;
	Candidates candidates = {0};

	if (entry == NULL)
		return TI_BAD_MODE;
	if (qualifier == NULL)
		return resolve(access, entry, candidates, question);

	if (takes_set(entry->qualifier))
		candidates.set = ti_read_set(access->schema, part, order);
	if (entry->qualifier == TI_QUALIFIER_SET_AND_KEY)
		part += TI_NAME_LENGTH;
	if (takes_item(entry->qualifier))
		candidates.item = ti_read_item(access->schema, part, order);
	if (takes_index_item(entry->qualifier))
		candidates.index_item = ti_read_index_item(access, part, order);
	return resolve(access, entry, candidates, question);
}

/*
 * Copies the text before the first comma, without blanks around it, and returns what follows the
 * comma.  A part too long to be a name comes out empty.
 */
static const char *
take_part(const char *text, char part[TI_NAME_LENGTH + 1])
{
	const char *start = text + strspn(text, " ");
	const char *end = start + strcspn(start, ",");
	size_t length = (size_t) (end - start);

	while (length > 0 && (start[length - 1] == ' ' || start[length - 1] == ';'))
		length--;
	if (length > TI_NAME_LENGTH)
		length = 0;
	memcpy(part, start, length);
	part[length] = '\0';
	return *end == ',' ? end + 1 : end;
}

int
ti_lookup_question(const TiAccess *access, int mode, const char *qualifier, TiQuestion *question)
{
	const TiInfoMode *entry = find_mode(mode);
	Candidates candidates = {0};
	char part[TI_NAME_LENGTH + 1];
	const char *rest;

	if (entry == NULL)
		return TI_BAD_MODE;

	rest = take_part(qualifier != NULL ? qualifier : "", part);
	if (takes_set(entry->qualifier))
		candidates.set = ti_lookup_set(access->schema, part);
	if (entry->qualifier == TI_QUALIFIER_SET_AND_KEY)
		rest = take_part(rest, part);
	if (takes_item(entry->qualifier))
		candidates.item = ti_lookup_item(access->schema, part);
	if (takes_index_item(entry->qualifier))
		candidates.index_item = ti_lookup_index_item(access->schema, part);

	/* Modes 811 and 812 allow a set after the item, and ignore it. */
	if (*rest != '\0' && entry->qualifier != TI_QUALIFIER_ANY_ITEM)
		candidates = (Candidates){0};
	return resolve(access, entry, candidates, question);
}

bool
ti_info_needs_server(int mode)
{
	const TiInfoMode *entry = find_mode(mode);

	return entry != NULL && entry->needs_server;
}

static void
answer_question(TiAnswer *answer, const TiAccess *access, const TiQuestion *question,
				const TiServerFacts *server, const TiCallerFacts *caller)
{
	const TiInfoMode *entry =
		access->dialect == TI_ELOQUENCE ? find_in_family(ti_eloquence_modes, question->mode) : NULL;
	const TiInquiry inquiry = {.access = access,
							   .schema = access->schema,
							   .set = ti_reachable_set(access, question->set),
							   .item = question->item,
							   .server = server,
							   .caller = caller};

	if (entry == NULL)
		entry = find_mode(question->mode);
	ti_answer_begin(answer);
	if (entry != NULL)
		entry->answer(answer, &inquiry);
	ti_answer_end(answer);
}

int
ti_info_buffer(const TiAccess *access, const TiQuestion *question, const TiServerFacts *server,
			   const TiCallerFacts *caller, TiByteOrder order, void *buffer)
{
	TiAnswer answer = {.buffer = buffer,
					   .order = order,
					   .index_item_shift = ti_index_item_shift(access),
					   .items_writable = access->dialect == TI_ELOQUENCE};

	answer_question(&answer, access, question, server, caller);
	return answer.length;
}

void
ti_info_json(const TiAccess *access, const TiQuestion *question, const TiServerFacts *server,
			 const TiCallerFacts *caller,
			 void (*write)(void *context, const char *text, size_t length), void *context)
{
	TiAnswer answer = {.write = write, .context = context};

	answer_question(&answer, access, question, server, caller);
}
