/*
 * image3k.h
 *	  turboimage's intrinsics, for programs written for Eloquence's image3k library.
 *
 * Build with "pkg-config --cflags --libs turboimage-image3k".  The calls are those of turboimage.h,
 * and the manual's page on Eloquence says how this library's defaults differ.
 */
#ifndef TURBOIMAGE_IMAGE3K_H
#define TURBOIMAGE_IMAGE3K_H

#include <turboimage.h>

#ifdef __cplusplus
extern "C"
{
#endif

	/* Names the user of the process's later DBOPENs.  An empty name stands for none. */
	extern int DBLOGON(const void *user, const void *password, void *status);
	extern int dblogon(const void *user, const void *password, void *status);
	extern int dblogon_(const void *user, const void *password, void *status);

	/* Always gives -31.  The turboimage command creates, erases and purges bases. */
	extern int DBMAINT(void *base, const void *password, const void *mode, void *status);
	extern int dbmaint(void *base, const void *password, const void *mode, void *status);
	extern int dbmaint_(void *base, const void *password, const void *mode, void *status);

#ifdef __cplusplus
}
#endif

#endif
