/*
 * divide.c
 *	  Dividing a block's entries among its quadrants, and gathering them again.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "quadtree/divide.h"

/*
 * The guard against futile splits.  A split copies a long q-edge into up to three
 * quadrants, and may never separate it from its neighbours.  So a block splits only if at
 * least one q-edge in SHORT_SHARE is short, meaning at most SHORT_SIDES of the block's
 * sides across.
 *
 * A q-edge is short in only a bounded number of blocks on each level, and a block that
 * splits has at most SHORT_SHARE q-edges for each short one, so each level's size stays
 * linear.  With these values, real road maps split much as they would without the guard.
 */
#define SHORT_SIDES 4
#define SHORT_SHARE 4

/* A box that is larger stays with the block as a whole. */
static inline double
largest_box_in_quadrant(const PmrBlock *block)
{
	return block->side / 2;
}

void
pmr_footprint_add(PmrFootprint *footprint, const PmrEntries *list)
{
	for (int i = 0; i < list->count; i++)
	{
		const PmrEntry *entry = &list->items[i];
		PmrBox box = pmr_entry_box(list, entry);

		if (entry->kind == PMR_ENTRY_BOX)
		{
			double extent = pmr_box_extent(&box);

			footprint->least_side = Max(footprint->least_side, extent);
			box.max = box.min;
		}
		pmr_box_add_box(&footprint->box, &box);
		footprint->has_rings |= entry->kind == PMR_ENTRY_RING;
		footprint->has_windings |= entry->ring.winding != 0 || entry->nvertices == 0;
	}
}

int
pmr_sole_quadrant(const PmrFootprint *footprint, const PmrBlock *block)
{
	int quadrant = pmr_quadrant_of(block, footprint->box.min);

	/* A ring that leaves the block may enclose parts of it that it never comes near. */
	if (quadrant != pmr_quadrant_of(block, footprint->box.max) || footprint->has_windings ||
		footprint->least_side > largest_box_in_quadrant(block) ||
		(footprint->has_rings && !pmr_footprint_is_within(footprint, block)))
		return -1;
	return quadrant;
}

PmrBlock
pmr_smallest_block(const PmrFootprint *footprint, const PmrBlock *outer, const PmrBlock *inner)
{
	PmrBlock block = *outer;

	while (inner != NULL ? block.side > inner->side : pmr_block_is_divisible(&block))
	{
		int quadrant = pmr_sole_quadrant(footprint, &block);

		if (quadrant < 0 || (inner != NULL && quadrant != pmr_quadrant_of(&block, inner->corner)))
			break;
		block = pmr_block_quadrant(&block, quadrant);
	}
	return block;
}

/* How many of the list's q-edges are short in the block, or of its boxes would go to a quadrant. */
static int
count_short(const PmrEntries *list, const PmrBlock *block)
{
	int count = 0;

	for (int i = 0; i < list->count; i++)
	{
		const PmrEntry *entry = &list->items[i];
		const PmrPoint *vertices = pmr_entry_vertices(list, entry);
		double longest = entry->kind == PMR_ENTRY_BOX ? largest_box_in_quadrant(block)
													  : block->side * SHORT_SIDES;

		for (int j = 0; j < entry->nvertices - 1; j++)
			count += fabs(vertices[j + 1].x - vertices[j].x) <= longest &&
					 fabs(vertices[j + 1].y - vertices[j].y) <= longest;
	}
	return count;
}

/*
 * Whether dividing would separate the entries of a block: the list, and perhaps
 * more.  *smallest is the block to divide, which skips levels that would be empty.
 */
static bool
split_separates(const PmrEntries *list, const PmrEntries *more, const PmrBlock *block,
				PmrBlock *smallest)
{
	PmrFootprint footprint = PMR_NO_FOOTPRINT;
	int64 weight = pmr_entries_weight(list);
	int64 nshort;

	pmr_footprint_add(&footprint, list);
	if (more != NULL)
	{
		pmr_footprint_add(&footprint, more);
		weight += pmr_entries_weight(more);
	}
	*smallest = *block;
	if (weight == 0)
		return false;

	*smallest = pmr_smallest_block(&footprint, block, NULL);
	nshort = count_short(list, smallest) + (more ? count_short(more, smallest) : 0);
	return pmr_block_is_divisible(smallest) && nshort * SHORT_SHARE >= weight;
}

/*
 * The threshold is the caller's concern.  Here we first skip the levels at which all the
 * entries would go to one quadrant, down to the smallest block that takes them.  Then:
 *
 *   - If that block can be divided, and enough of the entries are short, divide it.
 *   - Otherwise the entries stay together.  If levels were skipped, divide that block's
 *     parent, which confines them to the smallest block, where fewest searches read them.
 *   - If none were skipped, a split would achieve nothing.
 */
bool
pmr_plan_split(const PmrEntries *list, const PmrEntries *more, const PmrBlock *block,
			   PmrBlock *divided)
{
	if (split_separates(list, more, block, divided))
		return true;
	if (divided->side == block->side)
		return false;
	*divided = pmr_block_parent(divided);
	return true;
}

int
pmr_entry_winding(const PmrEntries *list, const PmrEntry *entry, const PmrBlock *block, PmrPoint p)
{
	int change =
		pmr_winding_change(pmr_entry_vertices(list, entry), entry->nvertices, block->corner, p);

	return entry->ring.winding + (entry->flags & PMR_ENTRY_REVERSED ? -change : change);
}

/*
 * Gives each quadrant the stretches of a run that meet it, with a winding number of zero.
 * "open" has a bit for each quadrant that the previous segment met; a stretch ends when
 * its bit clears.
 */
static void
divide_run(const PmrEntries *list, const PmrEntry *entry, const PmrBlock *block,
		   PmrEntries *parts[PMR_LINKS])
{
	const PmrPoint *vertices = pmr_entry_vertices(list, entry);
	int starts[PMR_QUADRANTS] = {0};
	int open = 0;

	for (int i = 0; i < entry->nvertices; i++)
	{
		int met = i < entry->nvertices - 1 ? pmr_segment_quadrants(&vertices[i], block) : 0;

		for (int q = 0; met != open && q < PMR_QUADRANTS; q++)
		{
			if (met & ~open & (1 << q))
				starts[q] = i;
			else if (open & ~met & (1 << q))
				pmr_entries_add(parts[q], entry, &vertices[starts[q]], i + 1 - starts[q])
					->ring.winding = 0;
		}
		open = met;
	}
}

/* Adds a cover for the polygon of "like", unless the winding number is zero. */
static void
add_cover(PmrEntries *list, const PmrEntry *like, int winding)
{
	PmrEntry *cover;

	if (winding == 0)
		return;
	cover = pmr_entries_add(list, like, NULL, 0);
	cover->flags &= ~PMR_ENTRY_REVERSED;
	cover->ring.winding = winding;
}

/*
 * Divides one polygon's entries.  Each quadrant needs the winding number at its own
 * corner, which is the block's plus the crossings on the way there.  That number goes on
 * the group's first entry in the quadrant.  If the quadrant has no edge of the polygon,
 * the number holds all over it, and unless it is zero becomes a cover.  A group that is
 * only a cover stays on the block's own link.
 */
static void
divide_group(const PmrEntries *list, int start, int end, const PmrBlock *block,
			 PmrEntries *parts[PMR_LINKS])
{
	int windings[PMR_QUADRANTS] = {0};
	int firsts[PMR_QUADRANTS];
	PmrPoint corners[PMR_QUADRANTS];
	bool has_edges = false;

	for (int q = 0; q < PMR_QUADRANTS; q++)
	{
		firsts[q] = parts[q]->count;
		corners[q] = pmr_block_quadrant(block, q).corner;
	}
	for (int i = start; i < end; i++)
	{
		const PmrEntry *entry = &list->items[i];

		CHECK_FOR_INTERRUPTS();
		has_edges |= entry->nvertices > 0;
		divide_run(list, entry, block, parts);
		windings[0] += entry->ring.winding;
		for (int q = 1; q < PMR_QUADRANTS; q++)
			windings[q] += pmr_entry_winding(list, entry, block, corners[q]);
	}

	if (!has_edges)
	{
		add_cover(parts[PMR_OWN_LINK], &list->items[start], windings[0]);
		return;
	}
	for (int q = 0; q < PMR_QUADRANTS; q++)
	{
		if (parts[q]->count > firsts[q])
			parts[q]->items[firsts[q]].ring.winding = windings[q];
		else
			add_cover(parts[q], &list->items[start], windings[q]);
	}
}

/* The link that takes the whole of an entry that is not a ring's, or -1 if it must be cut. */
static inline int
sole_link(const PmrEntries *list, const PmrEntry *entry, const PmrBlock *block)
{
	PmrBox box = pmr_entry_box(list, entry);
	int quadrant = pmr_quadrant_of(block, box.min);

	if (entry->kind == PMR_ENTRY_BOX)
		return pmr_box_extent(&box) > largest_box_in_quadrant(block) ? PMR_OWN_LINK : quadrant;
	return quadrant == pmr_quadrant_of(block, box.max) ? quadrant : -1;
}

void
pmr_divide(const PmrEntries *list, const PmrBlock *block, PmrEntries *parts[PMR_LINKS])
{
	for (int start = 0, end; start < list->count; start = end)
	{
		const PmrEntry *entry = &list->items[start];
		int link;

		CHECK_FOR_INTERRUPTS();
		end = entry->kind == PMR_ENTRY_RING ? pmr_entries_group_end(list, start) : start + 1;
		if (entry->kind == PMR_ENTRY_RING)
			divide_group(list, start, end, block, parts);
		else if ((link = sole_link(list, entry, block)) >= 0)
			pmr_entries_add(parts[link], entry, pmr_entry_vertices(list, entry), entry->nvertices);
		else
			divide_run(list, entry, block, parts);
	}
}

void
pmr_divide_afresh(const PmrEntries *list, const PmrBlock *block, PmrEntries parts[PMR_LINKS])
{
	PmrEntries *pointers[PMR_LINKS];

	for (int i = 0; i < PMR_LINKS; i++)
	{
		pmr_entries_init(&parts[i]);
		pointers[i] = &parts[i];
	}
	pmr_divide(list, block, pointers);
}

/*
 * A segment is taken from the first quadrant that it meets, and so only once.  Winding
 * numbers come from the south-west quadrant, which shares the block's corner.
 */
void
pmr_gather(PmrEntries *list, const PmrEntries *part, const PmrBlock *block, int link)
{
	Assert(list != part && link >= 0 && link < PMR_LINKS);
	for (int i = 0; i < part->count; i++)
	{
		const PmrEntry *entry = &part->items[i];
		const PmrPoint *vertices = pmr_entry_vertices(part, entry);
		int start = 0;

		if (link == 0 || link == PMR_OWN_LINK || entry->kind == PMR_ENTRY_BOX)
		{
			pmr_entries_append(list, part, i, i + 1);
			continue;
		}
		for (int j = 0; j < entry->nvertices; j++)
		{
			if (j < entry->nvertices - 1 &&
				(pmr_segment_quadrants(&vertices[j], block) & ((1 << link) - 1)) == 0)
				continue;
			if (j > start)
				pmr_entries_add(list, entry, &vertices[start], j + 1 - start)->ring.winding = 0;
			start = j + 1;
		}
	}
}
