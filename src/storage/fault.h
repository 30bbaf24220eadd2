/*
 * fault.h
 *	  Named points where a test can make a backend fail, die or wait.
 *
 * Each lies between two steps of a longer change.  A test module sets the
 * rendezvous variable "pmr_fault_hook"; without one, nothing happens here.
 */
#ifndef PMR_FAULT_H
#define PMR_FAULT_H

typedef void (*PmrFaultHook)(const char *point);

extern PmrFaultHook *pmr_fault_hook;

extern void pmr_find_fault_hook(void);

#define PMR_FAULT_POINT(name) \
	do \
	{ \
		if (unlikely(*pmr_fault_hook != NULL)) \
			(*pmr_fault_hook)(name); \
	} while (0)

#endif
