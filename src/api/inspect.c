/*
 * inspect.c
 *	  Looking inside an index: pmr_stats, pmr_blocks, pmr_check and the counters.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xlog.h"
#include "catalog/index.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "am/am.h"
#include "am/owner.h"
#include "check/check.h"
#include "check/stats.h"
#include "compat.h"
#include "geom/counters.h"
#include "postgis/serialized.h"
#include "sphere/atlas.h"
#include "storage/walk.h"

typedef struct Opened
{
	Relation table;
	Relation index;
} Opened;

typedef struct BlockLister
{
	PmrVisitor visitor;
	ReturnSetInfo *result;
	PmrHeader header;
	bool on_sphere;
	StringInfoData outline;
} BlockLister;

static void not_our_index(Oid relation) pg_attribute_noreturn();

static void
not_our_index(Oid relation)
{
	const char *name = get_rel_name(relation);

	ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
			errmsg("\"%s\" is not a pmr index", name ? name : psprintf("%u", relation)),
			errhint("Name an index made with USING pmr; of a partitioned table, one partition's."));
}

/* Rights are checked before the lock is taken, so that others cannot hold up the table. */
static Opened
open_index(Oid oid, LOCKMODE table_lock)
{
	Oid table = IndexGetRelation(oid, true);
	Opened opened;

	if (!OidIsValid(table))
		not_our_index(oid);
	if (!pmr_owns_relation(table))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be owner of table %s", get_rel_name(table)),
				errdetail("An index reveals where the table's rows lie."),
				errhint("Connect as the table's owner, or as a member of that role."));
	opened.table = table_open(table, table_lock);
	opened.index = index_open(oid, AccessShareLock);

	if (opened.index->rd_rel->relkind != RELKIND_INDEX ||
		opened.index->rd_indam->ambuild != pmr_am_build ||
		opened.index->rd_index->indrelid != table)
		not_our_index(oid);
	if (RELATION_IS_OTHER_TEMP(opened.index) ||
		(!RelationIsPermanent(opened.index) && RecoveryInProgress()))
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("cannot read index \"%s\" from here", RelationGetRelationName(opened.index)),
			errhint(
				"Read a temporary index in its own session, and an unlogged one on the primary."));
	if (!opened.index->rd_index->indisvalid)
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("index \"%s\" is not valid", RelationGetRelationName(opened.index)),
				errhint("Wait for its build to end, or REINDEX it."));
	return opened;
}

static void
close_index(Opened opened, LOCKMODE table_lock)
{
	index_close(opened.index, AccessShareLock);
	table_close(opened.table, table_lock);
}

/* A row with no NULLs. */
static Datum
make_row(FunctionCallInfo fcinfo, Datum *values)
{
	TupleDesc descriptor;

	if (get_call_result_type(fcinfo, NULL, &descriptor) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	return HeapTupleGetDatum(
		heap_form_tuple(BlessTupleDesc(descriptor), values, palloc0(descriptor->natts)));
}

PG_FUNCTION_INFO_V1(pmr_stats);
Datum
pmr_stats(PG_FUNCTION_ARGS)
{
	Opened opened = open_index(PG_GETARG_OID(0), AccessShareLock);
	PmrStats stats = pmr_gather_stats(opened.index);
	Datum values[] = {Int32GetDatum(pmr_index_version(opened.index)),
					  Int32GetDatum(stats.threshold),
					  Int64GetDatum(stats.rows),
					  Int64GetDatum(stats.q_edges),
					  Int64GetDatum(stats.blocks),
					  Int64GetDatum(stats.empty_blocks),
					  Int32GetDatum(stats.depth),
					  Int64GetDatum(stats.max_q_edges),
					  Int64GetDatum(RelationGetNumberOfBlocks(opened.index))};

	close_index(opened, AccessShareLock);
	return make_row(fcinfo, values);
}

/*
 * Returns false if the block is off the faces.  One that takes in several, as only the blocks
 * of a very small index do, is a multipolygon.
 */
static bool
write_on_sphere(StringInfo out, const PmrBox *box)
{
	PmrPoint rings[PMR_FACES][5];
	int count = 0;

	for (int face = 0; face < PMR_FACES; face++)
		count += pmr_area_corners(face, box, rings[count]);
	if (count > 1)
		pmr_write_member(out, PMR_TYPE_MULTIPOLYGON, count);
	for (int i = 0; i < count; i++)
		pmr_write_simple(out, PMR_TYPE_POLYGON, rings[i], lengthof(rings[i]));
	return count > 0;
}

static void
list_block(PmrVisitor *visitor, const PmrBlock *block, int depth, int64 q_edges)
{
	BlockLister *lister = (BlockLister *) visitor;
	PmrBox box = pmr_block_box(block);
	PmrPoint ring[5];
	Datum values[3] = {0, Int32GetDatum(depth), Int64GetDatum(q_edges)};
	bool nulls[3] = {false};

	pmr_box_outline(&box, ring);
	pmr_write_header(&lister->outline, &lister->header);
	if (!lister->on_sphere)
		pmr_write_simple(&lister->outline, PMR_TYPE_POLYGON, ring, lengthof(ring));
	else if (!write_on_sphere(&lister->outline, &box))
		return;
	values[0] = pmr_write_end(&lister->outline);
	tuplestore_putvalues(lister->result->setResult, lister->result->setDesc, values, nulls);
}

PG_FUNCTION_INFO_V1(pmr_blocks);
Datum
pmr_blocks(PG_FUNCTION_ARGS)
{
	Opened opened = open_index(PG_GETARG_OID(0), AccessShareLock);
	PmrReadState read;
	BlockLister lister = {{&read, NULL, NULL, list_block}, (ReturnSetInfo *) fcinfo->resultinfo};

	InitMaterializedSRF(fcinfo, 0);
	initStringInfo(&lister.outline);
	lister.on_sphere = pmr_index_space(opened.index) == PMR_SPACE_SPHERE;
	pmr_read_begin(&read, opened.index, NULL, 0);
	pmr_read_roots(&read);
	for (int i = 0; i < read.nforests; i++)
	{
		lister.header.srid = read.forests[i].summary.srid;
		pmr_walk(&lister.visitor, pmr_tree_link(&read.forests[i], PMR_SRID_EDGES));
	}
	pmr_read_end(&read);
	close_index(opened, AccessShareLock);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(pmr_check);
Datum
pmr_check(PG_FUNCTION_ARGS)
{
	LOCKMODE lock = RecoveryInProgress() ? AccessShareLock : ShareUpdateExclusiveLock;
	Opened opened = open_index(PG_GETARG_OID(0), lock);
	PmrCaller caller = pmr_become_owner(opened.table);

	pmr_check_pages(opened.index);
	pmr_check_entries(opened.table, opened.index, PG_GETARG_BOOL(1));
	pmr_restore_caller(caller);

	close_index(opened, lock);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(pmr_counters);
Datum
pmr_counters(PG_FUNCTION_ARGS)
{
	Datum values[] = {
		Int64GetDatum(pmr_work.blocks_visited),		Int64GetDatum(pmr_work.segment_tests),
		Int64GetDatum(pmr_work.duplicates_skipped), Int64GetDatum(pmr_work.box_rejects),
		Int64GetDatum(pmr_work.zero_object_hits),	Int64GetDatum(pmr_work.one_object_hits),
		Int64GetDatum(pmr_work.mindist_calls)};

	return make_row(fcinfo, values);
}

PG_FUNCTION_INFO_V1(pmr_reset_counters);
Datum
pmr_reset_counters(PG_FUNCTION_ARGS)
{
	pmr_work = (PmrCounters){0};
	PG_RETURN_VOID();
}
