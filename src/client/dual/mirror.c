/*
 * mirror.c
 *	  One call of the program's, on its way to both sides.
 */
#include "client/dual/mirror.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "client/link/await.h"
#include "client/dual/values.h"

#define SHORTEST_PAUSE_US 100
#define DOUBLINGS 7

static TiResult
read_status(const uint8_t *status, TiByteOrder order)
{
	return (TiResult){.condition = ti_load_halfword(status, order),
					  .element2 = ti_load_halfword(status + 2, order),
					  .element3 = ti_load_halfword(status + 4, order),
					  .record = ti_load_word(status + 4, order),
					  .count = ti_load_word(status + 8, order),
					  .backward = ti_load_word(status + 12, order),
					  .forward = ti_load_word(status + 16, order)};
}

void
mirror_answer(Mirror *mirror)
{
	dual_call_reference(mirror->setup, mirror->program);
	mirror->error_number = errno;
	mirror->answer = read_status(mirror->program->status, mirror->pair->order);
	if (!mirror->setup->foreign)
		mirror->answered = *last_call();
}

Parameters
mirror_parameters(const Mirror *mirror)
{
	Parameters call = *mirror->program;

	call.base = NULL;
	return call;
}

/* While our side waits, "time_left" holds the deadline. */
void
mirror_begin_waiting(Mirror *mirror)
{
	assert(deadline_milliseconds() < 0 && current_realm == NULL);
	mirror->time_left += deadline_clock();
	deadline_set(mirror->time_left);
}

void
mirror_end_waiting(Mirror *mirror)
{
	mirror->time_left -= deadline_clock();
	deadline_set(NO_DEADLINE);
}

static TiResult
call_own(Mirror *mirror, Parameters call)
{
	uint16_t id = mirror->pair->own_id;
	uint8_t status[STATUS_BYTES] = {0};

	if (call.base == NULL)
		call.base = &id;
	call.status = status;
	mirror_begin_waiting(mirror);
	library_call(&own_library, &call);
	mirror_end_waiting(mirror);
	return read_status(status, last_call()->order);
}

/*
 * How much of a libpq message is safe to log: what precedes its first quotation, which could be a
 * misplaced password.  Translations have other quotation marks, which are not ASCII.
 */
static int
unquoted_length(const char *text)
{
	int length = 0;

	while (text[length] >= ' ' && text[length] <= '~' && text[length] != '"')
		length++;
	return length;
}

void
mirror_check_connection(Mirror *mirror, int condition)
{
	const char *own = last_call()->cause;
	bool opening = mirror->program->intrinsic == TI_DBOPEN;
	bool refused = condition == TI_CANNOT_CONNECT || (opening && condition == TI_READ_ONLY_SERVER);
	char cause[256];

	/* Nothing is lost if both refuse, as they do a wrong password. */
	if (refused ? condition == mirror->answer.condition
				: condition != TI_CONNECTION_LOST && condition != TI_SHARED_CONNECTION)
		return;
	if (mirror->time_left > 0)
		(void) snprintf(cause, sizeof(cause), "%.*s",
						refused ? unquoted_length(own) : (int) strcspn(own, "\n"), own);
	else
		(void) snprintf(cause, sizeof(cause), "our side did not answer within %" PRId64 " ms",
						mirror->setup->time_limit / 1000);
	mirror_give_up(mirror, cause);
}

TiResult
mirror_repeat(Mirror *mirror, Parameters call)
{
	TiResult result = {.condition = TI_CONNECTION_LOST};

	if (!mirror->given_up)
	{
		result = call_own(mirror, call);
		mirror_check_connection(mirror, result.condition);
	}
	return result;
}

TiResult
mirror_ask_own(Mirror *mirror, int mode, Parameters call)
{
	uint8_t halfword[2];

	ti_store(halfword, 2, mirror->pair->order, (uint64_t) mode);
	call.mode = halfword;
	return mirror_repeat(mirror, call);
}

/* The program's own base array is passed, since a library may read the name in it too. */
TiResult
mirror_ask_reference(Mirror *mirror, int mode, Parameters call)
{
	_Alignas(int32_t) uint8_t status[STATUS_BYTES] = {0};
	_Alignas(int16_t) uint8_t halfword[2];

	ti_store(halfword, 2, mirror->pair->order, (uint64_t) mode);
	call.base = mirror->program->base;
	call.mode = halfword;
	call.status = status;
	dual_call_reference(mirror->setup, &call);
	return read_status(status, mirror->pair->order);
}

int
mirror_close_own(Mirror *mirror)
{
	uint8_t mode[2];
	int condition;

	ti_store(mode, 2, mirror->pair->order, 1);
	condition = call_own(mirror, (Parameters){.intrinsic = TI_DBCLOSE, .mode = mode}).condition;
	mirror->pair->own_id = 0;
	mirror->access = NULL;
	mirror->set = NULL;
	mirror->key_item = NULL;
	return condition;
}

bool
mirror_has_time(const Mirror *mirror)
{
	return !mirror->given_up && mirror->time_left > mirror->setup->time_limit / 2;
}

bool
mirror_pause(Mirror *mirror, int attempt)
{
	int64_t pause = SHORTEST_PAUSE_US << (attempt < DOUBLINGS ? attempt : DOUBLINGS);

	if (!mirror_has_time(mirror) || pause > mirror->time_left / 2)
		return false;
	mirror_begin_waiting(mirror);
	nanosleep(&(struct timespec){.tv_nsec = pause * 1000}, NULL);
	mirror_end_waiting(mirror);
	return true;
}

void
mirror_log(const Mirror *mirror, DifferenceKind kind, const char *what, const char *reference,
		   const char *own, const char *cause)
{
	char call[32];
	char key[TI_VALUE_TEXT_SIZE];

	if (mirror->given_up)
		return;
	(void) snprintf(call, sizeof(call), "%s %d", ti_intrinsic_name(mirror->program->intrinsic),
					mirror->mode);
	if (mirror->key_item != NULL)
		element_text(mirror->access->schema, mirror->key_item, mirror->key, key);
	dual_log_difference(&(Difference){.kind = kind,
									  .base = mirror->pair->name,
									  .set = mirror->set != NULL ? mirror->set->name : "",
									  .call = call,
									  .key = mirror->key_item != NULL ? key : NULL,
									  .record = mirror->record,
									  .what = what,
									  .reference = reference,
									  .own = own,
									  .cause = cause});
}

static bool
compare_numbers(const Mirror *mirror, DifferenceKind kind, const char *what, int64_t reference,
				int64_t own, const char *cause)
{
	char texts[2][24];

	if (reference == own)
		return true;
	(void) snprintf(texts[0], sizeof(texts[0]), "%" PRId64, reference);
	(void) snprintf(texts[1], sizeof(texts[1]), "%" PRId64, own);
	mirror_log(mirror, kind, what, texts[0], texts[1], cause);
	return false;
}

bool
mirror_compare(const Mirror *mirror, DifferenceKind kind, const char *what, int64_t reference,
			   int64_t own)
{
	return compare_numbers(mirror, kind, what, reference, own, NULL);
}

bool
mirror_compare_conditions(Mirror *mirror, DifferenceKind kind, int own)
{
	const Call *call = last_call();
	bool explained = own != TI_OK && own == call->condition && call->cause[0] != '\0';

	mirror->compared |= !mirror->given_up;
	return compare_numbers(mirror, kind, "condition", mirror->answer.condition, own,
						   explained ? call->cause : NULL);
}

void
mirror_give_up(Mirror *mirror, const char *cause)
{
	mirror_log(mirror, REAL_LOST, NULL, NULL, NULL, cause);
	mirror->given_up = true;
}
