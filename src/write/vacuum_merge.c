/*
 * vacuum_merge.c
 *	  The PMR merge rule, applied from the bottom of each tree to the top.
 *
 * A merge writes one new chain and points the parent at it, in a single record.
 * The old inner tuple is only marked as retired: it and its chains stay intact
 * for readers who have a link to them, until vacuum_sweep.c frees them.
 *
 * Each step is first planned without locks.  If it looks worthwhile it is
 * planned again behind the gate, where no row is half inserted, and carried out.
 */
#include "postgres.h"

#include "access/transam.h"
#include "commands/vacuum.h"
#include "miscadmin.h"

#include "compat.h"
#include "quadtree/divide.h"
#include "storage/fault.h"
#include "storage/index_lock.h"
#include "storage/read.h"
#include "write/update.h"
#include "write/vacuum.h"

/* Merge no chain that the next few insertions would fill. */
#define MAX_MERGED_SPACE (PMR_CHAIN_SPACE * 3 / 4)

#define NO_HEIR (-1)

typedef struct Merger
{
	PmrReadState read;
	PmrEntries chain;
	PmrEntries merged;
} Merger;

/* A slot, and the link that it was read from. */
typedef struct Site
{
	PmrReadLink slot;
	ItemPointerData parent;
	int link;
} Site;

/* The inner tuple gives way to the merged entries, or else to one of its links. */
typedef struct Step
{
	int heir;
	uint8 owned; /* the chains that retire with it */
} Step;

/* Whether the parent can lead straight to this link, all the others being empty. */
static bool
can_inherit(const PmrReadLink *slot, const PmrNode *node, int link, int kind)
{
	if (node->kind == PMR_INNER_DIVIDED)
		return kind == PMR_INNER_DIVIDED;

	/* A sealed chain must stay sealed, as it may hold only part of a group. */
	return link == (slot->allowed & PMR_SEALED ? PMR_SPILL_MORE : PMR_SPILL_FIRST);
}

static bool
should_merge(Merger *merger, const PmrReadLink *slot, const PmrNode *node)
{
	PmrEntries *merged = &merger->merged;
	PmrBlock divided;

	if (pmr_entries_space(merged, 0, merged->count) > MAX_MERGED_SPACE)
		return false;
	return node->kind == PMR_INNER_SPILL || pmr_entries_weight(merged) < merger->read.threshold ||
		   !pmr_plan_split(merged, NULL, &slot->block, &divided);
}

/* Decides what, if anything, can be done with the inner tuple in the slot. */
static bool
plan_step(Merger *merger, const PmrReadLink *slot, Step *step)
{
	const PmrNode *found = pmr_read(&merger->read, slot, &merger->chain);
	PmrNode node;
	int inner_links = 0;
	int used_links = 0;
	bool inheritable = false;

	if (found == NULL)
		return false;
	node = *found;
	*step = (Step){NO_HEIR, 0};
	pmr_entries_clear(&merger->merged);
	for (int link = 0; link < PMR_LINKS; link++)
	{
		PmrReadLink below = pmr_link_below(slot, &node, link);

		if (!pmr_has_link(&node, link))
			continue;
		found = pmr_read(&merger->read, &below, &merger->chain);
		if (found != NULL)
			inner_links++;
		else
		{
			step->owned |= PMR_OWNS(link);
			pmr_gather(&merger->merged, &merger->chain, &node.block,
					   node.kind == PMR_INNER_SPILL ? PMR_OWN_LINK : link);
		}
		if (found != NULL || merger->chain.count > 0)
		{
			used_links++;
			step->heir = link;
			inheritable = can_inherit(slot, &node, link, found ? found->kind : 0);
		}
	}

	if (used_links == 1 && inheritable)
	{
		step->owned &= ~PMR_OWNS(step->heir);
		return true;
	}
	step->heir = NO_HEIR;
	return inner_links == 0 && should_merge(merger, slot, &node);
}

/* The gate is held, so no writer has either page locked, and readers hold only one. */
static void
take_step(Merger *merger, Site *site, const Step *step, Buffer parent)
{
	Relation index = merger->read.index;
	PmrEntries *merged = &merger->merged;
	Buffer buffer = pmr_pin_page(index, ItemPointerGetBlockNumber(&site->slot.link));
	PmrTarget target = {InvalidBuffer};
	GenericXLogState *record;
	ItemPointerData successor;
	PmrInner *retiring;

	if (buffer != parent)
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	if (step->heir == NO_HEIR && merged->count > 0)
	{
		PmrRequest request = {.leaf = true,
							  .count = merged->count,
							  .space = pmr_entries_space(merged, 0, merged->count),
							  .held = {parent, buffer}};

		target = pmr_find_space(index, &request);
	}

	record = GenericXLogStart(index);
	ItemPointerSetInvalid(&successor);
	if (BufferIsValid(target.buffer))
		successor = pmr_edit_add_chain(record, &target, merged, 0, merged->count);
	retiring = pmr_edit_inner(record, buffer, ItemPointerGetOffsetNumber(&site->slot.link));
	if (step->heir != NO_HEIR)
		successor = *pmr_inner_link(retiring, step->heir);
	retiring->prefix.flags = PMR_RETIRED | step->owned;
	retiring->prefix.retired = ReadNextTransactionId();
	*pmr_inner_link(pmr_edit_inner(record, parent, ItemPointerGetOffsetNumber(&site->parent)),
					site->link) = successor;
	GenericXLogFinish(record);

	pmr_release_target(&target);
	if (buffer != parent)
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	ReleaseBuffer(buffer);
}

static void
simplify(Merger *merger, Site *site)
{
	Relation index = merger->read.index;
	Step step;

	pmr_vacuum_delay_point();
	if (!plan_step(merger, &site->slot, &step))
		return;

	pmr_prepare_space(index);
	pmr_lock_gate(index, ExclusiveLock);
	if (plan_step(merger, &site->slot, &step))
	{
		Buffer parent = pmr_pin_page(index, ItemPointerGetBlockNumber(&site->parent));
		PmrInner *inner;

		/* A writer may have put something in between since the link was read. */
		LockBuffer(parent, BUFFER_LOCK_EXCLUSIVE);
		inner = pmr_page_inner(index, parent, ItemPointerGetOffsetNumber(&site->parent));
		if (ItemPointerEquals(pmr_inner_link(inner, site->link), &site->slot.link))
			take_step(merger, site, &step, parent);
		UnlockReleaseBuffer(parent);
	}
	pmr_unlock_gate(index, ExclusiveLock);
	PMR_FAULT_POINT("between merges");
}

/* Simplifies everything under a link.  Lists of sealed chains are too long to recurse along. */
static void
visit(Merger *merger, Site site)
{
	List *sites = NIL;

	check_stack_depth();
	while (ItemPointerIsValid(&site.slot.link))
	{
		const PmrNode *found = pmr_read(&merger->read, &site.slot, &merger->chain);
		Site *copy;
		PmrNode node;

		if (found == NULL)
			break;
		node = *found;
		site.slot.link = merger->read.found;
		copy = palloc(sizeof(Site));
		*copy = site;
		sites = lappend(sites, copy);

		for (int link = 0; link < (node.kind == PMR_INNER_SPILL ? 1 : PMR_LINKS); link++)
			visit(merger, (Site){pmr_link_below(&site.slot, &node, link), site.slot.link, link});
		if (node.kind != PMR_INNER_SPILL)
			break;
		site = (Site){pmr_link_below(&copy->slot, &node, PMR_SPILL_MORE), copy->slot.link,
					  PMR_SPILL_MORE};
	}
	for (; sites != NIL; sites = list_delete_last(sites))
	{
		simplify(merger, llast(sites));
		pfree(llast(sites));
	}
}

void
pmr_merge(Relation index)
{
	Merger merger;
	ItemPointerData null_root;

	pmr_read_begin(&merger.read, index, NULL, 0);
	pmr_entries_init(&merger.chain);
	pmr_entries_init(&merger.merged);
	pmr_read_roots(&merger.read);

	for (int i = 0; i < merger.read.nforests; i++)
	{
		PmrForest *forest = &merger.read.forests[i];

		for (int link = 0; link < PMR_SRID_NEXT; link++)
			visit(&merger, (Site){pmr_tree_link(forest, link), forest->tid, link});
	}
	ItemPointerSet(&null_root, SPGIST_NULL_BLKNO, FirstOffsetNumber);
	visit(&merger, (Site){pmr_null_rows_link(&merger.read), null_root, PMR_ROOT_LINK});

	pmr_entries_free(&merger.chain);
	pmr_entries_free(&merger.merged);
	pmr_read_end(&merger.read);
}
