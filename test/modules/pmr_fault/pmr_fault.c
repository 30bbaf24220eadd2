/*
 * pmr_fault.c
 *	  Test-only module that makes something go wrong at pmr's fault points.
 *
 * It is driven by settings, so that pgbench clients can be given them through
 * PGOPTIONS:
 *
 *	pmr_fault.point		the point to act at; empty means all of them
 *	pmr_fault.skip		how many hits to let pass first
 *	pmr_fault.action	what to do; setting it starts the count afresh
 *	pmr_fault.max_file_size	makes this backend's writes past that size fail
 */
#include "postgres.h"

#include <limits.h>
#include <signal.h>
#include <sys/resource.h>

#include "access/xlog.h"
#include "common/pg_prng.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "utils/fmgrprotos.h"
#include "utils/guc.h"

PG_MODULE_MAGIC;

/* A paused backend goes on once it can share this advisory lock. */
#define PAUSE_LOCK 1

#define MAX_JITTER_USEC 2000

typedef void (*FaultHook)(const char *point);

typedef enum FaultAction
{
	FAULT_NONE,
	FAULT_KILL,
	FAULT_ERROR,
	FAULT_DISK_FULL,
	FAULT_PAUSE,
	FAULT_JITTER
} FaultAction;

static const struct config_enum_entry action_names[] = {
	{"none", FAULT_NONE, false},
	{"kill", FAULT_KILL, false},
	{"error", FAULT_ERROR, false},
	{"disk_full", FAULT_DISK_FULL, false},
	{"pause", FAULT_PAUSE, false},
	{"jitter", FAULT_JITTER, false},
	{NULL, 0, false},
};

static char *fault_point;
static int fault_action;
static int fault_skip;
static int max_file_kb;
static int64 hits;

void _PG_init(void); /* NOLINT(bugprone-reserved-identifier) */

static void
at_fault_point(const char *point)
{
	if (fault_point[0] != '\0' && strcmp(fault_point, point) != 0)
		return;

	/* Jitter recurs, to widen the windows in which races happen; the rest strike once. */
	if (fault_action == FAULT_JITTER)
	{
		if (hits++ % (fault_skip + 1) == 0)
			pg_usleep((long) pg_prng_uint64_range(&pg_global_prng_state, 0, MAX_JITTER_USEC));
		return;
	}
	if (hits++ != fault_skip)
		return;

	switch (fault_action)
	{
		case FAULT_KILL:
			/* Recovery must see the half-done work, not an earlier state. */
			XLogFlush(XactLastRecEnd);
			ereport(LOG, errmsg("killed at fault point \"%s\"", point));
			(void) raise(SIGKILL);
			break;
		case FAULT_ERROR:
			ereport(ERROR, errmsg("failed at fault point \"%s\"", point));
			break;
		case FAULT_DISK_FULL:
			errno = ENOSPC;
			ereport(ERROR, errcode_for_file_access(),
					errmsg("failed at fault point \"%s\": %m", point));
			break;
		case FAULT_PAUSE:
			DirectFunctionCall1(pg_advisory_lock_shared_int8, Int64GetDatum(PAUSE_LOCK));
			DirectFunctionCall1(pg_advisory_unlock_shared_int8, Int64GetDatum(PAUSE_LOCK));
			break;
		default:
			break;
	}
}

static void
assign_action(int action, void *extra)
{
	hits = 0;
}

/* The kernel then refuses to extend a file, wherever pmr asks, as on a full disk. */
static void
assign_max_file_size(int kb, void *extra)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_FSIZE, &limit) != 0)
		return;
	limit.rlim_cur = kb > 0 ? (rlim_t) kb * 1024 : limit.rlim_max;
	(void) signal(SIGXFSZ, SIG_IGN);
	(void) setrlimit(RLIMIT_FSIZE, &limit);
}

void
_PG_init(void)
{
	DefineCustomStringVariable("pmr_fault.point", "Fault point to act at.", NULL, &fault_point, "",
							   PGC_SUSET, 0, NULL, NULL, NULL);
	DefineCustomIntVariable("pmr_fault.skip", "Hits to let pass.", NULL, &fault_skip, 0, 0,
							INT_MAX - 1, PGC_SUSET, 0, NULL, NULL, NULL);
	DefineCustomEnumVariable("pmr_fault.action", "What to do there.", NULL, &fault_action,
							 FAULT_NONE, action_names, PGC_SUSET, 0, NULL, assign_action, NULL);
	DefineCustomIntVariable("pmr_fault.max_file_size", "Size past which writes fail.", NULL,
							&max_file_kb, 0, 0, INT_MAX, PGC_SUSET, GUC_UNIT_KB, NULL,
							assign_max_file_size, NULL);
	MarkGUCPrefixReserved("pmr_fault");

	*(FaultHook *) find_rendezvous_variable("pmr_fault_hook") = at_fault_point;
}
