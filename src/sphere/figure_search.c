/*
 * figure_search.c
 *	  Descents of a figure's tree.  It is balanced, so they are never deep.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "geom/locate.h"
#include "sphere/arc.h"
#include "sphere/atlas.h"
#include "sphere/figure_search.h"

/* An arc to compare with a figure's. */
typedef struct Probe
{
	const PmrVector *arc;
	PmrVectorBox box;
	bool is_point;
} Probe;

static inline Probe
make_probe(const PmrVector *arc)
{
	return (Probe){arc, pmr_arcs_box(arc, 2), pmr_chord2(arc[0], arc[1]) == 0};
}

static void
approach_run(const PmrFigure *figure, const PmrRun *run, const Probe *probe, PmrClosest *closest)
{
	pmr_work.segment_tests += run->count - 1;
	for (int i = run->first; i < run->first + run->count - 1; i++)
	{
		const PmrVector *arc = &figure->vectors[i];
		PmrVector points[2];
		double gap2;

		if (probe->is_point)
		{
			points[1] = probe->arc[0];
			points[0] = pmr_nearest_on_arc(points[1], arc[0], arc[1]);
			gap2 = pmr_chord2(points[0], points[1]);
		}
		else
			gap2 = pmr_arcs_gap2(arc, probe->arc, points);
		if (gap2 < closest->gap2)
			*closest = (PmrClosest){.gap2 = gap2,
									.enough2 = closest->enough2,
									.arc = i,
									.points = {points[0], points[1]}};
	}
}

/* Branch and bound, nearer child first. */
static void
approach(const PmrFigure *figure, PmrFigureNode node, const Probe *probe, PmrClosest *closest)
{
	PmrFigureNode children[2];
	double gaps2[2];

	if (node.nruns == 1)
	{
		approach_run(figure, &figure->runs[node.first_run], probe, closest);
		return;
	}
	for (int i = 0; i < 2; i++)
	{
		children[i] = pmr_figure_child(node, i);
		gaps2[i] = pmr_vector_box_gap2(&figure->boxes[children[i].box], &probe->box);
	}
	for (int turn = 0, i = gaps2[1] < gaps2[0]; turn < 2; turn++, i = !i)
	{
		if (gaps2[i] < closest->gap2 && closest->gap2 > closest->enough2)
			approach(figure, children[i], probe, closest);
	}
}

void
pmr_figure_approach(const PmrFigure *figure, PmrFigureNode node, const PmrVector *arc,
					PmrClosest *closest)
{
	Probe probe = make_probe(arc);

	if (pmr_vector_box_gap2(&figure->boxes[node.box], &probe.box) < closest->gap2)
		approach(figure, node, &probe, closest);
}

static bool
is_crossed(const PmrFigure *figure, PmrFigureNode node, const Probe *probe, double clearance)
{
	const PmrRun *run = &figure->runs[node.first_run];

	if (!pmr_vector_boxes_overlap(&figure->boxes[node.box], &probe->box))
		return false;
	if (node.nruns > 1)
		return is_crossed(figure, pmr_figure_child(node, false), probe, clearance) ||
			   is_crossed(figure, pmr_figure_child(node, true), probe, clearance);
	for (int i = run->first; i < run->first + run->count - 1; i++)
	{
		if (pmr_arcs_cross(&figure->vectors[i], probe->arc, clearance))
			return true;
	}
	return false;
}

bool
pmr_figure_is_crossed(const PmrFigure *figure, const PmrVector *arc, double clearance)
{
	Probe probe = make_probe(arc);

	return is_crossed(figure, pmr_figure_root(figure), &probe, clearance);
}

/*
 * The way from a point to the middle of the figure's outer face, where every winding number
 * is 0.  It is part of half a great circle from the opposite face's middle.
 */
typedef struct Way
{
	PmrVector left;	  /* square to that circle */
	PmrVector half;	  /* the middle of the half */
	PmrVector onward; /* the direction of travel at the point */
	int polygon;	  /* the one whose crossings are being counted */
	int winding;
	PmrVerdict verdict; /* of the polygons before it */
} Way;

/* The greatest dot product of a direction with anything in a box. */
static inline double
farthest(const PmrVectorBox *box, PmrVector direction)
{
	double sum = 0;

	for (int i = 0; i < PMR_AXES; i++)
		sum += direction.c[i] * (direction.c[i] > 0 ? box->max.c[i] : box->min.c[i]);
	return sum;
}

/* A vertex has one side for both its arcs, however it is rounded, so none is counted twice. */
static void
count_crossings(const PmrFigure *figure, PmrFigureNode node, Way *way)
{
	const PmrVectorBox *box = &figure->boxes[node.box];
	const PmrRun *run = &figure->runs[node.first_run];
	const PmrComponent *ring = &figure->components[run->component];

	if (farthest(box, way->left) < 0 || farthest(box, pmr_scale(way->left, -1)) < 0 ||
		farthest(box, way->onward) < 0)
		return;
	if (node.nruns > 1)
	{
		count_crossings(figure, pmr_figure_child(node, false), way);
		count_crossings(figure, pmr_figure_child(node, true), way);
		return;
	}
	if (ring->dimension < 2)
		return;
	if (ring->polygon != way->polygon)
	{
		way->verdict = pmr_fold_winding(way->verdict, way->winding);
		way->polygon = ring->polygon;
		way->winding = 0;
	}
	for (int i = run->first; i < run->first + run->count - 1; i++)
	{
		const PmrVector *arc = &figure->vectors[i];
		double from = pmr_dot(way->left, arc[0]);
		double to = pmr_dot(way->left, arc[1]);
		PmrVector crossing = pmr_sum(pmr_scale(arc[0], fabs(to)), pmr_scale(arc[1], fabs(from)));

		/* Seen from inside it, an anticlockwise ring passes from right to left. */
		if ((from > 0) != (to > 0) && pmr_dot(way->half, crossing) > 0 &&
			pmr_dot(way->onward, crossing) > 0)
			way->winding += (to > 0) != ring->reversed ? 1 : -1;
	}
}

PmrVerdict
pmr_figure_encloses(const PmrFigure *figure, PmrVector p)
{
	Way way = {.verdict = PMR_NO};
	PmrVector local;
	double across;

	if (figure->npolygons == 0 || !pmr_vector_box_contains(&figure->box, &(PmrVectorBox){p, p}))
		return PMR_NO;

	/* From the opposite face's middle itself, any half circle will do. */
	local = pmr_into_frame(figure->outer_face, &p);
	across = sqrt(local.c[0] * local.c[0] + local.c[1] * local.c[1]);
	way.half = pmr_out_of_frame(figure->outer_face,
								across > 0x1p-60
									? (PmrVector){{local.c[0] / across, local.c[1] / across, 0}}
									: (PmrVector){{1, 0, 0}});
	way.left = pmr_cross(way.half, pmr_out_of_frame(figure->outer_face, (PmrVector){{0, 0, 1}}));
	way.onward = pmr_cross(way.left, p);
	count_crossings(figure, pmr_figure_root(figure), &way);
	return pmr_fold_winding(way.verdict, way.winding);
}
