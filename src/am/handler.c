/*
 * handler.c
 *	  What PostgreSQL asks of the access method, and SP-GiST of its operator class.
 */
#include "postgres.h"

#include "access/spgist.h"
#include "catalog/pg_type.h"
#include "commands/vacuum.h"
#include "utils/lsyscache.h"

#include "am/am.h"
#include "storage/columns.h"

static bool
property(Oid index, int attno, IndexAMProperty which, const char *name, bool *result, bool *isnull)
{
	if (attno == 0 || which != AMPROP_DISTANCE_ORDERABLE)
		return false;
	*result = !pmr_is_key_column(get_opclass_input_type(get_index_column_opclass(index, attno)));
	return true;
}

PG_FUNCTION_INFO_V1(pmr_handler);
Datum
pmr_handler(PG_FUNCTION_ARGS)
{
	IndexAmRoutine *am = makeNode(IndexAmRoutine);

	am->amstrategies = PMR_STRATEGIES;
	am->amsupport = SPGIST_CONFIG_PROC;
	am->amcanorderbyop = true;
	am->amcanmulticol = true;
	am->amoptionalkey = true;
	am->amsearchnulls = true;
	am->amclusterable = true;
	am->amparallelvacuumoptions =
		VACUUM_OPTION_PARALLEL_BULKDEL | VACUUM_OPTION_PARALLEL_COND_CLEANUP;

	am->ambuild = pmr_am_build;
	am->ambuildempty = pmr_am_build_empty;
	am->ambuildphasename = pmr_am_build_phase_name;
	am->aminsert = pmr_am_insert;
	am->ambulkdelete = pmr_am_bulk_delete;
	am->amvacuumcleanup = pmr_am_vacuum_cleanup;
	am->amcostestimate = pmr_am_cost_estimate;
	am->amoptions = pmr_am_options;
	am->amproperty = property;
	am->amvalidate = pmr_am_validate;
	am->ambeginscan = pmr_am_begin_scan;
	am->amrescan = pmr_am_rescan;
	am->amgettuple = pmr_am_get_tuple;
	am->amgetbitmap = pmr_am_get_bitmap;
	am->amendscan = pmr_am_end_scan;
	PG_RETURN_POINTER(am);
}

/* SP-GiST's VACUUM calls this on opening the index, but never looks inside a tuple. */
PG_FUNCTION_INFO_V1(pmr_spgist_config);
Datum
pmr_spgist_config(PG_FUNCTION_ARGS)
{
	spgConfigOut *config = (spgConfigOut *) PG_GETARG_POINTER(1);

	config->prefixType = VOIDOID;
	config->labelType = VOIDOID;
	config->leafType = ((spgConfigIn *) PG_GETARG_POINTER(0))->attType;
	PG_RETURN_VOID();
}
