/*
 * expression_parse.c
 *	  The parser of keyword expressions.
 *
 * Each rule returns whether it left an operand.  An excluded word leaves none, and the operator
 * beside it is then dropped.  After a fault there are no more tokens, so the rules just run out.
 */
#include "core/calls/expression.h"

#include <string.h>

#include "core/support/ascii.h"
#include "core/support/lengthof.h"

/* A punctuation mark stands for itself. */
enum
{
	END = 256,
	WORD,
	AND,
	OR,
	NOT,
	TO,
	ABOVE,
	BELOW
};

typedef struct Token
{
	int kind;
	int offset;
	bool exclusive; /* ABOVE, BELOW */

	/* WORD, without its quotes */
	const uint8_t *text;
	int size;
	bool quoted;
	bool prefix; /* it ends in "@", which after a quote is not part of the text */
} Token;

typedef struct Parser
{
	const TiWordRules *rules;
	TiWordRules all_words; /* the same, but excluding nothing */
	const uint8_t *text;
	int size;
	int next; /* the offset after the token */
	Token token;
	int depth;
	int terms_seen; /* excluded ones too */
	TiExpression *expression;
} Parser;

/* The words into which a token is being split. */
typedef struct Pieces
{
	Parser *parser;
	const Token *token;
	int count;
	TiTermWord last;
} Pieces;

static bool
fail(Parser *parser, int offset, const char *fault)
{
	if (parser->expression->fault == NULL)
	{
		parser->expression->fault = fault;
		parser->expression->fault_offset = offset;
	}
	parser->token.kind = END;
	parser->next = parser->size;
	return false;
}

static bool
is_punctuation(uint8_t byte)
{
	return byte != '\0' && strchr("(),+:<>=\"", byte) != NULL;
}

static int
word_kind(const uint8_t *text, int size)
{
	static const struct
	{
		const char *name;
		int kind;
	} operators[] = {{"AND", AND}, {"OR", OR}, {"NOT", NOT}, {"TO", TO}, {"THRU", TO}};
	char name[sizeof("THRU")] = "";

	if (size < (int) sizeof(name))
		memcpy(name, text, (size_t) size);
	for (size_t i = 0; i < lengthof(operators); i++)
		if (ti_ascii_equal(name, operators[i].name))
			return operators[i].kind;
	return WORD;
}

static void
read_word(Parser *parser, Token *token)
{
	const uint8_t *text = parser->text;
	int end = token->offset;

	while (end < parser->size && text[end] > ' ' &&
		   (!is_punctuation(text[end]) || ti_is_thousands_mark(text, parser->size, end)))
		end++;
	token->text = text + token->offset;
	token->size = end - token->offset;
	token->kind = word_kind(token->text, token->size);
	token->prefix = text[end - 1] == '@';
	parser->next = end;

	if (text[end - 1] == '!')
		fail(parser, end - 1, "SOUNDEX IS NOT SUPPORTED");
	for (int i = token->offset; i < end - 1; i++)
		if (text[i] == '@')
			fail(parser, i, "@ MUST END A WORD");
}

static void
read_quoted(Parser *parser, Token *token)
{
	const uint8_t *start = parser->text + parser->next;
	const uint8_t *end = memchr(start, '"', (size_t) (parser->size - parser->next));

	if (end == NULL)
	{
		fail(parser, token->offset, "THE QUOTE IS NOT CLOSED");
		return;
	}
	token->kind = WORD;
	token->text = start;
	token->size = (int) (end - start);
	token->quoted = true;
	parser->next += token->size + 1;
	token->prefix = parser->next < parser->size && parser->text[parser->next] == '@';
	parser->next += token->prefix;
}

static void
advance(Parser *parser)
{
	Token *token = &parser->token;
	int at = parser->next;

	while (at < parser->size && parser->text[at] <= ' ')
		at++;
	*token = (Token){.kind = at < parser->size ? parser->text[at] : END, .offset = at};
	parser->next = at + (token->kind != END);

	if (token->kind == '"')
		read_quoted(parser, token);
	else if (token->kind == '<' || token->kind == '>')
	{
		token->kind = token->kind == '<' ? BELOW : ABOVE;
		token->exclusive = parser->next == parser->size || parser->text[parser->next] != '=';
		parser->next += !token->exclusive;
	}
	else if (token->kind == '-' && !ti_is_negative_number(parser->text + at, parser->size - at))
		token->kind = NOT;
	else if (token->kind != END && token->kind != '*' && !is_punctuation((uint8_t) token->kind))
		read_word(parser, token);
}

static bool
accept(Parser *parser, int kind)
{
	if (parser->token.kind != kind)
		return false;
	advance(parser);
	return true;
}

static void
emit(Parser *parser, TiOperation operation)
{
	TiExpression *expression = parser->expression;
	int count = expression->operation_count;

	if (operation == TI_NOT && expression->operations[count - 1] == TI_NOT)
		expression->operation_count--;
	else
		expression->operations[expression->operation_count++] = (uint8_t) operation;
}

static bool
join(Parser *parser, bool left, bool right, TiOperation operation)
{
	if (left && right)
		emit(parser, operation);
	return left || right;
}

static bool
count_terms(Parser *parser, int offset, int count)
{
	parser->terms_seen += count;
	return parser->terms_seen <= TI_MAX_TERMS || fail(parser, offset, "THERE ARE OVER 256 WORDS");
}

static void
push_term(Parser *parser, TiTerm term)
{
	parser->expression->terms[parser->expression->term_count++] = term;
	emit(parser, TI_PUSH_TERM);
}

/* No byte of the text is kept twice, so the pool cannot overflow. */
static void
keep_piece(void *context, const uint8_t *word, int size, const uint8_t *end)
{
	Pieces *pieces = context;
	const Token *token = pieces->token;
	TiExpression *expression = pieces->parser->expression;
	bool prefix = token->prefix && (end == token->text + token->size ||
									(token->quoted && !pieces->parser->rules->split));

	if (!token->quoted && word[size - 1] == '@')
		size--;
	memcpy(expression->pool + expression->pool_size, word, (size_t) size);
	pieces->last = (TiTermWord){
		.start = (uint16_t) expression->pool_size, .size = (uint8_t) size, .prefix = prefix};
	expression->pool_size += size;
	pieces->count++;
}

static bool
last_is_pattern(const Pieces *pieces)
{
	const uint8_t *word = pieces->parser->expression->pool + pieces->last.start;

	return !pieces->token->quoted && (memchr(word, '?', pieces->last.size) != NULL ||
									  memchr(word, '#', pieces->last.size) != NULL);
}

static void
push_piece(void *context, const uint8_t *word, int size, const uint8_t *end)
{
	Pieces *pieces = context;
	TiTermKind kind;

	keep_piece(pieces, word, size, end);
	kind = last_is_pattern(pieces) ? TI_TERM_PATTERN
		   : pieces->last.prefix   ? TI_TERM_PREFIX
								   : TI_TERM_WORD;
	push_term(pieces->parser, (TiTerm){.kind = kind, .low = pieces->last});
	join(pieces->parser, pieces->count > 1, true, TI_AND);
}

static void
count_piece(void *context, const uint8_t *word, int size, const uint8_t *end)
{
	(void) word;
	(void) size;
	(void) end;
	((Pieces *) context)->count++;
}

static Pieces
split_token(Parser *parser, const Token *token, const TiWordRules *rules,
			void (*take)(void *context, const uint8_t *word, int size, const uint8_t *end))
{
	Pieces pieces = {.parser = parser, .token = token};
	TiWordUse use = !token->quoted  ? TI_WORDS_TO_MATCH
					: token->prefix ? TI_WORDS_TO_BEGIN
									: TI_WORDS_TO_FIND;

	ti_split_words(rules, use, token->text, token->size, (TiWordSink){take, &pieces});
	return pieces;
}

/* What an entry would have as several words, such as O'HARA, asks for all of them. */
static bool
push_words(Parser *parser, const Token *token)
{
	int count = split_token(parser, token, &parser->all_words, count_piece).count;

	return count_terms(parser, token->offset, count) &&
		   split_token(parser, token, parser->rules, push_piece).count > 0;
}

static TiTermWord
range_end(Parser *parser, const Token *token)
{
	Pieces pieces = split_token(parser, token, &parser->all_words, keep_piece);

	if (pieces.count != 1 || last_is_pattern(&pieces))
		fail(parser, token->offset, "A BOUND MUST BE ONE PLAIN WORD");
	return pieces.last;
}

/* Takes ">" or "<" and the word after it. */
static void
parse_bound(Parser *parser, TiTerm *range)
{
	TiTermWord *end = parser->token.kind == ABOVE ? &range->low : &range->high;
	bool exclusive = parser->token.exclusive;

	advance(parser);
	if (parser->token.kind == WORD)
		*end = range_end(parser, &parser->token);
	else
		fail(parser, parser->token.offset, "A WORD IS EXPECTED");
	end->exclusive = exclusive;
	advance(parser);
}

static bool
parse_term(Parser *parser)
{
	TiTerm range = {.kind = TI_TERM_RANGE, .low.prefix = true, .high.prefix = true};
	Token first = parser->token;

	if (first.kind == ABOVE || first.kind == BELOW)
	{
		parse_bound(parser, &range);
		if (parser->token.kind == (first.kind == ABOVE ? BELOW : ABOVE))
			parse_bound(parser, &range);
	}
	else
	{
		bool has_low = accept(parser, WORD);

		if (!accept(parser, ':') && !accept(parser, TO))
			return has_low ? push_words(parser, &first)
						   : fail(parser, first.offset, "A WORD IS EXPECTED");
		if (has_low)
			range.low = range_end(parser, &first);
		if (parser->token.kind == WORD)
			range.high = range_end(parser, &parser->token);
		if (!accept(parser, WORD) && first.kind == TO)
			return fail(parser, parser->token.offset, "A WORD IS EXPECTED");
	}
	if (!count_terms(parser, first.offset, 1))
		return false;
	push_term(parser, range);
	return true;
}

static bool parse_any(Parser *parser);

static bool
parse_group(Parser *parser)
{
	bool operand;

	if (++parser->depth > TI_MAX_NESTING)
		return fail(parser, parser->token.offset, "PARENTHESES ARE OVER 32 DEEP");
	advance(parser);
	operand = parse_any(parser);
	parser->depth--;
	if (!accept(parser, ')'))
		fail(parser, parser->token.offset, "A \")\" IS EXPECTED");
	return operand;
}

static bool
parse_unary(Parser *parser)
{
	bool negated = false;
	bool operand;

	while (accept(parser, NOT))
		negated = !negated;
	operand = parser->token.kind == '(' ? parse_group(parser) : parse_term(parser);
	if (operand && negated)
		emit(parser, TI_NOT);
	return operand;
}

static bool
parse_plus(Parser *parser)
{
	bool operand = parse_unary(parser);

	while (accept(parser, '+'))
		operand = join(parser, operand, parse_unary(parser), TI_OR);
	return operand;
}

static bool
parse_all(Parser *parser)
{
	bool operand = parse_plus(parser);

	while (accept(parser, AND) || accept(parser, ',') ||
		   (parser->token.kind != OR && parser->token.kind != ')' && parser->token.kind != END))
		operand = join(parser, operand, parse_plus(parser), TI_AND);
	return operand;
}

static bool
parse_any(Parser *parser)
{
	bool operand = parse_all(parser);

	while (accept(parser, OR))
		operand = join(parser, operand, parse_all(parser), TI_OR);
	return operand;
}

static TiRefinement
parse_refinement(Parser *parser)
{
	if (accept(parser, '*'))
		return accept(parser, ',') || !accept(parser, '+') ? TI_NARROW : TI_WIDEN;
	if (accept(parser, AND))
		return TI_NARROW;
	return accept(parser, OR) ? TI_WIDEN : TI_AFRESH;
}

int
ti_expression_size(const uint8_t *argument)
{
	int size = 0;

	while (size <= TI_MAX_EXPRESSION_BYTES && argument[size] != ';' && argument[size] != '\0')
		size++;
	return size;
}

bool
ti_parse_expression(const TiWordRules *rules, const uint8_t *text, int size,
					TiExpression *expression)
{
	Parser parser = {
		.rules = rules, .all_words = *rules, .text = text, .size = size, .expression = expression};

	parser.all_words.excluded = NULL;
	expression->term_count = expression->operation_count = expression->pool_size = 0;
	expression->fault = NULL;
	if (size > TI_MAX_EXPRESSION_BYTES)
		return fail(&parser, TI_MAX_EXPRESSION_BYTES, "TOO LONG, OR NOT ENDED BY \";\"");

	advance(&parser);
	expression->refinement = parse_refinement(&parser);
	parse_any(&parser);
	if (parser.token.kind != END)
		fail(&parser, parser.token.offset, "THIS \")\" CLOSES NOTHING");
	return expression->fault == NULL;
}
