/*
 * keyword_split.c
 *	  turboimage.keywords(), on which keyword indexes are built.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "core/codec/words.h"
#include "server/catalog/parameters.h"
#include "server/access/value.h"
#include "server/compat.h"

#define FIRST_FIELD_ARGUMENT 5

static _Noreturn void
bad_argument(const char *detail)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid argument for turboimage.keywords()"), errdetail_internal("%s", detail));
}

static TiWordRules
read_rules(FunctionCallInfo fcinfo)
{
	TiWordRules rules = {.length = required_integer(fcinfo, 1, "word_length"),
						 .case_sensitive =
							 DatumGetBool(required_argument(fcinfo, 2, "case_sensitive")),
						 .split = DatumGetBool(required_argument(fcinfo, 3, "split")),
						 .excluded = required_text(fcinfo, 4, "excluded")};

	if (!ti_charset_by_name(required_text(fcinfo, 0, "charset"), &rules.charset))
		bad_argument("The character set is unknown.");
	if (rules.length < 1 || rules.length > TI_MAX_WORD_LENGTH)
		bad_argument("The word length is out of range.");
	if (rules.excluded[0] == '\0')
		rules.excluded = NULL;
	return rules;
}

static void
collect_word(void *words, const uint8 *word, int size, const uint8 *end)
{
	*(List **) words = lappend(*(List **) words, DatumGetPointer(bytes_datum(word, size)));
}

static void
split_text(const TiWordRules *rules, Datum datum, List **words)
{
	const text *value = DatumGetTextPP(datum);
	uint8 bytes[TI_MAX_ITEM_BYTES];
	int size = ti_charset_from_utf8(rules->charset, VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value),
									bytes, sizeof(bytes));

	if (size < 0)
		bad_argument(size == TI_CHARSET_TOO_LONG ? "A value is longer than any item."
												 : "A value has a character that the set lacks.");
	ti_split_words(rules, TI_WORDS_TO_INDEX, bytes, size, (TiWordSink){collect_word, words});
}

/* Each sub-item is split by itself. */
static void
split_array(const TiWordRules *rules, Datum datum, List **words)
{
	ArrayIterator elements = array_create_iterator(DatumGetArrayTypeP(datum), 0, NULL);
	Datum element;
	bool is_null;

	while (array_iterate(elements, &element, &is_null))
	{
		if (!is_null)
			split_text(rules, element, words);
	}
}

PG_FUNCTION_INFO_V1(turboimage_keywords);

/* The result is never null, so that a search for NOT finds an entry without words. */
Datum
turboimage_keywords(PG_FUNCTION_ARGS)
{
	TiWordRules rules = read_rules(fcinfo);
	List *words = NIL;
	Datum *elements;

	for (int i = FIRST_FIELD_ARGUMENT; i < PG_NARGS(); i++)
	{
		Oid type = get_fn_expr_argtype(fcinfo->flinfo, i);

		if (PG_ARGISNULL(i))
			continue;
		if (type == TEXTOID)
			split_text(&rules, PG_GETARG_DATUM(i), &words);
		else if (type == UNKNOWNOID)
			split_text(&rules, CStringGetTextDatum(PG_GETARG_CSTRING(i)), &words);
		else if (type == TEXTARRAYOID)
			split_array(&rules, PG_GETARG_DATUM(i), &words);
		else
			bad_argument("A field must be of type text or text[].");
	}

	elements = palloc(list_length(words) * sizeof(Datum));
	for (int i = 0; i < list_length(words); i++)
		elements[i] = PointerGetDatum(list_nth(words, i));
	PG_RETURN_ARRAYTYPE_P(
		construct_array(elements, list_length(words), BYTEAOID, -1, false, TYPALIGN_INT));
}
