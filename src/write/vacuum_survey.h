/*
 * vacuum_survey.h
 *	  Finding the blocks that may merge, without walking the tree.
 *
 * A walk reads a page once for every chain on it.  So VACUUM notes each chain's size while
 * it passes over the file, and then reads the inner pages once more, to add up the sizes
 * under each tuple.  The notes take about a fiftieth of the index's size.
 *
 * Writers go on meanwhile, so the result is only a hint.  A merge checks for itself, and a
 * block that is missed is found by the next VACUUM.
 */
#ifndef PMR_VACUUM_SURVEY_H
#define PMR_VACUUM_SURVEY_H

#include "access/genam.h"
#include "storage/page.h"

/* A merge makes no larger chain than this, which the next few insertions might fill. */
#define PMR_MAX_MERGED_SPACE (PMR_CHAIN_SPACE * 3 / 4)

/*
 * A block merges when its weight falls below this.  The PMR rule would use the threshold
 * itself.  But updating all of a block's rows doubles its weight until VACUUM, so it would
 * split and merge again every time.  We therefore wait until the weight is 3/8 of the
 * threshold.  The result is never under 16 unless the threshold is, so the small thresholds of
 * the papers keep their rule.
 */
static inline int
pmr_merging_weight(int threshold)
{
	return Max(threshold * 3 / 8, Min(threshold, 16));
}

typedef struct PmrSurvey PmrSurvey;

/* What the survey expects of an inner tuple. */
typedef enum PmrProspect
{
	PMR_NO_MERGE,
	PMR_MERGE_BELOW, /* some tuple under this one may merge */
	PMR_MERGE_HERE	 /* this one may, and perhaps others under it */
} PmrProspect;

/* Pages that are added to the file after this are left out.  A survey holds no pin or lock. */
extern PmrSurvey *pmr_survey_create(Relation index);
extern void pmr_survey_free(PmrSurvey *survey);

/* Notes a locked page of tuples. */
extern void pmr_survey_page(PmrSurvey *survey, Buffer buffer);

/*
 * Call this after the last page, with none locked.  Returns false if the notes did not fit
 * in VACUUM's memory.  Every tuple's prospect is then PMR_MERGE_HERE.
 */
extern bool pmr_survey_finish(PmrSurvey *survey, BufferAccessStrategy strategy);

/* The prospect for a link's target. */
extern PmrProspect pmr_survey_prospect(const PmrSurvey *survey, ItemPointer target);

#endif
