/*
 * row.c
 *	  From a geometry to its entries.
 */
#include "postgres.h"

#include "postgis/shape_read.h"
#include "quadtree/grid.h"
#include "quadtree/row.h"
#include "sphere/atlas.h"

void
pmr_row_init(PmrRow *row, PmrSpace space)
{
	pmr_entries_init(&row->single);
	pmr_entries_init(&row->edges);
	pmr_shape_init(&row->shape);
	row->sphere = NULL;
	if (space == PMR_SPACE_SPHERE)
	{
		row->sphere = palloc(sizeof(PmrSphereRow));
		pmr_figure_init(&row->sphere->figure);
		pmr_outline_init(&row->sphere->outline);
	}
}

/* The flags for the entries of a shape that needs no stand-in. */
static int
regular_entry_flags(const PmrShape *shape)
{
	if (shape->degenerate)
		return PMR_ENTRY_DEGENERATE;
	if (shape->is_collection)
		return 0;
	if (shape->is_point && pmr_shape_box_is_exact(shape))
		return PMR_ENTRY_UNIFORM | PMR_ENTRY_ONE_PART | PMR_ENTRY_LONE_POINT;
	return PMR_ENTRY_UNIFORM |
		   (shape->ncomponents == 1 || shape->npolygons == 1 ? PMR_ENTRY_ONE_PART : 0);
}

/*
 * Chooses the link of the SRID tuple that the row belongs under.  For PMR_SRID_BOXES, also
 * sets the row's box and its entries' flags.  A shape that only PostGIS can measure is
 * replaced by a stand-in: a rectangle around it.
 */
static int
classify(PmrShape *shape, PmrBox *box, int *flags)
{
	if (shape->class == PMR_SHAPE_EMPTY)
		return PMR_SRID_EMPTY;
	if (!pmr_shape_float4_box(shape, box))
		return PMR_SRID_UNPLACED;
	if (shape->class == PMR_SHAPE_CURVED || shape->invalid)
	{
		*flags = PMR_ENTRY_STAND_IN;
		return pmr_shape_stand_in(shape) ? PMR_SRID_BOXES : PMR_SRID_UNPLACED;
	}
	*flags = regular_entry_flags(shape);
	return PMR_SRID_BOXES;
}

/* Does the work of pmr_row_read() for a geography that is not NULL.  The row's lists are empty. */
static void
read_geography(PmrRow *row, ItemPointer tid, Datum geography)
{
	PmrFigure *figure = &row->sphere->figure;
	PmrGeographyBox *box = &row->sphere->box;
	int flags;

	pmr_figure_read(figure, geography, box);
	row->summary.srid = figure->srid;
	if (figure->class != PMR_SHAPE_REGULAR)
	{
		row->link = box->is_empty ? PMR_SRID_EMPTY : PMR_SRID_UNPLACED;
		pmr_entries_add_row(&row->single, tid);
		return;
	}

	flags = figure->degenerate ? PMR_ENTRY_DEGENERATE : 0;
	if (figure->is_point && !figure->degenerate && !box->is_present)
		flags = PMR_ENTRY_LONE_POINT;
	else
		pmr_add_figure_box(&row->single, row->sphere, tid, flags);
	pmr_add_figure_entries(&row->edges, row->sphere, tid, flags);
	row->link = PMR_SRID_BOXES;
	row->summary.level = PMR_ATLAS_LEVEL;
	row->summary.flags =
		pmr_summary_flags_for(flags) | (figure->npolygons > 0 ? PMR_HAS_POLYGONS : 0);
}

void
pmr_row_read(PmrRow *row, ItemPointer tid, Datum geometry, bool isnull, int version)
{
	PmrShape *shape = &row->shape;
	PmrBox box;
	int flags;
	int level;
	bool inexact = false;

	pmr_entries_clear(&row->single);
	pmr_entries_clear(&row->edges);
	row->summary = (PmrSummary){.level = PMR_MIN_LEVEL};
	row->link = PMR_NULL_ROWS;
	if (row->sphere != NULL && !isnull)
	{
		read_geography(row, tid, geometry);
		return;
	}
	if (!isnull)
	{
		pmr_shape_read(shape, geometry);
		row->summary.srid = shape->srid;
		inexact = shape->class == PMR_SHAPE_REGULAR && !pmr_shape_box_is_exact(shape);
		row->link = classify(shape, &box, &flags);
	}
	if (row->link != PMR_SRID_BOXES)
	{
		pmr_entries_add_row(&row->single, tid);
		return;
	}

	row->summary.flags = pmr_summary_flags_for(flags) |
						 (shape->npolygons > 0 ? PMR_HAS_POLYGONS : 0) |
						 (inexact ? PMR_HAS_INEXACT_BOXES : 0);
	if (version == 1)
	{
		flags &= PMR_FORMAT_1_ENTRY_FLAGS;
		row->summary.flags &= PMR_FORMAT_1_SRID_FLAGS;
	}
	if (!(flags & PMR_ENTRY_LONE_POINT))
		pmr_entries_add_box(&row->single, tid, &box, flags);
	for (int i = 0; i < shape->ncomponents; i++)
		pmr_entries_add_component(&row->edges, tid, shape, &shape->components[i], flags);
	if (frexp(pmr_box_magnitude(&shape->box), &level) != 0)
		row->summary.level = level;
}

void
pmr_box_lone_point(PmrSummary *summary, PmrEntries *single, PmrEntries *edges)
{
	PmrEntry *point = &edges->items[0];
	PmrBox exact = pmr_entry_box(edges, point);
	PmrBox box = pmr_box_to_float4(&exact);

	Assert(single->count == 0 && edges->count == 1 && pmr_is_lone_point(point));
	point->flags &= ~PMR_ENTRY_LONE_POINT;
	pmr_entries_add_box(single, &point->row, &box, point->flags & ~PMR_ENTRY_GEODETIC);
	summary->flags = pmr_summary_flags_for(point->flags);
}
