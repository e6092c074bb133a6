/*
 * shield.c
 *	  Keeps the program's transaction in a reference of ours from an error of DUALMODE's making.
 */
#include "client/dual/shield.h"

#include "client/opens/open.h"

/* The savepoint is numbered as the next nested transaction's would be. */
static bool
tell(Session *session, const char *verb)
{
	Call call = {0};
	char command[SAVEPOINT_COMMAND_SIZE];

	savepoint_command(verb, session->transactions.depth + 1, command);
	session->transactions.failed =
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
	raised = session->transactions.depth > 0 && !session->transactions.failed &&
			 session->connection.pg != NULL && tell(session, "SAVEPOINT");
	if (raised)
		session->connection.savepoint = session->transactions.depth + 1;
	session_unlock(session);
	return raised;
}

void
shield_lower(const Mirror *mirror)
{
	Session *session = open_lock(mirror->program->base)->session;
	int depth = session->transactions.depth;

	if (session->connection.pg != NULL)
	{
		session->connection.savepoint = depth > 1 ? depth : 0;
		tell(session, "RELEASE");
	}
	session_unlock(session);
}
