/*
 * pattern.h
 *	  The patterns of MATCHING, which are those of VPLUS.
 */
#ifndef QUERY_PATTERN_H
#define QUERY_PATTERN_H

/* One of PostgreSQL's regular expressions that matches the same texts, in scratch memory. */
extern const char *pattern_as_regex(const char *pattern);

#endif
