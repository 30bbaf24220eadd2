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

/*
 * A point this near to the middle of a face is taken to be at it.  That is far less than a
 * rounding of a unit vector, and its square is far from underflow.
 */
#define AT_MIDDLE 0x1p-60

/* An arc to compare with a figure's. */
typedef struct Target
{
	const PmrVector *arc;
	PmrVectorBox box;
	bool is_point;
} Target;

static inline Target
make_target(const PmrVector *arc)
{
	return (Target){
		.arc = arc, .box = pmr_arcs_box(arc, 2), .is_point = pmr_chord2(arc[0], arc[1]) == 0};
}

static void
approach_run(const PmrFigure *figure, const PmrRun *run, const Target *target, PmrClosest *closest)
{
	pmr_work.segment_tests += run->count - 1;
	for (int i = run->first; i < run->first + run->count - 1; i++)
	{
		const PmrVector *arc = &figure->vectors[i];
		PmrVector points[2];
		double gap2;

		if (target->is_point)
		{
			points[1] = target->arc[0];
			points[0] = pmr_nearest_on_arc(points[1], arc[0], arc[1]);
			gap2 = pmr_chord2(points[0], points[1]);
		}
		else
			gap2 = pmr_arcs_gap2(arc, target->arc, points);
		if (gap2 < closest->gap2)
			*closest = (PmrClosest){.gap2 = gap2,
									.enough2 = closest->enough2,
									.arc = i,
									.points = {points[0], points[1]}};
	}
}

/* Branch and bound, nearer child first. */
static void
approach(const PmrFigure *figure, PmrFigureNode node, const Target *target, PmrClosest *closest)
{
	PmrFigureNode children[2];
	double gaps2[2];

	if (node.nruns == 1)
	{
		approach_run(figure, &figure->runs[node.first_run], target, closest);
		return;
	}
	for (int i = 0; i < 2; i++)
	{
		children[i] = pmr_figure_child(node, i);
		gaps2[i] = pmr_vector_box_gap2(&figure->boxes[children[i].box], &target->box);
	}
	for (int turn = 0, i = gaps2[1] < gaps2[0]; turn < 2; turn++, i = !i)
	{
		if (gaps2[i] < closest->gap2 && closest->gap2 > closest->enough2)
			approach(figure, children[i], target, closest);
	}
}

void
pmr_figure_approach(const PmrFigure *figure, PmrFigureNode node, const PmrVector *arc,
					PmrClosest *closest)
{
	Target target = make_target(arc);

	if (pmr_vector_box_gap2(&figure->boxes[node.box], &target.box) < closest->gap2)
		approach(figure, node, &target, closest);
}

static bool
is_crossed(const PmrFigure *figure, PmrFigureNode node, const Target *target, double clearance)
{
	const PmrRun *run = &figure->runs[node.first_run];

	if (!pmr_vector_boxes_overlap(&figure->boxes[node.box], &target->box))
		return false;
	if (node.nruns > 1)
		return is_crossed(figure, pmr_figure_child(node, false), target, clearance) ||
			   is_crossed(figure, pmr_figure_child(node, true), target, clearance);
	for (int i = run->first; i < run->first + run->count - 1; i++)
	{
		if (pmr_arcs_cross(&figure->vectors[i], target->arc, clearance))
			return true;
	}
	return false;
}

bool
pmr_figure_is_crossed(const PmrFigure *figure, const PmrVector *arc, double clearance)
{
	Target target = make_target(arc);

	return is_crossed(figure, pmr_figure_root(figure), &target, clearance);
}

/*
 * A ray from a point p to the middle of the figure's outer face, where every winding number
 * is 0.  The rings that it crosses give the winding numbers at p.  It is part of the half
 * circle that runs through p from the middle of the opposite face:
 *
 *     opposite face - - - - p ======>====== half ======>====== outer face
 */
typedef struct Ray
{
	PmrVector left;		/* the normal to that circle, on the ray's left */
	PmrVector half;		/* the middle of the half circle */
	PmrVector onward;	/* the ray's direction at p */
	int polygon;		/* the one whose crossings are being counted */
	int winding;		/* its sum so far */
	PmrVerdict verdict; /* of the polygons before it */
} Ray;

/* The greatest dot product of a direction with anything in a box. */
static inline double
farthest(const PmrVectorBox *box, PmrVector direction)
{
	double sum = 0;

	for (int i = 0; i < PMR_AXES; i++)
		sum += direction.c[i] * (direction.c[i] > 0 ? box->max.c[i] : box->min.c[i]);
	return sum;
}

/*
 * Adds the ray's crossings with the rings under a node.  A node is skipped if its box is all
 * on one side of the ray's circle, or all behind p.  Runs are visited in order, so one
 * polygon is finished before the next begins.
 *
 * An arc crosses the circle if its ends are on different sides.  A vertex's side is computed
 * alike for both of its arcs, so rounding cannot lose a crossing there or count it twice.
 * The crossing counts if it is on the half circle, and ahead of p.
 */
static void
count_crossings(const PmrFigure *figure, PmrFigureNode node, Ray *ray)
{
	const PmrVectorBox *box = &figure->boxes[node.box];
	const PmrRun *run = &figure->runs[node.first_run];
	const PmrComponent *ring = &figure->components[run->component];

	if (farthest(box, ray->left) < 0 || farthest(box, pmr_scale(ray->left, -1)) < 0 ||
		farthest(box, ray->onward) < 0)
		return;
	if (node.nruns > 1)
	{
		count_crossings(figure, pmr_figure_child(node, false), ray);
		count_crossings(figure, pmr_figure_child(node, true), ray);
		return;
	}
	if (ring->dimension < 2)
		return;
	if (ring->polygon != ray->polygon)
	{
		ray->verdict = pmr_fold_winding(ray->verdict, ray->winding);
		ray->polygon = ring->polygon;
		ray->winding = 0;
	}
	for (int i = run->first; i < run->first + run->count - 1; i++)
	{
		const PmrVector *arc = &figure->vectors[i];
		double from = pmr_dot(ray->left, arc[0]);
		double to = pmr_dot(ray->left, arc[1]);
		PmrVector crossing = pmr_sum(pmr_scale(arc[0], fabs(to)), pmr_scale(arc[1], fabs(from)));

		/* Seen from inside it, an anticlockwise ring passes from right to left. */
		if ((from > 0) != (to > 0) && pmr_dot(ray->half, crossing) > 0 &&
			pmr_dot(ray->onward, crossing) > 0)
			ray->winding += (to > 0) != ring->reversed ? 1 : -1;
	}
}

PmrVerdict
pmr_figure_encloses(const PmrFigure *figure, PmrVector p)
{
	Ray ray = {.verdict = PMR_NO};
	PmrVector local;
	double across;

	if (figure->npolygons == 0 || !pmr_vector_box_contains(&figure->box, &(PmrVectorBox){p, p}))
		return PMR_NO;

	/* From the opposite face's middle itself, any half circle will do. */
	local = pmr_into_frame(figure->outer_face, &p);
	across = sqrt(local.c[0] * local.c[0] + local.c[1] * local.c[1]);
	ray.half = pmr_out_of_frame(figure->outer_face,
								across > AT_MIDDLE
									? (PmrVector){{local.c[0] / across, local.c[1] / across, 0}}
									: (PmrVector){{1, 0, 0}});
	ray.left = pmr_cross(ray.half, pmr_out_of_frame(figure->outer_face, (PmrVector){{0, 0, 1}}));
	ray.onward = pmr_cross(ray.left, p);
	count_crossings(figure, pmr_figure_root(figure), &ray);
	return pmr_fold_winding(ray.verdict, ray.winding);
}
