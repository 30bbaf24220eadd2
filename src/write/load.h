/*
 * load.h
 *	  Building the trees of a new index from the bottom up.
 */
#ifndef PMR_LOAD_H
#define PMR_LOAD_H

#include "write/insert.h"

/*
 * Some entries of one row, with every group whole.  The other fields are as in PmrRow.
 * The anchor is the south-west corner of a box around the entries.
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

/*
 * The index must be empty, and no one else may be using it.  Between calls the loader keeps a
 * few pages pinned, and none locked.
 */
extern PmrLoader *pmr_loader_create(Relation index, int threshold, int fillfactor, Size memory);

/*
 * Units should come in the order of their anchors' pmr_sort_key().  Returns false, and
 * takes nothing, if the loader is out of memory or has already written the anchor's block.
 * The caller must then insert the unit after pmr_loader_finish().
 */
extern bool pmr_loader_add(PmrLoader *loader, const PmrUnit *unit);

/* Writes what remains, links the trees into the index, and frees the loader and its pins. */
extern void pmr_loader_finish(PmrLoader *loader, PmrWriter *writer);

#endif
