/*
 * state.c
 *	  DBINFO's modes for settings and transactions: 113, 4nn, 5nn and 901.
 */
#include "core/codec/language.h"
#include "core/dbinfo/modes.h"
#include "core/support/version.h"

#define LOG_ID_HALFWORDS 4

/* HP's limits before version C.09 */
#define EARLIER_MAX_SETS 199
#define EARLIER_MAX_ITEMS 1023
#define EARLIER_MAX_PATHS 16

static int
count_btrees(const TiAccess *access)
{
	int count = 0;

	for (int number = 1; number <= access->schema->set_count; number++)
	{
		const TiSet *set = ti_reachable_set(access, number);

		if (set != NULL && set->indexed)
			count++;
	}
	return count;
}

/* Programs get the character's code. */
static void
answer_wildcard(TiAnswer *answer, const char *name, char wildcard)
{
	const char text[] = {wildcard, '\0'};

	ti_answer_number(answer, TI_BUFFER_ONLY, (uint8_t) wildcard, TI_HALFWORD);
	ti_answer_text(answer, name, text, TI_JSON_ONLY);
}

static void
answer_btree_settings(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiBaseOptions *options = &inquiry->schema->options;

	ti_answer_flag(answer, "base_btreemode1", options->btreemode1, TI_HALFWORD);
	answer_wildcard(answer, "base_wildcard", options->wildcard);
	ti_answer_number(answer, "argument_version", 0, TI_HALFWORD);
	ti_answer_number(answer, "indexed_sets", count_btrees(inquiry->access), TI_HALFWORD);
	ti_answer_flag(answer, "btreemode1", inquiry->access->btreemode1, TI_HALFWORD);
	answer_wildcard(answer, "wildcard", inquiry->access->wildcard);
	ti_answer_zeros(answer, 10);
}

static void
answer_log_id(TiAnswer *answer, const TiInquiry *inquiry)
{
	const char *id = inquiry->schema->options.logid;

	ti_answer_text(answer, "log_id", id[0] != '\0' ? id : NULL, LOG_ID_HALFWORDS);
}

/* An open that cannot write does not log. */
static void
answer_log_flags(TiAnswer *answer, const TiInquiry *inquiry)
{
	bool logging = inquiry->schema->options.logging;

	ti_answer_flag(answer, "base_logging", logging, TI_HALFWORD);
	ti_answer_flag(answer, "user_logging", logging && inquiry->access->open_mode <= 4, TI_HALFWORD);
}

static void
answer_static_transaction(TiAnswer *answer, const TiCallerFacts *caller)
{
	ti_answer_number(answer, TI_BUFFER_ONLY, caller->static_transaction, TI_HALFWORD);
	ti_answer_flag(answer, "static_transaction", caller->static_transaction != 0, TI_JSON_ONLY);
}

static void
answer_logging(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiCallerFacts *caller = inquiry->caller;

	answer_log_id(answer, inquiry);
	answer_log_flags(answer, inquiry);
	ti_answer_flag(answer, "in_transaction",
				   caller->static_transaction != 0 || caller->dynamic_transaction, TI_HALFWORD);
	ti_answer_number(answer, "transaction_number", caller->transaction_number, TI_WORD);
}

/* Every call is atomic without intrinsic level recovery, so it is never enabled. */
static void
answer_ilr(TiAnswer *answer, const TiInquiry *inquiry)
{
	(void) inquiry;
	ti_answer_flag(answer, "ilr", false, TI_HALFWORD);
	ti_answer_zeros(answer, 4);
	ti_answer_text(answer, TI_BUFFER_ONLY, NULL, 9);
	ti_answer_zeros(answer, 2);
}

/* The write-ahead log stands for the XM log set: linear, of no fixed size, and always in use. */
static void
answer_dynamic_rollback(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiCallerFacts *caller = inquiry->caller;
	int32_t number = caller->transaction_number;

	if (inquiry->access->dialect == TI_ELOQUENCE)
		number = caller->dynamic_transaction > 0 ? caller->transaction_id : 0;
	answer_log_id(answer, inquiry);
	answer_log_flags(answer, inquiry);
	answer_static_transaction(answer, caller);
	ti_answer_number(answer, "transaction_number", number, TI_WORD);
	ti_answer_zeros(answer, TI_WORD);
	ti_answer_text(answer, "log_set_type", "LN", TI_HALFWORD);
	ti_answer_flag(answer, "attached", true, TI_HALFWORD);
	if (inquiry->access->dialect == TI_ELOQUENCE)
		ti_answer_number(answer, TI_BUFFER_ONLY, caller->dynamic_transaction, TI_HALFWORD);
	else
		ti_answer_flag(answer, "dynamic_transaction", caller->dynamic_transaction, TI_HALFWORD);
	ti_answer_text(answer, TI_BUFFER_ONLY, NULL, 12);
}

static void
answer_multiple_bases(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiCallerFacts *caller = inquiry->caller;

	answer_log_flags(answer, inquiry);
	ti_answer_flag(answer, "rollback_logging", false, TI_HALFWORD);
	ti_answer_flag(answer, "ilr", false, TI_HALFWORD);
	ti_answer_flag(answer, "must_recover", false, TI_HALFWORD);
	ti_answer_flag(answer, "remote", caller->remote, TI_HALFWORD);
	answer_static_transaction(answer, caller);
	answer_log_id(answer, inquiry);
	ti_answer_zeros(answer, TI_WORD); /* the index for WRITELOG */
	ti_answer_number(answer, "transaction_id", caller->transaction_id, TI_WORD);

	/* Only programs have base IDs. */
	ti_answer_number(answer, TI_BUFFER_ONLY, caller->transaction_base_count, TI_HALFWORD);
	for (int i = 0; i < caller->transaction_base_count; i++)
		ti_answer_number(answer, TI_BUFFER_ONLY, caller->transaction_bases[i], TI_HALFWORD);
	ti_answer_zeros(answer, TI_MAX_TRANSACTION_BASES - caller->transaction_base_count);
}

int
ti_base_features(const TiSchema *schema)
{
	int features = 0;

	if (schema->set_count > EARLIER_MAX_SETS || schema->item_count > EARLIER_MAX_ITEMS)
		features |= TI_LARGER_LIMITS;
	for (const TiSet *set = schema->sets; set < schema->sets + schema->set_count; set++)
	{
		if (set->initial < set->maximum)
			features |= ti_is_master(set) ? TI_EXPANDABLE_MASTER : TI_EXPANDABLE_DETAIL;
		if (set->indexed)
			features |= TI_ANY_BTREE;
		if (set->path_count > EARLIER_MAX_PATHS)
			features |= TI_LARGER_LIMITS;
	}
	return features;
}

static const char *
root_version(int features)
{
	if (features & TI_LARGER_LIMITS)
		return "C5";
	return features & TI_ANY_BTREE ? "C4" : "C2";
}

/*
 * HP's layout, with OPENTURBO's additions in the halfwords that HP keeps for itself.  OPENTURBO
 * begins its version in halfword 16, but programs decode that one and the next.
 */
static void
answer_base(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_text(answer, "name", inquiry->server->base, 14);
	ti_answer_number(answer, "open_mode", inquiry->access->open_mode, TI_HALFWORD);
	ti_answer_text(answer, "root_version", root_version(inquiry->server->features), TI_HALFWORD);
	ti_answer_number(answer, "features", inquiry->server->features, TI_HALFWORD);
	ti_answer_text(answer, "version", TI_VERSION, 7);
	ti_answer_number(answer, "opens", inquiry->server->base_opens, TI_WORD);
	ti_answer_zeros(answer, 6);
	ti_answer_number(answer, "user_class", inquiry->access->user_class, TI_JSON_ONLY);
}

static void
answer_subsystems(TiAnswer *answer, const TiInquiry *inquiry)
{
	static const char *const names[] = {[0] = "none", [1] = "read", [3] = "rw"};
	int subsystems = inquiry->schema->options.subsystems;

	ti_answer_number(answer, TI_BUFFER_ONLY, subsystems, TI_HALFWORD);
	ti_answer_text(answer, "subsystems", names[subsystems & 3], TI_JSON_ONLY);
}

static void
answer_ciupdate(TiAnswer *answer, const TiInquiry *inquiry)
{
	TiCiupdate setting = inquiry->schema->options.ciupdate;
	const char *unless_on = setting == TI_CIUPDATE_ALLOWED ? "allowed" : "disallowed";

	ti_answer_number(answer, TI_BUFFER_ONLY, (int32_t) setting, TI_HALFWORD);
	ti_answer_text(answer, "base_ciupdate", setting == TI_CIUPDATE_ON ? "on" : unless_on,
				   TI_JSON_ONLY);
	ti_answer_flag(answer, "ciupdate", inquiry->access->ciupdate, TI_HALFWORD);
}

static void
answer_language(TiAnswer *answer, const TiInquiry *inquiry)
{
	const TiLanguage *language = ti_language(inquiry->schema->language);

	ti_answer_number(answer, "number", inquiry->schema->language, TI_HALFWORD);
	ti_answer_text(answer, "name", language != NULL ? language->name : NULL, TI_JSON_ONLY);
}

const TiInfoMode ti_state_modes[] = {
	{113, TI_QUALIFIER_IGNORED, false, answer_btree_settings},
	{401, TI_QUALIFIER_IGNORED, false, answer_logging},
	{402, TI_QUALIFIER_IGNORED, false, answer_ilr},
	{403, TI_QUALIFIER_IGNORED, false, answer_dynamic_rollback},
	{404, TI_QUALIFIER_IGNORED, false, answer_multiple_bases},
	{406, TI_QUALIFIER_IGNORED, true, answer_base},
	{501, TI_QUALIFIER_IGNORED, false, answer_subsystems},
	{502, TI_QUALIFIER_IGNORED, false, answer_ciupdate},
	{901, TI_QUALIFIER_IGNORED, false, answer_language},
	{0},
};
