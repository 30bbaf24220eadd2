/*
 * vacuum_merge.c
 *	  The PMR merge rule, applied from the bottom of each tree to the top.
 *
 * A merge writes one new chain and points the parent at it, in a single record.
 * The old inner tuple is only marked as retired: it and its chains stay intact
 * for readers who have a link to them, until vacuum_sweep.c frees them.
 *
 * Each merge is first planned without the gate.  If it looks worthwhile, it is planned
 * again with the gate held, so that no insertion is under way, and carried out.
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

#define NO_PROMOTION (-1)

typedef struct Merger
{
	PmrReadState read;
	PmrEntries chain;
	PmrEntries merged;
} Merger;

/* A link, and where it is stored, so that it can be changed. */
typedef struct Branch
{
	PmrReadLink link;
	ItemPointerData parent; /* the inner tuple */
	int number;				/* which of its links */
} Branch;

/* What replaces an inner tuple: the target of one of its links, or else the merged entries. */
typedef struct MergePlan
{
	int promoted; /* that link, or NO_PROMOTION */
	uint8 owned;  /* PMR_OWNS bits for the chains that retire with the tuple */
} MergePlan;

/*
 * Whether the node can be bypassed, if only this link of it is in use.  "kind" is that of
 * the link's target.  Under a divided block that must be another divided block: it records
 * its own position, whereas a chain or a spill tuple belongs to whichever block its link
 * stands for.
 */
static bool
can_promote(const PmrReadLink *link, const PmrNode *node, int number, int kind)
{
	if (node->kind == PMR_INNER_DIVIDED)
		return kind == PMR_INNER_DIVIDED;

	/* A sealed chain must stay sealed, as it may hold only part of a group. */
	return number == (link->allowed & PMR_SEALED ? PMR_SPILL_MORE : PMR_SPILL_FIRST);
}

/* The PMR rule merges below the threshold.  We also undo a spill, or a split that is now futile. */
static bool
should_merge(Merger *merger, const PmrReadLink *link, const PmrNode *node)
{
	PmrEntries *merged = &merger->merged;
	PmrBlock divided;

	if (pmr_entries_space(merged, 0, merged->count) > MAX_MERGED_SPACE)
		return false;
	return node->kind == PMR_INNER_SPILL || pmr_entries_weight(merged) < merger->read.threshold ||
		   !pmr_plan_split(merged, NULL, &link->block, &divided);
}

/*
 * Decides whether the inner tuple that a link leads to can be removed, and how:
 *
 *   - If only one of its links is in use, that link's target may be promoted in its place.
 *   - If it has only chains under it, their entries are gathered in merger->merged, and may
 *     replace it as one chain.
 *
 * Returns false if neither applies.  The tuples below have been simplified already, so one
 * pass from the bottom up merges as far as possible.
 */
static bool
plan_merge(Merger *merger, const PmrReadLink *link, MergePlan *plan)
{
	const PmrNode *found = pmr_read(&merger->read, link, &merger->chain);
	PmrNode node;
	int inner_links = 0;
	int used_links = 0;
	bool promotable = false;

	if (found == NULL)
		return false;
	node = *found;
	*plan = (MergePlan){.promoted = NO_PROMOTION};
	pmr_entries_clear(&merger->merged);
	for (int number = 0; number < PMR_LINKS; number++)
	{
		PmrReadLink below = pmr_link_below(link, &node, number);

		if (!pmr_has_link(&node, number))
			continue;
		found = pmr_read(&merger->read, &below, &merger->chain);
		if (found != NULL)
			inner_links++;
		else
		{
			plan->owned |= PMR_OWNS(number);
			pmr_gather(&merger->merged, &merger->chain, &node.block,
					   node.kind == PMR_INNER_SPILL ? PMR_OWN_LINK : number);
		}
		if (found != NULL || merger->chain.count > 0)
		{
			used_links++;
			plan->promoted = number;
			promotable = can_promote(link, &node, number, found ? found->kind : 0);
		}
	}

	if (used_links == 1 && promotable)
	{
		plan->owned &= ~PMR_OWNS(plan->promoted);
		return true;
	}
	plan->promoted = NO_PROMOTION;
	return inner_links == 0 && should_merge(merger, link, &node);
}

/*
 * Carries out a plan in one record: writes the merged chain if there is one, points the
 * parent at the successor, and stamps the old tuple as retired.
 *
 * The gate is held, and the parent's page is exclusively locked.  Locking a second inner
 * page cannot deadlock, since no writer is active and a reader locks only one page at a
 * time.
 */
static void
apply_merge(Merger *merger, Branch *branch, const MergePlan *plan, Buffer parent)
{
	Relation index = merger->read.index;
	PmrEntries *merged = &merger->merged;
	Buffer buffer = pmr_pin_page(index, ItemPointerGetBlockNumber(&branch->link.target));
	PmrTarget target = {.buffer = InvalidBuffer};
	GenericXLogState *record;
	ItemPointerData successor;
	PmrInner *retiring;

	if (buffer != parent)
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
	if (plan->promoted == NO_PROMOTION && merged->count > 0)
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
	retiring = pmr_edit_inner(record, buffer, ItemPointerGetOffsetNumber(&branch->link.target));
	if (plan->promoted != NO_PROMOTION)
		successor = *pmr_inner_link(retiring, plan->promoted);
	retiring->prefix.flags = PMR_RETIRED | plan->owned;
	retiring->prefix.retired = ReadNextTransactionId();
	*pmr_inner_link(pmr_edit_inner(record, parent, ItemPointerGetOffsetNumber(&branch->parent)),
					branch->number) = successor;
	GenericXLogFinish(record);

	pmr_release_target(&target);
	if (buffer != parent)
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	ReleaseBuffer(buffer);
}

/* Removes the inner tuple that the branch leads to, if it can be removed. */
static void
simplify(Merger *merger, Branch *branch)
{
	Relation index = merger->read.index;
	MergePlan plan;

	pmr_vacuum_delay_point();
	if (!plan_merge(merger, &branch->link, &plan))
		return;

	pmr_prepare_space(index);
	pmr_lock_gate(index, ExclusiveLock);
	if (plan_merge(merger, &branch->link, &plan))
	{
		Buffer parent = pmr_pin_page(index, ItemPointerGetBlockNumber(&branch->parent));
		PmrInner *inner;

		/* A writer may have put something in between since the link was read. */
		LockBuffer(parent, BUFFER_LOCK_EXCLUSIVE);
		inner = pmr_page_inner(index, parent, ItemPointerGetOffsetNumber(&branch->parent));
		if (ItemPointerEquals(pmr_inner_link(inner, branch->number), &branch->link.target))
			apply_merge(merger, branch, &plan, parent);
		UnlockReleaseBuffer(parent);
	}
	pmr_unlock_gate(index, ExclusiveLock);
	PMR_FAULT_POINT("between merges");
}

/*
 * Simplifies everything under a link, children first.  A list of sealed chains may be too
 * long for recursion, so we loop along it, and then simplify its tuples from last to
 * first.
 */
static void
visit(Merger *merger, Branch branch)
{
	List *branches = NIL;

	check_stack_depth();
	while (ItemPointerIsValid(&branch.link.target))
	{
		const PmrNode *found = pmr_read(&merger->read, &branch.link, &merger->chain);
		Branch *copy;
		PmrNode node;

		if (found == NULL)
			break;
		node = *found;
		branch.link.target = merger->read.found;
		copy = palloc(sizeof(Branch));
		*copy = branch;
		branches = lappend(branches, copy);

		for (int number = 0; number < (node.kind == PMR_INNER_SPILL ? 1 : PMR_LINKS); number++)
			visit(merger, (Branch){.link = pmr_link_below(&branch.link, &node, number),
								   .parent = branch.link.target,
								   .number = number});
		if (node.kind != PMR_INNER_SPILL)
			break;
		branch = (Branch){.link = pmr_link_below(&copy->link, &node, PMR_SPILL_MORE),
						  .parent = copy->link.target,
						  .number = PMR_SPILL_MORE};
	}
	for (; branches != NIL; branches = list_delete_last(branches))
	{
		simplify(merger, llast(branches));
		pfree(llast(branches));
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

		for (int number = 0; number < PMR_SRID_NEXT; number++)
			visit(&merger, (Branch){.link = pmr_tree_link(forest, number),
									.parent = forest->tid,
									.number = number});
	}
	ItemPointerSet(&null_root, SPGIST_NULL_BLKNO, FirstOffsetNumber);
	visit(&merger, (Branch){.link = pmr_null_rows_link(&merger.read),
							.parent = null_root,
							.number = PMR_ROOT_LINK});

	pmr_entries_free(&merger.chain);
	pmr_entries_free(&merger.merged);
	pmr_read_end(&merger.read);
}
