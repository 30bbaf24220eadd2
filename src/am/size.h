/*
 * size.h
 *	  Estimating the size of a pmr index that has not been built.
 */
#ifndef PMR_SIZE_H
#define PMR_SIZE_H

#include "quadtree/format.h"

/*
 * The bytes of a new pmr index with the same columns and predicate as "like", an index of any
 * method.  Its column number "spatial", from 0, is of the given space; any others become key
 * columns.  Returns -1 if the table cannot be read from here.
 *
 * The caller has locked both relations, and checked that the user may learn about the table's rows.
 */
extern int64 pmr_estimate_size(Relation table, Relation like, int spatial, PmrSpace space,
							   int fillfactor);

#endif
