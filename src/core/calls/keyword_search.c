/*
 * keyword_search.c
 *	  What a DBFIND on a keyword field asks for.
 */
#include "core/calls/keyword_search.h"

#include <stdio.h>

#include "core/calls/expression.h"
#include "core/model/keywords.h"

bool
ti_asks_for_keywords(const TiAccess *access, const TiSet *set, int mode, int target)
{
	if (mode != 1 && mode != 21)
		return mode == TI_KEYWORD_MODE || mode == TI_UNDO_MODE;
	return ti_can_use_keywords(access, set, target) &&
		   (!ti_is_key(set, target) || (ti_is_master(set) && !set->indexed));
}

static int
check_field(const TiAccess *access, const TiSet *set, int item)
{
	return ti_can_use_keywords(access, set, item) ? TI_OK : TI_BAD_INDEX_MODE;
}

static bool
parse(const TiAccess *access, const TiSet *set, const TiSearch *search, TiExpression *expression)
{
	TiKeywordGroup group;

	ti_keyword_group(access->schema, set, search->item, &group);
	return ti_parse_expression(&group.rules, search->low.value, search->low.size, expression);
}

int
ti_read_keyword_search(const TiAccess *access, const TiSet *set, int mode, const uint8_t *argument,
					   TiSearch *search)
{
	search->kind = TI_SEARCH_KEYWORDS;
	search->counted = true;
	if (mode != TI_UNDO_MODE && check_field(access, set, search->item) == TI_OK)
	{
		search->low.present = true;
		search->low.size = ti_expression_size(argument);
		memcpy(search->low.value, argument, (size_t) search->low.size);
	}
	return ti_check_keyword_search(access, set, search);
}

int
ti_check_keyword_search(const TiAccess *access, const TiSet *set, const TiSearch *search)
{
	TiExpression expression;
	int condition = check_field(access, set, search->item);

	if (condition != TI_OK || !search->low.present)
		return condition;
	return parse(access, set, search, &expression) ? TI_OK : TI_BAD_INDEX_ARGUMENT;
}

void
ti_explain_search(const TiAccess *access, const TiSet *set, const TiSearch *search, int condition,
				  char text[TI_MESSAGE_LENGTH + 1])
{
	TiExpression expression;

	if (condition == TI_BAD_INDEX_ARGUMENT && search->kind == TI_SEARCH_KEYWORDS &&
		!parse(access, set, search, &expression))
		snprintf(text, TI_MESSAGE_LENGTH + 1, "KEYWORD ARGUMENT, CHARACTER %d: %s",
				 expression.fault_offset + 1, expression.fault);
}
