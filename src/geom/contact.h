/*
 * contact.h
 *	  Where the segments of one geometry lie with respect to another.
 *
 * The result is a set of flags, called evidence, from which relate.h decides the
 * topological predicates.  Evidence from different runs is combined with "|", in
 * any order, and a run may be counted twice.
 *
 * Only contacts that rounding cannot change are classified: a proper crossing, a
 * vertex that both have, and a segment that both have.  Anything else that comes
 * within the error bound, such as a vertex in the middle of a segment, is "close".
 *
 *		   \ /            \                             \
 *	  ------X------    ----o----     ---o=====o---    ---o-----
 *		   / \                          |     |
 *	     crossing     shared vertex  shared segment     close
 *
 * The shapes must be regular, and neither degenerate nor a collection.
 */
#ifndef PMR_CONTACT_H
#define PMR_CONTACT_H

#include "geom/shape.h"

typedef uint32 PmrEvidence;

/* Part of the first geometry's points, lines or rings lies... */
#define PMR_FIRST_INSIDE 0x001	/* in the interior of the second, which is an area */
#define PMR_FIRST_OUTSIDE 0x002 /* in the exterior of the second */

/* The same for the second geometry. */
#define PMR_SECOND_INSIDE 0x004
#define PMR_SECOND_OUTSIDE 0x008

#define PMR_CROSSING 0x010
#define PMR_SHARED_VERTEX 0x020
#define PMR_INTERIOR_VERTEX 0x040 /* one that is the end of no line, if neither is an area */
#define PMR_SHARED_SEGMENT 0x080
#define PMR_OPPOSITE_SEGMENT 0x100 /* replaces that, if two areas lie on opposite sides */
#define PMR_CLOSE 0x200			   /* an unclassified contact, so a missing flag proves nothing */

/* The dimension of a shape that is not a collection. */
static inline int
pmr_shape_dimension(const PmrShape *shape)
{
	return shape->components[0].dimension;
}

/*
 * The evidence with the two geometries swapped.  The second's flags are the first's, two
 * bits up.
 */
static inline PmrEvidence
pmr_swap_evidence(PmrEvidence evidence)
{
	const PmrEvidence first = PMR_FIRST_INSIDE | PMR_FIRST_OUTSIDE;

	return (evidence & ~(first | first << 2)) | (evidence & first) << 2 | (evidence >> 2 & first);
}

/* The evidence from one point, as the first geometry. */
extern PmrEvidence pmr_point_evidence(PmrPoint p, const PmrShape *second, double max_error);

/*
 * The evidence from a run of a line or ring, of which nothing more is known.  Its
 * line may end at a shared vertex or go on, so such a vertex also counts as close.
 */
extern PmrEvidence pmr_run_evidence(const PmrPoint *run, int nvertices, int dimension,
									const PmrShape *second, double max_error);

/* The evidence from all of the first shape.  It may stop once it has any flag in "enough". */
extern PmrEvidence pmr_shape_evidence(const PmrShape *first, const PmrShape *second,
									  double max_error, PmrEvidence enough);

#endif
