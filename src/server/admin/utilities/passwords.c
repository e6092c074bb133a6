/*
 * passwords.c
 *	  The passwords of a base's user classes.
 *
 * _root.passwords has an entry for each class with a password: the class in one byte, then the
 * PBKDF2-HMAC-SHA-256 of the password.  DBOPEN names no class, so one salt serves the whole base,
 * and a check costs one derivation however many classes there are.
 */
#include "postgres.h"

#include "common/scram-common.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "server/access/root_write.h"
#include "server/admin/objects/outline.h"
#include "server/admin/utilities/passwords.h"
#include "server/catalog/parameters.h"
#include "server/compat.h"

/* These belong to the stored form. */
#define SALT_SIZE 16
#define HASH_SIZE 32
#define ITERATIONS 4096

typedef struct PasswordEntry
{
	uint8 user_class;
	uint8 hash[HASH_SIZE];
} PasswordEntry;

StaticAssertDecl(sizeof(PasswordEntry) == 1 + HASH_SIZE, "a password entry has no padding");

/* Programs open a base again and again with one password. */
static struct
{
	char password[TI_PASSWORD_LENGTH + 1];
	char salt[SALT_SIZE];
	uint8 hash[HASH_SIZE];
} last_derived;

/* Takes a password that is neither empty nor too long.  The result lasts until the next call. */
static const uint8 *
derive(const char *password, const bytea *salt)
{
	const char *failure = NULL;

	if (strcmp(password, last_derived.password) == 0 &&
		memcmp(VARDATA_ANY(salt), last_derived.salt, SALT_SIZE) == 0)
		return last_derived.hash;

	last_derived.password[0] = '\0';
	if (pbkdf2_sha256(password, (void *) VARDATA_ANY(salt), SALT_SIZE, ITERATIONS,
					  last_derived.hash, &failure) < 0)
		elog(ERROR, "could not hash password: %s", failure);
	memcpy(last_derived.salt, VARDATA_ANY(salt), SALT_SIZE);
	strlcpy(last_derived.password, password, sizeof(last_derived.password));
	return last_derived.hash;
}

static int
entry_count(const Root *root)
{
	return (int) (VARSIZE_ANY_EXHDR(root->passwords) / sizeof(PasswordEntry));
}

static const PasswordEntry *
entry_at(const Root *root, int place)
{
	return (const PasswordEntry *) VARDATA_ANY(root->passwords) + place;
}

void
passwords_check(const Base *base)
{
	const Root *root = &base->root;
	bool sound = VARSIZE_ANY_EXHDR(root->salt) == SALT_SIZE &&
				 VARSIZE_ANY_EXHDR(root->passwords) % sizeof(PasswordEntry) == 0;

	for (int i = 0; sound && i < entry_count(root); i++)
		sound =
			entry_at(root, i)->user_class > 0 && entry_at(root, i)->user_class < TI_CREATOR_CLASS;
	if (!sound)
		base_damaged(base, "Its stored passwords are malformed.");
}

TiClasses
password_classes(const Base *base)
{
	TiClasses classes = 0;

	passwords_check(base);
	for (int i = 0; i < entry_count(&base->root); i++)
		classes |= (TiClasses) 1 << entry_at(&base->root, i)->user_class;
	return classes;
}

int
password_class(const Base *base, const char *password)
{
	size_t length = strcspn(password, "; /");
	char word[TI_PASSWORD_LENGTH + 1];
	const uint8 *hash;
	int highest = 0;

	if (password[0] == ';')
		return base_is_owned(base) ? TI_CREATOR_CLASS : 0;
	if (length == 0 || length > TI_PASSWORD_LENGTH || entry_count(&base->root) == 0)
		return 0;

	passwords_check(base);
	strlcpy(word, password, length + 1);
	hash = derive(word, base->root.salt);
	for (int i = 0; i < entry_count(&base->root); i++)
	{
		const PasswordEntry *entry = entry_at(&base->root, i);

		if (memcmp(entry->hash, hash, HASH_SIZE) == 0)
			highest = Max(highest, entry->user_class);
	}
	return highest;
}

/* An empty password leaves the class without one. */
static void
replace_password(Root *root, int user_class, const char *password)
{
	bytea *passwords = palloc(VARHDRSZ + (entry_count(root) + 1) * sizeof(PasswordEntry));
	PasswordEntry *entries = (PasswordEntry *) VARDATA(passwords);
	int count = 0;

	for (int i = 0; i < entry_count(root); i++)
	{
		if (entry_at(root, i)->user_class != user_class)
			entries[count++] = *entry_at(root, i);
	}
	if (password[0] != '\0')
	{
		entries[count].user_class = (uint8) user_class;
		memcpy(entries[count++].hash, derive(password, root->salt), HASH_SIZE);
	}
	SET_VARSIZE(passwords, VARHDRSZ + count * sizeof(PasswordEntry));
	root->passwords = passwords;
}

static bool
has_password(const Root *root, int user_class, const char *password)
{
	for (int i = 0; i < entry_count(root); i++)
	{
		if (entry_at(root, i)->user_class == user_class)
			return memcmp(entry_at(root, i)->hash, derive(password, root->salt), HASH_SIZE) == 0;
	}
	return false;
}

TiClasses
passwords_adopt(Root *root)
{
	TiClasses changed = 0;

	for (int user_class = 1; user_class < TI_CREATOR_CLASS; user_class++)
	{
		const char *password = root->schema->passwords[user_class];

		if (password[0] == '\0' || has_password(root, user_class, password))
			continue;
		replace_password(root, user_class, password);
		changed |= (TiClasses) 1 << user_class;
	}
	return changed;
}

void
passwords_create(Root *root)
{
	root->salt = palloc(VARHDRSZ + SALT_SIZE);
	SET_VARSIZE(root->salt, VARHDRSZ + SALT_SIZE);
	if (!pg_strong_random(VARDATA(root->salt), SALT_SIZE))
		elog(ERROR, "could not generate random salt");

	root->passwords = palloc(VARHDRSZ);
	SET_VARSIZE(root->passwords, VARHDRSZ);
	(void) passwords_adopt(root);
}

static bool
is_valid_password(const char *password)
{
	for (const char *c = password; *c != '\0'; c++)
	{
		if (*c <= ' ' || *c > '~' || *c == ';' || *c == '/')
			return false;
	}
	return strlen(password) <= TI_PASSWORD_LENGTH;
}

PG_FUNCTION_INFO_V1(turboimage_set_password);

/* set_password(base, class, password).  Opens keep the class that they have. */
Datum
turboimage_set_password(PG_FUNCTION_ARGS)
{
	Base *base = outline_owned(required_text(fcinfo, 0, "base"));
	int user_class = DatumGetInt32(required_argument(fcinfo, 1, "class"));
	const char *password = PG_ARGISNULL(2) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(2));

	PreventCommandIfReadOnly("set_password()");
	if (user_class < 1 || user_class >= TI_CREATOR_CLASS)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("user class %d cannot have a password", user_class),
				errdetail("Passwords belong to classes 1 to %d.", TI_CREATOR_CLASS - 1));
	if (!is_valid_password(password))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("invalid password"),
				errdetail("A password has at most %d printable ASCII characters, and no blank, "
						  "semicolon or slash.",
						  TI_PASSWORD_LENGTH));

	outline_read(base, ShareRowExclusiveLock);
	passwords_check(base);
	replace_password(&base->root, user_class, password);
	root_write(base->oid, &base->root);
	PG_RETURN_VOID();
}
