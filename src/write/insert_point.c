/*
 * insert_point.c
 *	  Keeping lone points out of a forest of shapes.
 *
 * Either form of a point is right in any forest, so it does no harm if another writer
 * changes the forest's summary after we have read it.
 */
#include "postgres.h"

#include "write/insert_point.h"

/* The flags of the row's SRID tuple, which is added if there is none. */
static int
forest_flags(PmrWriter *writer, const PmrRow *row)
{
	PmrSummary bare = {.srid = row->summary.srid, .level = row->summary.level};
	PmrWriteLink link;
	PmrSummary stored;

	pmr_prepare_space(writer->index);
	link = pmr_writer_find_tree(writer, &bare, PMR_SRID_EDGES);
	stored = pmr_summary_of(pmr_writer_lock_inner(writer, &link.inner, BUFFER_LOCK_SHARE));
	pmr_writer_switch_page(writer, InvalidBuffer);

	/* This spares the insertion from looking for the forest again. */
	pmr_summary_widen(&writer->summary, &stored);
	return stored.flags;
}

void
pmr_fit_point_to_forest(PmrWriter *writer, PmrRow *row)
{
	if (!(row->summary.flags & PMR_HAS_LONE_POINTS) ||
		(writer->summary.srid == row->summary.srid &&
		 (writer->summary.flags & PMR_HAS_LONE_POINTS)))
		return;
	if ((forest_flags(writer, row) & (PMR_HAS_SHAPES | PMR_HAS_LONE_POINTS)) == PMR_HAS_SHAPES)
		pmr_box_lone_point(&row->summary, &row->single, &row->edges);
}
