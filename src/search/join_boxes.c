/*
 * join_boxes.c
 *	  Pairing two chains of boxes, with Chan's box reject and 0-object filter.
 */
#include "postgres.h"

#include "geom/counters.h"
#include "geom/filter.h"
#include "search/join_state.h"

/*
 * Pairs one box of the second chain with each box of the first that is near it.  A pair is sure
 * if the 0-object filter passes it, unscreened if either entry is not to be trusted, and
 * otherwise known only by its boxes.  If the filter passes the first chain's whole box, no
 * single one is tested.
 */
static inline void
pair_box(PmrJoin *join, const PmrEntry *entry, const PmrBox *box)
{
	const PmrEntries *first = join->chain;
	const PmrBox *boxes = (const PmrBox *) first->vertices;
	const PmrRadius *radius = &join->radius;
	PmrPredicate implied = pmr_implied_box_predicate(join->test.predicate);
	double sure2 =
		pmr_sure2_despite(radius, pmr_float4_overhang(&join->chain_box) + pmr_float4_overhang(box));
	bool all_match = sure2 >= 0 && pmr_area_bound2(box, &join->chain_box) <= sure2;
	uint16 near[MaxIndexTuplesPerPage];
	int count = 0;
	uint32 partner;

	/* The first loop has no unpredictable branch. */
	for (int i = 0; i < first->count; i++)
	{
		near[count] = i;
		count +=
			all_match || (join->distance == 0 ? pmr_boxes_satisfy(implied, box, &boxes[i])
											  : pmr_box_gap2(box, &boxes[i]) <= radius->limit2);
	}
	pmr_work.box_rejects += first->count - count;
	if (count == 0)
		return;

	partner = pmr_add_partner(&join->pairs, entry->row);
	for (int i = 0; i < count; i++)
	{
		/* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript) */
		const PmrEntry *own = &first->items[near[i]];
		PmrCertainty certainty = PMR_BY_BOX;

		if (!pmr_arbiter_trusts(radius->arbiter, entry->flags | own->flags))
			certainty = PMR_UNSCREENED;
		else if (all_match || (sure2 >= 0 && pmr_zero_object_bound2(&boxes[near[i]], box) <= sure2))
		{
			pmr_work.zero_object_hits++;
			certainty = PMR_SURE;
		}
		pmr_add_pair(&join->pairs, own->row, partner, certainty);
	}
}

/*
 * Pairs each lone point by the float4 box that PostGIS gives it.  Rounding to float4 is slow, so
 * a cheaper and wider box first rejects the points that are far away.
 */
static void
pair_lone_points(PmrJoin *join, const PmrEntries *second)
{
	for (int i = 0; i < second->count; i++)
	{
		const PmrEntry *entry = &second->items[i];
		const PmrBox *point = (const PmrBox *) pmr_entry_vertices(second, entry);
		PmrBox box;

		if (!pmr_is_lone_point(entry))
			continue;
		box = pmr_box_expand(point, pmr_float4_overhang(point));
		if (pmr_box_gap2(&join->chain_box, &box) > join->radius.limit2)
			continue;
		box = pmr_box_to_float4(point);
		pair_box(join, entry, &box);
	}
}

void
pmr_pair_boxes(PmrJoin *join, const PmrEntries *second)
{
	const PmrBox *boxes = (const PmrBox *) second->vertices;

	if (join->second_tree == PMR_SRID_EDGES)
	{
		pair_lone_points(join, second);
		return;
	}
	pmr_require_boxes(join->reads[1], second);
	for (int i = 0; i < second->count; i++)
	{
		if (pmr_box_gap2(&join->chain_box, &boxes[i]) <= join->radius.limit2)
			pair_box(join, &second->items[i], &boxes[i]);
	}
}
