/*
 * eloquence.c
 *	  The modes of DBINFO that Eloquence answers otherwise than HP, for opens in its dialect.
 *
 * Only programs have that dialect, so nothing here is named for SQL.
 */
#include "core/dbinfo/modes.h"

static void
answer_word(TiAnswer *answer, int32_t value)
{
	ti_answer_number(answer, TI_BUFFER_ONLY, value, TI_WORD);
}

static void
answer_halfword(TiAnswer *answer, int value)
{
	ti_answer_number(answer, TI_BUFFER_ONLY, value, TI_HALFWORD);
}

/* There are no blocks, and the capacity is the highest record that has been used. */
static void
answer_set(TiAnswer *answer, const TiInquiry *inquiry)
{
	int32_t highest = inquiry->server->high_water_mark;
	int32_t least = inquiry->caller->least_capacity;

	ti_answer_set(answer, inquiry, 0, highest > least ? highest : least);
}

static void
answer_expansion(TiAnswer *answer, const TiInquiry *inquiry)
{
	answer_set(answer, inquiry);
	answer_word(answer, 0);         /* the high-water mark */
	answer_word(answer, INT32_MAX); /* the maximum capacity */
	answer_word(answer, 0);         /* the initial capacity */
	answer_word(answer, 1);         /* the increment */
	answer_halfword(answer, 0);     /* its percentage */
	answer_halfword(answer, 1);     /* it expands */
}

static void
answer_capacities(TiAnswer *answer, const TiInquiry *inquiry)
{
	answer_word(answer, 0); /* the hashing capacity */
	answer_word(answer, inquiry->server->entries);
	answer_word(answer, INT32_MAX);
	answer_word(answer, -1);              /* no threshold in percent */
	ti_answer_zeros(answer, 2 * TI_WORD); /* the delete chain and the high-water mark */
	answer_word(answer, -1);              /* none in blocks */
	ti_answer_zeros(answer, 9 * TI_WORD);
}

static void
answer_base(TiAnswer *answer, const TiInquiry *inquiry)
{
	ti_answer_text(answer, TI_BUFFER_ONLY, inquiry->server->base, 14);
	answer_halfword(answer, inquiry->access->open_mode);
	ti_answer_text(answer, TI_BUFFER_ONLY, "EQ", TI_HALFWORD);
	answer_halfword(answer, 0); /* Eloquence's internal version of the schema */
	answer_halfword(answer, inquiry->schema->set_count);
	answer_halfword(answer, inquiry->schema->item_count);
	answer_halfword(answer, inquiry->schema->index_item_count);
	ti_answer_zeros(answer, 12);
}

const TiInfoMode ti_eloquence_modes[] = {
	{202, TI_QUALIFIER_SET, true, answer_set},
	{205, TI_QUALIFIER_SET, true, answer_expansion},
	{208, TI_QUALIFIER_SET, true, answer_capacities},
	{406, TI_QUALIFIER_IGNORED, true, answer_base},
	{0},
};
