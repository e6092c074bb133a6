/*
 * image_keywords.c
 *	  The model's DBFIND on keyword fields, and the result that an open keeps.
 */
#include "image.h"
#include "reach.h"

Query written_query;

const KeywordField *
usable_keywords(const Open *open, const Set *set, const Item *item)
{
	const KeywordField *field = set_keywords(set, item);

	for (const KeywordField *member = set->keywords; field && member->name; member++)
		if (keywords_are_grouped(member, field) && !can_read(open, set, item_by_name(member->name)))
			return NULL;
	return field;
}

static bool
satisfies(const KeywordResult *result, const Entry *entry)
{
	bool holds = false;

	for (const Query *query = result->queries; query < result->queries + result->query_count;
		 query++)
	{
		bool own = query_judge(query, result->set, entry->image) == HOLDS;

		holds = query->refinement == NARROWING ? holds && own : holds || own;
	}
	return holds;
}

static bool
is_listed(const KeywordResult *result, int32_t record)
{
	for (int i = 0; i < result->count; i++)
		if (result->records[i] == record)
			return true;
	return false;
}

/* Lists the entries that the last result had or the query finds, if they satisfy all so far. */
static KeywordResult
derive(const Set *set, const KeywordResult *last, const Query *query)
{
	KeywordResult result = last ? *last : (KeywordResult){.set = set};

	if (query)
		result.queries[result.query_count++] = *query;
	result.count = 0;
	FOR_EACH_ENTRY (entry, set)
	{
		bool found = query && query->refinement != NARROWING &&
					 query_judge(query, set, entry->image) == HOLDS;

		if (found || (last && is_listed(last, entry->record) && satisfies(&result, entry)))
			result.records[result.count++] = entry->record;
	}
	return result;
}

static int
undo(Keywords *keywords, const Set *set)
{
	const KeywordResult *earlier = keywords->missed ? &keywords->current : &keywords->previous;

	if (earlier->set != set)
		return -260;
	reach(keywords->missed ? "keywords: undo of a miss" : "keywords: undo");
	keywords->current = derive(set, earlier, NULL);
	keywords->previous.set = NULL;
	keywords->missed = false;
	return keywords->current.count > 0 ? 0 : 17;
}

static int
search(Keywords *keywords, const Set *set, const Query *query)
{
	static const char *const names[] = {"afresh", "narrowing", "widening"};
	static const uint8_t empty[MAX_IMAGE];
	KeywordResult found = {0};

	if (query->malformed)
		return -258;
	if (query->refinement != AFRESH && keywords->current.set != set)
		return -260;
	if (query_judge(query, set, empty) != SAYS_NOTHING)
		found = derive(set, query->refinement != AFRESH ? &keywords->current : NULL, query);
	else
		reach("keywords: only excluded words");

	keywords->missed = found.count == 0;
	keywords->previous.set = NULL;
	if (keywords->missed)
		return 17;
	keywords->previous = keywords->current;
	keywords->current = found;
	reach("keywords: %s", names[query->refinement]);
	return 0;
}

int
image_find_keywords(Call *call, const Item *item)
{
	Keywords *keywords = &call->open->keywords;
	Search result = {.kind = KEYWORDS, .path = call->cursor->search.path};
	int condition;

	if (usable_keywords(call->open, call->set, item) == NULL)
		return -259;
	condition =
		call->mode == 13 ? undo(keywords, call->set) : search(keywords, call->set, &written_query);
	if (condition < 0)
		return condition;

	keywords->set = call->set;
	keywords->record = 0;
	*call->cursor = (Cursor){.list = call->cursor->list, .search = result};
	if (condition == 0)
		report(call, 0, 0, (int32_t[]){keywords->current.count, 0, 0});
	return condition;
}

const Entry *
keywords_next(const Keywords *keywords, const Set *set, int direction)
{
	int32_t from = keywords->record;

	while (keywords->set == set && !keywords->missed)
	{
		int32_t best = 0;
		const Entry *entry;

		for (int i = 0; i < keywords->current.count; i++)
		{
			int32_t record = keywords->current.records[i];

			if ((from == 0 || direction * (record - from) > 0) &&
				(best == 0 || direction * (record - best) < 0))
				best = record;
		}
		if (best == 0)
			break;
		entry = store_by_record(set, best);
		if (entry && satisfies(&keywords->current, entry))
			return entry;
		reach(entry ? "keywords: a changed entry is passed"
					: "keywords: a deleted entry is passed");
		from = best;
	}
	return NULL;
}
