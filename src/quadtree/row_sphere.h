/*
 * row_sphere.h
 *	  The entries that stand for a geography.
 *
 * They are ordinary entries of the plane, in the atlas of sphere/atlas.h:
 *
 *   - Its box is a square that stands for a cube in space, which holds PostGIS's box.
 *   - Each point is on its own face, and each line and ring on every face that it meets.
 *   - What a polygon has on one face is a polygon of its own, closed along the face's border.
 *
 * With the flag PMR_ENTRY_GEODETIC, an entry also carries the values that PostGIS computes
 * with: its box in space, or the degrees of its point or of its arcs' ends.  Two kinds lack
 * the flag: the runs along a border, which count only toward winding numbers, and the box
 * that a lone point is given by pmr_box_lone_point().
 *
 * An irregular figure is unplaced.
 */
#ifndef PMR_ROW_SPHERE_H
#define PMR_ROW_SPHERE_H

#include "postgis/geography.h"
#include "quadtree/entries.h"
#include "sphere/atlas.h"
#include "sphere/outline.h"

typedef struct PmrSphereRow
{
	PmrFigure figure;
	PmrGeographyBox box;
	PmrOutline outline;
} PmrSphereRow;

/* Adds the box of the row's figure, which is regular. */
extern void pmr_add_figure_box(PmrEntries *single, const PmrSphereRow *row, ItemPointer tid,
							   int flags);

/*
 * Estimates PostGIS's box for a row, from its entry in the tree of boxes or from its lone
 * point.  The true sides are within result->slack of those returned.
 */
static inline void
pmr_entry_geography_box(const PmrEntries *list, const PmrEntry *entry, PmrGeographyBox *result)
{
	if (entry->kind == PMR_ENTRY_BOX && (entry->flags & PMR_ENTRY_GEODETIC))
	{
		PmrGeodeticBox stored;

		memcpy(&stored, pmr_entry_degrees(list, entry), sizeof(stored));
		for (int i = 0; i < PMR_AXES; i++)
		{
			result->box.min.c[i] = stored.min[i];
			result->box.max.c[i] = stored.max[i];
		}
		result->slack = stored.slack;
	}
	else
	{
		PmrBox square = pmr_entry_box(list, entry);
		PmrCap cube = pmr_square_cube(&square);

		if (entry->kind == PMR_ENTRY_POINT)
			cube.chord = PMR_BOX_ROUNDING;
		result->box = pmr_cube_around(cube.centre, cube.chord);
		result->slack = 2 * cube.chord;
	}
}

/* Adds the q-edges of the row's figure, which is regular, with each group together. */
extern void pmr_add_figure_entries(PmrEntries *edges, PmrSphereRow *row, ItemPointer tid,
								   int flags);

#endif
