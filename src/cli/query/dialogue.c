/*
 * dialogue.c
 *	  Where commands and answers come from, and where messages go.
 */
#include "cli/query/dialogue.h"

#include <stdarg.h>
#include <strings.h>

#include "cli/query/keyboard.h"

typedef enum LineKind
{
	LINE_COMMAND,
	LINE_CONTINUATION,
	LINE_ANSWER,
	LINE_PASSWORD
} LineKind;

QueryOptions query_options;

static Script job_script;
static Script xeq_script;
static bool xeq_has_answers;
static const Script *last_read;

void
dialogue_read_script(FILE *file, const char *name)
{
	query_options.job = true;
	script_open(&job_script, file, name, query_options.encoding);
	if (input_is_empty(&job_script.input))
		fatal("the script is empty");
}

void
dialogue_start_xeq(const char *path, bool has_answers)
{
	script_open(&xeq_script, open_source(path), path, query_options.encoding);
	xeq_has_answers = has_answers;
}

void
dialogue_end_xeq(void)
{
	script_close(&xeq_script);
}

bool
dialogue_is_typed(void)
{
	return !query_options.job && last_read == NULL;
}

const char *
dialogue_place(void)
{
	return last_read && last_read->name
			   ? text_of("%s:%ld: ", last_read->name, last_read->input.line)
			   : "";
}

const Script *
dialogue_set_place(const Script *script)
{
	const Script *former = last_read;

	last_read = script;
	return former;
}

void
say(const char *format, ...)
{
	static char line[MAX_COMMAND_BYTES];
	va_list arguments;

	if (query_options.quiet)
		return;
	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);

	/* This also keeps a comment from ending early. */
	mask_control_characters(line);
	printf("%s%s\n", query_options.translate ? "-- " : "", line);
}

void
complain(const char *failure)
{
	check_interrupt();
	if (!dialogue_is_typed())
		fatal("%s", failure);
	report("error", "%s", failure);
}

size_t
trim_end(char *text)
{
	size_t length = strlen(text);

	while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t'))
		text[--length] = '\0';
	return length;
}

/* How much of a line may be shown again: of "PASSWORD=word", not the word. */
static size_t
public_length(LineKind kind, const char *line)
{
	static bool hiding;
	const char *word = line + strspn(line, " \t");
	const char *equals = strchr(line, '=');

	if (kind == LINE_PASSWORD || (kind == LINE_CONTINUATION && hiding))
		return 0;
	hiding = kind == LINE_COMMAND && strncasecmp(word, "PA", 2) == 0;
	return hiding && equals ? (size_t) (equals + 1 - line) : strlen(line);
}

static char *
read_line(LineKind kind, const char *prompt)
{
	bool from_xeq = xeq_script.name && (kind < LINE_ANSWER || xeq_has_answers);
	Script *script = from_xeq ? &xeq_script : query_options.job ? &job_script : NULL;
	char *line;
	char *shown;

	check_interrupt();
	last_read = script;
	if (script)
		line = script_line(script);
	else
		line = kind == LINE_PASSWORD ? keyboard_secret(prompt) : keyboard_line(prompt);
	if (!line && kind != LINE_COMMAND)
		fatal("the input ends in the middle of a command");
	if (!line)
		return NULL;
	if (trim_end(line) > MAX_COMMAND_BYTES)
		fatal("the line is longer than %d bytes", MAX_COMMAND_BYTES);

	shown = text_of("%.*s", (int) public_length(kind, line), line);
	if (!script && *shown)
		keyboard_remember(shown);
	for (char *tab = shown; (tab = strchr(tab, '\t'));)
		*tab = ' ';
	if (script)
		say("%s%s", prompt, shown);
	return text_of("%s", line);
}

bool
is_continued(char *text)
{
	size_t length = trim_end(text);

	if (length == 0 || text[length - 1] != '&')
		return false;
	text[length - 1] = '\0';
	return true;
}

static char *
with_continuations(char *line)
{
	Text whole = EMPTY_TEXT;

	for (; is_continued(line) && whole.length <= MAX_COMMAND_BYTES;
		 line = read_line(LINE_CONTINUATION, ">>"))
		text_add(&whole, "%s", line);
	return text_of("%s%s", whole.string, line);
}

char *
read_command(void)
{
	char *line = read_line(LINE_COMMAND, ">");

	if (!line && xeq_script.name)
	{
		dialogue_end_xeq();
		say("END OF XEQ FILE");
		line = read_line(LINE_COMMAND, ">");
	}
	return line ? with_continuations(line) : NULL;
}

char *
read_rest_of_command(void)
{
	return with_continuations(read_line(LINE_CONTINUATION, ">>"));
}

char *
ask(const char *prompt)
{
	return read_line(LINE_ANSWER, prompt);
}

char *
ask_password(const char *prompt)
{
	return read_line(LINE_PASSWORD, prompt);
}
