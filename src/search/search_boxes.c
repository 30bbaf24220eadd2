/*
 * search_boxes.c
 *	  Searching the tree of boxes, and listing rows.
 *
 * No row has more than one entry here, so none can be found twice.  A lone point has none.
 */
#include "postgres.h"

#include "geom/area.h"
#include "geom/counters.h"
#include "geom/filter.h"
#include "search/search_state.h"

/* A block is tested against the query's shape only if the query is so many times as wide. */
#define SMALL_BLOCK_RATIO 4

/*
 * Whether a box in the block could satisfy a box predicate.  Such a box has its least
 * corner in the block, and its greatest in the loose box, which is twice as large.
 */
static inline bool
block_may_satisfy(PmrPredicate predicate, const PmrBlock *block, const PmrBox *query)
{
	PmrBox tight = pmr_block_box(block);
	PmrBox loose = pmr_block_loose_box(block);

	switch (predicate)
	{
		case PMR_BOX_OVERLAPS:
			return pmr_boxes_overlap(&loose, query);
		case PMR_BOX_INSIDE:
			return pmr_boxes_overlap(&tight, query);
		case PMR_BOX_AROUND:
			return pmr_box_contains(&loose, query);
		case PMR_BOX_SAME:
			return pmr_box_holds(&tight, query->min) && pmr_box_holds(&loose, query->max);
		case PMR_BOX_LEFT:
		case PMR_BOX_OVERLEFT:
		case PMR_BOX_BELOW:
		case PMR_BOX_OVERBELOW:
			return pmr_boxes_satisfy(predicate, &(PmrBox){tight.min, tight.min}, query);
		default:
			return pmr_boxes_satisfy(predicate, &(PmrBox){tight.max, tight.max}, query);
	}
}

/* The box on the right of the implied box predicate.  Each row's box is on the left. */
static inline PmrBox
search_box(PmrSearch *search, PmrTask task)
{
	const PmrRadius *radius = &search->radius;

	/* The query's stored box may be stale, so for a distance go by its vertices. */
	if (task == PMR_TEST_BOXES && pmr_is_distance_predicate(search->query->test.predicate))
		return pmr_box_expand(&search->query->shape->box, sqrt(radius->limit2) + radius->max_error);
	return *pmr_query_box(search->query);
}

/* Whether rows' boxes can be tested against the query's shape, and not only against its box. */
static inline bool
shape_can_prune(const PmrSearch *search, PmrTask task)
{
	return task == PMR_TEST_BOXES && !(search->forest->summary.flags & PMR_HAS_INEXACT_BOXES);
}

void
pmr_boxes_visit_node(PmrSearch *search, PmrNode *node, PmrTask task)
{
	PmrPredicate predicate = pmr_implied_box_predicate(search->query->test.predicate);
	PmrBox query = search_box(search, task);

	for (int number = PMR_LINKS - 1; number >= 0; number--)
	{
		PmrReadLink link;

		if (!pmr_has_link(node, number))
			continue;
		link = pmr_divided_link(node, number);
		if (!block_may_satisfy(predicate, &link.block, &query))
			continue;

		/* A long, thin query comes near little of its own box. */
		if (shape_can_prune(search, task) &&
			SMALL_BLOCK_RATIO * link.block.side < pmr_box_extent(&query))
		{
			PmrBox loose = pmr_block_loose_box(&link.block);

			if (pmr_area_within(search->query->shape, &loose, &search->radius) == PMR_NO)
				continue;
		}
		pmr_stack_push(&search->stack, link, task);
	}
}

/* Chan's filters, and then the query's shape, against the exact box of a row. */
static inline PmrVerdict
test_box(PmrSearch *search, const PmrBox *box)
{
	const PmrShape *shape = search->query->shape;
	const PmrRadius *radius = &search->radius;
	double sure2 = -1;

	if (radius->sure2 >= 0)
		sure2 = pmr_sure2_despite(radius, pmr_float4_overhang(box));
	if (sure2 >= 0 && pmr_zero_object_bound2(box, &shape->box) <= sure2)
	{
		pmr_work.zero_object_hits++;
		return PMR_YES;
	}
	if (sure2 >= 0 && !shape->is_point && pmr_shape_passes_one_object(shape, box, sure2))
	{
		pmr_work.one_object_hits++;
		return PMR_YES;
	}
	return pmr_area_within(shape, box, radius);
}

/*
 * Rejects or reports a row whose box passes the implied box predicate.  If the box shows that
 * the row is within the distance, that settles a distance predicate.  For a topological one it
 * means that the row is well inside the query's area, which settles it unless either may be a
 * collection.  A row that is not settled is reported as PMR_BY_BOX.
 */
static void
test_row(PmrSearch *search, const PmrEntry *entry, const PmrBox *box)
{
	const PmrQuery *query = search->query;
	PmrPredicate predicate = query->test.predicate;
	PmrCertainty certainty = pmr_best_certainty(query, entry->flags);
	PmrVerdict verdict = PMR_MAYBE;

	if (search->seen->members > 0)
	{
		const PmrRowState *seen = pmr_rows_lookup(search->seen, entry->row);

		if (seen != NULL && seen->state == PMR_ROW_REPORTED)
			return;
	}

	if (shape_can_prune(search, PMR_TEST_BOXES) && !(entry->flags & PMR_ENTRY_STAND_IN))
		verdict = test_box(search, box);
	if (verdict == PMR_YES && pmr_is_topological_predicate(predicate))
	{
		if (certainty != PMR_SURE || !(entry->flags & PMR_ENTRY_UNIFORM) ||
			query->shape->is_collection)
			verdict = PMR_MAYBE;
		else if (!pmr_holds_inside(predicate))
			verdict = PMR_NO;
	}
	if (verdict == PMR_NO)
	{
		pmr_work.box_rejects++;
		return;
	}
	search->found++;
	pmr_batch_add(&search->batch, entry->row,
				  verdict == PMR_MAYBE && certainty == PMR_SURE ? PMR_BY_BOX : certainty);
}

void
pmr_boxes_visit_chain(PmrSearch *search, const PmrEntries *chain, PmrTask task)
{
	uint16 passed[MaxIndexTuplesPerPage];
	const PmrBox *boxes = (const PmrBox *) chain->vertices;
	PmrPredicate predicate;
	PmrBox query;
	int count = 0;

	if (task >= PMR_TAKE_ROWS)
	{
		for (int i = 0; i < chain->count; i++)
			pmr_batch_add(&search->batch, chain->items[i].row,
						  pmr_box_certainty(search->query, task));
		return;
	}
	pmr_require_boxes(search->read, chain);

	/* The first loop has no unpredictable branch. */
	predicate = pmr_implied_box_predicate(search->query->test.predicate);
	query = search_box(search, task);
	for (int i = 0; i < chain->count; i++)
	{
		passed[count] = i;
		count += pmr_boxes_satisfy(predicate, &boxes[i], &query);
	}
	/* NOLINTBEGIN(clang-analyzer-core.uninitialized.ArraySubscript) */
	if (task == PMR_TEST_BOXES)
	{
		pmr_work.box_rejects += chain->count - count;
		for (int i = 0; i < count; i++)
			test_row(search, &chain->items[passed[i]], &boxes[passed[i]]);
		return;
	}
	for (int i = 0; i < count; i++)
		pmr_batch_add(&search->batch, chain->items[passed[i]].row,
					  pmr_box_certainty(search->query, task));
	/* NOLINTEND(clang-analyzer-core.uninitialized.ArraySubscript) */
}
