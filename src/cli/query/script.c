/*
 * script.c
 *	  The lines of a script, an XEQ file or a procedure.
 */
#include "cli/query/script.h"

#include <stdlib.h>

#define TEXT_COLUMNS 72
#define NUMBER_COLUMNS 8

void
script_open(Script *script, FILE *file, const char *name, Encoding encoding)
{
	script_close(script);
	script->name = string_of("%s", name);
	input_open(&script->input, file, encoding);
}

void
script_close(Script *script)
{
	if (script->name && script->input.file != stdin)
		fclose(script->input.file);
	input_close(&script->input);
	buffer_free(&script->line);
	free(script->name);
	*script = (Script){0};
}

/*
 * HP ignores all that follows column 72.  To do so would silently cut a condition from a long
 * line, so we drop only sequence numbers, and only if the file begins with one.
 */
static void
drop_sequence_number(Script *script, char *line)
{
	char *rest = line;
	size_t digits;
	bool ends;

	for (int column = 0; column < TEXT_COLUMNS && *rest; column++)
		for (rest++; (*rest & 0xC0) == 0x80;)
			rest++;
	digits = strspn(rest, "0123456789");
	ends = rest[digits + strspn(rest + digits, " ")] == '\0';

	if (!script->begun)
		script->numbered = digits == NUMBER_COLUMNS && ends && rest[-1] == ' ';
	script->begun |= line[strspn(line, " \t")] != '\0';
	if (script->numbered && (!ends || (digits != 0 && digits != NUMBER_COLUMNS)))
		fatal("the file has sequence numbers, so a line must end by column %d", TEXT_COLUMNS);
	if (script->numbered)
		*rest = '\0';
}

char *
script_line(Script *script)
{
	Input *input = &script->input;
	Buffer *text = &script->line;
	Line line;

	if (!input_line(input, &line))
	{
		if (!input->failure)
			return NULL;
		input->line++;
		fatal("%s", input->failure);
	}
	if (memchr(line.text, '\0', line.length))
		fatal("the line has a NUL byte, so this is no text file");

	text->length = 0;
	if (input->encoding.kind == ENCODING_8BIT)
		text->length =
			ti_charset_to_utf8(input->encoding.charset, (const uint8_t *) line.text, line.length,
							   buffer_reserve(text, line.length * TI_UTF8_PER_BYTE));
	else if (is_utf8(line.text, line.length))
		buffer_add(text, line.text, line.length);
	else
		fatal("the line is not UTF-8; name the file's encoding, as with --encoding roman8");
	drop_sequence_number(script, buffer_string(text));
	return text->data;
}
