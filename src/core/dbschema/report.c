/*
 * report.c
 *	  The parser's findings and its memory: the two things that can end a parse early.
 */
#include "core/dbschema/parser.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define MESSAGE_SIZE 320
#define MAX_NOTICES 100
#define FIRST_ARRAY_LENGTH 8

__attribute__((format(printf, 4, 0))) static void
send_finding(TiParser *parser, TiSeverity severity, TiPlace place, const char *format,
			 va_list arguments)
{
	char message[MESSAGE_SIZE];

	if (severity == TI_SCHEMA_ERROR)
		parser->failed = true;
	if (parser->trial)
		return;
	vsnprintf(message, sizeof(message), format, arguments);
	parser->reporter.report(parser->reporter.context, severity, place.line,
							(int) (place.at - place.line_start) + 1, message);
}

void
ti_parser_report(TiParser *parser, TiSeverity severity, TiPlace place, const char *format, ...)
{
	va_list arguments;

	if (severity == TI_NOTICE && ++parser->notices > MAX_NOTICES)
		return;
	va_start(arguments, format);
	send_finding(parser, severity, place, format, arguments);
	va_end(arguments);
	if (severity != TI_NOTICE &&
		++parser->errors > (parser->trial ? TI_MAX_ERROR_LIMIT : parser->error_limit))
		ti_parser_stop(parser, place, "too many errors: stopped after more than %d",
					   parser->error_limit);
}

bool
ti_parser_expected(TiParser *parser, const char *what)
{
	bool at_end = ti_lex_peek(parser) == '\0';
	const char *found = at_end ? " before the end of the text" : "";

	if (parser->recovering)
		return false;
	parser->recovering = true;
	if (ti_lex_peek(parser) == TI_FOREIGN_CHARACTER)
		found = ", but found a character that is not printable ASCII";
	ti_parser_error(parser, at_end ? parser->token_end : parser->place, "expected %s%s", what,
					found);
	return false;
}

void
ti_parser_accept_form(TiParser *parser, TiForm form, TiPlace place, const char *notice)
{
	if ((parser->forms & form) == 0)
		ti_parser_notice(parser, place, "%s", notice);
	parser->forms |= form;
}

_Noreturn void
ti_parser_stop(TiParser *parser, TiPlace place, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	send_finding(parser, TI_SCHEMA_ERROR, place, format, arguments);
	va_end(arguments);
	longjmp(parser->stop, 1);
}

void *
ti_parser_allocate(TiParser *parser, size_t size)
{
	void *memory = parser->allocator.allocate(parser->allocator.context, size);

	if (memory == NULL)
		ti_parser_stop(parser, parser->place, "out of memory");
	return memory;
}

/* The room is not recorded: it is the next power of two. */
void *
ti_parser_extend(TiParser *parser, void *array, int count, size_t size)
{
	if (count == 0)
		return ti_parser_allocate(parser, FIRST_ARRAY_LENGTH * size);
	if (count < FIRST_ARRAY_LENGTH || (count & (count - 1)) != 0)
		return array;
	return memcpy(ti_parser_allocate(parser, 2 * (size_t) count * size), array,
				  (size_t) count * size);
}
