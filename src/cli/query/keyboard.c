/*
 * keyboard.c
 *	  Lines typed at a terminal, with libedit's editing and recall, and Ctrl-C.
 */
#include "cli/query/keyboard.h"

#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>

#include "cli/query/scratch.h"
#include "cli/support/server.h"
#include "cli/support/terminal.h"

#define RECALLED_LINES 500

static EditLine *editor;
static History *recall;
static const char *current_prompt;
static volatile sig_atomic_t interrupted;

static void
interrupt(int number)
{
	int saved_errno = errno;

	(void) number;
	interrupted = true;
	server_cancel();
	errno = saved_errno;
}

/* Only a wait for the user is to be broken off; a write must go on where it was. */
static void
catch_interrupts(bool break_off)
{
	struct sigaction handler = {.sa_handler = interrupt, .sa_flags = break_off ? 0 : SA_RESTART};

	sigaction(SIGINT, &handler, NULL);
}

static const char *
prompt_of(EditLine *asking)
{
	(void) asking;
	return current_prompt;
}

void
keyboard_open(void)
{
	HistEvent event;

	/* In the C locale libedit would drop every character but ASCII. */
	if (!setlocale(LC_CTYPE, "C.UTF-8"))
		setlocale(LC_CTYPE, "");
	editor = el_init("turboimage", stdin, stderr, stderr);
	recall = history_init();
	if (!editor || !recall)
		fatal("out of memory");
	history(recall, &event, H_SETSIZE, RECALLED_LINES);
	history(recall, &event, H_SETUNIQUE, 1);
	el_set(editor, EL_HIST, history, recall);
	el_set(editor, EL_PROMPT, prompt_of);
	el_set(editor, EL_EDITOR, "emacs");
	el_set(editor, EL_SIGNAL, 1);
	el_source(editor, NULL);

	catch_interrupts(false);
}

void
keyboard_close(void)
{
	el_end(editor);
	history_end(recall);
}

/* After a wait for the user, which "line" has ended. */
static char *
typed(const char *line)
{
	catch_interrupts(false);
	clearerr(stdin);
	check_interrupt();
	return line ? text_of("%.*s", (int) strcspn(line, "\r\n"), line) : NULL;
}

char *
keyboard_line(const char *prompt)
{
	const char *line;
	int length;

	fflush(stdout);
	check_interrupt();
	current_prompt = prompt;
	catch_interrupts(true);

	/* Or what is typed in answer to the prompt could still be edited by the terminal. */
	el_set(editor, EL_PREP_TERM, 1);
	line = el_gets(editor, &length);
	if (!line)
		fputc('\n', stderr);
	return typed(line);
}

char *
keyboard_secret(const char *prompt)
{
	char *secret;
	char *line;

	fflush(stdout);
	catch_interrupts(true);
	secret = ask_secret(prompt);
	line = secret ? text_of("%s", secret) : NULL;
	free(secret);
	return typed(line);
}

void
keyboard_remember(const char *line)
{
	HistEvent event;

	history(recall, &event, H_ENTER, line);
}

void
check_interrupt(void)
{
	if (interrupted)
		fatal("interrupted");
}

void
forget_interrupt(void)
{
	interrupted = false;
}

void
resume_interrupts(void)
{
	sigset_t none;

	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	forget_interrupt();
}
