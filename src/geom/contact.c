/*
 * contact.c
 *	  Classifying segments against a shape.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/contact.h"
#include "geom/counters.h"
#include "geom/locate.h"
#include "geom/shape_node.h"

/* Finding whether a vertex ends a line takes a pass over the lines.  With more, ask PostGIS. */
#define MAX_LINES_TO_COUNT 64

/* A pass along the first geometry. */
typedef struct Pass
{
	const PmrShape *first; /* NULL if only a run of it is known */
	const PmrShape *second;
	double max_error;
	PmrEvidence evidence;
	PmrEvidence enough;

	/* The run being classified, and what each of its segments has met. */
	const PmrPoint *run;
	int nvertices;
	int dimension;
	bool reversed;
	PmrBox near; /* the run's box, widened by the error bound */
	PmrEvidence contacts[PMR_SHAPE_RUN_SEGMENTS];

	/* The last vertex known to be clear of the second shape's linework, and on which side. */
	const PmrPoint *located;
	PmrEvidence location;
} Pass;

static inline bool
is_clear(PmrPoint p, const PmrPoint *segment, double max_error)
{
	return pmr_segment_distance2(p, segment[0], segment[1]) > max_error * max_error;
}

/*
 * Where a point lies that is clear of the shape's linework.  If the polygon is invalid
 * there, so that PostGIS may disagree, the point counts as close.
 */
static PmrEvidence
locate(PmrPoint p, const PmrShape *shape)
{
	PmrVerdict inside = pmr_shape_encloses(shape, p);

	return inside == PMR_YES ? PMR_FIRST_INSIDE : inside == PMR_NO ? PMR_FIRST_OUTSIDE : PMR_CLOSE;
}

/* By OGC's rule, a vertex is on the boundary of lines if an odd number of their ends are there. */
static PmrVerdict
is_line_end(const PmrShape *shape, PmrPoint p)
{
	int ends = 0;

	if (pmr_shape_dimension(shape) == 0)
		return PMR_NO;
	if (shape->ncomponents > MAX_LINES_TO_COUNT)
		return PMR_MAYBE;
	for (int i = 0; i < shape->ncomponents; i++)
	{
		const PmrPoint *line = &shape->vertices[shape->components[i].first];

		ends +=
			pmr_same_point(line[0], p) + pmr_same_point(line[shape->components[i].count - 1], p);
	}
	return ends % 2 == 1 ? PMR_YES : PMR_NO;
}

/*
 * The evidence from a vertex p that both geometries have.  Between points and lines, it also
 * matters whether p ends a line, since otherwise their interiors meet.  Where that cannot be
 * told, the contact counts as close.
 */
static PmrEvidence
shared_vertex(const Pass *pass, PmrPoint p)
{
	PmrVerdict first_ends = PMR_NO;
	PmrVerdict second_ends;

	if (pass->first == NULL && pass->dimension > 0)
		return PMR_SHARED_VERTEX | PMR_CLOSE;
	if (pass->dimension == 2 || pmr_shape_dimension(pass->second) == 2)
		return PMR_SHARED_VERTEX;

	if (pass->first != NULL)
		first_ends = is_line_end(pass->first, p);
	second_ends = is_line_end(pass->second, p);
	if (first_ends == PMR_YES || second_ends == PMR_YES)
		return PMR_SHARED_VERTEX;
	return PMR_SHARED_VERTEX |
		   (first_ends == PMR_NO && second_ends == PMR_NO ? PMR_INTERIOR_VERTEX : PMR_CLOSE);
}

/*
 * How segment s of the run meets segment t of one of the second shape's components.
 * Each of the four ends must be either an end of the other segment, or clear of it.
 * Then segments that share no end can meet only by crossing properly.
 */
static PmrEvidence
meet_segments(const Pass *pass, const PmrPoint *s, const PmrPoint *t, const PmrComponent *component)
{
	PmrEvidence evidence = 0;
	int shared = 0;

	for (int end = 0; end < 2; end++)
	{
		if (pmr_same_point(s[end], t[0]) || pmr_same_point(s[end], t[1]))
		{
			evidence |= shared_vertex(pass, s[end]);
			shared++;
		}
		else if (!is_clear(s[end], t, pass->max_error))
			evidence |= PMR_CLOSE;
		if (!pmr_same_point(t[end], s[0]) && !pmr_same_point(t[end], s[1]) &&
			!is_clear(t[end], s, pass->max_error))
			evidence |= PMR_CLOSE;
	}

	if (shared == 2 && pass->dimension > 0)
	{
		bool same_side = pmr_same_point(s[0], t[0]) == (pass->reversed == component->reversed);
		bool both_areas = pass->dimension == 2 && component->dimension == 2;

		return evidence | (both_areas && !same_side ? PMR_OPPOSITE_SEGMENT : PMR_SHARED_SEGMENT);
	}
	return evidence == 0 && pmr_segments_meet(s, t) ? PMR_CROSSING : evidence;
}

/* A repeated vertex of a line or ring.  The segments on either side of it stand for it. */
static inline bool
is_repeat(const PmrPoint *segment, int dimension)
{
	return dimension > 0 && pmr_same_point(segment[0], segment[1]);
}

/* Adds to pass->contacts what each segment of pass->run has with one run of the second shape. */
static void
meet_run(Pass *pass, const PmrRun *other)
{
	const PmrComponent *component = &pass->second->components[other->component];
	const PmrPoint *vertices = &pass->second->vertices[other->first];

	for (const PmrPoint *t = vertices; t < vertices + other->count - 1; t++)
	{
		PmrBox near = pmr_box_of(t, 2);

		if (!pmr_boxes_overlap(&near, &pass->near) || is_repeat(t, component->dimension))
			continue;
		near = pmr_box_expand(&near, pass->max_error);
		pmr_work.segment_tests += pass->nvertices - 1;
		for (int i = 0; i < pass->nvertices - 1; i++)
		{
			const PmrPoint *s = &pass->run[i];
			PmrBox box = pmr_box_of(s, 2);

			if (pmr_boxes_overlap(&box, &near) && !is_repeat(s, pass->dimension))
				pass->contacts[i] |= meet_segments(pass, s, t, component);
		}
	}
}

/*
 * Whether any run under a node of the second shape's tree meets pass->near.  If
 * pass->run is set, also records the contacts with all of them.
 */
static bool
visit_near_runs(Pass *pass, int level, int index)
{
	const PmrShape *shape = pass->second;
	bool found = false;

	if (!pmr_boxes_overlap(pmr_shape_box(shape, level, index), &pass->near))
		return false;
	if (level == 0)
	{
		if (pass->run != NULL)
			meet_run(pass, &shape->runs[index]);
		return true;
	}
	CHECK_FOR_INTERRUPTS();
	for (int i = index * PMR_SHAPE_FANOUT; i < pmr_shape_children_end(shape, level, index); i++)
	{
		found |= visit_near_runs(pass, level - 1, i);
		if (found && pass->run == NULL)
			break;
	}
	return found;
}

/*
 * Where a segment lies, given all its contacts.
 *
 * With none, it lies where the segment before it did.  If its only contacts are at
 * its ends, its midpoint tells: that is at least half the error bound clear of the
 * shape, which is far more than the midpoint's own rounding.
 */
static PmrEvidence
locate_segment(Pass *pass, const PmrPoint *s, PmrEvidence contacts)
{
	const PmrEvidence along = PMR_SHARED_SEGMENT | PMR_OPPOSITE_SEGMENT;
	bool in_area = pass->second->npolygons > 0;

	/* Where a shape crosses itself on a shared segment, GEOS rounds the crossing off it. */
	if ((contacts & PMR_CLOSE) || ((contacts & along) && (contacts & PMR_CROSSING)))
		return PMR_CLOSE | (contacts & PMR_SHARED_VERTEX);
	if ((contacts & along) || (pass->dimension == 0 && contacts != 0))
		return contacts;
	if (!in_area)
		return contacts | PMR_FIRST_OUTSIDE;
	if (contacts & PMR_CROSSING)
		return contacts | PMR_FIRST_INSIDE | PMR_FIRST_OUTSIDE;
	if (contacts != 0)
		return contacts | locate(pmr_point_along(s, 0.5), pass->second);

	if (pass->located != &s[0])
		pass->location = locate(s[0], pass->second);
	pass->located = &s[1];
	return pass->location;
}

/*
 * Adds the evidence from one run of the first geometry: first its contacts, and then where
 * each segment lies.
 */
static void
classify_run(Pass *pass, const PmrPoint *run, int nvertices, const PmrBox *box)
{
	Assert(nvertices >= 2 && nvertices <= PMR_SHAPE_RUN_SEGMENTS + 1);
	pass->run = run;
	pass->nvertices = nvertices;
	pass->near = pmr_box_expand(box, pass->max_error);
	memset(pass->contacts, 0, sizeof(pass->contacts));
	visit_near_runs(pass, pass->second->top, 0);
	for (int i = 0; i < nvertices - 1; i++)
	{
		if (!is_repeat(&run[i], pass->dimension))
			pass->evidence |= locate_segment(pass, &run[i], pass->contacts[i]);
	}
}

/*
 * Adds the evidence from everything under a node of the first shape's tree.  If none of the
 * second shape's runs is near the node's box, all of the box is inside or all outside, and
 * one corner tells which.  Otherwise the node is opened.
 */
static void
classify_node(Pass *pass, int level, int index)
{
	const PmrShape *shape = pass->first;
	PmrShapeNode node = pmr_shape_node(shape, level, index);

	pass->near = pmr_box_expand(node.box, pass->max_error);
	if (!pmr_boxes_overlap(&pass->near, &pass->second->box))
	{
		pass->evidence |= PMR_FIRST_OUTSIDE;
		return;
	}
	if (level == 0)
	{
		pass->reversed = shape->components[shape->runs[index].component].reversed;
		classify_run(pass, node.run, node.nvertices, node.box);
		return;
	}

	pass->run = NULL;
	if (!visit_near_runs(pass, pass->second->top, 0))
	{
		pass->evidence |= locate(node.box->min, pass->second);
		return;
	}
	for (int i = index * PMR_SHAPE_FANOUT;
		 i < pmr_shape_children_end(shape, level, index) && !(pass->evidence & pass->enough); i++)
		classify_node(pass, level - 1, i);
}

PmrEvidence
pmr_shape_evidence(const PmrShape *first, const PmrShape *second, double max_error,
				   PmrEvidence enough)
{
	Pass pass = {.first = first,
				 .second = second,
				 .max_error = max_error,
				 .enough = enough,
				 .dimension = pmr_shape_dimension(first)};

	classify_node(&pass, first->top, 0);
	return pass.evidence;
}

PmrEvidence
pmr_run_evidence(const PmrPoint *run, int nvertices, int dimension, const PmrShape *second,
				 double max_error)
{
	Pass pass = {.second = second, .max_error = max_error, .dimension = dimension};

	for (int i = 0; i < nvertices - 1; i += PMR_SHAPE_RUN_SEGMENTS)
	{
		int count = Min(nvertices - i, PMR_SHAPE_RUN_SEGMENTS + 1);
		PmrBox box = pmr_box_of(&run[i], count);

		classify_run(&pass, &run[i], count, &box);
	}
	return pass.evidence;
}

PmrEvidence
pmr_point_evidence(PmrPoint p, const PmrShape *second, double max_error)
{
	return pmr_run_evidence((PmrPoint[]){p, p}, 2, 0, second, max_error);
}
