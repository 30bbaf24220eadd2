/*
 * space_map.h
 *	  Bringing the free space map up to date for a whole file.
 *
 * RecordPageWithFreeSpace() costs a buffer access even if the map is right already, as it
 * is for most pages of most VACUUMs.  So we keep the map's page pinned, and look first.
 */
#ifndef PMR_SPACE_MAP_H
#define PMR_SPACE_MAP_H

#include "storage/bufmgr.h"
#include "utils/relcache.h"

typedef struct PmrSpaceMap
{
	Relation index;
	BlockNumber npages; /* of the map, when we began */
	Buffer buffer;		/* the last of them that was read, pinned but not locked */
} PmrSpaceMap;

/* One page of the map stays pinned until pmr_space_map_end(). */
extern PmrSpaceMap pmr_space_map_begin(Relation index);

/* Records a page's free space.  Pages should come in order. */
extern void pmr_space_map_update(PmrSpaceMap *map, BlockNumber blkno, Size space);

/* Updates the map's upper levels, so that writers can find the space. */
extern void pmr_space_map_end(PmrSpaceMap *map);

#endif
