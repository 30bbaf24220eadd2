/*
 * run_tree.h
 *	  Finding the segments near a segment, among many runs in memory.
 *
 * A shape's own tree groups runs in the order in which they are stored, under
 * boxes.  That is quick to build, and serves one search well.  The segment
 * functions search once for each segment of another geometry, and need every
 * search to be short: also when the parts are stored in no order, and when lines
 * run side by side.  So this tree groups runs by position, under convex hulls.
 *
 * It is built only as far as the searches go, so a few searches of a large
 * geometry cost no more than reading it.
 */
#ifndef PMR_RUN_TREE_H
#define PMR_RUN_TREE_H

#include "geom/box.h"

typedef struct PmrTreeRun
{
	PmrBox box;
	const PmrPoint *vertices; /* regular; they must outlast the tree */
	int count;				  /* from 2 to PMR_SHAPE_RUN_SEGMENTS + 1 */
	int label;				  /* the caller's own */
} PmrTreeRun;

typedef struct PmrRunTree PmrRunTree;
typedef struct PmrTreeSearch PmrTreeSearch;

/* Returns true to end the search.  It may lower the radius, and move segment[1] nearer. */
typedef bool (*PmrTreeVisitor)(PmrTreeSearch *search, const PmrPoint *segment, int label);

struct PmrTreeSearch
{
	PmrPoint segment[2]; /* the ends may be the same */
	double radius;
	PmrTreeVisitor visit;
	void *arg;
};

/* The tree lives and grows in the current memory context.  It keeps the array, and reorders it. */
extern PmrRunTree *pmr_run_tree_create(PmrTreeRun *runs, int count);

/* The same for segments given as pairs of points.  Each is labelled with its position. */
extern PmrRunTree *pmr_run_tree_of_pairs(const PmrPoint *pairs, int npairs);

/*
 * Visits every segment within the radius, and perhaps others, roughly nearest
 * first.  Returns whether the visitor ended the search.  An error leaves the tree
 * fit for use.
 */
extern bool pmr_run_tree_search(PmrRunTree *tree, PmrTreeSearch *search);

#endif
