/*
 * timeouts.h
 *	  How soon the other end of a connection is given up when its host falls silent.
 *
 * Each applies only where the user has set nothing.  Keepalive probes are answered by the other
 * host's kernel, so they never cut a long wait on a living server.  All times are seconds.
 */
#ifndef TI_TIMEOUTS_H
#define TI_TIMEOUTS_H

#include <netinet/in.h>
#include <netinet/tcp.h>

#define TI_CONNECT_TIMEOUT "10"

/* The server waits longer than a program, so that locks do not go while it believes in them. */
static const struct
{
	const char *keyword; /* libpq's */
	int option;          /* the socket's */
	int client_value;
	const char *setting; /* the server's */
	const char *server_value;
} ti_keepalives[] = {
	{"keepalives_idle", TCP_KEEPIDLE, 10, "tcp_keepalives_idle", "30"},
	{"keepalives_interval", TCP_KEEPINTVL, 2, "tcp_keepalives_interval", "10"},
	{"keepalives_count", TCP_KEEPCNT, 5, "tcp_keepalives_count", "3"},
};

#endif
