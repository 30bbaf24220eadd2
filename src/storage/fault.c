/*
 * fault.c
 *	  Finding a test module's hook.
 */
#include "postgres.h"

#include "fmgr.h"

#include "storage/fault.h"

PmrFaultHook *pmr_fault_hook;

void
pmr_find_fault_hook(void)
{
	pmr_fault_hook = (PmrFaultHook *) find_rendezvous_variable("pmr_fault_hook");
}
