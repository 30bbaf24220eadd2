/*
 * enclose.c
 *	  Point in polygon, from the entries on one path down the tree.
 *
 * A polygon's entries in a block carry its winding number at the block's corner.  The
 * way from that corner to the point stays in the block, so only the block's own q-edges
 * can cross it, and counting those gives the winding number at the point.  A polygon
 * that fills a whole block has a cover there, or on a divided block above it.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "geom/kernel.h"
#include "geom/locate.h"
#include "quadtree/divide.h"
#include "search/enclose.h"

/* As a margin: do not look for q-edges near the point. */
#define NO_MARGIN (-1)

void
pmr_encloser_init(PmrEncloser *encloser, PmrReadState *read)
{
	encloser->read = read;
	pmr_stack_init(&encloser->stack);
	pmr_entries_init(&encloser->scratch);
	pmr_entries_init(&encloser->shares);
}

/*
 * Lists each entry's share of a winding number at p, unless it is zero.  Returns false if a
 * q-edge is within the margin of p.
 *
 * A segment can be near p, or cross the way from the corner to p, only if it spans p's y and is
 * not wholly east of p, or if it reaches past the block's west side.  Few do, so the loop over
 * vertices does little else than test for that.
 */
static bool
add_shares(PmrEncloser *encloser, const PmrEntries *chain, const PmrBlock *block, PmrPoint p,
		   double margin)
{
	double south = p.y - Max(margin, 0);
	double north = p.y + Max(margin, 0);
	double east = p.x + Max(margin, 0);
	double west = block->corner.x;

	pmr_work.blocks_visited++;
	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];
		const PmrPoint *v = pmr_entry_vertices(chain, entry);
		int change = 0;
		int winding;

		for (const PmrPoint *end = v + entry->nvertices - 1; v < end; v++)
		{
			double least_x = Min(v[0].x, v[1].x);
			bool level =
				(Min(v[0].y, v[1].y) <= north) & (Max(v[0].y, v[1].y) >= south) & (least_x <= east);

			if (!(level | (least_x < west)))
				continue;
			if (level && margin >= 0 && Max(v[0].x, v[1].x) >= p.x - margin &&
				pmr_segment_distance2(p, v[0], v[1]) <= margin * margin)
				return false;
			if (entry->kind == PMR_ENTRY_RING)
				change += pmr_winding_change(v, 2, block->corner, p);
		}
		winding = entry->ring.winding + (entry->flags & PMR_ENTRY_REVERSED ? -change : change);
		if (winding != 0)
			pmr_entries_add(&encloser->shares, entry, NULL, 0)->ring.winding = winding;
	}
	return true;
}

static inline bool
block_holds_box(const PmrBlock *block, const PmrBox *box)
{
	return pmr_block_holds(block, box->min) && pmr_block_holds(block, box->max);
}

/*
 * Collects the shares from every chain on the way down to p.  Returns false if a q-edge is
 * within the margin of p, or if the margin reaches into a block that is off the way.
 *
 * Each turn of the loop follows one link, which leads to one of these:
 *
 *   - A chain, whose shares are added.
 *   - A spill or a node of a trie.  All its links stand for the same block, and are stacked.
 *   - A divided block that holds p.  Its own link is stacked, and p's quadrant is followed.
 *   - A divided block that does not.  The rest of the link's block, where p is, is empty.
 */
static bool
collect_shares(PmrEncloser *encloser, PmrForest *forest, PmrPoint p, double margin)
{
	PmrStack *stack = &encloser->stack;
	PmrBox near = pmr_box_expand(&(PmrBox){p, p}, Max(margin, 0));
	PmrReadLink link = pmr_tree_link(forest, PMR_SRID_EDGES);

	pmr_entries_clear(&encloser->shares);
	stack->count = 0;
	for (;;)
	{
		const PmrEntries *chain;
		PmrNode *node = NULL;

		if (!block_holds_box(&link.block, &near))
			return false;
		if (ItemPointerIsValid(&link.target))
		{
			node = pmr_read_in_place(encloser->read, &link, &encloser->scratch, &chain);
			if (node == NULL && !add_shares(encloser, chain, &link.block, p, margin))
				return false;
		}

		if (node != NULL && node->kind != PMR_INNER_DIVIDED)
			pmr_stack_push_all(stack, &link, node, 0);
		else if (node != NULL && pmr_block_holds(&node->block, p))
		{
			/* Go on down for as long as the next divided block is in memory. */
			for (;;)
			{
				int quadrant = pmr_quadrant_of(&node->block, p);
				PmrNode *below = node->below[quadrant];

				if (pmr_has_link(node, PMR_OWN_LINK))
					pmr_stack_push(stack, pmr_divided_link(node, PMR_OWN_LINK), 0);
				if (below == NULL || below->kind != PMR_INNER_DIVIDED ||
					!pmr_block_holds(&below->block, p))
				{
					link = pmr_divided_link(node, quadrant);
					break;
				}
				node = below;
			}
			continue;
		}
		else if (node != NULL && margin >= 0)
		{
			/* The divided block is smaller than its link's, and the rest is empty. */
			PmrBox box = pmr_block_box(&node->block);

			if (pmr_boxes_overlap(&box, &near))
				return false;
		}

		if (stack->count == 0)
			return true;
		link = stack->items[--stack->count].link;
	}
}

/* Adds up the shares of each polygon, and reports each row that has one around the point. */
static void
report_rows(PmrEntries *shares, PmrEnclosureFound found, void *arg)
{
	PmrVerdict verdict = PMR_NO;

	if (shares->count > 1)
		pmr_entries_group(shares);
	for (int start = 0, end; start < shares->count; start = end)
	{
		PmrEntry *entry = &shares->items[start];
		int winding = 0;

		end = pmr_entries_group_end(shares, start);
		for (int i = start; i < end; i++)
			winding += shares->items[i].ring.winding;
		verdict = pmr_fold_winding(verdict, winding);
		if (verdict != PMR_NO &&
			(end == shares->count || !ItemPointerEquals(&entry->row, &shares->items[end].row)))
		{
			found(arg, entry->row, entry->flags, verdict == PMR_YES);
			verdict = PMR_NO;
		}
	}
}

void
pmr_find_enclosing(PmrEncloser *encloser, PmrForest *forest, const PmrShape *shape,
				   PmrEnclosureFound found, void *arg)
{
	if (!(forest->summary.flags & PMR_HAS_POLYGONS))
		return;
	for (int i = 0; i < shape->ncomponents; i++)
	{
		CHECK_FOR_INTERRUPTS();
		collect_shares(encloser, forest, shape->vertices[shape->components[i].first], NO_MARGIN);
		report_rows(&encloser->shares, found, arg);
	}
}

bool
pmr_find_around_clear_point(PmrEncloser *encloser, PmrForest *forest, PmrPoint p, double margin,
							PmrEnclosureFound found, void *arg)
{
	if (!collect_shares(encloser, forest, p, margin))
		return false;
	report_rows(&encloser->shares, found, arg);
	return true;
}
