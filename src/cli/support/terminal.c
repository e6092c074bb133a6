/*
 * terminal.c
 *	  Questions to the user, and the user's interrupt.
 */
#include "cli/support/terminal.h"

#include <signal.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

#include "cli/support/buffer.h"

#define MAX_ANSWER_BYTES 4096

static const int signals[] = {SIGHUP, SIGINT, SIGTERM};
static void (*volatile actions[4])(void);

static volatile sig_atomic_t silenced_terminal = -1;
static struct termios echoing;

static void
interrupted(int number)
{
	static const char message[] = "\nturboimage: interrupted\n";

	for (size_t i = 0; i < lengthof(actions) && actions[i]; i++)
		actions[i]();
	if (write(STDERR_FILENO, message, sizeof(message) - 1) < 0)
		_exit(EXIT_FAILED);
	raise(number);
}

static sigset_t
interrupt_signals(void)
{
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < lengthof(signals); i++)
		sigaddset(&set, signals[i]);
	return set;
}

void
on_interrupt(void (*action)(void))
{
	struct sigaction handler = {
		.sa_handler = interrupted, .sa_mask = interrupt_signals(), .sa_flags = SA_RESETHAND};
	size_t slot = 0;

	while (actions[slot] && actions[slot] != action)
		slot++;
	actions[slot] = action;

	for (size_t i = 0; i < lengthof(signals); i++)
	{
		struct sigaction former;

		/* nohup's choice stands, and so does a command's own handler. */
		if (sigaction(signals[i], NULL, &former) == 0 && former.sa_handler == SIG_DFL)
			sigaction(signals[i], &handler, NULL);
	}
}

void
hold_interrupts(void)
{
	sigset_t set = interrupt_signals();

	sigprocmask(SIG_BLOCK, &set, NULL);
}

static char *
read_line(FILE *stream)
{
	char line[MAX_ANSWER_BYTES];

	if (!fgets(line, sizeof(line), stream))
		return NULL;
	return string_of("%.*s", (int) strcspn(line, "\r\n"), line);
}

char *
read_answer(void)
{
	return read_line(stdin);
}

static void
restore_echo(void)
{
	if (silenced_terminal >= 0)
		tcsetattr(silenced_terminal, TCSANOW, &echoing);
	silenced_terminal = -1;
}

char *
ask_secret(const char *prompt)
{
	FILE *terminal = fopen("/dev/tty", "r");
	FILE *stream = terminal ? terminal : stdin;
	char *answer;

	if (tcgetattr(fileno(stream), &echoing) == 0)
	{
		struct termios silent = echoing;

		silent.c_lflag &= ~(tcflag_t) ECHO;
		on_interrupt(restore_echo);
		silenced_terminal = fileno(stream);
		tcsetattr(silenced_terminal, TCSAFLUSH, &silent);
	}
	fputs(prompt, stderr);
	answer = read_line(stream);
	restore_echo();
	fputc('\n', stderr);
	if (terminal)
		fclose(terminal);
	return answer;
}
