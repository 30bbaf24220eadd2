/*
 * enclose.c
 *	  Point in polygon, from the entries on one path down the tree.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "geom/locate.h"
#include "quadtree/divide.h"
#include "search/enclose.h"

void
pmr_encloser_init(PmrEncloser *encloser, PmrReadState *read)
{
	encloser->read = read;
	pmr_stack_init(&encloser->stack);
	pmr_entries_init(&encloser->chain);
	pmr_entries_init(&encloser->shares);
}

static void
add_shares(PmrEncloser *encloser, const PmrBlock *block, PmrPoint p)
{
	const PmrEntries *chain = &encloser->chain;

	pmr_work.blocks_visited++;
	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];
		int winding = entry->kind == PMR_ENTRY_RING ? pmr_entry_winding(chain, entry, block, p) : 0;

		if (winding != 0)
			pmr_entries_add(&encloser->shares, entry, NULL, 0)->ring.winding = winding;
	}
}

/* Lists every entry's share of a winding number at p, but for shares of zero. */
static void
collect_shares(PmrEncloser *encloser, PmrForest *forest, PmrPoint p)
{
	PmrStack *stack = &encloser->stack;

	pmr_entries_clear(&encloser->shares);
	stack->count = 0;
	pmr_stack_push(stack, pmr_tree_link(forest, PMR_SRID_EDGES), 0);
	while (stack->count > 0)
	{
		PmrReadLink slot = stack->items[--stack->count].slot;
		PmrNode *node = pmr_read(encloser->read, &slot, &encloser->chain);

		if (node == NULL)
			add_shares(encloser, &slot.block, p);
		else if (node->kind == PMR_INNER_SPILL)
			pmr_stack_push_all(stack, &slot, node, 0);
		else if (pmr_block_holds(&node->block, p))
		{
			pmr_stack_push(stack, pmr_link_below(&slot, node, pmr_quadrant_of(&node->block, p)), 0);
			if (pmr_has_link(node, PMR_OWN_LINK))
				pmr_stack_push(stack, pmr_link_below(&slot, node, PMR_OWN_LINK), 0);
		}
	}
}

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

/*
 * Finds the rows that hold the first vertex of one of the shape's components, and so
 * every row that the shape is inside of.  A row may be found more than once.
 */
void
pmr_find_enclosing(PmrEncloser *encloser, PmrForest *forest, const PmrShape *shape,
				   PmrEnclosureFound found, void *arg)
{
	if (!(forest->summary.flags & PMR_HAS_POLYGONS))
		return;
	for (int i = 0; i < shape->ncomponents; i++)
	{
		CHECK_FOR_INTERRUPTS();
		collect_shares(encloser, forest, shape->vertices[shape->components[i].first]);
		report_rows(&encloser->shares, found, arg);
	}
}
