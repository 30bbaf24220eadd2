/*
 * run_tree.c
 *	  A binary tree of boxes and hulls, built on demand.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "geom/radius.h"
#include "geom/shape.h"
#include "linework/hull.h"
#include "linework/run_tree.h"

/*
 * Hulls are costly, so a tree begins with boxes alone.  A search that goes down to a few
 * leaves makes up to USUAL_TESTS tests, and hulls would not help it.  They are made once the
 * tests beyond that have cost about as much as making them will, which at worst doubles the
 * time.
 */
#define USUAL_TESTS 96
#define HULL_COST 16 /* in tests, for each vertex */

typedef struct Node
{
	PmrBox box;
	PmrTreeRun *runs;
	int nruns;
	int nvertices;
	struct Node *children; /* two, or NULL if it has not been split */
	PmrHull *hull;		   /* NULL until hulls are made */
} Node;

struct PmrRunTree
{
	Node root;
	MemoryContext context;
	int64 excess_tests; /* made by all searches so far */
};

/* One search in progress. */
typedef struct Descent
{
	PmrRunTree *tree;
	PmrTreeSearch *search;
	PmrBox box; /* of the search's segment */
	double max_error;
	int64 tests;
} Descent;

StaticAssertDecl(PMR_SHAPE_RUN_SEGMENTS + 1 <= PMR_HULL_MAX_POINTS, "a run must fit in a leaf");

static inline bool
is_leaf(const Node *node)
{
	return node->nvertices <= PMR_HULL_MAX_POINTS;
}

static Node
node_of(PmrTreeRun *runs, int nruns)
{
	Node node = {.box = PMR_NO_BOX, .runs = runs, .nruns = nruns};

	for (int i = 0; i < nruns; i++)
	{
		Assert(runs[i].count >= 2 && runs[i].count <= PMR_SHAPE_RUN_SEGMENTS + 1);
		pmr_box_add_box(&node.box, &runs[i].box);
		node.nvertices += runs[i].count;
	}
	return node;
}

/*
 * Gives the node two children.  Its runs are divided by their centres, at the middle of the
 * longer side of the centres' box.  That side halves each time, so the range of regular
 * coordinates limits the depth to a few hundred.  If all the centres coincide, each child
 * takes half of the runs.
 */
static void
split(PmrRunTree *tree, Node *node)
{
	Node *children = MemoryContextAlloc(tree->context, 2 * sizeof(Node));
	PmrTreeRun *runs = node->runs;
	PmrBox centres = PMR_NO_BOX;
	PmrPoint middle;
	bool by_x;
	int below = 0;

	for (int i = 0; i < node->nruns; i++)
		pmr_box_add_point(&centres, pmr_box_centre(&runs[i].box));
	middle = pmr_box_centre(&centres);
	by_x = centres.max.x - centres.min.x >= centres.max.y - centres.min.y;
	for (int i = 0; i < node->nruns; i++)
	{
		PmrTreeRun run = runs[i];
		PmrPoint centre = pmr_box_centre(&run.box);

		if (by_x ? centre.x < middle.x : centre.y < middle.y)
		{
			runs[i] = runs[below];
			runs[below++] = run;
		}
	}
	if (below == 0)
		below = node->nruns / 2;
	children[0] = node_of(runs, below);
	children[1] = node_of(runs + below, node->nruns - below);
	node->children = children;
}

/* Splits all that is left to split below the node, and gives everything there a hull. */
static void
make_hulls(PmrRunTree *tree, Node *node)
{
	PmrHull *hull = MemoryContextAlloc(tree->context, sizeof(PmrHull));

	CHECK_FOR_INTERRUPTS();
	if (is_leaf(node))
	{
		PmrPoint points[PMR_HULL_MAX_POINTS];
		int count = 0;

		for (const PmrTreeRun *run = node->runs; run < node->runs + node->nruns; run++)
		{
			memcpy(&points[count], run->vertices, run->count * sizeof(PmrPoint));
			count += run->count;
		}
		pmr_hull_of_points(hull, points, count);
	}
	else
	{
		check_stack_depth();
		if (node->children == NULL)
			split(tree, node);
		make_hulls(tree, &node->children[0]);
		make_hulls(tree, &node->children[1]);
		pmr_hull_of_hulls(hull, node->children[0].hull, node->children[1].hull);
	}
	node->hull = hull;
}

PmrRunTree *
pmr_run_tree_create(PmrTreeRun *runs, int count)
{
	PmrRunTree *tree = palloc(sizeof(PmrRunTree));

	*tree = (PmrRunTree){.root = node_of(runs, count), .context = CurrentMemoryContext};
	return tree;
}

PmrRunTree *
pmr_run_tree_of_pairs(const PmrPoint *pairs, int npairs)
{
	PmrTreeRun *runs = MemoryContextAllocHuge(CurrentMemoryContext, npairs * sizeof(PmrTreeRun));

	for (int i = 0; i < npairs; i++, pairs += 2)
		runs[i] =
			(PmrTreeRun){.box = pmr_box_of(pairs, 2), .vertices = pairs, .count = 2, .label = i};
	return pmr_run_tree_create(runs, npairs);
}

/* No segment within the radius has a rounded squared gap above this. */
static inline double
limit2_of(const Descent *descent)
{
	double limit = descent->search->radius + descent->max_error;

	return limit * limit;
}

/* A rounded lower bound on the squared distance from the search's segment to the node's. */
static inline double
gap2_to(Descent *descent, const Node *node)
{
	double gap2 = pmr_box_gap2(&descent->box, &node->box);
	double gap;

	descent->tests++;
	if (node->hull == NULL || gap2 > limit2_of(descent))
		return gap2;
	gap = pmr_hull_gap(node->hull, pmr_box_centre(&node->box), descent->search->segment);
	return gap > 0 ? Max(gap2, gap * gap) : gap2;
}

static bool
search_leaf(Descent *descent, const Node *node)
{
	PmrTreeSearch *search = descent->search;

	for (const PmrTreeRun *run = node->runs; run < node->runs + node->nruns; run++)
	{
		descent->tests += run->count - 1;
		for (const PmrPoint *v = run->vertices; v < run->vertices + run->count - 1; v++)
		{
			PmrBox box = pmr_box_of(v, 2);

			if (pmr_box_gap2(&descent->box, &box) <= limit2_of(descent) &&
				search->visit(search, v, run->label))
				return true;
		}
	}
	descent->box = pmr_box_of(search->segment, 2);
	return false;
}

/*
 * Searches under a node, and returns whether the visitor ended the search.  The nearer child
 * goes first.  If they are equally near, as when the segment meets both, the one nearer its
 * start does.  The visitor may shorten the segment, and the other child is then measured
 * again.
 */
static bool
search_node(Descent *descent, Node *node)
{
	const PmrPoint *segment = descent->search->segment;
	PmrBox start = {segment[0], segment[0]};
	PmrPoint end = segment[1];
	Node *children;
	double gaps2[2];
	int first;

	if (is_leaf(node))
		return search_leaf(descent, node);
	if (node->children == NULL)
	{
		CHECK_FOR_INTERRUPTS();
		check_stack_depth();
		split(descent->tree, node);
	}
	children = node->children;
	gaps2[0] = gap2_to(descent, &children[0]);
	gaps2[1] = gap2_to(descent, &children[1]);
	first = gaps2[0] != gaps2[1]
				? gaps2[1] < gaps2[0]
				: pmr_box_gap2(&start, &children[1].box) < pmr_box_gap2(&start, &children[0].box);

	if (gaps2[first] <= limit2_of(descent) && search_node(descent, &children[first]))
		return true;
	if (!pmr_same_point(end, segment[1]))
		gaps2[!first] = gap2_to(descent, &children[!first]);
	return gaps2[!first] <= limit2_of(descent) && search_node(descent, &children[!first]);
}

bool
pmr_run_tree_search(PmrRunTree *tree, PmrTreeSearch *search)
{
	Node *root = &tree->root;
	Descent descent = {.tree = tree, .search = search, .box = pmr_box_of(search->segment, 2)};
	bool ended;

	Assert(search->radius >= 0);
	CHECK_FOR_INTERRUPTS();
	if (root->nruns == 0)
		return false;
	if (root->hull == NULL && !is_leaf(root) &&
		tree->excess_tests > (int64) HULL_COST * root->nvertices)
		make_hulls(tree, root);

	descent.max_error = pmr_max_error(PMR_BY_EXACT, pmr_boxes_magnitude(&descent.box, &root->box));
	ended = gap2_to(&descent, root) <= limit2_of(&descent) && search_node(&descent, root);
	tree->excess_tests += Max(descent.tests - USUAL_TESTS, 0);
	pmr_work.segment_tests += descent.tests;
	return ended;
}
