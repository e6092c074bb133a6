/*
 * wire_socket.h
 *	  What a backend does with its socket for the library's sake.
 */
#ifndef WIRE_SOCKET_H
#define WIRE_SOCKET_H

/* From _PG_init(). */
extern void wire_socket_init(void);

/* At the library's DBOPEN: sets default keepalives, and notes whether the library wants polling. */
extern void wire_socket_configure(bool wants_polling);

/*
 * At each request.  Once the reply has been sent, gives up the request's snapshot and polls for the
 * next; see core/wire/polling.h.
 */
extern void wire_socket_expect_request(void);

#endif
