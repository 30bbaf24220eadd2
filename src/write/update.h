/*
 * update.h
 *	  The atomic changes that an insertion is made of, each with its WAL record.
 *
 * Each leaves a valid tree.  A place that is passed in is exclusively locked, as
 * is a chain's page, and they still are on return.
 */
#ifndef PMR_UPDATE_H
#define PMR_UPDATE_H

#include "access/generic_xlog.h"
#include "storage/space.h"

/* One link of one inner tuple. */
typedef struct PmrLockedLink
{
	Buffer buffer;
	OffsetNumber offset;
	int link;
} PmrLockedLink;

/* Logged with SP-GiST's own records. */
extern void pmr_start_chain(Relation index, const PmrLockedLink *place, const PmrEntries *list,
							Size spare);
extern void pmr_extend_chain(Relation index, Buffer buffer, OffsetNumber head, bool dead,
							 const PmrEntries *list, int start);
extern void pmr_move_chain(Relation index, const PmrLockedLink *place, Buffer buffer,
						   PmrChainInfo *chain, PmrEntries *old, const PmrEntries *more,
						   Size spare);
extern bool pmr_split_chain(Relation index, const PmrLockedLink *place, Buffer buffer,
							PmrChainInfo *chain, const PmrBlock *block,
							const PmrEntries parts[PMR_LINKS], Size spare);

/* Logged with generic records. */
extern void pmr_link_inner(Relation index, const PmrLockedLink *place, const PmrInner *inner);
extern void pmr_seal_chain(Relation index, const PmrLockedLink *spill);
extern void pmr_add_sealed_chain(Relation index, const PmrLockedLink *spill, const PmrEntries *list,
								 int start, int end);

/* For building other generic records. */
extern PmrInner *pmr_edit_inner(GenericXLogState *record, Buffer buffer, OffsetNumber offset);
extern ItemPointerData pmr_edit_add_chain(GenericXLogState *record, const PmrTarget *target,
										  const PmrEntries *list, int start, int end);

#endif
