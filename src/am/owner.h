/*
 * owner.h
 *	  Running an index's expressions and predicate outside a build.
 *
 * They are the table's owner's code, so they must not run with the rights of whoever calls us.
 * As in a build, they run as the owner, and any setting that they change is put back.  After an
 * error, the transaction's abort does the restoring.
 */
#ifndef PMR_OWNER_H
#define PMR_OWNER_H

#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/rel.h"

#include "compat.h"

typedef struct PmrCaller
{
	Oid user;
	int security;
	int settings;
} PmrCaller;

static inline PmrCaller
pmr_become_owner(Relation table)
{
	PmrCaller caller = {.settings = NewGUCNestLevel()};

	GetUserIdAndSecContext(&caller.user, &caller.security);
	SetUserIdAndSecContext(table->rd_rel->relowner,
						   caller.security | SECURITY_RESTRICTED_OPERATION);
	pmr_restrict_search_path();
	return caller;
}

static inline void
pmr_restore_caller(PmrCaller caller)
{
	AtEOXact_GUC(false, caller.settings);
	SetUserIdAndSecContext(caller.user, caller.security);
}

#endif
