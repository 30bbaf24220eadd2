/*
 * equivalent.h
 *	  The pmr index that would take the place of a GiST or SP-GiST index.
 */
#ifndef PMR_EQUIVALENT_H
#define PMR_EQUIVALENT_H

#include "nodes/pg_list.h"

#include "quadtree/format.h"

typedef struct PmrEquivalent
{
	const char *reason; /* why there is none.  If this is set, the rest is not. */
	int spatial;		/* the spatial column's number, from 0 */
	PmrSpace space;
	int fillfactor;
	const char *columns;   /* in SQL, without the parentheses */
	const char *predicate; /* " WHERE ...", or empty */
	List *cautions;		   /* sentences on how it would differ */
} PmrEquivalent;

/*
 * The index must have a column of geometry or geography.  It may itself be a pmr index, which
 * tells whether that is the equivalent of another.  Names and constants are written as the
 * current settings have them.
 */
extern PmrEquivalent pmr_equivalent_of(Relation index);

/* Whether the two would index the same values of the same rows, if they are on one table. */
extern bool pmr_same_equivalent(const PmrEquivalent *a, const PmrEquivalent *b);

/* The statement that builds it beside the index, under the given name. */
extern char *pmr_equivalent_statement(const PmrEquivalent *equivalent, Relation table,
									  Relation index, const char *name);

#endif
