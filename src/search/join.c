/*
 * join.c
 *	  Descending two trees together.
 *
 * Each block of the first tree has a frontier: the blocks of the second tree, of about
 * its own size, that lie within the radius.  A quadrant inherits its parent's frontier
 * and narrows it, and if nothing is left, the quadrant is never read.  At a chain of the
 * first tree, the descent goes on in the second tree alone.
 *
 * No pair is lost, because a block leaves a frontier only if it is beyond the radius of
 * all that the first block can hold, or else is replaced by its own five links.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/counters.h"
#include "search/join.h"

/* A frontier is not made finer once it has this many blocks. */
#define MAX_FRONTIER 32

/* With less memory than this, the second index's cache is not worth emptying when it is full. */
#define MIN_RENEWED_MEMORY (64 * 1024)

/* The first batch is small, so that the first rows come at once. */
#define FIRST_BATCH 16
#define BATCH_GROWTH 4

/* Leaves room to multiply a batch's size by BATCH_GROWTH, and to double its capacity. */
#define MAX_BATCH (PG_INT32_MAX / (2 * BATCH_GROWTH))

/*
 * Adds a part for a link, in the same tree as "like".  Its pointer into our own memory is
 * dropped.
 */
static void
add_part(List **parts, const PmrJoinPart *like, PmrReadLink link)
{
	PmrJoinPart *part;

	if (!ItemPointerIsValid(&link.target))
		return;
	part = palloc(sizeof(PmrJoinPart));
	*part = (PmrJoinPart){.srid = like->srid, .tree = like->tree, .link = link};
	part->link.kept = NULL;
	*parts = lappend(*parts, part);
}

/* Replaces each inner tuple with its links, level by level, until there are enough parts. */
int
pmr_join_partition(PmrReadState *first, int wanted, PmrJoinPart **result)
{
	List *parts = NIL;
	PmrEntries scratch;
	ListCell *cell;
	int count;

	pmr_read_roots(first);
	for (int i = 0; i < first->nforests; i++)
	{
		PmrForest *forest = &first->forests[i];

		for (int tree = PMR_SRID_EDGES; tree <= PMR_SRID_EMPTY; tree++)
		{
			if (tree != PMR_SRID_EDGES || (forest->summary.flags & PMR_HAS_LONE_POINTS))
				add_part(&parts, &(PmrJoinPart){.srid = forest->summary.srid, .tree = tree},
						 pmr_tree_link(forest, tree));
		}
	}

	pmr_entries_init(&scratch);
	for (bool divided = true; divided && list_length(parts) < wanted;)
	{
		List *finer = NIL;

		divided = false;
		foreach(cell, parts)
		{
			const PmrJoinPart *part = lfirst(cell);
			PmrNode *node = pmr_read(first, &part->link, &scratch);

			if (node == NULL || (part->link.allowed & PMR_SEALED))
			{
				add_part(&finer, part, part->link);
				continue;
			}
			divided = true;
			for (int number = 0; number < PMR_LINKS; number++)
				add_part(&finer, part, pmr_link_below(&part->link, node, number));
		}
		list_free_deep(parts);
		parts = finer;
	}
	pmr_entries_free(&scratch);

	count = list_length(parts);
	*result = palloc(count * sizeof(PmrJoinPart));
	foreach(cell, parts)
		(*result)[foreach_current_index(cell)] = *(PmrJoinPart *) lfirst(cell);
	list_free_deep(parts);
	return count;
}

PmrJoin *
pmr_join_create(PmrReadState *first, PmrReadState *second, Size memory, PmrNextPart next_part,
				void *arg)
{
	PmrJoin *join = palloc0(sizeof(PmrJoin));

	join->reads[0] = first;
	join->reads[1] = second;
	join->next_part = next_part;
	join->arg = arg;
	pmr_stack_init(&join->first);
	pmr_stack_init(&join->frontiers);
	pmr_stack_init(&join->second);
	for (int side = 0; side < PMR_SIDES; side++)
		pmr_entries_init(&join->scratch[side]);
	pmr_entries_init(&join->points);

	pmr_batch_init(&join->pairs.batch);
	join->pairs.capacity = PMR_FIRST_BATCH_CAPACITY;
	join->pairs.partners = palloc(join->pairs.capacity * sizeof(ItemPointerData));
	join->max_batch_size = Min(memory / PMR_BYTES_PER_PAIR, MAX_BATCH);

	pmr_query_init(&join->query);
	join->search = pmr_search_create(second);
	join->search->tree_order = true;
	pmr_encloser_init(&join->encloser, second);
	return join;
}

void
pmr_join_start(PmrJoin *join, PmrTest test, double distance)
{
	pmr_read_roots(join->reads[0]);
	pmr_read_roots(join->reads[1]);
	join->reads[1]->repeated = true; /* its chains are read again and again */
	join->test = test;
	join->distance = distance;
	join->batch_size = FIRST_BATCH;
	join->first.count = join->second.count = 0;
	join->points_next = false;
}

/* Whether every row of the second index that could match one of this SRID is in its trees. */
static bool
second_is_ordinary(const PmrJoin *join, int32 srid)
{
	const PmrReadState *read = join->reads[1];

	for (int i = 0; i < read->nforests; i++)
	{
		const PmrNode *node = &read->forests[i].node;

		if (pmr_has_link(node, PMR_SRID_UNPLACED))
			return false;
		if (read->forests[i].summary.srid != srid &&
			(pmr_has_link(node, PMR_SRID_EDGES) || pmr_has_link(node, PMR_SRID_BOXES) ||
			 pmr_has_link(node, PMR_SRID_EMPTY)))
			return false;
	}
	return true;
}

/*
 * Chooses among the three ways in join.h.  Going row by row is always right, and serves for all
 * that the others cannot do: the lists of unplaced and empty rows, box predicates, distances
 * that are negative, NaN or huge, and stored boxes that may be stale.  "own" is the part's
 * forest.
 */
static PmrJoinMethod
choose_method(const PmrJoin *join, const PmrJoinPart *part, const PmrForest *own)
{
	PmrPredicate predicate = join->test.predicate;

	if (part->tree > PMR_SRID_BOXES || join->forest == NULL || predicate >= PMR_BOX_OVERLAPS ||
		pmr_is_hopeless(predicate, join->distance) ||
		!(join->distance >= 0 && join->distance < FLT_MAX) || !second_is_ordinary(join, part->srid))
		return PMR_JOIN_BY_ROWS;
	if (part->tree == PMR_SRID_EDGES)
		return PMR_JOIN_BY_EDGES;
	return (own->summary.flags | join->forest->summary.flags) & PMR_HAS_INEXACT_BOXES
			   ? PMR_JOIN_BY_ROWS
			   : PMR_JOIN_BY_BOXES;
}

/* Starts to pair the present part with one tree of the second index. */
static void
begin_descent(PmrJoin *join, int second_tree)
{
	join->second_tree = second_tree;
	join->points_next =
		second_tree == PMR_SRID_BOXES && (join->forest->summary.flags & PMR_HAS_LONE_POINTS);
	join->frontiers.count = 0;
	pmr_stack_push(&join->frontiers, pmr_tree_link(join->forest, second_tree), 0);
	if (join->frontiers.count > 0)
		pmr_stack_push(&join->first, join->part.link, join->frontiers.count);
}

static void
begin_part(PmrJoin *join, const PmrJoinPart *part)
{
	const PmrForest *own = pmr_find_forest(join->reads[0], part->srid);

	Assert(own != NULL);
	join->part = *part;
	join->forest = pmr_find_forest(join->reads[1], part->srid);
	join->method = choose_method(join, part, own);
	if (join->method == PMR_JOIN_BY_ROWS)
	{
		pmr_stack_push(&join->first, part->link, 0);
		return;
	}
	join->radius = pmr_radius(join->test.arbiter, join->distance,
							  Max(own->magnitude, join->forest->magnitude));
	begin_descent(join, part->tree);
}

/* Where the entries that the join wants from under a block of a tree can lie. */
static inline PmrBox
area_of(const PmrJoin *join, int tree, const PmrBlock *block)
{
	if (tree == PMR_SRID_BOXES)
		return pmr_block_loose_box(block);
	return join->method == PMR_JOIN_BY_BOXES ? pmr_block_points_box(block) : pmr_block_box(block);
}

static inline void
push_if_near(PmrJoin *join, PmrStack *stack, PmrReadLink link, const PmrBox *box, int note)
{
	PmrBox area = area_of(join, join->second_tree, &link.block);

	if (pmr_box_gap2(&area, box) <= join->radius.limit2)
		pmr_stack_push(stack, link, note);
}

/* Copies what is near the box from the topmost frontier. */
static void
inherit_frontier(PmrJoin *join, PmrStack *to, const PmrBox *box)
{
	int end = join->frontiers.count;

	for (int i = join->frontiers.items[end - 1].note; i < end; i++)
		push_if_near(join, to, join->frontiers.items[i].link, box, end);
}

/*
 * Adds the frontier of a divided block of the first tree.  Returns false if it is empty.
 *
 * It starts as the links of the parent's frontier that are near the block.  Each that leads to a
 * divided block at least as large as this one is then replaced by those of its own links that
 * are near.  That is done only for nodes in memory, so nothing is read here.
 */
static bool
narrow_frontier(PmrJoin *join, const PmrBlock *block)
{
	PmrStack *frontiers = &join->frontiers;
	PmrBox area = area_of(join, join->part.tree, block);
	int start = frontiers->count;

	inherit_frontier(join, frontiers, &area);
	for (int i = start; i < frontiers->count && frontiers->count - start < MAX_FRONTIER;)
	{
		PmrReadLink link = frontiers->items[i].link;
		PmrNode *node = link.kept != NULL ? *link.kept : NULL;

		/* A link that has not been read yet is left for next_near_chain(). */
		if (node == NULL || node->kind != PMR_INNER_DIVIDED || node->block.side < block->side)
		{
			i++;
			continue;
		}
		frontiers->items[i] = frontiers->items[--frontiers->count];
		for (int number = 0; number < PMR_LINKS; number++)
			push_if_near(join, frontiers, pmr_divided_link(node, number), &area, start);
	}
	return frontiers->count > start;
}

/* The next chain of the second tree that is near the present chain, or NULL. */
static const PmrEntries *
next_near_chain(PmrJoin *join)
{
	while (join->second.count > 0)
	{
		PmrReadLink link = join->second.items[--join->second.count].link;
		const PmrEntries *chain;
		PmrNode *node = pmr_read_in_place(join->reads[1], &link, &join->scratch[1], &chain);

		if (node == NULL)
		{
			pmr_work.blocks_visited++;
			return chain;
		}
		for (int number = PMR_LINKS - 1; number >= 0; number--)
			push_if_near(join, &join->second, pmr_link_below(&link, node, number), &join->chain_box,
						 0);
	}
	return NULL;
}

/*
 * Starts on join->chain, which has just been read from the first tree.  Row by row or by
 * q-edges, all its pairs are made here.  By boxes, this only stacks the second tree's links that
 * are near it, and pmr_join_next() pairs it with their chains one at a time.
 */
static void
begin_chain(PmrJoin *join)
{
	const PmrEntries *chain = join->chain;
	const PmrEntries *second;

	pmr_work.blocks_visited++;
	if (join->part.tree == PMR_SRID_EDGES)
	{
		pmr_entries_select_points(&join->points, chain);
		chain = join->chain = &join->points;
	}
	if (join->method == PMR_JOIN_BY_ROWS)
	{
		for (int i = 0; i < chain->count; i++)
			pmr_add_pair(&join->pairs, chain->items[i].row, PMR_NO_PARTNER, PMR_UNSCREENED);
		return;
	}
	if (chain->nvertices == 0)
		return;

	join->chain_box = pmr_box_of(chain->vertices, chain->nvertices);
	inherit_frontier(join, &join->second, &join->chain_box);
	if (join->method == PMR_JOIN_BY_BOXES)
	{
		pmr_require_boxes(join->reads[0], chain);
		return;
	}
	while ((second = next_near_chain(join)) != NULL && !pmr_chain_has_near_edge(join, second))
		;
	join->second.count = 0;
	pmr_pair_points(join, second != NULL);
}

/*
 * The join moves across the map, and does not come back to what it has kept of the second index.
 * So when there is no more room, all the copies are dropped.  The frontiers' links stay good,
 * but their pointers to those copies must be cleared.
 */
static void
make_room_for_second(PmrJoin *join)
{
	PmrReadState *read = join->reads[1];

	if (join->method != PMR_JOIN_BY_EDGES || !pmr_read_is_full(read) ||
		read->memory < MIN_RENEWED_MEMORY)
		return;
	for (int i = 0; i < join->frontiers.count; i++)
		join->frontiers.items[i].link.kept = NULL;
	pmr_read_forget(read);
	pmr_read_roots(read);
	read->repeated = true;
	join->forest = pmr_find_forest(read, join->part.srid);
}

/* One step down the first tree. */
static void
step_first(PmrJoin *join)
{
	PmrStackItem item = join->first.items[--join->first.count];
	PmrNode *node = pmr_read_in_place(join->reads[0], &item.link, &join->scratch[0], &join->chain);

	join->frontiers.count = item.note;
	if (node == NULL)
		begin_chain(join);
	else if (node->kind != PMR_INNER_DIVIDED || join->method == PMR_JOIN_BY_ROWS ||
			 narrow_frontier(join, &node->block))
		pmr_stack_push_all(&join->first, &item.link, node, join->frontiers.count);
}

/*
 * Each turn does the innermost work that is left: a chain of the second tree, a link of the
 * first, the same part against the second index's lone points, or the next part.
 *
 * Points lie in their table in no particular order, so their batches grow large, and are sorted
 * by page.  Pairs of boxes come a chain at a time, so that the caller still has the rows that it
 * fetched for the last pairs.
 */
PmrPairs *
pmr_join_next(PmrJoin *join)
{
	PmrBatch *batch = &join->pairs.batch;
	const PmrJoinPart *part;
	const PmrEntries *second;

	batch->next = batch->count = join->pairs.npartners = 0;
	while (batch->count < (join->method == PMR_JOIN_BY_EDGES ? join->batch_size : 1))
	{
		CHECK_FOR_INTERRUPTS();
		if ((second = next_near_chain(join)) != NULL)
			pmr_pair_boxes(join, second);
		else if (join->first.count > 0)
		{
			make_room_for_second(join);
			step_first(join);
		}
		else if (join->points_next)
			begin_descent(join, PMR_SRID_EDGES);
		else if ((part = join->next_part(join->arg)) != NULL)
			begin_part(join, part);
		else
			break;
	}
	if (join->method == PMR_JOIN_BY_EDGES)
	{
		pmr_batch_sort(batch);
		join->batch_size = Min(BATCH_GROWTH * join->batch_size, join->max_batch_size);
	}
	return batch->count > 0 ? &join->pairs : NULL;
}
