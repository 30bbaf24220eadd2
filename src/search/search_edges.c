/*
 * search_edges.c
 *	  Searching the PMR quadtree, depth first, for the rows within a radius.
 *
 * A row is within a distance of the query if one of its q-edges is, or if it holds
 * part of the query in its interior.  The first is found by visiting the blocks
 * within the radius, and the second by enclose.c.  Chan's filters apply to blocks
 * and to entries before any segments are compared.
 *
 * A row is reported at the first entry that settles it, and remembered so that it is
 * not reported again.  One that has only come within the error bound waits until the
 * end, in case a later entry settles it.  A lone point has only the one entry, so it
 * needs no remembering, and that entry decides any predicate.
 */
#include "postgres.h"

#include "geom/area.h"
#include "geom/counters.h"
#include "geom/filter.h"
#include "geom/relate.h"
#include "search/search_state.h"

void
pmr_edges_release_waiting(PmrSearch *search)
{
	pmr_rows_iterator iterator;
	PmrRowState *seen;

	pmr_rows_start_iterate(search->seen, &iterator);
	while (search->waiting > 0 && (seen = pmr_rows_iterate(search->seen, &iterator)) != NULL)
	{
		if (seen->state == PMR_ROW_UNSEEN || seen->state == PMR_ROW_REPORTED)
			continue;
		pmr_batch_add(&search->batch, seen->row,
					  seen->state == PMR_ROW_ENCLOSES ? PMR_SURE : PMR_UNSETTLED);
		search->waiting--;
	}
}

static void
found_enclosing(void *arg, ItemPointerData row, int flags, bool valid)
{
	PmrSearch *search = arg;

	pmr_search_promote(search, row,
					   pmr_touching_is_sure(&search->radius) ? PMR_ROW_REPORTED : PMR_ROW_ENCLOSES,
					   pmr_enclosure_certainty(search->query, flags, valid));
}

static void
found_around_point(void *arg, ItemPointerData row, int flags, bool valid)
{
	PmrSearch *search = arg;
	PmrPredicate predicate = search->query->test.predicate;
	PmrCertainty certainty = pmr_enclosure_certainty(search->query, flags, valid);

	if (certainty != PMR_SURE || pmr_holds_around(predicate))
		pmr_batch_add(&search->batch, row, certainty);
}

/*
 * If no q-edge is near the point, only the polygons around it can match, and they intersect,
 * contain and cover it.
 */
bool
pmr_edges_locate_point(PmrSearch *search)
{
	return pmr_find_around_clear_point(&search->encloser, search->forest,
									   search->query->shape->box.min, search->radius.max_error,
									   found_around_point, search);
}

/* Chan's steps after box reject, for one entry and its box. */
static PmrVerdict
test_run(PmrSearch *search, const PmrPoint *run, int nvertices, const PmrBox *box)
{
	const PmrShape *shape = search->query->shape;
	double sure2 = search->radius.sure2;

	if (pmr_box_contains(&search->interior, box))
		return PMR_YES;
	if (sure2 >= 0 && pmr_zero_object_bound2(box, &shape->box) <= sure2)
	{
		pmr_work.zero_object_hits++;
		return PMR_YES;
	}
	if (sure2 >= 0 && !shape->is_point &&
		(pmr_box_extent(box) > pmr_box_extent(&shape->box)
			 ? pmr_run_passes_one_object(run, nvertices, &shape->box, sure2)
			 : pmr_shape_passes_one_object(shape, box, sure2)))
	{
		pmr_work.one_object_hits++;
		return PMR_YES;
	}
	pmr_work.mindist_calls++;
	return pmr_run_within(shape, run, nvertices, &search->radius);
}

/* The point is the whole row, so against polygons it decides a topological predicate too. */
static PmrVerdict
test_lone_point(PmrSearch *search, const PmrPoint *run, const PmrBox *box)
{
	const PmrQuery *query = search->query;
	PmrRelation relation = {.second_dimension = pmr_shape_dimension(query->shape),
							.evidence = PMR_SECOND_OUTSIDE,
							.complete = true};

	if (pmr_is_distance_predicate(query->test.predicate))
		return test_run(search, run, 2, box);
	if (query->degenerate || query->shape->is_collection || query->shape->npolygons == 0)
		return Min(test_run(search, run, 2, box), PMR_MAYBE);
	relation.evidence |= pmr_point_evidence(run[0], query->shape, search->radius.max_error);
	return pmr_decide(query->test.predicate, &relation);
}

/*
 * Tests an entry that box reject has passed, unless its row is not wanted or is already
 * reported.
 */
static inline void
test_entry(PmrSearch *search, const PmrEntry *entry, const PmrPoint *run, const PmrBox *box)
{
	PmrCertainty best = pmr_best_certainty(search->query, entry->flags);
	const PmrRowState *seen;
	PmrVerdict verdict;

	if (entry->flags & PMR_ENTRY_LONE_POINT)
	{
		verdict = search->goal == PMR_DEFERRED_ROWS ? PMR_NO : test_lone_point(search, run, box);
		if (verdict != PMR_NO)
			pmr_batch_add(&search->batch, entry->row,
						  verdict == PMR_YES ? best : Min(best, PMR_UNSETTLED));
		return;
	}
	if (search->goal == PMR_LONE_POINTS)
		return;

	seen = pmr_rows_lookup(search->seen, entry->row);
	if (seen == NULL ? search->goal == PMR_DEFERRED_ROWS : seen->state == PMR_ROW_REPORTED)
	{
		pmr_work.duplicates_skipped += seen != NULL;
		return;
	}
	verdict = test_run(search, run, entry->nvertices, box);
	if (verdict != PMR_NO)
		pmr_search_promote(search, entry->row, verdict == PMR_YES ? PMR_ROW_REPORTED : PMR_ROW_NEAR,
						   best);
}

/* Box reject comes first, for the whole chain, where it needs no unpredictable branch. */
static void
test_edges(PmrSearch *search, const PmrEntries *chain)
{
	const PmrEntry *near[MaxIndexTuplesPerPage];
	PmrBox boxes[MaxIndexTuplesPerPage];
	int count = 0;

	for (int i = 0; i < chain->count; i++)
	{
		if (chain->items[i].nvertices == 0)
			continue;
		near[count] = &chain->items[i];
		boxes[count] = pmr_entry_box(chain, near[count]);
		count += pmr_box_gap2(&boxes[count], &search->query->shape->box) <= search->radius.limit2;
	}
	pmr_work.box_rejects += chain->count - count;
	for (int i = 0; i < count; i++)
	{
		/* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage) */
		test_entry(search, near[i], pmr_entry_vertices(chain, near[i]), &boxes[i]);
	}
}

/* Reports the wanted rows of a chain whose whole block matches.  A cover alone reports nothing. */
static void
take_edges(PmrSearch *search, const PmrEntries *chain)
{
	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];
		PmrCertainty best = pmr_best_certainty(search->query, entry->flags);

		if (!(entry->flags & PMR_ENTRY_LONE_POINT))
		{
			if (entry->nvertices > 0 && search->goal != PMR_LONE_POINTS)
				pmr_search_promote(search, entry->row, PMR_ROW_REPORTED, best);
		}
		else if (search->goal != PMR_DEFERRED_ROWS)
			pmr_batch_add(&search->batch, entry->row, best);
	}
}

void
pmr_edges_visit_chain(PmrSearch *search, const PmrEntries *chain, PmrTask task)
{
	if (task == PMR_TEST_EDGES)
		test_edges(search, chain);
	else
		take_edges(search, chain);
}

/* Pushes a link whose block is near the query: to be taken if all of it matches, or else tested. */
static inline void
push_block(PmrSearch *search, PmrReadLink link)
{
	const PmrQuery *query = search->query;
	const PmrShape *shape = query->shape;
	PmrBox area = pmr_block_box(&link.block);
	PmrVerdict verdict;

	if (pmr_box_gap2(&shape->box, &area) > search->radius.limit2)
		return;
	if (search->radius.sure2 >= 0 && pmr_area_bound2(&shape->box, &area) <= search->radius.sure2)
	{
		pmr_work.zero_object_hits++;
		verdict = PMR_YES;
	}
	else
		verdict = pmr_area_within(shape, &area, &search->radius);

	/* A point well inside an area neither touches nor crosses it, unless PostGIS is in doubt. */
	if (verdict == PMR_YES && !pmr_holds_inside(query->test.predicate))
		verdict = query->degenerate || shape->is_collection ? PMR_MAYBE : PMR_NO;
	if (verdict != PMR_NO)
		pmr_stack_push(&search->stack, link, verdict == PMR_YES ? PMR_TAKE_EDGES : PMR_TEST_EDGES);
}

/* Covers matter only to enclose.c, so an own link with nothing else is passed over. */
void
pmr_edges_visit_node(PmrSearch *search, PmrNode *node, PmrTask task)
{
	for (int number = pmr_links_with_edges(node) - 1; number >= 0; number--)
	{
		if (!pmr_has_link(node, number))
			continue;
		if (task == PMR_TEST_EDGES)
			push_block(search, pmr_divided_link(node, number));
		else
			pmr_stack_push(&search->stack, pmr_divided_link(node, number), task);
	}
}

void
pmr_edges_push_tree(PmrSearch *search, PmrForest *forest, PmrBox box, int note)
{
	PmrReadLink link = pmr_tree_link(forest, PMR_SRID_EDGES);
	PmrNode *node = link.kept != NULL ? *link.kept : NULL;
	PmrNode *parent = NULL;
	int taken = 0;

	while (node != NULL && node->kind == PMR_INNER_DIVIDED &&
		   pmr_block_holds(&node->block, box.min))
	{
		int quadrant = pmr_quadrant_of(&node->block, box.min);

		if (quadrant != pmr_quadrant_of(&node->block, box.max))
			break;
		if (node->has_long_edges)
			pmr_stack_push(&search->stack, pmr_divided_link(node, PMR_OWN_LINK), note);
		parent = node;
		taken = quadrant;
		node = node->below[quadrant];
	}
	pmr_stack_push(&search->stack, parent != NULL ? pmr_divided_link(parent, taken) : link, note);
}

void
pmr_edges_start(PmrSearch *search, PmrEdgeGoal goal)
{
	PmrBox reach = pmr_box_expand(&search->query->shape->box,
								  sqrt(search->radius.limit2) + search->radius.max_error);

	search->goal = goal;
	if (goal != PMR_LONE_POINTS)
		pmr_find_enclosing(&search->encloser, search->forest, search->query->shape, found_enclosing,
						   search);
	pmr_edges_push_tree(search, search->forest, reach, PMR_TEST_EDGES);
}
