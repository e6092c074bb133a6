/*
 * dual.c
 *	  DUALMODE: each call is made on a reference and then on our base, and the two are compared.
 */
#include "client/dual/dual.h"

#include <errno.h>

#include "client/dual/calls.h"
#include "client/dual/records.h"
#include "client/opens/open.h"

static bool
is_transaction_call(TiIntrinsic intrinsic)
{
	return intrinsic >= TI_DBBEGIN;
}

/*
 * Sets the mirror's access, session and depth.  We keep pointers to them after unlocking the
 * session: only calls on this pair, which is locked, can change the open's description.
 *
 * A nested transaction belongs to no open, so its calls find a session even when all our opens are
 * closed.  If that session has lost its connection, the transaction is ended here, since it would
 * otherwise refuse the writes of every later open.
 */
static void
find_own_side(Mirror *mirror, Call *call)
{
	uint16_t id = mirror->pair != NULL ? mirror->pair->own_id : 0;
	Open *open = open_lock(&id);
	Session *session = open != NULL ? open->session : NULL;

	if (open != NULL)
	{
		open_adopt_call(open, call, mirror->program->mode);
		mirror->mode = call->mode;
		mirror->access = &open->access;
	}
	if (ti_is_dynamic_call(call->intrinsic) && !mirror->setup->only)
		session = session_for_nesting(session);
	if (session == NULL)
		return;
	if (open != NULL || session->connection.pg != NULL)
	{
		mirror->session = session;
		mirror->depth = session->transactions.depth;
	}
	else
		ti_transaction_apply(&session->transactions, TI_DBXUNDO, TI_ALL_LEVELS, NULL);
	session_unlock(session);
}

static void
follow(Mirror *mirror)
{
	static void (*const functions[])(Mirror *) = {
		[TI_DBINFO - TI_DBOPEN] = mirror_dbinfo,     [TI_DBCLOSE - TI_DBOPEN] = mirror_dbclose,
		[TI_DBFIND - TI_DBOPEN] = mirror_dbfind,     [TI_DBGET - TI_DBOPEN] = mirror_dbget,
		[TI_DBUPDATE - TI_DBOPEN] = mirror_change,   [TI_DBPUT - TI_DBOPEN] = mirror_dbput,
		[TI_DBDELETE - TI_DBOPEN] = mirror_change,   [TI_DBLOCK - TI_DBOPEN] = mirror_dblock,
		[TI_DBUNLOCK - TI_DBOPEN] = mirror_dbunlock, [TI_DBCONTROL - TI_DBOPEN] = mirror_dbcontrol};
	TiIntrinsic intrinsic = mirror->program->intrinsic;

	if (intrinsic == TI_DBOPEN)
		mirror_dbopen(mirror);
	else if (mirror->session == NULL)
		mirror_answer(mirror);
	else if (is_transaction_call(intrinsic))
		mirror_transaction(mirror);
	else
	{
		if (mirror->pair->uncounted_set != 0)
			mirror_count_entries(mirror);
		functions[intrinsic - TI_DBOPEN](mirror);
	}
}

/* Leaves for DBERROR, and in errno, what the reference did. */
static void
finish(Mirror *mirror)
{
	TiIntrinsic intrinsic = mirror->program->intrinsic;
	bool opened = intrinsic == TI_DBOPEN && mirror->answer.condition == TI_OK;
	bool ended = intrinsic == TI_DBOPEN ? !opened : intrinsic == TI_DBCLOSE && mirror->mode == 1;
	Call *call = last_call();

	if (mirror->given_up && mirror->pair->own_id != 0)
		mirror_close_own(mirror);
	records_follow_transactions(mirror);
	if (opened)
		pair_publish(mirror->pair, mirror->program->base);
	if (ended)
		pair_destroy(mirror->pair);

	if (!mirror->setup->only)
		dual_log_call(mirror->compared);
	if (!mirror->setup->only && ended)
		dual_log_flush();

	mirror->answered.round_trips = call->round_trips;
	if (mirror->setup->foreign)
		call->intrinsic = 0;
	else
		*call = mirror->answered;
	errno = mirror->error_number;
}

static Pair *
pair_of(const Parameters *program, const Call *call)
{
	Pair *pair;

	if (program->intrinsic != TI_DBOPEN)
		return is_transaction_call(program->intrinsic) ? transaction_pair(program, call)
													   : pair_lock(program->base);
	if ((pair = pair_create()) != NULL)
		pair->order = call->order;
	return pair;
}

static int
refuse_open(const Parameters *program, Call *cause, int condition)
{
	Call *call = call_begin(TI_DBOPEN, program->base, program->status);

	call_guess_order(call, program->mode);
	memcpy(call->cause, cause->cause, sizeof(call->cause));
	return call_end(call, condition);
}

/* For a base ID that no DBOPEN gave, which another library may still take, as after fork(). */
static void
pass_through(const DualSetup *setup, const Parameters *program)
{
	TiIntrinsic intrinsic = program->intrinsic;
	bool changes =
		(intrinsic >= TI_DBUPDATE && intrinsic <= TI_DBDELETE) || intrinsic == TI_DBXUNDO;

	dual_call_reference(setup, program);
	if (setup->only)
		return;
	if (changes && ti_load(program->status, 2, TI_NATIVE_ORDER) == TI_OK)
		dual_log_difference(&(Difference){.kind = REAL_SKIPPED,
										  .base = "",
										  .set = "",
										  .call = ti_intrinsic_name(intrinsic),
										  .cause = "this process did not open the base"});
	dual_log_call(false);
}

/* For a nested transaction's call that names no open. */
static void
follow_unpaired(Mirror mirror, TiByteOrder order)
{
	Pair none = {.order = order};

	mirror.pair = &none;
	mirror_transaction(&mirror);
	finish(&mirror);
}

static int
run(const Parameters *program)
{
	const DualSetup *setup = dual_setup;
	Mirror mirror = {.setup = setup, .program = program, .time_left = setup->time_limit};
	Call call = {.intrinsic = program->intrinsic, .order = last_call()->order};

	call_guess_order(&call, program->mode);
	mirror.mode = call.mode;
	mirror.pair = pair_of(program, &call);
	if (mirror.pair == NULL && program->intrinsic == TI_DBOPEN)
		return refuse_open(program, &call, call_out_of_memory(&call));

	find_own_side(&mirror, &call);
	if (mirror.pair == NULL)
	{
		if (mirror.session != NULL)
			follow_unpaired(mirror, call.order);
		else
			pass_through(setup, program);
		return 0;
	}

	if (program->intrinsic != TI_DBINFO || !mirror_describe_itself(&mirror))
	{
		follow(&mirror);
		finish(&mirror);
	}
	pair_unlock(mirror.pair);
	return 0;
}

int
dual_dbopen(void *base, const void *password, const void *mode, void *status)
{
	Parameters program = {TI_DBOPEN, base, password, mode, status, NULL, NULL, NULL};
	Call cause;
	int condition = dual_is_on() ? TI_OK : dual_configure(&cause);

	if (condition != TI_OK)
		return refuse_open(&program, &cause, condition);
	return dual_is_on() ? run(&program) : own_dbopen(base, password, mode, status);
}

int
dual_call(TiIntrinsic intrinsic, const void *base, const void *subject, const void *mode,
		  void *status, const void *list, const void *buffer, const void *argument)
{
	return run(&(Parameters){intrinsic, base, subject, mode, status, list, buffer, argument});
}

const Library *
dual_explainer(void)
{
	const DualSetup *setup = dual_setup;

	return setup != NULL ? &setup->reference : &own_library;
}
