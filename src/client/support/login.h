/*
 * login.h
 *	  What DBOPEN's "base" and "password" say, and Eloquence's ways of naming a server and a user.
 */
#ifndef LOGIN_H
#define LOGIN_H

#include "core/model/schema.h"

#define LOGIN_WORD_LENGTH 63
#define LOGIN_SERVER_LENGTH 255

/* Enough for all of a Login, with every byte escaped */
#define LOGIN_CONNINFO_SIZE 1024

typedef struct Login
{
	char base[TI_BASE_NAME_LENGTH + 1]; /* in its usual form */
	char class_password[TI_PASSWORD_LENGTH + 1];
	char log_user[TI_PASSWORD_LENGTH + 1];

	/* Only libimage3k sets these. */
	char server[LOGIN_SERVER_LENGTH + 1]; /* [host][:service] */
	char role[LOGIN_WORD_LENGTH + 1];
	char role_password[LOGIN_WORD_LENGTH + 1];
} Login;

/* DBOPEN's arguments.  False if the name is malformed. */
extern bool login_read(const char *base, const char *password, Login *login);

/* Replaces the base and the server with those of a name.  False if it is malformed. */
extern bool login_read_name(const char *name, size_t length, Login *login);

/*
 * Writes libpq's connection string for the server and the role.  Where there are none, Eloquence's
 * variables stand in, unless libpq's own are set.  False if those are too long.
 */
extern bool login_conninfo(const Login *login, char conninfo[LOGIN_CONNINFO_SIZE]);

#endif
