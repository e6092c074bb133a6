/*
 * commands.h
 *	  QUERY's commands.  Each is given the text that follows its name, and any "=".
 */
#ifndef QUERY_COMMANDS_H
#define QUERY_COMMANDS_H

#include "cli/query/scanner.h"

/* environment.c */
extern void query_assign(Scanner *scanner);
extern void query_close(Scanner *scanner);
extern void query_data_base(Scanner *scanner);
extern void query_data_sets(Scanner *scanner);
extern void query_dblist(Scanner *scanner);
extern void query_define(Scanner *scanner);
extern void query_mode(Scanner *scanner);
extern void query_multidb(Scanner *scanner);
extern void query_output(Scanner *scanner);
extern void query_password(Scanner *scanner);
extern void query_release(Scanner *scanner);
extern void query_setlocks(Scanner *scanner);
extern void query_transbegin(Scanner *scanner);
extern void query_transend(Scanner *scanner);
extern void query_transmemo(Scanner *scanner);
extern void query_xeq(Scanner *scanner);

/* procedure.c */
extern void query_display(Scanner *scanner);
extern void query_proc_file(Scanner *scanner);

/* The folder that PROC-FILE= chose, or NULL. */
extern const char *procedure_file(void);

/* If all that is left of a command is a procedure's name, goes on in that procedure's text. */
extern bool take_procedure(Scanner *scanner);

/* form.c */
extern void query_form(Scanner *scanner);

/* find.c */
extern void query_find(Scanner *scanner);
extern void query_subset(Scanner *scanner);
extern void query_undo(Scanner *scanner);

/* "#LIMIT=n;", or else NO_LIMIT. */
extern long take_limit(Scanner *scanner);

/* join.c */
extern void query_join(Scanner *scanner);
extern void query_multifind(Scanner *scanner);
extern void join_forget(void);

/* add.c, list.c, report_print.c and save.c */
extern void query_add(Scanner *scanner);
extern void query_list(Scanner *scanner);
extern void query_report(Scanner *scanner);
extern void query_save(Scanner *scanner);

/* change.c */
extern void query_delete(Scanner *scanner);
extern void query_replace(Scanner *scanner);
extern void query_update(Scanner *scanner);

#endif
