/*
 * login.h
 *	  What DBOPEN's "base" and "password" say, and Eloquence's ways of naming a server and a user.
 */
#ifndef LOGIN_H
#define LOGIN_H

#include "client/support/call.h"

#define LOGIN_WORD_LENGTH 255
#define LOGON_WORD_LENGTH 128 /* DBLOGON's arguments need no terminator at this length */
#define LOGIN_SERVER_LENGTH 255

/* Enough for a server, with every byte escaped */
#define LOGIN_CONNINFO_SIZE 1024

/* One of Eloquence's users, which is a role here.  An empty user stands for none. */
typedef struct Identity
{
	char user[LOGIN_WORD_LENGTH + 1];
	char password[LOGIN_WORD_LENGTH + 1];
} Identity;

typedef struct Login
{
	char base[TI_BASE_NAME_LENGTH + 1]; /* in its usual form */
	char class_password[TI_PASSWORD_LENGTH + 1];
	char log_user[TI_PASSWORD_LENGTH + 1];

	/* Only libimage3k sets these. */
	char server[LOGIN_SERVER_LENGTH + 1]; /* [host][:service] */
	Identity identity;
} Login;

/* DBOPEN's arguments.  False if the name is malformed. */
extern bool login_read(const char *base, const char *password, Login *login);

/* Replaces the base and the server with those of a name.  False if it is malformed. */
extern bool login_read_name(const char *name, size_t length, Login *login);

/* DBLOGON's identity, which belongs to the process. */
extern void login_save(const char *user, const char *password);
extern void login_recall(Identity *identity);

/*
 * Where DBOPEN named no user, takes DBLOGON's, or else that of Eloquence's variables unless libpq's
 * are set.  Then reads any "file:NAME".  Returns a condition.
 */
extern int login_complete(Call *call, Login *login);

/*
 * Writes libpq's connection string for the server.  Where there is none, EQ_DBSERVER stands in
 * unless libpq's variables are set.  False if that is too long.
 */
extern bool login_conninfo(const Login *login, char conninfo[LOGIN_CONNINFO_SIZE]);

#endif
