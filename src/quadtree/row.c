/*
 * row.c
 *	  From a geometry to its entries.
 */
#include "postgres.h"

#include "postgis/shape_read.h"
#include "quadtree/grid.h"
#include "quadtree/row.h"

void
pmr_row_init(PmrRow *row)
{
	pmr_entries_init(&row->single);
	pmr_entries_init(&row->edges);
	pmr_shape_init(&row->shape);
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
	*flags = shape->degenerate ? PMR_ENTRY_DEGENERATE : 0;
	return PMR_SRID_BOXES;
}

void
pmr_row_read(PmrRow *row, ItemPointer tid, Datum geometry, bool isnull)
{
	PmrShape *shape = &row->shape;
	PmrBox box;
	int flags;
	int level;

	pmr_entries_clear(&row->single);
	pmr_entries_clear(&row->edges);
	row->summary = (PmrSummary){.level = PMR_MIN_LEVEL};
	row->link = PMR_NULL_ROWS;
	if (!isnull)
	{
		pmr_shape_read(shape, geometry);
		row->summary.srid = shape->srid;
		row->link = classify(shape, &box, &flags);
	}
	if (row->link != PMR_SRID_BOXES)
	{
		pmr_entries_add_row(&row->single, tid);
		return;
	}

	pmr_entries_add_box(&row->single, tid, &box, flags);
	for (int i = 0; i < shape->ncomponents; i++)
		pmr_entries_add_component(&row->edges, tid, shape, &shape->components[i], flags);
	if (frexp(pmr_box_magnitude(&shape->box), &level) != 0)
		row->summary.level = level;
	row->summary.flags = shape->npolygons > 0 ? PMR_HAS_POLYGONS : 0;
}
