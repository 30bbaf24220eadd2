/*
 * estimate.h
 *	  What the planner can learn from a pmr index that ANALYZE does not tell it.
 */
#ifndef PMR_ESTIMATE_H
#define PMR_ESTIMATE_H

#include "exec/plan_data.h"
#include "nodes/pathnodes.h"

/* What is known of the geometries on one side of a search or a join. */
typedef struct PmrShapeStats
{
	double vertices;	   /* in an average row */
	bool are_points;	   /* all are lone points */
	bool have_exact_boxes; /* no stored box is stale, so a tree join can go by them */
} PmrShapeStats;

/* A search of an index for each row of something else. */
typedef struct PmrJoinEstimate
{
	PmrShapeStats shapes[PMR_SIDES]; /* the other side's, and the index's */
	double distance;
	double candidates; /* rows whose boxes one search comes to */
} PmrJoinEstimate;

/* The vertices in an average row, guessed from the index's size without reading it. */
extern double pmr_vertices_per_row(const IndexOptInfo *index);

/* A usable pmr index on the expression, if that is a geometry of one table; or NULL. */
extern IndexOptInfo *pmr_index_on(PlannerInfo *root, Expr *geometry);

/*
 * Estimates the searches for a key whose geometry comes from other relations.  It samples the
 * index, and any on that geometry, unless this backend remembers such a sample.
 */
extern void pmr_estimate_join(PlannerInfo *root, IndexOptInfo *index, const PmrKey *key,
							  PmrJoinEstimate *estimate);

#endif
