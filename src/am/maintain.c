/*
 * maintain.c
 *	  Keeping an index in step with its table: INSERT and VACUUM.
 */
#include "postgres.h"

#include "storage/bufmgr.h"

#include "am/am.h"
#include "storage/columns.h"
#include "write/insert.h"
#include "write/insert_point.h"
#include "write/vacuum.h"

/* Kept for the length of a statement. */
typedef struct Inserter
{
	PmrWriter *writer;
	PmrColumns *columns;
	PmrRow row;
} Inserter;

bool
pmr_am_insert(Relation index, Datum *values, bool *isnull, ItemPointer tid, Relation heap,
			  IndexUniqueCheck check, bool unchanged, IndexInfo *info)
{
	Inserter *inserter = info->ii_AmCache;
	int fillfactor = pmr_index_options(index).fillfactor;
	PmrRow *row;
	int spatial;

	if (inserter == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(info->ii_Context);

		inserter = palloc(sizeof(Inserter));
		inserter->writer = pmr_writer_create();
		inserter->columns = pmr_columns_create(index);
		pmr_writer_use(inserter->writer, index, fillfactor);
		pmr_row_init(&inserter->row, inserter->writer->space);
		info->ii_AmCache = inserter;
		MemoryContextSwitchTo(caller);
	}
	row = &inserter->row;
	spatial = inserter->columns->spatial;
	pmr_writer_use(inserter->writer, index, fillfactor);
	pmr_row_read(row, tid, values[spatial], isnull[spatial], inserter->writer->version);
	pmr_fit_point_to_forest(inserter->writer, row);
	if (pmr_has_key_columns(index))
		pmr_set_row_key(&row->single, &row->edges,
						pmr_row_key_hash(inserter->columns, values, isnull));
	pmr_insert(inserter->writer, &row->summary, row->link, &row->single, &row->edges);
	return false;
}

IndexBulkDeleteResult *
pmr_am_bulk_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
				   IndexBulkDeleteCallback is_dead, void *arg)
{
	return pmr_sweep(info, stats, is_dead, arg);
}

IndexBulkDeleteResult *
pmr_am_vacuum_cleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	PmrSurvey *survey;

	if (info->analyze_only)
		return stats;
	if (stats == NULL)
		stats = pmr_sweep(info, NULL, NULL, NULL);

	/* Reclaiming comes first, so that merged chains can go into the space. */
	survey = pmr_survey_create(info->index);
	pmr_reclaim(info, survey);

	/* Without a survey, merging walks the whole tree, which is worth it only after deletions. */
	if (pmr_survey_finish(survey, info->strategy) || stats->tuples_removed > 0)
		pmr_merge(info->index, survey);
	pmr_survey_free(survey);

	/* SP-GiST has counted entries, but the planner expects a number of rows. */
	stats->num_index_tuples = Max(info->num_heap_tuples, 0);
	stats->estimated_count = info->estimated_count;
	stats->num_pages = RelationGetNumberOfBlocks(info->index);
	return stats;
}
