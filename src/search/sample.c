/*
 * sample.c
 *	  Random descents of the tree of boxes, and of the q-edges for their lone points.
 *
 * A descent that takes one of k links stands for all k, so what it finds is weighted by the
 * product of those numbers.  That is Knuth's estimate of the size of a tree, and is unbiased.
 */
#include "postgres.h"

#include "common/pg_prng.h"
#include "miscadmin.h"

#include "search/sample.h"

/* The most rows to take from one chain. */
#define CHAIN_ROWS 32

/* The sample is split among an index's first few SRIDs. */
#define MAX_FORESTS 4

/* A list of sealed chains can be very long, so only its first so many are read. */
#define MAX_SEALED_CHAINS 16

/* What open_link() returns for a chain, in place of a number of links. */
#define IS_CHAIN (-1)

typedef struct Sampler
{
	PmrReadState *first;
	PmrReadState *second;
	PmrForest *searched; /* the second index's, for the SRID being sampled; or NULL */
	double distance;
	bool as_points;
	pg_prng_state random;
	PmrEntries scratch;
	PmrEntries points;
	double rows;	   /* the sum of the sampled rows' weights */
	double neighbours; /* the sum of their neighbours, times those weights */
} Sampler;

/*
 * Reads a link.  For an inner tuple, lists its links that lead anywhere and, if a window is
 * given, may hold a box that overlaps it.  For a chain, gives its boxes or lone points
 * and returns IS_CHAIN.
 */
static int
open_link(Sampler *sampler, PmrReadState *read, int tree, const PmrReadLink *link,
		  const PmrBox *window, const PmrEntries **chain, PmrReadLink below[PMR_LINKS])
{
	PmrNode *node = pmr_read_in_place(read, link, &sampler->scratch, chain);
	int count = 0;

	check_stack_depth();
	if (node == NULL)
	{
		if (tree == PMR_SRID_EDGES)
		{
			pmr_entries_select_points(&sampler->points, *chain);
			*chain = &sampler->points;
		}
		return IS_CHAIN;
	}
	for (int number = 0; number < PMR_LINKS && link->steps < MAX_SEALED_CHAINS; number++)
	{
		PmrBox area;

		below[count] = pmr_link_below(link, node, number);
		area = tree == PMR_SRID_EDGES ? pmr_block_box(&below[count].block)
									  : pmr_block_loose_box(&below[count].block);
		count += pmr_has_link(node, number) && (window == NULL || pmr_boxes_overlap(&area, window));
	}
	return count;
}

static inline int
random_below(Sampler *sampler, int limit)
{
	return pg_prng_uint64_range(&sampler->random, 0, limit - 1);
}

/*
 * Estimates how many rows under a link of the second index overlap the window.  It follows every
 * link down to blocks of about half the window's size.  Below those, and in a trie, it follows
 * one link at random, which stands for them all.
 */
static double
count_overlaps(Sampler *sampler, int tree, const PmrReadLink *link, const PmrBox *window)
{
	PmrReadLink below[PMR_LINKS];
	const PmrEntries *chain;
	int count = open_link(sampler, sampler->second, tree, link, window, &chain, below);
	double total = 0;

	for (int i = 0; count == IS_CHAIN && i < chain->count; i++)
	{
		PmrBox box = pmr_entry_box(chain, &chain->items[i]);

		total += pmr_boxes_overlap(&box, window);
	}
	if (count > 0 &&
		((below[0].allowed & PMR_ALLOW_KEYS) || 2 * link->block.side < pmr_box_extent(window)))
		return count * count_overlaps(sampler, tree, &below[random_below(sampler, count)], window);
	for (int i = 0; i < count; i++)
		total += count_overlaps(sampler, tree, &below[i], window);
	return total;
}

/* Whether the tree, one of the forest's two, may have rows to sample. */
static bool
has_rows(const PmrForest *forest, int tree)
{
	return pmr_has_link(&forest->node, tree) &&
		   (tree == PMR_SRID_BOXES || (forest->summary.flags & PMR_HAS_LONE_POINTS));
}

/* Counts the neighbours of a sampled row, which stands for "weight" rows. */
static void
add_row(Sampler *sampler, PmrBox box, double weight)
{
	sampler->rows += weight;
	if (sampler->searched == NULL)
		return;
	if (sampler->as_points)
		box.min = box.max = pmr_point_along((PmrPoint[]){box.min, box.max}, 0.5);
	box = pmr_box_expand(&box, sampler->distance);
	for (int tree = PMR_SRID_EDGES; tree <= PMR_SRID_BOXES; tree++)
	{
		PmrReadLink top = pmr_tree_link(sampler->searched, tree);

		if (has_rows(sampler->searched, tree))
			sampler->neighbours += weight * count_overlaps(sampler, tree, &top, &box);
	}
}

/*
 * Samples about so many rows from under a link, each of which already stands for "weight" rows.
 * The number is divided evenly among the links or rows below.  If it is too small for all of
 * them, some are taken from a random start, and their weight grows to match.
 */
static void
sample_rows(Sampler *sampler, int tree, const PmrReadLink *link, int wanted, double weight)
{
	PmrReadLink below[PMR_LINKS];
	const PmrEntries *chain;
	int count = open_link(sampler, sampler->first, tree, link, NULL, &chain, below);
	int choices = count == IS_CHAIN ? chain->count : count;
	int taken = Min(Min(wanted, choices), CHAIN_ROWS);
	int start = choices > 0 ? random_below(sampler, choices) : 0;
	PmrBox boxes[CHAIN_ROWS];

	/* Counting the overlaps reads into the scratch list, so copy the boxes first. */
	for (int i = 0; count == IS_CHAIN && i < taken; i++)
		boxes[i] = pmr_entry_box(chain, &chain->items[(start + i * choices / taken) % choices]);
	for (int i = 0; i < taken; i++)
	{
		if (count == IS_CHAIN)
			add_row(sampler, boxes[i], weight * choices / taken);
		else
			sample_rows(sampler, tree, &below[(start + i) % choices], (wanted + i) / taken,
						weight * choices / taken);
	}
}

double
pmr_sample_neighbours(PmrReadState *first, PmrReadState *second, double distance, bool as_points,
					  int rows)
{
	Sampler sampler = {
		.first = first, .second = second, .distance = distance, .as_points = as_points};
	int nforests;

	pg_prng_seed(&sampler.random, 0);
	pmr_entries_init(&sampler.scratch);
	pmr_entries_init(&sampler.points);
	pmr_read_roots(first);
	pmr_read_roots(second);
	nforests = Min(first->nforests, MAX_FORESTS);
	for (int i = 0; i < nforests; i++)
	{
		sampler.searched = pmr_find_forest(second, first->forests[i].summary.srid);
		for (int tree = PMR_SRID_EDGES; tree <= PMR_SRID_BOXES; tree++)
		{
			PmrReadLink top = pmr_tree_link(&first->forests[i], tree);

			if (has_rows(&first->forests[i], tree))
				sample_rows(&sampler, tree, &top, Max(rows / nforests, 1), 1);
		}
	}
	pmr_entries_free(&sampler.scratch);
	pmr_entries_free(&sampler.points);
	return sampler.rows > 0 ? sampler.neighbours / sampler.rows : 0;
}
