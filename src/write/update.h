/*
 * update.h
 *	  The atomic changes that an insertion is made of, each with its WAL record.
 *
 * Each record leaves a valid tree.  A link that is passed in must be on an exclusively
 * locked page, and so must a chain.  Both are still locked on return; any other page is
 * locked and released inside.  "spare" is the room to leave on a page that a chain is put
 * on.
 */
#ifndef PMR_UPDATE_H
#define PMR_UPDATE_H

#include "access/generic_xlog.h"
#include "storage/space.h"

/* One link of an inner tuple whose page is locked. */
typedef struct PmrLockedLink
{
	Buffer buffer;
	OffsetNumber offset;
	int number;
} PmrLockedLink;

/* update_chain.c: logged with SP-GiST's own records. */

/* Puts the entries, which must fit in one chain, at a link that leads nowhere. */
extern void pmr_start_chain(Relation index, const PmrLockedLink *link, const PmrEntries *list,
							Size spare);

/*
 * Adds the entries from start on to a chain, whose page must have room.  "dead" says that the
 * chain is only a dead tuple.  The page with its link must be pinned, and need not be locked.
 */
extern void pmr_extend_chain(Relation index, Buffer buffer, OffsetNumber head, bool dead,
							 const PmrEntries *list, int start);

/*
 * Moves a chain to a page with room for "more", and adds those.  "old" has the chain's
 * entries, and is changed.  The result must fit in one chain.
 */
extern void pmr_move_chain(Relation index, const PmrLockedLink *link, Buffer buffer,
						   PmrChainInfo *chain, PmrEntries *old, const PmrEntries *more,
						   Size spare);

/*
 * Replaces a chain with an inner tuple whose links lead to the parts.  Returns false,
 * having done nothing, if they do not fit on the two leaf pages that one record can
 * change.
 */
extern bool pmr_split_chain(Relation index, const PmrLockedLink *link, Buffer buffer,
							PmrChainInfo *chain, PmrInner inner, const PmrEntries parts[PMR_LINKS],
							Size spare);

/* update_link.c: logged with generic records. */

/* Points the link at a new inner tuple, which must itself link to the old target, if any. */
extern void pmr_link_inner(Relation index, const PmrLockedLink *link, const PmrInner *inner);

/* Seals a spill tuple's open chain, and leaves its open link leading nowhere. */
extern void pmr_seal_chain(Relation index, const PmrLockedLink *spill);

/* Adds a range of entries to a spill tuple, as a chain that is sealed from the start. */
extern void pmr_add_sealed_chain(Relation index, const PmrLockedLink *spill, const PmrEntries *list,
								 int start, int end);

/*
 * Registers an exclusively locked page in a generic record, and returns the record's copy of a
 * tuple on it.  That is valid until something is added to the page.
 */
extern PmrInner *pmr_edit_inner(GenericXLogState *record, Buffer buffer, OffsetNumber offset);

/* Adds a chain to a generic record's copy of a page, and returns its head. */
extern ItemPointerData pmr_edit_add_chain(GenericXLogState *record, const PmrTarget *target,
										  const PmrEntries *list, int start, int end);

#endif
