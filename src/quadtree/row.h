/*
 * row.h
 *	  The entries that stand for one row.
 */
#ifndef PMR_ROW_H
#define PMR_ROW_H

#include "quadtree/row_sphere.h"

/* PmrRow.link for a NULL.  No entry goes under PMR_SRID_NEXT, so its number is free to use. */
#define PMR_NULL_ROWS PMR_SRID_NEXT

/* What an SRID tuple records about all of its rows.  Deleting rows never narrows it. */
typedef struct PmrSummary
{
	int32 srid;
	int16 level; /* every coordinate's magnitude is less than 2^level */
	uint8 flags; /* PMR_HAS_POLYGONS and the like */
} PmrSummary;

static inline PmrSummary
pmr_summary_of(const PmrInner *srid_tuple)
{
	return (PmrSummary){.srid = srid_tuple->prefix.srid,
						.level = srid_tuple->prefix.level,
						.flags = srid_tuple->prefix.flags};
}

/* Whether the first summary allows for every row that the other does. */
static inline bool
pmr_summary_covers(const PmrSummary *summary, const PmrSummary *other)
{
	return summary->level >= other->level && (other->flags & ~summary->flags) == 0;
}

static inline void
pmr_summary_widen(PmrSummary *summary, const PmrSummary *other)
{
	summary->level = Max(summary->level, other->level);
	summary->flags |= other->flags;
}

/* A row's entries, and the scratch space for making them.  One PmrRow serves for many rows. */
typedef struct PmrRow
{
	PmrSummary summary;
	int link;		   /* where "single" goes: a link of the SRID tuple, or PMR_NULL_ROWS */
	PmrEntries single; /* its box, or else a bare row; nothing for a lone point */
	PmrEntries edges;  /* if the link is PMR_SRID_BOXES, what goes in the PMR quadtree */
	PmrShape shape;
	PmrSphereRow *sphere; /* takes the shape's place in an index of geography; else NULL */
} PmrRow;

/* The row's lists will be allocated in the memory context that is current now. */
extern void pmr_row_init(PmrRow *row, PmrSpace space);

/*
 * Replaces the row's contents with the entries for a geometry, in the given format version.
 * They are entries of the root block, with each group together, ready for pmr_divide().
 */
extern void pmr_row_read(PmrRow *row, ItemPointer tid, Datum geometry, bool isnull, int version);

/*
 * Turns the summary and lists of a lone point into those of an ordinary row, with a box.
 *
 * Once a forest has a lone point, every search of its boxes must read its q-edges too.
 * That is cheap if they are mostly points, but a few points among detailed shapes would
 * make it many times slower.  Such points are therefore stored as the shapes are.
 */
extern void pmr_box_lone_point(PmrSummary *summary, PmrEntries *single, PmrEntries *edges);

/* Gives a row's two lists the hash of its key.  This is the last step in making them. */
static inline void
pmr_set_row_key(PmrEntries *single, PmrEntries *edges, uint32 hash)
{
	pmr_entries_set_key(single, hash);
	pmr_entries_set_key(edges, hash);
}

/* The flags that a forest's summary must have if its trees hold an entry with these flags. */
static inline int
pmr_summary_flags_for(int entry_flags)
{
	return (entry_flags & PMR_ENTRY_LONE_POINT ? PMR_HAS_LONE_POINTS : PMR_HAS_SHAPES) |
		   (entry_flags & (PMR_ENTRY_DEGENERATE | PMR_ENTRY_STAND_IN) ? PMR_HAS_DEGENERATE : 0);
}

#endif
