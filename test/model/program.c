/*
 * program.c
 *	  Processes that call the library on the test's behalf, one call at a time.
 */
#include <err.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <turboimage.h>

#include "program.h"

#define CALLS_PER_SECOND 5000

/* Shared with the programs, and at the same address in all. */
static struct
{
	Intrinsic intrinsic;
	bool sent;
	long calls;
	Frame frame;
} * shared;

static struct
{
	pid_t pid;
	int socket;
} programs[PROGRAM_COUNT];

/* Takes the place of libc's for libpq, so that the test can tell a read that was served ahead. */
ssize_t
send(int fd, const void *buf, size_t n, int flags)
{
	if (shared)
		shared->sent = true;
	return sendto(fd, buf, n, flags, NULL, 0);
}

/* Entries held grow old by the count of calls, so that a seed runs alike on any machine. */
int
clock_gettime(clockid_t clock_id, struct timespec *tp)
{
	if (clock_id != CLOCK_MONOTONIC_COARSE || shared == NULL)
		return (int) syscall(SYS_clock_gettime, clock_id, tp);
	*tp = (struct timespec){shared->calls / CALLS_PER_SECOND,
							shared->calls % CALLS_PER_SECOND * (1000000000 / CALLS_PER_SECOND)};
	return 0;
}

static int
call_library(Intrinsic intrinsic, Frame *f)
{
	switch (intrinsic)
	{
		case OPEN:
			return DBOPEN(f->base, f->dset, f->mode, f->status);
		case INFO:
			return DBINFO(f->base, f->dset, f->mode, f->status, f->buffer);
		case CLOSE:
			return DBCLOSE(f->base, f->dset, f->mode, f->status);
		case FIND:
			return DBFIND(f->base, f->dset, f->mode, f->status, f->list, f->argument);
		case GET:
			return DBGET(f->base, f->dset, f->mode, f->status, f->list, f->buffer, f->argument);
		case UPDATE:
			return DBUPDATE(f->base, f->dset, f->mode, f->status, f->list, f->buffer);
		case PUT:
			return DBPUT(f->base, f->dset, f->mode, f->status, f->list, f->buffer);
		case DELETE:
			return DBDELETE(f->base, f->dset, f->mode, f->status);
		case LOCK:
			return DBLOCK(f->base, f->dset, f->mode, f->status);
		case UNLOCK:
			return DBUNLOCK(f->base, f->dset, f->mode, f->status);
		case CONTROL:
			return DBCONTROL(f->base, f->dset, f->mode, f->status);
		case XBEGIN:
			return DBXBEGIN(f->base, f->dset, f->mode, f->status, f->list);
		case XEND:
			return DBXEND(f->base, f->dset, f->mode, f->status, f->list);
		default:
			return DBXUNDO(f->base, f->dset, f->mode, f->status, f->list);
	}
}

static void
serve(int socket, bool read_ahead)
{
	/* cmocka's handlers would carry on with the tests in this process. */
	static const int fatal[] = {SIGFPE, SIGILL, SIGSEGV, SIGBUS, SIGSYS};
	char token;

	for (int i = 0; i < lengthof(fatal); i++)
		signal(fatal[i], SIG_DFL);
	unsetenv("TURBOIMAGE_BYTE_ORDER");
	if (read_ahead)
		unsetenv("TURBOIMAGE_READ_AHEAD");
	else
		setenv("TURBOIMAGE_READ_AHEAD", "0", 1);

	while (read(socket, &token, 1) == 1)
		if (call_library(shared->intrinsic, &shared->frame) != 0 || write(socket, &token, 1) != 1)
			_exit(EXIT_FAILURE);
	exit(EXIT_SUCCESS);
}

void
programs_start(bool read_ahead)
{
	if (shared == NULL)
		shared =
			mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (shared == MAP_FAILED)
		err(EXIT_FAILURE, "mmap");
	fflush(NULL);
	for (int i = 0; i < PROGRAM_COUNT; i++)
	{
		int ends[2];

		if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0 || (programs[i].pid = fork()) < 0)
			err(EXIT_FAILURE, "could not start a program");
		programs[i].socket = ends[0];
		if (programs[i].pid == 0)
		{
			for (int j = 0; j <= i; j++)
				close(programs[j].socket);
			serve(ends[1], read_ahead);
		}
		close(ends[1]);
	}
}

bool
programs_stop(void)
{
	bool sound = true;

	for (int i = 0; i < PROGRAM_COUNT; i++)
	{
		int status;

		close(programs[i].socket);
		sound &= waitpid(programs[i].pid, &status, 0) > 0 && status == 0;
	}
	return sound;
}

const Frame *
program_call(int process, Intrinsic intrinsic, const Frame *frame, bool *asked_server)
{
	char token = 0;

	shared->intrinsic = intrinsic;
	shared->frame = *frame;
	shared->sent = false;
	shared->calls++;
	if (write(programs[process].socket, &token, 1) != 1 ||
		read(programs[process].socket, &token, 1) != 1)
		return NULL;
	*asked_server = shared->sent;
	return &shared->frame;
}
