/*
 * shield.c
 *	  Keeps the program's transaction in a reference of ours from an error of DUALMODE's making.
 */
#include "client/dual/shield.h"

#include "client/opens/open.h"

/* The shield is one more level of transaction, of which the program knows nothing. */
static bool
tell(Session *session, const char *verb)
{
	Call call = {0};
	char command[SAVEPOINT_COMMAND_SIZE];

	savepoint_command(verb, session->transactions.depth + 1, command);
	session->transactions.failed =
		!session->connection.began_on_standby &&
		connection_tell(&call, &session->connection, command, NULL, NULL, 0, NULL) != TI_OK;
	return !session->transactions.failed;
}

bool
shield_raise(const Mirror *mirror)
{
	Open *open = mirror->setup->foreign ? NULL : open_lock(mirror->program->base);
	Session *session;
	bool raised;

	if (open == NULL)
		return false;
	session = open->session;
	raised = session_in_transaction(session) && !session->transactions.failed &&
			 session->connection.pg != NULL && !session->connection.began_on_standby &&
			 tell(session, "SAVEPOINT");
	session->transactions.depth += raised;
	session_unlock(session);
	return raised;
}

void
shield_lower(const Mirror *mirror)
{
	Session *session = open_lock(mirror->program->base)->session;

	session->transactions.depth--;
	if (session->connection.pg != NULL)
		tell(session, "RELEASE");
	session_unlock(session);
}
