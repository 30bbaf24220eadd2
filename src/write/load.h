/*
 * load.h
 *	  Building the trees of a new index from the bottom up.
 */
#ifndef PMR_LOAD_H
#define PMR_LOAD_H

#include "write/insert.h"

/*
 * Some entries of one row, with every group whole.  The fields are as in PmrRow.
 * The anchor is south-west of them all, and is the corner of a box among them.
 */
typedef struct PmrUnit
{
	PmrSummary summary;
	int link;
	PmrPoint anchor;
	PmrEntries single;
	PmrEntries edges;
} PmrUnit;

typedef struct PmrLoader PmrLoader;

/* The index must be empty, and no one else may be using it. */
extern PmrLoader *pmr_loader_create(Relation index, int threshold, int fillfactor, Size memory);
extern bool pmr_loader_add(PmrLoader *loader, const PmrUnit *unit);
extern void pmr_loader_finish(PmrLoader *loader, PmrWriter *writer);

#endif
