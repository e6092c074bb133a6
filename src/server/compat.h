/*
 * compat.h
 *	  The one place for differences between PostgreSQL's major versions.
 */
#ifndef COMPAT_H
#define COMPAT_H

#if PG_VERSION_NUM < 150000 || PG_VERSION_NUM >= 160000
#error "turboimage has been built and tested on PostgreSQL 15 only"
#endif

#endif
