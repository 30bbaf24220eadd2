/*
 * shape_node.h
 *	  One box of a shape's tree, and the tests between two runs at the bottom of it.
 */
#ifndef PMR_SHAPE_NODE_H
#define PMR_SHAPE_NODE_H

#include "geom/exact.h"
#include "geom/kernel.h"
#include "geom/shape.h"

/* A box of a shape's tree.  At level 0 it is a run, and needs no shape. */
typedef struct PmrShapeNode
{
	const PmrShape *shape;
	int level;
	int index;
	const PmrBox *box;
	const PmrPoint *run;
	int nvertices;
} PmrShapeNode;

static inline PmrShapeNode
pmr_shape_node(const PmrShape *shape, int level, int index)
{
	PmrShapeNode node = {
		.shape = shape, .level = level, .index = index, .box = pmr_shape_box(shape, level, index)};

	if (level == 0)
	{
		node.run = &shape->vertices[shape->runs[index].first];
		node.nvertices = shape->runs[index].count;
	}
	return node;
}

static inline bool
pmr_run_is_point(const PmrPoint *run, int nvertices)
{
	return nvertices == 2 && pmr_same_point(run[0], run[1]);
}

/*
 * The least approximate squared distance from a vertex of either run to the other run.
 * That is the distance between the runs, unless they cross.
 */
static inline double
pmr_vertex_distance2(const PmrPoint *a, int na, const PmrPoint *b, int nb)
{
	double one_way;
	double other_way;

	if (pmr_run_is_point(a, na))
		return pmr_kernels.least(a, 1, b, nb);
	if (pmr_run_is_point(b, nb))
		return pmr_kernels.least(b, 1, a, na);
	one_way = pmr_kernels.least(a, na, b, nb);
	other_way = pmr_kernels.least(b, nb, a, na);
	return Min(one_way, other_way);
}

/* Whether two runs share a point.  This is exact. */
static inline bool
pmr_runs_meet(const PmrShapeNode *a, const PmrShapeNode *b)
{
	if (!pmr_boxes_overlap(a->box, b->box))
		return false;
	for (int i = 0; i < a->nvertices - 1; i++)
	{
		PmrBox box = pmr_box_of(&a->run[i], 2);

		if (!pmr_boxes_overlap(&box, b->box))
			continue;
		for (int j = 0; j < b->nvertices - 1; j++)
		{
			if (pmr_segments_meet(&a->run[i], &b->run[j]))
				return true;
		}
	}
	return false;
}

#endif
