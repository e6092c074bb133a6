/*
 * base.c
 *	  The bases that QUERY has open, their locks, and the intrinsics that it calls on them.
 */
#include "cli/query/base.h"

#include <stdlib.h>
#include <unistd.h>

#include "cli/query/dialogue.h"
#include "cli/query/sql.h"
#include "core/calls/lock.h"

#define SUBSYSTEMS_MAY_WRITE 3

OpenBase *open_bases[MAX_BASES];
bool locks_are_kept;

static void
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
	uint8_t word[sizeof(record)];

	ti_store(word, sizeof(word), TI_BIG_ENDIAN, record);
	calls_add(calls, base,
			  &(TiRequest){.intrinsic = TI_DBGET,
						   .mode = 4,
						   .set = set->number,
						   .list = *list,
						   .data = word,
						   .data_size = sizeof(word)});
}

void
calls_add_write(Calls *calls, const OpenBase *base, const TiSet *set, TiIntrinsic intrinsic,
				const TiList *list, const uint8_t *values)
{
	calls_add(calls, base,
			  &(TiRequest){.intrinsic = intrinsic,
						   .mode = 1,
						   .set = set->number,
						   .list = *list,
						   .data = values,
						   .data_size = list->size});
}

static const Answer *
answers_of(const PGresult *result, int count)
{
	Answer *answers = scratch_allocate(count * sizeof(Answer));
	size_t header = ti_reply_header_size(WIRE_VERSION);

	for (int i = 0; i < count; i++)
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

const Answer *
calls_make(const Calls *calls)
{
	const char *statement =
		text_of("SELECT turboimage.call(request) FROM unnest(%s::bytea[]) AS request",
				sql_value(text_of("{%s}", calls->requests.string)));

	return answers_of(sql_run(statement, true), calls->count);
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
	static uint8_t message[TI_MAX_REQUEST_BYTES];

	request->handle = base->handle;
	return answers_of(sql_call(message, ti_request_encode(request, WIRE_VERSION, message)), 1);
}

const Answer *
base_call(const OpenBase *base, TiRequest *request)
{
	const Answer *answer = make_call(base, request);

	if (answer->reply.result.condition != TI_OK)
		fatal("%s", condition_text(answer, request->intrinsic, request->mode));
	return answer;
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
				"'SELECT')) FROM pg_attribute WHERE attrelid = table_name AND attname ~ '^_') "
				"FROM turboimage.sets WHERE base = %s",
				sql_value(base->name)),
		false);

	/* What the class cannot reach goes to number 0. */
	for (int row = 0; row < PQntuples(result); row++)
	{
		int set = ti_set_named(schema, PQgetvalue(result, row, 0));

		base->tables[set] = kept_string(base, PQgetvalue(result, row, 1));
		base->sees_all[set] = *PQgetvalue(result, row, 2) == 't';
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

void
base_open(int slot, const char *name, const char *password, int mode)
{
	TiRequest request = {.intrinsic = TI_DBOPEN, .mode = mode, .process_id = getpid()};
	const Answer *answer;
	OpenBase *base;

	if (!ti_base_name(name, strlen(name), request.base))
		fatal("\"%s\" is not a base's name", name);
	for (int other = 0; other < MAX_BASES; other++)
		if (open_bases[other] && strcmp(open_bases[other]->name, request.base) == 0)
			fatal("base %s is already open", request.base);
	set_password(&request, password);

	base = open_bases[slot] = allocate(1, sizeof(OpenBase));
	strcpy(base->name, request.base);
	base->password = kept_string(base, password);
	answer = make_call(base, &request);
	if (answer->reply.result.condition == TI_BAD_SET)
		fatal("BAD PASSWORD");
	if (answer->reply.result.condition != TI_OK)
		fatal("could not open %s: %s", base->name, condition_text(answer, TI_DBOPEN, mode));
	base->handle = answer->reply.handle;
	if (!ti_description_decode(answer->body, answer->size, WIRE_VERSION,
							   ti_arena_allocator(&base->memory), &base->access))
		fatal("the server's reply is malformed");
	if (base->access.schema->options.subsystems == 0)
		fatal("the option \"subsystems\" of %s is \"none\", which keeps QUERY out", base->name);
	read_sql_names(base);
	base->ready = true;
	if (base->access.user_class == 0 && request.password[0])
		say("PASSWORD DOES NOT MATCH ANY DEFINED FOR SPECIFIED DATA BASE; "
			"USER CLASS ZERO (0) WAS ASSIGNED");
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

void
base_require_writing(const OpenBase *base, const TiSet *set, TiIntrinsic intrinsic)
{
	int condition = ti_check_call(&base->access, intrinsic, set->number, 1);

	if (base->access.schema->options.subsystems != SUBSYSTEMS_MAY_WRITE)
		fatal("the option \"subsystems\" of %s lets QUERY only read", base->name);
	if (condition == TI_WRONG_OPEN_MODE)
		fatal("ILLEGAL ACCESS: %s is open in mode %d, and this needs mode %s", base->name,
			  base->access.open_mode, intrinsic == TI_DBUPDATE ? "1 to 4" : "1, 3 or 4");
	if (condition == TI_AUTOMATIC_MASTER)
		fatal("ILLEGAL ACCESS: %s is an automatic master", set->name);
	if (condition != TI_OK)
		fatal("ILLEGAL ACCESS: user class %d may not write %s", base->access.user_class, set->name);
}

static bool
locks_reads(const OpenBase *base)
{
	int mode = base->access.open_mode;

	if (locks_are_kept)
		return mode == 1 || mode == 2 || mode == 5;
	return (mode == 1 || mode == 5) && !base->preferences.reads_unlocked;
}

void
base_lock(OpenBase *base, const bool *wanted, bool writing)
{
	uint8_t qualifier[2 + TI_MAX_SETS * TI_DESCRIPTOR_VALUE];
	TiRequest request = {.intrinsic = TI_DBLOCK,
						 .mode = 5,
						 .order = TI_BIG_ENDIAN,
						 .data = qualifier,
						 .data_size = 2};
	int descriptors = 0;

	for (int set = 1; set <= TI_MAX_SETS; set++)
	{
		uint8_t *descriptor = qualifier + request.data_size;

		if (!wanted[set] || base->locked[set])
			continue;
		memset(descriptor, ' ', TI_DESCRIPTOR_VALUE);
		ti_store(descriptor, 2, TI_BIG_ENDIAN, TI_DESCRIPTOR_VALUE / 2);
		ti_store(descriptor + TI_DESCRIPTOR_SET, 2, TI_BIG_ENDIAN, set);
		descriptor[TI_DESCRIPTOR_ITEM] = '@';
		request.data_size += TI_DESCRIPTOR_VALUE;
		descriptors++;
	}
	if (descriptors == 0 || query_options.translate || !(writing || locks_reads(base)))
		return;
	ti_store(qualifier, 2, TI_BIG_ENDIAN, descriptors);

	/* The locks may have been granted even if an interrupt fails the call. */
	base->may_have_locks = true;
	base_call(base, &request);
	for (int set = 1; set <= TI_MAX_SETS; set++)
		base->locked[set] |= wanted[set];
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
