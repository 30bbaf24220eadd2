/*
 * vacuum_merge.c
 *	  The PMR merge rule, applied from the bottom of each tree to the top.
 *
 * A merge writes one new chain and points the parent at it, in a single record.
 * The old inner tuple is only marked as retired: it and its chains stay intact
 * for readers who have a link to them, until vacuum_sweep.c frees them.
 *
 * Each merge is first planned with no lock held.  If it looks worthwhile, its pages are
 * locked and the plan is checked.  A merge is optional work, so it waits for no writer.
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
#include "write/vacuum_stamp.h"

#define NO_PROMOTION (-1)

typedef struct Merger
{
	PmrReadState read;
	const PmrSurvey *survey;
	PmrEntries chain;  /* the last one read */
	PmrEntries merged; /* the entries for the new chain */
	List *unstamped;   /* the numbers of pages on which we have retired tuples */
} Merger;

/* A link, and where it is stored, so that it can be changed. */
typedef struct Branch
{
	PmrReadLink link;
	ItemPointerData parent; /* the inner tuple */
	int number;				/* which of its links */
	bool worth_trying;		/* its target may be removable */
} Branch;

/* What replaces an inner tuple: the target of one of its links, or else the merged entries. */
typedef struct MergePlan
{
	PmrNode node; /* the tuple, as it was read */
	int promoted; /* that link, or NO_PROMOTION */
	uint8 owned;  /* PMR_OWNS bits for the chains that retire with the tuple */
} MergePlan;

/*
 * Whether the node can be bypassed, if only this link of it is in use.  "child" is the link's
 * target, or NULL for a chain.  Under a divided block the target must be another divided block:
 * that records its own position, whereas a chain or a spill tuple belongs to whichever block
 * its link stands for.
 */
static bool
can_promote(const PmrReadLink *link, const PmrNode *node, int number, const PmrNode *child)
{
	if (node->kind == PMR_INNER_DIVIDED)
		return child != NULL && child->kind == PMR_INNER_DIVIDED;

	/* In a trie, only a key's tuple means the same at any depth. */
	if (pmr_is_key_kind(node->kind))
		return child != NULL && child->kind == PMR_INNER_KEY;

	/* A sealed chain must stay sealed, as it may hold only part of a group. */
	return number == (link->allowed & PMR_SEALED ? PMR_SPILL_MORE : PMR_SPILL_FIRST);
}

/*
 * Whether the gathered entries should replace the node.  They must leave room in one chain.
 * Then:
 *
 *   - A spill tuple always goes.
 *   - Any other node goes if the entries are under the merging weight, which is the PMR rule.
 *   - A divided block also goes if splitting it would now be futile.
 */
static bool
should_merge(Merger *merger, const PmrReadLink *link, const PmrNode *node)
{
	PmrEntries *merged = &merger->merged;
	PmrBlock divided;

	if (pmr_entries_space(merged, 0, merged->count) > PMR_MAX_MERGED_SPACE)
		return false;
	if (pmr_is_key_kind(node->kind))
		return pmr_entries_weight(merged) < pmr_merging_weight(merger->read.threshold);
	return node->kind == PMR_INNER_SPILL ||
		   pmr_entries_weight(merged) < pmr_merging_weight(merger->read.threshold) ||
		   !pmr_plan_split(merged, NULL, &link->block, &divided);
}

/* Adds the chain just read, from one of the node's links, to the merged entries. */
static void
gather_chain(Merger *merger, const PmrNode *node, int number)
{
	pmr_gather(&merger->merged, &merger->chain, &node->block,
			   node->kind == PMR_INNER_DIVIDED ? number : PMR_OWN_LINK);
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
	*plan = (MergePlan){.node = node, .promoted = NO_PROMOTION};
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
			gather_chain(merger, &node, number);
		}
		if (found != NULL || merger->chain.count > 0)
		{
			used_links++;
			plan->promoted = number;
			promotable = can_promote(link, &node, number, found);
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
 * Whether a plan still holds.  The parent's page is exclusively locked, and we have the cleanup
 * lock on the tuple's, so no writer can reach its chains.  No link may have changed.  The
 * chains may have grown in place, so they are gathered again, each under a share lock.
 */
static bool
confirm_plan(Merger *merger, Branch *branch, MergePlan *plan, Buffer parent, Buffer buffer)
{
	Relation index = merger->read.index;
	PmrInner *above = pmr_page_inner(index, parent, ItemPointerGetOffsetNumber(&branch->parent));
	PmrInner *inner =
		pmr_page_inner(index, buffer, ItemPointerGetOffsetNumber(&branch->link.target));

	if (!pmr_same_target(pmr_inner_link(above, branch->number), &branch->link.target))
		return false;
	pmr_entries_clear(&merger->merged);
	for (int number = 0; number < PMR_LINKS; number++)
	{
		ItemPointer head = pmr_inner_link(inner, number);
		Buffer leaf;

		if (!pmr_same_target(head, &plan->node.links[number]))
			return false;
		if (!(plan->owned & PMR_OWNS(number)))
			continue;
		leaf = pmr_pin_page(index, ItemPointerGetBlockNumber(head));
		LockBuffer(leaf, BUFFER_LOCK_SHARE);
		pmr_entries_clear(&merger->chain);
		pmr_page_read_chain(index, leaf, ItemPointerGetOffsetNumber(head), &merger->chain);
		UnlockReleaseBuffer(leaf);
		if (plan->promoted != NO_PROMOTION && merger->chain.count > 0)
			return false;
		gather_chain(merger, &plan->node, number);
	}
	return plan->promoted != NO_PROMOTION || should_merge(merger, &branch->link, &plan->node);
}

/*
 * Carries out a plan in one record: writes the merged chain if there is one, points the
 * parent at the successor, and marks the old tuple as retired.  The parent's page and the
 * tuple's are exclusively locked.
 */
static void
apply_merge(Merger *merger, Branch *branch, const MergePlan *plan, Buffer parent, Buffer buffer)
{
	Relation index = merger->read.index;
	PmrEntries *merged = &merger->merged;
	PmrTarget target = {.buffer = InvalidBuffer};
	GenericXLogState *record;
	ItemPointerData successor;
	PmrInner *retiring;

	if (merged->count > 0)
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
	retiring->prefix.flags |= PMR_RETIRED | PMR_UNSTAMPED | plan->owned;
	retiring->prefix.retired = ReadNextTransactionId();
	*pmr_inner_link(pmr_edit_inner(record, parent, ItemPointerGetOffsetNumber(&branch->parent)),
					branch->number) = successor;
	PMR_FAULT_POINT("before logging a merge");
	GenericXLogFinish(record);

	pmr_release_target(&target);
	if (merger->unstamped == NIL || llast_oid(merger->unstamped) != BufferGetBlockNumber(buffer))
		merger->unstamped = lappend_oid(merger->unstamped, BufferGetBlockNumber(buffer));
}

/*
 * Locks the pages of a planned merge, and carries it out.  Returns false if it gave way.
 *
 * We wait for the parent's page, but only try for a cleanup lock on the tuple's.
 *
 * A writer pins the page of the tuple that it is at, and of each block among whose
 * quadrants it is dividing a row.  So if ours is the only pin on the tuple's page, every
 * row is in all of its quadrants or in none, and no writer will change it again.
 */
static bool
try_merge(Merger *merger, Branch *branch, MergePlan *plan)
{
	Relation index = merger->read.index;
	BlockNumber blkno = ItemPointerGetBlockNumber(&branch->link.target);
	Buffer buffer;
	Buffer parent;
	bool done = false;

	pmr_read_unpin(&merger->read);
	buffer = parent = pmr_pin_page(index, blkno);
	if (ItemPointerGetBlockNumber(&branch->parent) != blkno)
	{
		parent = pmr_pin_page(index, ItemPointerGetBlockNumber(&branch->parent));
		LockBuffer(parent, BUFFER_LOCK_EXCLUSIVE);
	}
	if (ConditionalLockBufferForCleanup(buffer))
	{
		done = confirm_plan(merger, branch, plan, parent, buffer);
		if (done)
			apply_merge(merger, branch, plan, parent, buffer);
		LockBuffer(buffer, BUFFER_LOCK_UNLOCK);
	}
	if (parent != buffer)
		UnlockReleaseBuffer(parent);
	ReleaseBuffer(buffer);
	return done;
}

/* Removes the inner tuple that the branch leads to, if it can.  Returns true if it did. */
static bool
simplify(Merger *merger, Branch *branch)
{
	Relation index = merger->read.index;
	MergePlan plan;
	bool done;

	pmr_vacuum_delay_point();
	if (!plan_merge(merger, &branch->link, &plan))
		return false;
	PMR_FAULT_POINT("before a merge");

	pmr_prepare_space(index);
	if (!pmr_enter_gate_to_merge(index, merger->read.version))
		return false;
	done = try_merge(merger, branch, &plan);
	pmr_leave_gate(index, merger->read.version, PMR_GATE_MERGE);
	return done;
}

/*
 * Simplifies what the survey points to under a link, children first.  A tuple is worth
 * trying if the survey says so, or if one of its children has just gone.  Returns true if
 * the link's own target has gone.
 *
 * A list of sealed chains may be too long for recursion, so we loop along it, and then
 * simplify its tuples from last to first.
 */
static bool
visit(Merger *merger, Branch branch)
{
	List *branches = NIL;
	bool gone = false;

	check_stack_depth();
	while (ItemPointerIsValid(&branch.link.target))
	{
		PmrProspect prospect = pmr_survey_prospect(merger->survey, &branch.link.target);
		const PmrNode *found =
			prospect == PMR_NO_MERGE ? NULL : pmr_read(&merger->read, &branch.link, &merger->chain);
		Branch *copy;
		PmrNode node;

		if (found == NULL)
			break;
		node = *found;
		branch.link.target = merger->read.found;
		copy = palloc(sizeof(Branch));
		*copy = branch;
		copy->worth_trying = prospect == PMR_MERGE_HERE;
		branches = lappend(branches, copy);

		for (int number = 0; number < (node.kind == PMR_INNER_SPILL ? 1 : PMR_LINKS); number++)
			copy->worth_trying |=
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
		Branch *last = llast(branches);

		gone = (gone || last->worth_trying) && simplify(merger, last);
		pfree(last);
	}
	return gone;
}

/* Stamps the tuples that we have retired, in one record for each page. */
static void
stamp_merges(Merger *merger)
{
	ListCell *cell;

	list_sort(merger->unstamped, list_oid_cmp);
	list_deduplicate_oid(merger->unstamped);
	foreach(cell, merger->unstamped)
	{
		Buffer buffer;

		PMR_FAULT_POINT("before stamping");
		pmr_vacuum_delay_point();
		buffer = pmr_pin_page(merger->read.index, lfirst_oid(cell));
		LockBuffer(buffer, BUFFER_LOCK_EXCLUSIVE);
		pmr_stamp_retired(merger->read.index, buffer);
		UnlockReleaseBuffer(buffer);
	}
	list_free(merger->unstamped);
}

void
pmr_merge(Relation index, const PmrSurvey *survey)
{
	Merger merger = {.survey = survey};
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
	stamp_merges(&merger);

	pmr_entries_free(&merger.chain);
	pmr_entries_free(&merger.merged);
	pmr_read_end(&merger.read);
}
