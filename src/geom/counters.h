/*
 * counters.h
 *	  The work that this backend has done, as pmr_counters() reports it.
 */
#ifndef PMR_COUNTERS_H
#define PMR_COUNTERS_H

typedef struct PmrCounters
{
	int64 blocks_visited;	  /* leaf chains that searches have read */
	int64 segment_tests;	  /* pairs of segments, or of a point and a segment, compared */
	int64 duplicates_skipped; /* entries of rows that were already reported */
	int64 box_rejects;		  /* this and the rest: pairs settled by each step; see filter.h */
	int64 zero_object_hits;
	int64 one_object_hits;
	int64 mindist_calls;
} PmrCounters;

extern PmrCounters pmr_work;

#endif
