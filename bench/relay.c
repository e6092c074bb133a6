/*
 * relay.c
 *	  A stand-in for a network: a relay on the loopback that delays each round trip.
 *
 * Each connection has a process, which holds back whatever the client sends.
 */
#include "relay.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "sql.h"

typedef struct Address
{
	struct sockaddr_storage storage;
	socklen_t size;
} Address;

/* False when either side has gone. */
static bool
pass_on(int from, int to, long delay_microseconds)
{
	static char block[256 * 1024];
	ssize_t size = read(from, block, sizeof(block));

	if (delay_microseconds > 0)
		nanosleep(&(struct timespec){0, delay_microseconds * 1000}, NULL);
	return size > 0 && send(to, block, size, MSG_NOSIGNAL) == size;
}

static void
carry(int client, const Address *address, long delay_microseconds)
{
	int server = socket(address->storage.ss_family, SOCK_STREAM, 0);
	struct pollfd ends[] = {{client, POLLIN, 0}, {server, POLLIN, 0}};
	bool open = connect(server, (const struct sockaddr *) &address->storage, address->size) == 0;

	for (size_t i = 0; i < lengthof(ends); i++)
		setsockopt(ends[i].fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
	prctl(PR_SET_TIMERSLACK, 1);
	while (open && poll(ends, lengthof(ends), -1) > 0)
		open = ends[0].revents != 0 ? pass_on(client, server, delay_microseconds)
									: pass_on(server, client, 0);
}

static _Noreturn void
serve(int listener, const Address *server, long delay_microseconds)
{
	int client;

	prctl(PR_SET_PDEATHSIG, SIGTERM);
	signal(SIGCHLD, SIG_IGN);
	while ((client = accept(listener, NULL, NULL)) >= 0)
	{
		if (fork() == 0)
		{
			close(listener);
			carry(client, server, delay_microseconds);
			_exit(EXIT_SUCCESS);
		}
		close(client);
	}
	_exit(EXIT_FAILURE);
}

pid_t
relay_start(long delay_microseconds)
{
	Address server = {.size = sizeof(server.storage)};
	struct sockaddr_in own = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
	socklen_t size = sizeof(own);
	int listener = socket(AF_INET, SOCK_STREAM, 0);
	char port[8];
	pid_t relay;

	if (getpeername(sql_socket(), (struct sockaddr *) &server.storage, &server.size) != 0 ||
		bind(listener, (struct sockaddr *) &own, size) != 0 || listen(listener, SOMAXCONN) != 0 ||
		getsockname(listener, (struct sockaddr *) &own, &size) != 0)
		die("could not set up the relay: %s", strerror(errno));
	sql_disconnect();
	relay = fork();
	if (relay == 0)
		serve(listener, &server, delay_microseconds);
	if (relay < 0)
		die("could not start the relay: %s", strerror(errno));
	close(listener);

	snprintf(port, sizeof(port), "%d", ntohs(own.sin_port));
	setenv("PGHOST", "127.0.0.1", 1);
	setenv("PGPORT", port, 1);
	unsetenv("PGHOSTADDR");
	return relay;
}

void
relay_stop(pid_t relay)
{
	kill(relay, SIGTERM);
	waitpid(relay, NULL, 0);
}
