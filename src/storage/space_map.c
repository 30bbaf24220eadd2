/*
 * space_map.c
 *	  Reading the free space map, to skip the entries that need no change.
 *
 * The map's layout is in PostgreSQL's src/backend/storage/freespace/README.  We change it only
 * through PostgreSQL's own functions, and all that a misreading could cost is a stale hint.
 */
#include "postgres.h"

#include "storage/freespace.h"
#include "storage/fsm_internals.h"
#include "storage/smgr.h"
#include "utils/rel.h"

#include "storage/space_map.h"

/* The map holds one byte for each page: its free space, in steps of this size. */
#define BYTES_PER_STEP (BLCKSZ / 256)

PmrSpaceMap
pmr_space_map_begin(Relation index)
{
	bool exists = smgrexists(RelationGetSmgr(index), FSM_FORKNUM);

	return (PmrSpaceMap){
		.index = index, .npages = exists ? RelationGetNumberOfBlocksInFork(index, FSM_FORKNUM) : 0};
}

/*
 * The map is a tree of three levels, stored depth first.  Before one of its leaves come the
 * root, the earlier leaves, and the middle pages up to its own.
 */
static BlockNumber
map_page_for(BlockNumber blkno)
{
	BlockNumber leaf = blkno / SlotsPerFSMPage;

	return 1 + leaf + (leaf / SlotsPerFSMPage + 1);
}

void
pmr_space_map_update(PmrSpaceMap *map, BlockNumber blkno, Size space)
{
	BlockNumber wanted = map_page_for(blkno);
	Size steps = 0;

	if (wanted < map->npages)
	{
		if (BufferIsValid(map->buffer) && BufferGetBlockNumber(map->buffer) != wanted)
		{
			ReleaseBuffer(map->buffer);
			map->buffer = InvalidBuffer;
		}
		if (!BufferIsValid(map->buffer))
			map->buffer =
				ReadBufferExtended(map->index, FSM_FORKNUM, wanted, RBM_ZERO_ON_ERROR, NULL);
		steps = fsm_get_avail(BufferGetPage(map->buffer), blkno % SlotsPerFSMPage);
	}
	if (steps != space / BYTES_PER_STEP)
		RecordPageWithFreeSpace(map->index, blkno, space);
}

void
pmr_space_map_end(PmrSpaceMap *map)
{
	if (BufferIsValid(map->buffer))
		ReleaseBuffer(map->buffer);
	FreeSpaceMapVacuum(map->index);
}
