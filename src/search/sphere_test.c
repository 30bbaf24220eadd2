/*
 * sphere_test.c
 *	  Caps and runs against a figure.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "search/sphere_test.h"
#include "sphere/arc_kernel.h"
#include "sphere/figure_search.h"

/* A square that keeps the sign, so that no squared chord is at or below a negative limit. */
static inline double
signed_square(double chord)
{
	return chord * fabs(chord);
}

/* For a point that is clear of the figure's arcs.  "otherwise" is the answer if it is outside. */
static inline PmrReach
locate(const PmrFigure *figure, PmrVector p, PmrReach otherwise)
{
	PmrVerdict inside = figure->npolygons > 0 ? pmr_figure_encloses(figure, p) : PMR_NO;

	return inside == PMR_NO ? otherwise : inside == PMR_YES ? PMR_REACH_INSIDE : PMR_REACH_MAYBE;
}

/*
 * Nothing in the cap is nearer or farther than its centre by more than its chord.  And if
 * the centre is more than that from every arc, the whole cap is on the centre's side of them.
 */
PmrReach
pmr_cap_within(const PmrSphereRadius *radius, PmrCap cap, double error)
{
	const PmrFigure *figure = radius->figure;
	double margin = cap.chord + error;
	double sure2 = signed_square(radius->chords.sure - margin);
	double limit2 = signed_square(radius->chords.limit + margin);
	double clear2 = margin * margin;
	double gap2 = figure->is_point ? pmr_chord2(figure->vectors[0], cap.centre)
								   : pmr_figure_gap2(figure, cap.centre,
													 sure2 >= 0 ? sure2 : clear2, 2 * limit2);

	if (gap2 <= sure2)
		return PMR_REACH_YES;
	if (gap2 <= clear2)
		return PMR_REACH_MAYBE;
	return locate(figure, cap.centre, gap2 <= limit2 ? PMR_REACH_MAYBE : PMR_REACH_NO);
}

/* Between two points PostGIS's error is far less than with an arc, and equal degrees give 0. */
PmrReach
pmr_point_within(const PmrSphereRadius *radius, PmrPoint p, PmrPoint degrees)
{
	const PmrFigure *figure = radius->figure;

	if (figure->is_point && pmr_same_point(degrees, figure->degrees[0]))
		return PMR_REACH_YES;
	return pmr_cap_within(radius, (PmrCap){.centre = pmr_from_atlas(p)},
						  figure->is_point ? PMR_LEAST_ERROR : PMR_POINT_ARC_ERROR);
}

/* The general error bound settles most runs.  For the rest, each arc has a tighter one. */
static PmrReach
arcs_within_point(const PmrSphereRadius *radius, const PmrPoint *run, int nvertices)
{
	const PmrVector *p = &radius->figure->vectors[0];
	const PmrChords *chords = &radius->chords;
	int face = pmr_face_at(run[0]);
	PmrVector local = pmr_into_frame(face, p);
	double gaps2[PMR_MAX_RUN_SEGMENTS + PMR_KERNEL_OVERRUN];
	double least2 = pmr_arc_kernel(face, &local, run, nvertices, gaps2);
	PmrReach reach = PMR_REACH_NO;

	pmr_work.segment_tests += nvertices - 1;
	if (least2 > signed_square(chords->limit + PMR_POINT_ARC_ERROR))
		return PMR_REACH_NO;
	if (least2 <= signed_square(chords->sure - PMR_POINT_ARC_ERROR))
		return PMR_REACH_YES;
	for (int i = 0; i < nvertices - 1; i++)
	{
		double chord = sqrt(gaps2[i]);
		double error = pmr_point_arc_error(*p, &run[i], chord);

		if (chord + error <= chords->sure)
			return PMR_REACH_YES;
		if (chord - error <= chords->limit)
			reach = PMR_REACH_MAYBE;
	}
	return reach;
}

static inline bool
share_an_end(const PmrPoint *s, const PmrPoint *t)
{
	return pmr_same_point(s[0], t[0]) || pmr_same_point(s[0], t[1]) || pmr_same_point(s[1], t[0]) ||
		   pmr_same_point(s[1], t[1]);
}

/*
 * Tests a run against a figure that is not a point, arc by arc, and stops at the first that is
 * surely within the distance.  Arcs that share an end, or cross well clear of their ends, are at
 * distance 0 to PostGIS too.  A run that stays clear of the figure's arcs is wholly inside or
 * outside its polygons, so one vertex tells which.
 */
static PmrReach
arcs_within_figure(const PmrSphereRadius *radius, const PmrPoint *run, const PmrPoint *degrees,
				   int nvertices)
{
	const PmrFigure *figure = radius->figure;
	double limit2 = signed_square(radius->chords.limit + PMR_ARC_ARC_ERROR);
	double clear2 = PMR_ARC_ARC_ERROR * PMR_ARC_ARC_ERROR;
	PmrClosest closest = {.gap2 = 2 * limit2,
						  .enough2 = signed_square(radius->chords.sure - PMR_ARC_ARC_ERROR)};
	PmrVector arc[2] = {[1] = pmr_from_atlas(run[0])};

	pmr_work.mindist_calls++;
	for (int i = 1; i < nvertices; i++)
	{
		arc[0] = arc[1];
		arc[1] = pmr_from_atlas(run[i]);
		pmr_figure_approach(figure, pmr_figure_root(figure), arc, &closest);
		if (closest.gap2 <= closest.enough2 ||
			(closest.gap2 <= clear2 &&
			 (share_an_end(&figure->degrees[closest.arc], &degrees[i - 1]) ||
			  pmr_figure_is_crossed(figure, arc, PMR_ARC_ARC_ERROR))))
			return PMR_REACH_YES;
	}
	if (closest.gap2 <= clear2)
		return PMR_REACH_MAYBE;
	return locate(figure, arc[1], closest.gap2 <= limit2 ? PMR_REACH_MAYBE : PMR_REACH_NO);
}

PmrReach
pmr_arcs_within(const PmrSphereRadius *radius, const PmrPoint *run, const PmrPoint *degrees,
				int nvertices)
{
	if (radius->figure->is_point)
		return arcs_within_point(radius, run, nvertices);
	if (nvertices > 2)
	{
		PmrBox box = pmr_box_of(run, nvertices);
		PmrReach reach = pmr_cap_within(radius, pmr_area_cap(&box), PMR_ARC_ARC_ERROR);

		if (reach != PMR_REACH_MAYBE)
			return reach;
	}
	return arcs_within_figure(radius, run, degrees, nvertices);
}
