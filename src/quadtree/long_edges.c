/*
 * long_edges.c
 *	  Which entries stay on a divided block's own link.
 */
#include "postgres.h"

#include "quadtree/long_edges.h"

/*
 * A segment is long in a block if it is more than LONG_SIDES of the block's sides across.
 * It then reaches no block smaller than 1 / (2 * LONG_SIDES) of its length, and so is stored
 * at most about 4 * LONG_SIDES times.  The price is that a search reads it from that far away.
 */
#define LONG_SIDES 8

/*
 * A group must stay whole, since a winding number comes from all the polygon's q-edges in a
 * block.  It goes down to the quadrants if at least one in SHORT_SHARE of them is not long.
 * The copies of long q-edges are then at most a fixed multiple of the others.  A line's run is
 * treated in the same way.
 */
#define SHORT_SHARE 4

/* Whether a group or a run stays on the own link.  A segment over "longest" across is long. */
static bool
stays_high(const PmrEntries *list, int start, int end, double longest)
{
	int64 weight = 0;
	int64 nshort = 0;

	for (int i = start; i < end; i++)
	{
		const PmrEntry *entry = &list->items[i];
		const PmrPoint *v = pmr_entry_vertices(list, entry);

		weight += pmr_entry_weight(entry);
		for (int j = 0; j < entry->nvertices - 1; j++)
			nshort += fabs(v[j + 1].x - v[j].x) <= longest && fabs(v[j + 1].y - v[j].y) <= longest;
	}
	return nshort * SHORT_SHARE < weight;
}

bool
pmr_divide_keeping_long(const PmrEntries *list, const PmrFootprint *footprint,
						const PmrBlock *block, PmrEntries parts[PMR_LINKS])
{
	double longest = LONG_SIDES * block->side;
	PmrEntries *pointers[PMR_LINKS];
	PmrEntries rest;
	int undecided = 0; /* the first entry that is in neither list yet */

	for (int i = 0; i < PMR_LINKS; i++)
	{
		pmr_entries_init(&parts[i]);
		pointers[i] = &parts[i];
	}
	pmr_entries_init(&rest);
	if (pmr_box_extent(&footprint->box) > longest)
	{
		for (int start = 0, end; start < list->count; start = end)
		{
			end = pmr_entries_group_end(list, start);
			if (!stays_high(list, start, end, longest))
				continue;
			pmr_entries_append(&rest, list, undecided, start);
			pmr_entries_append(&parts[PMR_OWN_LINK], list, start, end);
			undecided = end;
		}
	}
	if (undecided == 0)
	{
		pmr_divide(list, block, pointers);
		return false;
	}
	pmr_entries_append(&rest, list, undecided, list->count);
	pmr_divide(&rest, block, pointers);
	pmr_entries_free(&rest);
	return true;
}
