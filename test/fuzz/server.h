/*
 * server.h
 *	  As much of a server as the parsers need, for fuzzing them without one.
 */
#ifndef PMR_FUZZ_SERVER_H
#define PMR_FUZZ_SERVER_H

#include <setjmp.h>

/* Where ereport(ERROR) goes. */
extern jmp_buf server_error;

extern void server_free_all(void);

#endif
