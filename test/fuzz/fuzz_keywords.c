/*
 * fuzz_keywords.c
 *	  Keyword expressions.  The input is a byte of options, a word length, the argument with its
 *	  terminator, and then a field's value.
 */
#include "sample_base.h"

#include "core/calls/expression.h"

/* GIN begins at a term's start and stops at the first positive answer, and must miss no word. */
static void
check_word(void *context, const uint8_t *word, int size, const uint8_t *end)
{
	const TiExpression *expression = context;
	uint8_t later[TI_MAX_WORD_LENGTH + 1];

	(void) end;
	require(size > 0 && size <= TI_MAX_WORD_LENGTH);
	memcpy(later, word, (size_t) size);
	later[size] = 'A';
	for (const TiTerm *term = expression->terms; term < expression->terms + expression->term_count;
		 term++)
	{
		const uint8_t *start;
		int start_size = ti_term_start(expression, term, &start);
		int order = memcmp(word, start, (size_t) (size < start_size ? size : start_size));
		int answer = ti_term_compare(expression, term, word, size);

		require(answer != 0 || order > 0 || (order == 0 && size >= start_size));
		require(answer <= 0 || ti_term_compare(expression, term, later, size + 1) > 0);
	}
}

/* What GIN concludes while some terms are unknown must hold when they are known. */
static void
check_unknowns(const TiExpression *expression, TiTruth *terms)
{
	TiTruth known = ti_evaluate(expression, terms);

	require(known != TI_UNKNOWN);
	for (int i = 0; i < expression->term_count; i++)
	{
		terms[i] = TI_UNKNOWN;
		require(ti_evaluate(expression, terms) != TI_TRUE - known);
	}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static TiExpression expression;
	TiTruth terms[TI_MAX_TERMS] = {TI_FALSE};
	TiWordRules rules;
	uint8_t *text;
	int length;
	bool valid;

	if (size < 2)
		return 0;
	rules = (TiWordRules){.charset = (TiCharset) (data[0] % 3),
						  .length = data[1] > 0 ? data[1] : 1,
						  .case_sensitive = (data[0] & 4) != 0,
						  .split = (data[0] & 8) == 0};
	length = ti_expression_size(padded(data + 2, size - 2));
	text = memcpy(malloc((size_t) length + !length), data + 2, (size_t) length);

	/* The library, which does not know the excluded words, judges as the server does. */
	valid = ti_parse_expression(&rules, text, length, &expression);
	rules.excluded = "A THE 1";
	require(ti_parse_expression(&rules, text, length, &expression) == valid);
	free(text);
	if (!valid)
	{
		require(expression.fault_offset >= 0 && expression.fault_offset <= length);
		return 0;
	}
	require(expression.pool_size <= length);
	require(expression.operation_count <= 4 * expression.term_count);

	data += 2 + length;
	size -= 2 + (size_t) length;
	ti_split_words(&rules, TI_WORDS_TO_INDEX, data, (int) size,
				   (TiWordSink){check_word, &expression});
	ti_test_terms(&expression, &rules, data, (int) size, terms);
	check_unknowns(&expression, terms);
	return 0;
}
