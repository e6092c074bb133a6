/*
 * listing.h
 *	  The lines and pages of what FORM, LIST and REPORT print, and where they go.
 *
 * A line is built by placing fields in it.  Columns count characters, from 1.
 */
#ifndef QUERY_LISTING_H
#define QUERY_LISTING_H

#include "cli/query/scratch.h"

#define MAX_COLUMN 1000
#define PAGE_LINES 60

/* What goes before and after a line, while there are pages. */
typedef struct Spacing
{
	int before;
	int after;
	bool skip_before;
	bool skip_after;
} Spacing;

typedef struct PageOptions
{
	int lines; /* of a page; 0 is endless */
	bool no_pages;
	bool printer;
	bool pause;
} PageOptions;

/* OUTPUT=LP */
extern bool output_is_printer;

extern PageOptions default_page_options(void);

/* "head", which may be NULL, prints the first lines of each page. */
extern void listing_begin(PageOptions options, void (*head)(void *context), void *context);
extern void listing_end(void);

/* Prints the headers if no line has yet made them print. */
extern void listing_head_once(void);

extern int listing_page(void);

/* The columns of the device's line. */
extern int listing_width(void);

/* Makes room for a line, and begins it.  This may call "head". */
extern void line_begin(Spacing spacing);

/* Puts text in the "width" columns that end at "last", flush left.  The rest of it is dropped. */
extern void line_place(const char *text, int width, int last);

extern void line_end(void);

/* A whole line, without spacing. */
extern void listing_print(const char *format, ...) PRINTF_LIKE(1);

extern int character_count(const char *text);

/* Shows a value's control characters as "?", so that data cannot command a terminal or printer. */
extern const char *printable(const char *value);

#endif
