/*
 * join.c
 *	  Descending two trees together.
 *
 * Each block of the first tree has a frontier: the blocks of the second, of about
 * its own size, that lie within the radius.  A quadrant inherits and narrows its
 * parent's.  At a chain, the descent goes on in the second tree alone.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/filter.h"
#include "postgis/probe.h"
#include "search/join.h"
#include "storage/stack.h"

/* A frontier is not made finer once it has this many blocks. */
#define MAX_FRONTIER 32

/* The ways to pair an SRID of one index with an SRID of the other. */
#define LISTS (PMR_SRID_EMPTY - PMR_SRID_BOXES + 1)

struct PmrJoin
{
	PmrReadState *reads[2];
	PmrCounters *counters;
	int ask;
	double distance;
	bool hopeless;
	int64 next_pass;
	bool by_boxes; /* in this pass; otherwise every pair is a candidate */

	/* In "first", a slot's note is where its parent's frontier ends. */
	PmrStack first;
	PmrStack frontiers;
	PmrStack second;
	PmrBox chain_box;
	PmrBatch batch;
	int capacity;
};

PmrJoin *
pmr_join_create(PmrReadState *first, PmrReadState *second, PmrCounters *counters)
{
	PmrJoin *join = palloc0(sizeof(PmrJoin));

	join->reads[0] = first;
	join->reads[1] = second;
	join->counters = counters;
	pmr_stack_init(&join->first);
	pmr_stack_init(&join->frontiers);
	pmr_stack_init(&join->second);
	pmr_entries_init(&join->batch.chains[0]);
	pmr_entries_init(&join->batch.chains[1]);
	join->capacity = 1024;
	join->batch.candidates = palloc(join->capacity * sizeof(PmrCandidate));
	return join;
}

/* "ask" is as for a PmrProbe. */
void
pmr_join_start(PmrJoin *join, int ask, double distance)
{
	pmr_read_roots(join->reads[0]);
	pmr_read_roots(join->reads[1]);
	join->ask = ask;
	join->hopeless = pmr_ask_is_hopeless(ask, distance);
	join->distance = join->hopeless ? 0 : distance;
	join->next_pass = 0;
	join->first.count = join->second.count = 0;
}

/* Sets out to pair one list or tree of each index, unless no such pair can matter. */
static void
begin_pass(PmrJoin *join, PmrForest *a, int a_link, PmrForest *b, int b_link)
{
	PmrArbiter arbiter = pmr_ask_arbiter(join->ask);
	bool ordinary =
		a->summary.srid == b->summary.srid && pmr_distance_is_searchable(arbiter, join->distance);

	/* To PostGIS, empty geometries are equal. */
	if (ordinary && (a_link == PMR_SRID_EMPTY || b_link == PMR_SRID_EMPTY) &&
		(arbiter == PMR_BY_EXACT || a_link == PMR_SRID_BOXES || b_link == PMR_SRID_BOXES ||
		 !(join->ask & PMR_ASK_CANDIDATES)))
		return;
	if (!pmr_has_link(&b->node, b_link))
		return;

	join->by_boxes = ordinary && a_link == PMR_SRID_BOXES && b_link == PMR_SRID_BOXES;
	join->batch.radius = pmr_radius(arbiter, join->by_boxes ? join->distance : INFINITY,
									Max(a->magnitude, b->magnitude));
	join->frontiers.count = 0;
	pmr_stack_push(&join->frontiers, pmr_tree_link(b, b_link), 0);
	pmr_stack_push(&join->first, pmr_tree_link(a, a_link), 1);
}

static bool
next_pass(PmrJoin *join)
{
	int64 a_count = (int64) join->reads[0]->nforests * LISTS;
	int64 b_count = (int64) join->reads[1]->nforests * LISTS;
	int64 pass = join->next_pass;

	if (pass == a_count * b_count)
		return false;
	join->next_pass++;
	begin_pass(join, &join->reads[0]->forests[pass / b_count / LISTS],
			   PMR_SRID_BOXES + pass / b_count % LISTS,
			   &join->reads[1]->forests[pass % b_count / LISTS],
			   PMR_SRID_BOXES + pass % b_count % LISTS);
	return true;
}

static inline void
push_if_near(PmrJoin *join, PmrStack *stack, PmrReadLink slot, const PmrBox *box, int note)
{
	PmrBox area = pmr_block_loose_box(&slot.block);

	if (!join->by_boxes || pmr_box_gap2(&area, box) <= join->batch.radius.limit2)
		pmr_stack_push(stack, slot, note);
}

/* Copies what is near the box of the topmost frontier.  Its slots' notes say where it starts. */
static void
inherit_frontier(PmrJoin *join, PmrStack *to, const PmrBox *box)
{
	int end = join->frontiers.count;

	for (int i = join->frontiers.items[end - 1].note; i < end; i++)
		push_if_near(join, to, join->frontiers.items[i].slot, box, end);
}

/* Adds the frontier of a divided block of the first tree.  Returns false if it is empty. */
static bool
narrow_frontier(PmrJoin *join, const PmrBlock *block)
{
	PmrStack *frontiers = &join->frontiers;
	PmrBox area = pmr_block_loose_box(block);
	int start = frontiers->count;

	inherit_frontier(join, frontiers, &area);
	for (int i = start; i < frontiers->count && frontiers->count - start < MAX_FRONTIER;)
	{
		PmrReadLink slot = frontiers->items[i].slot;
		PmrNode *node = slot.kept != NULL ? *slot.kept : NULL;

		/* What has not been read yet is opened when a chain gets to it. */
		if (node == NULL || node->kind != PMR_INNER_DIVIDED || node->block.side < block->side)
		{
			i++;
			continue;
		}
		frontiers->items[i] = frontiers->items[--frontiers->count];
		for (int link = 0; link < PMR_LINKS; link++)
			push_if_near(join, frontiers, pmr_link_below(&slot, node, link), &area, start);
	}
	return frontiers->count > start;
}

/* One step down the first tree.  At a chain, it fills the second tree's stack. */
static void
step_first(PmrJoin *join)
{
	PmrStackItem item = join->first.items[--join->first.count];
	PmrEntries *chain = &join->batch.chains[0];
	PmrNode *node = pmr_read(join->reads[0], &item.slot, chain);

	join->frontiers.count = item.note;
	if (node == NULL)
	{
		join->counters->blocks_visited++;
		join->chain_box = pmr_box_of(chain->vertices, chain->nvertices);
		join->batch.new_first_chain = true;
		if (chain->count > 0)
			inherit_frontier(join, &join->second, &join->chain_box);
	}
	else if (node->kind != PMR_INNER_DIVIDED || narrow_frontier(join, &node->block))
		pmr_stack_push_all(&join->first, &item.slot, node, join->frontiers.count);
}

static inline PmrBox
box_at(const PmrEntries *chain, int index)
{
	const PmrPoint *corners = pmr_entry_vertices(chain, &chain->items[index]);

	return (PmrBox){corners[0], corners[1]};
}

/* Pairs one box of the second chain with each of the first. */
static void
pair_boxes(PmrJoin *join, int j)
{
	PmrBatch *batch = &join->batch;
	const PmrEntries *first = &batch->chains[0];
	PmrBox b = box_at(&batch->chains[1], j);
	int flags = batch->chains[1].items[j].flags;
	bool unsure = join->hopeless || (join->ask & PMR_ASK_CANDIDATES);
	double sure2;
	bool all_match;

	if (pmr_box_gap2(&join->chain_box, &b) > batch->radius.limit2)
		return;
	sure2 = pmr_sure2_despite(&batch->radius,
							  pmr_float4_overhang(&join->chain_box) + pmr_float4_overhang(&b));
	all_match = sure2 >= 0 && pmr_area_bound2(&b, &join->chain_box) <= sure2;

	for (int i = 0; i < first->count; i++)
	{
		PmrBox a = box_at(first, i);
		PmrPairState state = PMR_PAIR_TO_MEASURE;

		if (!all_match && pmr_box_gap2(&a, &b) > batch->radius.limit2)
		{
			join->counters->box_rejects++;
			continue;
		}
		if (unsure || !pmr_arbiter_trusts(batch->radius.arbiter, flags | first->items[i].flags))
			state = PMR_PAIR_TO_RECHECK;
		else if (all_match || (sure2 >= 0 && pmr_zero_object_bound2(&a, &b) <= sure2))
		{
			join->counters->zero_object_hits++;
			state = PMR_PAIR_MATCHES;
		}
		batch->candidates[batch->count++] = (PmrCandidate){{i, j}, state};
	}
}

static void
pair_chains(PmrJoin *join)
{
	PmrBatch *batch = &join->batch;
	int most = batch->chains[0].count * batch->chains[1].count;

	join->counters->blocks_visited++;
	if (most > join->capacity)
	{
		batch->candidates = repalloc(batch->candidates, most * sizeof(PmrCandidate));
		join->capacity = most;
	}
	for (int i = 0; join->by_boxes && i < PMR_SIDES; i++)
	{
		if (batch->chains[i].nvertices != 2 * batch->chains[i].count)
			pmr_damaged(join->reads[i]->index, ItemPointerGetBlockNumber(&join->reads[i]->found),
						"An entry in the tree of boxes is not a box.");
	}
	for (int j = 0; j < batch->chains[1].count; j++)
	{
		if (join->by_boxes)
			pair_boxes(join, j);
		for (int i = 0; !join->by_boxes && i < batch->chains[0].count; i++)
			batch->candidates[batch->count++] = (PmrCandidate){{i, j}, PMR_PAIR_TO_RECHECK};
	}
}

static void
step_second(PmrJoin *join)
{
	PmrReadLink slot = join->second.items[--join->second.count].slot;
	PmrNode *node = pmr_read(join->reads[1], &slot, &join->batch.chains[1]);

	if (node == NULL)
		pair_chains(join);
	for (int link = PMR_LINKS - 1; node != NULL && link >= 0; link--)
		push_if_near(join, &join->second, pmr_link_below(&slot, node, link), &join->chain_box, 0);
}

/* The next batch with any candidates, good until the next call; NULL at the end. */
const PmrBatch *
pmr_join_next(PmrJoin *join)
{
	join->batch.count = 0;
	join->batch.new_first_chain = false;
	while (join->batch.count == 0)
	{
		CHECK_FOR_INTERRUPTS();
		if (join->second.count > 0)
			step_second(join);
		else if (join->first.count > 0)
			step_first(join);
		else if (!next_pass(join))
			return NULL;
	}
	return &join->batch;
}
