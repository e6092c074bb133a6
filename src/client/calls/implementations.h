/*
 * implementations.h
 *	  This library's own implementation of each intrinsic.
 *
 * entry.c has the public names, and calls these unless DUALMODE is on.
 */
#ifndef IMPLEMENTATIONS_H
#define IMPLEMENTATIONS_H

extern int own_dbopen(void *base, const void *password, const void *mode, void *status);
extern int own_dbclose(void *base, const void *dset, const void *mode, void *status);
extern int own_dbinfo(const void *base, const void *qualifier, const void *mode, void *status,
					  void *buffer);
extern int own_dbcontrol(const void *base, void *qualifier, const void *mode, void *status);
extern int own_dbfind(const void *base, const void *dset, const void *mode, void *status,
					  const void *item, const void *argument);
extern int own_dbget(const void *base, const void *dset, const void *mode, void *status,
					 const void *list, void *buffer, const void *argument);
extern int own_dbput(const void *base, const void *dset, const void *mode, void *status,
					 const void *list, const void *buffer);
extern int own_dbupdate(const void *base, const void *dset, const void *mode, void *status,
						const void *list, const void *buffer);
extern int own_dbdelete(const void *base, const void *dset, const void *mode, void *status);
extern int own_dblock(const void *base, const void *qualifier, const void *mode, void *status);
extern int own_dbunlock(const void *base, const void *dset, const void *mode, void *status);
extern int own_dbbegin(void *base, const void *text, const void *mode, void *status,
					   const void *textlen);
extern int own_dbend(const void *base, const void *text, const void *mode, void *status,
					 const void *textlen);
extern int own_dbmemo(const void *base, const void *text, const void *mode, void *status,
					  const void *textlen);
extern int own_dbxbegin(void *base, const void *text, const void *mode, void *status,
						const void *textlen);
extern int own_dbxend(const void *base, const void *text, const void *mode, void *status,
					  const void *textlen);
extern int own_dbxundo(const void *base, const void *text, const void *mode, void *status,
					   const void *textlen);
extern int own_dberror(const void *status, void *buffer, void *length);
extern int own_dbcall(const void *status, void *buffer, void *length);
extern int own_dbexplain(const void *status);

#endif
