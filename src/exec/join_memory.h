/*
 * join_memory.h
 *	  How the joins divide work_mem.  The planner's costs go by the same figures.
 *
 * Each search's own batch of rows comes on top of these; search/search.c limits that.
 */
#ifndef PMR_JOIN_MEMORY_H
#define PMR_JOIN_MEMORY_H

#include "miscadmin.h"

/* In bytes.  work_mem is in kilobytes, and a sixteenth of one is 64 bytes. */
#define PMR_WORK_MEM_SIXTEENTHS(count) ((Size) work_mem * 64 * (count))

/* In both joins, for the kept rows of each indexed side. */
#define PMR_KEPT_ROW_MEMORY PMR_WORK_MEM_SIXTEENTHS(6)

/* For what a probe join keeps of its index. */
#define PMR_PROBED_INDEX_MEMORY PMR_WORK_MEM_SIXTEENTHS(8)

/* The same for a tree join.  It reads the first index only once, so it keeps little of that. */
#define PMR_FIRST_INDEX_MEMORY PMR_WORK_MEM_SIXTEENTHS(1)
#define PMR_SECOND_INDEX_MEMORY PMR_WORK_MEM_SIXTEENTHS(3)

/*
 * For a tree join's batch of pairs.  Batches are large only for the first side's lone points.  If
 * that side has nothing else it keeps no rows, and the batch has their room.
 */
#define PMR_PAIR_MEMORY PMR_KEPT_ROW_MEMORY

#endif
