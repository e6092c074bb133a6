/*
 * opening.c
 *	  DBOPEN, DBCLOSE and DBCONTROL in DUALMODE.
 */
#include <stdio.h>

#include "client/dual/calls.h"
#include "client/dual/track.h"
#include "client/opens/open.h"
#include "core/support/hash.h"
#include "core/support/lengthof.h"

#define LONGEST_BASE_ARGUMENT 400 /* with a host and a service */

/* Our side has a base array of its own. */
static void
copy_base(Mirror *mirror, char base[LONGEST_BASE_ARGUMENT + 1])
{
	const char *given = mirror->program->base;
	size_t length = 2;
	Login login;

	while (length < LONGEST_BASE_ARGUMENT && !ti_ends_name((uint8_t) given[length]))
		length++;
	memcpy(base, given, length);
	base[length] = '\0';
	(void) snprintf(mirror->pair->name, sizeof(mirror->pair->name), "%.*s", TI_BASE_NAME_LENGTH,
					login_read_name(base + 2, length - 2, &login) ? login.base : base + 2);
}

/* A reference of ours has the first claim on the process's base IDs. */
static void
make_room(const Mirror *mirror)
{
	for (Pair *pair = pair_next(NULL); pair != NULL && open_count() == TI_MAX_OPENS;
		 pair = pair_next(pair))
	{
		Mirror other = *mirror;

		if (pthread_mutex_trylock(&pair->mutex) != 0)
			continue;
		other.pair = pair;
		if (pair->own_id != 0)
		{
			mirror_give_up(&other, "the process has too many opens for both sides");
			mirror_close_own(&other);
		}
		pair_unlock(pair);
	}
}

static int
identify(Call *call, Session *session, char identity[DATABASE_IDENTITY_SIZE])
{
	int condition = connection_identify(call, &session->connection, identity);

	if (condition != TI_OK)
		ti_transaction_fail(&session->transactions);
	session_unlock(session);
	return condition;
}

/*
 * Connects as our DBOPEN is about to, since that could fail by its conflict with the reference's.
 * Returns a condition.
 */
static int
compare_bases(Mirror *mirror, const Settings *settings, bool *same)
{
	char identities[2][DATABASE_IDENTITY_SIZE];
	Call *call = last_call();
	Session *session;
	Open *open;
	int condition;

	mirror_begin_waiting(mirror);
	condition = session_join(call, settings, ti_mode_updates(mirror->mode), &session);
	if (condition == TI_OK)
		condition = identify(call, session, identities[0]);
	mirror_end_waiting(mirror);

	if (condition != TI_OK || (open = open_lock(mirror->program->base)) == NULL)
		return condition;
	condition = identify(call, open->session, identities[1]);
	*same = condition == TI_OK && strcmp(identities[0], identities[1]) == 0;
	return condition;
}

static void
refuse_same_base(Mirror *mirror)
{
	const Parameters *program = mirror->program;
	Call *call;

	mirror_ask_reference(mirror, 1, (Parameters){.intrinsic = TI_DBCLOSE});
	call = call_begin(TI_DBOPEN, program->base, program->status);
	call_guess_order(call, program->mode);
	memcpy(call->base_name, mirror->pair->name, sizeof(call->base_name));
	call_end(call, call_fail(call, TI_BAD_SETTING,
							 DUALMODE_VARIABLE " names the very base that our side uses\n"
											   "Each write would be made twice."));
	mirror->answered = *call;
	mirror->answer.condition = TI_BAD_SETTING;
}

/* Whether our side may open the base.  A connection that was there already may be dead. */
static bool
check_bases(Mirror *mirror, const char *base)
{
	Login login;
	Settings settings;
	bool same = false;
	int condition = TI_OK;

	if (login_read(base, mirror->program->subject, &login) &&
		settings_read(last_call(), &login, &settings) == TI_OK &&
		strcmp(settings.base, mirror->answered.base_name) == 0 &&
		(condition = compare_bases(mirror, &settings, &same)) == TI_CONNECTION_LOST &&
		mirror_has_time(mirror))
		condition = compare_bases(mirror, &settings, &same);
	explicit_bzero(&login, sizeof(login));
	explicit_bzero(&settings, sizeof(settings));

	mirror_check_connection(mirror, condition);
	if (condition != TI_OK)
		mirror_give_up(mirror, last_call()->cause);
	if (same)
		refuse_same_base(mirror);
	return condition == TI_OK && !same;
}

static bool
is_in_use(const TiResult *result)
{
	return result->condition == TI_MODE_UNOBTAINABLE ||
		   (result->condition == TI_OPEN_FAILED &&
			(result->element3 == TI_FILE_SHARING_CONFLICT || result->element3 == TI_FILE_IN_USE ||
			 result->element3 == TI_FILE_HELD_EXCLUSIVELY));
}

/* Two bases on different servers may have one name, and one base may be opened by several. */
static uint64_t
hash_base(const Open *open)
{
	const PGconn *pg = open->session->connection.pg;
	const char *const parts[] = {open->name, PQdb(pg), PQhost(pg), PQport(pg)};
	uint64_t hash = TI_HASH_SEED;

	for (size_t i = 0; i < lengthof(parts) && parts[i] != NULL; i++)
		hash = ti_hash(hash, parts[i], strlen(parts[i]) + 1);
	return hash;
}

/* As with a lock, the last user has left the reference a moment before our base. */
static void
open_own(Mirror *mirror, char *base)
{
	bool opened = mirror->answer.condition == TI_OK;
	Parameters call = mirror_parameters(mirror);
	TiResult own;
	Open *open;

	call.base = base;
	own = mirror_repeat(mirror, call);
	for (int attempt = 0; opened && is_in_use(&own) && mirror_pause(mirror, attempt); attempt++)
		own = mirror_repeat(mirror, call);
	if (own.condition == TI_OK && (open = open_lock(base)) != NULL)
	{
		mirror->pair->own_id = (uint16_t) ti_load(base, 2, TI_NATIVE_ORDER);
		mirror->pair->own_base = hash_base(open);
		session_unlock(open->session);
	}

	if (mirror_compare_conditions(mirror, REAL_CONDITION, own.condition) && opened)
		mirror_compare(mirror, REAL_STRUCTURE, "user class", mirror->answer.element2, own.element2);
	else if (opened)
		mirror_give_up(mirror, "our base could not be opened");
	else if (own.condition == TI_OK)
		mirror_close_own(mirror);
}

void
mirror_dbopen(Mirror *mirror)
{
	const DualSetup *setup = mirror->setup;
	char base[LONGEST_BASE_ARGUMENT + 1];

	copy_base(mirror, base);
	mirror->pair->open_mode = mirror->mode;
	if (!setup->foreign)
		make_room(mirror);
	mirror_answer(mirror);

	if (!setup->only && !is_in_use(&mirror->answer) &&
		(setup->foreign || mirror->answer.condition != TI_OK || check_bases(mirror, base)))
		open_own(mirror, base);
}

void
mirror_dbclose(Mirror *mirror)
{
	const TiAccess *access = mirror->access;
	Track *track;
	int condition;

	if (mirror->mode == 2 || mirror->mode == 3)
		mirror->set = ti_reachable_set(
			access, ti_read_set(access->schema, mirror->program->subject, mirror->pair->order));
	mirror_answer(mirror);
	if (mirror->mode == 1)
	{
		records_begin_epoch(); /* it may have undone a transaction */
		condition = mirror_close_own(mirror);
		mirror_check_connection(mirror, condition);
		mirror_compare_conditions(mirror, REAL_CONDITION, condition);
		return;
	}

	condition = mirror_repeat(mirror, mirror_parameters(mirror)).condition;
	track = mirror->set != NULL ? mirror->pair->tracks[mirror->set->number] : NULL;
	if (!mirror_compare_conditions(mirror, REAL_CONDITION, condition) && track != NULL)
	{
		track->adrift = true;
		track->own_record = 0;
	}
	if (track != NULL && mirror->answer.condition == TI_OK)
		track_rewind(track, condition == TI_OK);
}

/* Modes 13 and 14 write into their qualifier. */
void
mirror_dbcontrol(Mirror *mirror)
{
	Parameters call = mirror_parameters(mirror);
	uint8_t qualifier[32] = {0};
	TiControl control;

	ti_read_control(mirror->mode, call.subject, mirror->pair->order, &control);
	if (control.function != 0)
		call.subject = memcpy(qualifier, call.subject, 4);
	mirror_answer(mirror);
	mirror_compare_conditions(mirror, REAL_CONDITION, mirror_repeat(mirror, call).condition);
}
