/*
 * passwords.h
 *	  The salt and the hashed passwords in _root.
 */
#ifndef PASSWORDS_H
#define PASSWORDS_H

#include "server/catalog/base.h"

/* Gives a new root its salt, and the passwords that its parsed schema has. */
extern void passwords_create(Root *root);

/* Sets those that the root's parsed schema has.  Returns the classes that had another, or none. */
extern TiClasses passwords_adopt(Root *root);

/* Raises an error if they are malformed. */
extern void passwords_check(const Base *base);

/* The class that a password gives the current user. */
extern int password_class(const Base *base, const char *password);

/* Bit c tells whether class c has a password. */
extern TiClasses password_classes(const Base *base);

#endif
