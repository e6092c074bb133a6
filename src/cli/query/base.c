/*
 * base.c
 *	  The bases that QUERY has open, their locks, and the intrinsics that it calls on them.
 */
#include "cli/query/base.h"

#include <stdlib.h>
#include <unistd.h>

#include "cli/query/dialogue.h"
#include "cli/query/keyboard.h"
#include "cli/query/sql.h"
#include "core/calls/lock.h"

/* Every server answers this version, and it has all that we use. */
#define WIRE_VERSION 2

OpenBase *open_bases[MAX_BASES];
bool locks_are_kept;

void
calls_add(Calls *calls, const OpenBase *base, TiRequest *request)
{
	static uint8_t message[TI_MAX_REQUEST_BYTES];
	static Buffer digits;

	request->handle = base->handle;
	digits.length = 0;
	buffer_add_hex(&digits, message, ti_request_encode(request, WIRE_VERSION, message));
	text_join(&calls->requests, ",", "\\\\x%s", buffer_string(&digits));
	calls->count++;
}

void
calls_add_read(Calls *calls, const OpenBase *base, const TiSet *set, int32_t record,
			   const TiList *list)
{
	static TiRequest request = {.intrinsic = TI_DBGET, .mode = 4};
	static uint8_t word[sizeof(record)];

	ti_store(word, sizeof(word), TI_BIG_ENDIAN, record);
	ti_list_copy(&request.list, list);
	request.set = set->number;
	request.data = word;
	request.data_size = sizeof(word);
	calls_add(calls, base, &request);
}

const Answer *
calls_make(const Calls *calls)
{
	const PGresult *result =
		sql_run(text_of("SELECT turboimage.call(request) FROM unnest(%s::bytea[]) AS request",
						sql_value(text_of("{%s}", calls->requests.string))),
				true);
	Answer *answers = scratch_allocate(calls->count * sizeof(Answer));
	size_t header = ti_reply_header_size(WIRE_VERSION);

	for (int i = 0; i < calls->count; i++)
	{
		const uint8_t *message = (const uint8_t *) PQgetvalue(result, i, 0);
		size_t size = PQgetlength(result, i, 0);

		if (!ti_reply_decode(message, size, WIRE_VERSION, &answers[i].reply))
			fatal("the server's reply is malformed");
		answers[i].body = message + header;
		answers[i].size = size - header;
	}
	return answers;
}

const char *
condition_text(const Answer *answer, TiIntrinsic intrinsic, int mode)
{
	const TiResult *result = &answer->reply.result;
	char message[TI_MESSAGE_LENGTH + 1];

	ti_status_text(result->condition, result->element3, intrinsic, mode, message);
	return text_of("%s (%s gave %d)", message, ti_intrinsic_name(intrinsic), result->condition);
}

static const Answer *
make_call(const OpenBase *base, TiRequest *request)
{
	Calls calls = NO_CALLS;

	calls_add(&calls, base, request);
	return calls_make(&calls);
}

const Answer *
base_call(const OpenBase *base, TiRequest *request)
{
	const Answer *answer = make_call(base, request);

	if (answer->reply.result.condition != TI_OK)
		fatal("%s", condition_text(answer, request->intrinsic, request->mode));
	return answer;
}

void
base_facts(const OpenBase *base, const TiSet *set, TiServerFacts *facts)
{
	const Answer *answer =
		base_call(base, &(TiRequest){.intrinsic = TI_DBINFO, .mode = 202, .set = set->number});

	if (!ti_facts_decode(answer->body, answer->size, WIRE_VERSION, facts))
		fatal("the server's reply is malformed");
}

static char *
kept_string(OpenBase *base, const char *string)
{
	TiAllocator allocator = ti_arena_allocator(&base->memory);
	char *copy = allocator.allocate(allocator.context, strlen(string) + 1);

	if (!copy)
		fatal("out of memory");
	return strcpy(copy, string);
}

static void
read_sql_names(OpenBase *base)
{
	const TiSchema *schema = base->access.schema;
	const PGresult *result = sql_run(
		text_of("SELECT name, table_name, (SELECT bool_and(has_column_privilege(attrelid, attnum, "
				"'SELECT')) FROM pg_attribute WHERE attrelid = table_name AND attname ~ '^_chain') "
				"FROM turboimage.sets WHERE base = %s",
				sql_value(base->name)),
		false);

	/* What the class cannot reach goes to number 0. */
	for (int row = 0; row < PQntuples(result); row++)
	{
		int set = ti_set_named(schema, PQgetvalue(result, row, 0));

		base->tables[set] = kept_string(base, PQgetvalue(result, row, 1));
		base->sees_chains[set] = *PQgetvalue(result, row, 2) == 't';
	}
	result = sql_run(text_of("SELECT DISTINCT item, column_name FROM turboimage.fields "
							 "WHERE base = %s",
							 sql_value(base->name)),
					 false);
	for (int row = 0; row < PQntuples(result); row++)
		base->columns[ti_item_named(schema, PQgetvalue(result, row, 0))] =
			kept_string(base, PQgetvalue(result, row, 1));
}

/* As for DBOPEN, a user's name may follow the password and a slash. */
static void
set_password(TiRequest *request, const char *given)
{
	size_t length = given[0] == ';' ? 1 : strcspn(given, "/; ");
	const char *user = strchr(given, '/');

	if (length > TI_PASSWORD_LENGTH)
		fatal("a password has at most %d characters", TI_PASSWORD_LENGTH);
	memcpy(request->password, given, length);
	if (user)
		snprintf(request->user, sizeof(request->user), "%.*s", (int) strcspn(user + 1, "; "),
				 user + 1);
}

typedef struct Opening
{
	OpenBase *base;
	TiRequest request;
} Opening;

static void
finish_opening(void *argument)
{
	Opening *opening = argument;
	OpenBase *base = opening->base;
	const Answer *answer = make_call(base, &opening->request);

	if (answer->reply.result.condition == TI_BAD_SET)
		fatal("BAD PASSWORD");
	if (answer->reply.result.condition != TI_OK)
		fatal("could not open %s: %s", base->name,
			  condition_text(answer, TI_DBOPEN, opening->request.mode));
	base->handle = answer->reply.handle;
	if (!ti_description_decode(answer->body, answer->size, WIRE_VERSION,
							   ti_arena_allocator(&base->memory), &base->access))
		fatal("the server's reply is malformed");
	if (base->access.schema->options.subsystems == 0)
		fatal("the option \"subsystems\" of %s is \"none\", which keeps QUERY out", base->name);
	read_sql_names(base);
	if (base->access.user_class == 0 && opening->request.password[0])
		say("PASSWORD DOES NOT MATCH ANY DEFINED FOR SPECIFIED DATA BASE; "
			"USER CLASS ZERO (0) WAS ASSIGNED");
}

void
base_open(int slot, const char *name, const char *password, int mode)
{
	Opening opening = {.request = {.intrinsic = TI_DBOPEN, .mode = mode, .process_id = getpid()}};
	const char *failure;

	if (!ti_base_name(name, strlen(name), opening.request.base))
		fatal("\"%s\" is not a base's name", name);
	for (int other = 0; other < MAX_BASES; other++)
		if (open_bases[other] && strcmp(open_bases[other]->name, opening.request.base) == 0)
			fatal("base %s is already open", opening.request.base);
	set_password(&opening.request, password);

	opening.base = open_bases[slot] = allocate(1, sizeof(OpenBase));
	strcpy(opening.base->name, opening.request.base);
	opening.base->password = kept_string(opening.base, password);
	if ((failure = try_step(finish_opening, &opening)))
	{
		failure = text_of("%s", failure);
		forget_interrupt();
		base_close(slot);
		fatal("%s", failure);
	}
}

void
base_close(int slot)
{
	OpenBase *base = open_bases[slot];

	if (!base)
		return;
	if (base->in_transaction && !query_options.translate)
		make_call(base, &(TiRequest){.intrinsic = TI_DBEND, .mode = 1});
	if (base->handle)
		make_call(base, &(TiRequest){.intrinsic = TI_DBCLOSE, .mode = 1});
	open_bases[slot] = NULL;
	ti_arena_release(&base->memory);
	free(base);
}

OpenBase *
base_find(const char *name)
{
	size_t length = strlen(name);
	OpenBase *found = NULL;
	int count = 0;

	for (int slot = 0; slot < MAX_BASES; slot++)
	{
		OpenBase *base = open_bases[slot];

		if (!base || strncmp(base->name, name, length) != 0)
			continue;
		if (base->name[length] == '\0')
			return base;
		if (base->name[length] == '.' && count++ == 0)
			found = base;
	}
	if (count > 1)
		fatal("more than one open base is called %s", name);
	return found;
}

OpenBase *
base_named(const char *name)
{
	OpenBase *base = name ? base_find(name) : open_bases[0];

	if (!base && name)
		fatal("no open base is called %s", name);
	if (!base)
		fatal("no base is open; use DATA-BASE= or DEFINE");
	return base;
}

const TiSet *
base_set(const OpenBase *base, const char *name)
{
	return ti_reachable_set(&base->access, ti_set_named(base->access.schema, name));
}

const char *
base_table(const OpenBase *base, const TiSet *set)
{
	if (!base->tables[set->number])
		fatal("permission denied for set %s", set->name);
	return base->tables[set->number];
}

bool
base_locks_reads(const OpenBase *base)
{
	int mode = base->access.open_mode;

	if (locks_are_kept)
		return mode == 1 || mode == 2 || mode == 5;
	return (mode == 1 || mode == 5) && !base->reads_unlocked;
}

void
base_lock(OpenBase *base, const int *sets, int count)
{
	uint8_t *qualifier = scratch_allocate(2 + count * TI_DESCRIPTOR_VALUE);
	TiRequest request = {.intrinsic = TI_DBLOCK, .mode = 5, .order = TI_BIG_ENDIAN, .data_size = 2};
	bool wanted[TI_MAX_SETS + 1] = {false};
	int descriptors = 0;

	for (int i = 0; i < count; i++)
	{
		uint8_t *descriptor = qualifier + request.data_size;

		if (base->locked[sets[i]] || wanted[sets[i]])
			continue;
		wanted[sets[i]] = true;
		memset(descriptor, ' ', TI_DESCRIPTOR_VALUE);
		ti_store(descriptor, 2, TI_BIG_ENDIAN, TI_DESCRIPTOR_VALUE / 2);
		ti_store(descriptor + TI_DESCRIPTOR_SET, 2, TI_BIG_ENDIAN, sets[i]);
		descriptor[TI_DESCRIPTOR_ITEM] = '@';
		request.data_size += TI_DESCRIPTOR_VALUE;
		descriptors++;
	}
	if (descriptors == 0 || query_options.translate)
		return;
	ti_store(qualifier, 2, TI_BIG_ENDIAN, descriptors);
	request.data = qualifier;

	/* The locks may have been granted even if an interrupt fails the call. */
	base->may_have_locks = true;
	base_call(base, &request);
	for (int i = 0; i < count; i++)
		base->locked[sets[i]] = true;
}

bool
bases_unlock(void)
{
	for (int slot = 0; slot < MAX_BASES; slot++)
	{
		OpenBase *base = open_bases[slot];

		if (!base || !base->may_have_locks)
			continue;
		if (locks_are_kept)
			return true;
		base_call(base, &(TiRequest){.intrinsic = TI_DBUNLOCK, .mode = 1});
		memset(base->locked, 0, sizeof(base->locked));
		base->may_have_locks = false;
	}
	return false;
}
