/*
 * forecast.c
 *	  Dividing a sample of q-edges as the whole would be divided.
 *
 * A tree's size depends on how often its runs are cut at the sides of blocks, and so on how
 * closely the rows lie.  The sample is therefore split by the real rules, with the rows that
 * it lacks counted toward each block's weight.  A block that has enough sampled rows tells
 * that unseen weight by itself.  Below the last such block, it is taken to be spread evenly.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "quadtree/divide.h"
#include "quadtree/forecast.h"

/* So many sampled rows give a block's weight to within about a third: 1 / sqrt(8). */
#define ENOUGH_ROWS 8

/* An undivided block is about half full, and each split makes three more of them. */
#define THRESHOLDS_PER_INNER_TUPLE 1.5

static bool
has_enough_rows(const PmrEntries *list)
{
	int rows = 0;

	for (int i = 0; i < list->count && rows < ENOUGH_ROWS; i++)
		rows += i == 0 || !ItemPointerEquals(&list->items[i].row, &list->items[i - 1].row);
	return rows == ENOUGH_ROWS;
}

double
pmr_forecast_uncut(const PmrEntries *sample, double share, int threshold)
{
	double inner_tuples = pmr_entries_weight(sample) / (THRESHOLDS_PER_INNER_TUPLE * threshold);

	return (pmr_entries_space(sample, 0, sample->count) +
			inner_tuples * (sizeof(PmrInner) + sizeof(ItemIdData))) /
		   share;
}

/*
 * Whether the block would split if it had all the table's rows, and if so, which block would be
 * divided.  *unseen is the weight of the rows outside the sample: on entry as the parent block
 * suggests it for this one, and on return as it is in the divided block.
 */
static bool
would_split(const PmrEntries *list, const PmrBlock *block, double share, int threshold,
			double *unseen, PmrBlock *divided)
{
	double weight = pmr_entries_weight(list);
	bool measured = has_enough_rows(list);

	if (measured)
		*unseen = weight / share - weight;
	if (weight + *unseen <= threshold || !pmr_plan_split(list, NULL, block, divided))
		return false;
	if (!measured)
		*unseen *= (divided->side / block->side) * (divided->side / block->side);
	return weight + *unseen > threshold;
}

static double
forecast_block(PmrEntries *list, const PmrBlock *block, double share, int threshold, double unseen)
{
	PmrEntries parts[PMR_LINKS];
	PmrBlock divided;
	double bytes;

	check_stack_depth();
	if (!would_split(list, block, share, threshold, &unseen, &divided))
	{
		bytes = pmr_forecast_uncut(list, share, threshold);
		pmr_entries_free(list);
		return bytes;
	}

	pmr_divide_afresh(list, &divided, parts);
	pmr_entries_free(list);
	bytes = pmr_forecast_uncut(&parts[PMR_OWN_LINK], share, threshold);
	pmr_entries_free(&parts[PMR_OWN_LINK]);
	for (int i = 0; i < PMR_QUADRANTS; i++)
	{
		PmrBlock quadrant = pmr_block_quadrant(&divided, i);

		bytes += forecast_block(&parts[i], &quadrant, share, threshold, unseen / PMR_QUADRANTS);
	}
	return bytes;
}

double
pmr_forecast_edges(PmrEntries *sample, double share, int threshold)
{
	return forecast_block(sample, &PMR_ROOT_BLOCK, share, threshold, 0);
}
