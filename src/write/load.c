/*
 * load.c
 *	  The bulk loader.
 *
 * Units arrive in the order in which a depth-first walk of the grid meets their anchors.
 * A unit lies north and east of its anchor, so it meets no block that the walk has already
 * left.  Once the anchors have passed a block, it is therefore final and can be written.
 *
 *     +--------+--------+
 *     | 2 open | 3 open |    The latest anchor, *, is in quadrant 1.  Quadrant 0 has been
 *     +--------+--------+    written.  Quadrants 2 and 3 collect the entries that extend
 *     | 0 done | 1  *   |    into them from earlier anchors.
 *     +--------+--------+
 *
 * In memory are only the divided blocks on the path to the latest anchor, and the entries
 * of their open quadrants.  A Bucket holds the entries under one link.  When it splits it
 * gets a Frame, which has five more buckets.
 *
 * Blocks split until they are within the threshold or splitting is futile.  The result is
 * a tree that some order of insertion could have made.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "quadtree/divide.h"
#include "write/load.h"
#include "write/load_pages.h"

/* A bucket that cannot split is sealed at this many entries and vertices together. */
#define SEAL_SIZE 4096

/* An open bucket is not considered for a split until its size is this many times the threshold. */
#define EARLY_SPLIT_FACTOR 4

/* Memory is counted in blocks of the context, so they are kept small. */
#define MAX_CONTEXT_BLOCK (1024 * 1024UL)

/* What lies under one link. */
typedef struct Bucket
{
	PmrBlock block;
	bool flat;			/* it is a list or an own link, so never splits */
	int64 unsplit_size; /* its size when it last could not split */
	PmrEntries entries;
	struct Frame *frame; /* once it has split, and until it is finished */
	PmrSubtree sealed;	 /* chains already written */
	PmrSubtree done;	 /* once finished: all of it */
	bool is_divided;	 /* whether "done" is a divided block */
} Bucket;

/* A divided block.  Its quadrants before the current one are finished. */
typedef struct Frame
{
	Bucket *bucket;		  /* that was split to make it */
	struct Frame *parent; /* once it is on the path */
	PmrBlock block;
	int current;
	Bucket links[PMR_LINKS];
} Frame;

/* One tree or list that is being loaded. */
typedef struct Tree
{
	Bucket root;
	Frame *deepest; /* the end of the path to the latest anchor */
} Tree;

typedef struct Forest
{
	int32 srid; /* the hash table's key */
	PmrSummary summary;
	Tree trees[PMR_LINKS]; /* by PmrUnit.link; the NULL rows are in the forest of SRID 0 */
} Forest;

struct PmrLoader
{
	MemoryContext context;
	Size memory;
	int threshold;
	PmrPacker *packer;
	HTAB *forests;
	Forest *latest;
};

PmrLoader *
pmr_loader_create(Relation index, int threshold, int fillfactor, Size memory)
{
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "pmr loader", 0,
												  ALLOCSET_DEFAULT_INITSIZE, MAX_CONTEXT_BLOCK);
	MemoryContext caller = MemoryContextSwitchTo(context);
	PmrLoader *loader = palloc0(sizeof(PmrLoader));
	HASHCTL control = {.keysize = sizeof(int32), .entrysize = sizeof(Forest), .hcxt = context};

	loader->context = context;
	loader->memory = memory;
	loader->threshold = threshold;
	loader->packer = pmr_packer_create(index, fillfactor);
	loader->forests = hash_create("pmr SRIDs", 4, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	MemoryContextSwitchTo(caller);
	return loader;
}

static void
init_bucket(Bucket *bucket, PmrBlock block, bool flat)
{
	*bucket =
		(Bucket){.block = block, .flat = flat, .sealed = PMR_NO_SUBTREE, .done = PMR_NO_SUBTREE};
	pmr_entries_init(&bucket->entries);
}

static PmrSubtree
pack_spill(PmrLoader *loader, PmrSubtree first, PmrSubtree more)
{
	PmrInner spill = pmr_make_inner(PMR_INNER_SPILL);
	PmrSubtree below[PMR_LINKS] = {[PMR_SPILL_FIRST] = first, [PMR_SPILL_MORE] = more};

	for (int i = PMR_SPILL_MORE + 1; i < PMR_LINKS; i++)
		below[i] = PMR_NO_SUBTREE;
	return pmr_pack_inner(loader->packer, &spill, below);
}

/* Writes the bucket's entries as sealed chains. */
static void
seal(PmrLoader *loader, Bucket *bucket)
{
	for (int start = 0, end; start < bucket->entries.count; start = end)
	{
		PmrSubtree chain;

		end = pmr_entries_fitting(&bucket->entries, start, PMR_CHAIN_SPACE);
		chain = pmr_pack_chain(loader->packer, &bucket->entries, start, end);
		bucket->sealed =
			pmr_subtree_exists(&bucket->sealed) ? pack_spill(loader, chain, bucket->sealed) : chain;
	}
	pmr_entries_free(&bucket->entries);
	bucket->unsplit_size = 0;
}

static bool
should_split(PmrLoader *loader, const Bucket *bucket, PmrBlock *divided)
{
	return !bucket->flat && pmr_entries_weight(&bucket->entries) > loader->threshold &&
		   pmr_plan_split(&bucket->entries, NULL, &bucket->block, divided);
}

/* Moves the bucket's entries down into a new frame. */
static void
open_frame(Bucket *bucket, const PmrBlock *block)
{
	Frame *frame = palloc(sizeof(Frame));
	PmrEntries *parts[PMR_LINKS];

	frame->bucket = bucket;
	frame->block = *block;
	frame->current = 0;
	for (int i = 0; i < PMR_LINKS; i++)
	{
		bool own = i == PMR_OWN_LINK;

		init_bucket(&frame->links[i], own ? *block : pmr_block_quadrant(block, i), own);
		parts[i] = &frame->links[i].entries;
	}
	pmr_divide(&bucket->entries, block, parts);
	pmr_entries_free(&bucket->entries);
	bucket->frame = frame;
}

/* If a finished bucket has sealed chains, puts a spill tuple above them and the rest of it. */
static void
wrap_sealed(PmrLoader *loader, Bucket *bucket)
{
	if (!pmr_subtree_exists(&bucket->sealed))
		return;
	bucket->done = pack_spill(loader, bucket->done, bucket->sealed);
	bucket->is_divided = false;
}

static void finish_bucket(PmrLoader *loader, Bucket *bucket);

/* Finishes the frame's remaining links, and so the bucket that it came from. */
static void
close_frame(PmrLoader *loader, Frame *frame)
{
	Bucket *bucket = frame->bucket;
	PmrInner divided = pmr_make_divided(&frame->block);
	PmrSubtree below[PMR_LINKS];
	const Bucket *only = NULL;
	int used = 0;

	for (int i = 0; i < PMR_LINKS; i++)
	{
		if (i >= frame->current)
			finish_bucket(loader, &frame->links[i]);
		below[i] = frame->links[i].done;
		if (pmr_subtree_exists(&below[i]))
		{
			only = &frame->links[i];
			used++;
		}
	}

	/* Skip this level if all that it holds is one smaller divided block. */
	bucket->done = used == 1 && only->is_divided ? only->done
												 : pmr_pack_inner(loader->packer, &divided, below);
	bucket->is_divided = true;
	wrap_sealed(loader, bucket);
	bucket->frame = NULL;
	pfree(frame);
}

/* Writes a bucket that can get no more entries, splitting it as far as the rules call for. */
static void
finish_bucket(PmrLoader *loader, Bucket *bucket)
{
	PmrEntries *entries = &bucket->entries;
	PmrBlock divided;

	check_stack_depth();
	if (should_split(loader, bucket, &divided))
		open_frame(bucket, &divided);
	if (bucket->frame != NULL)
	{
		close_frame(loader, bucket->frame);
		return;
	}
	if (pmr_entries_fitting(entries, 0, PMR_CHAIN_SPACE) < entries->count)
		seal(loader, bucket);
	else if (entries->count > 0)
		bucket->done = pmr_pack_chain(loader->packer, entries, 0, entries->count);
	pmr_entries_free(entries);
	wrap_sealed(loader, bucket);
}

/* Finishes the last frame on the path, and moves its parent on to the next quadrant. */
static void
close_deepest(PmrLoader *loader, Tree *tree)
{
	Frame *parent = tree->deepest->parent;

	close_frame(loader, tree->deepest);
	tree->deepest = parent;
	if (parent != NULL)
		parent->current++;
}

/* Whether the anchor's block is still open.  Sort keys have limited precision, so it may not be. */
static bool
is_in_order(const Tree *tree, PmrPoint anchor)
{
	const Frame *frame = tree->deepest;

	while (frame != NULL && !pmr_block_holds(&frame->block, anchor))
		frame = frame->parent;
	return frame == NULL || pmr_quadrant_of(&frame->block, anchor) >= frame->current;
}

/*
 * Finishes every block that comes before the anchor, and extends the path toward it.  The
 * path stops at a block so small that sort keys do not order its quadrants, which must
 * therefore all stay open.  Returns the bucket at the end of the path.
 */
static Bucket *
advance(PmrLoader *loader, Tree *tree, PmrPoint anchor)
{
	Bucket *bucket = &tree->root;

	while (tree->deepest != NULL && !pmr_block_holds(&tree->deepest->block, anchor))
		close_deepest(loader, tree);
	for (;;)
	{
		Frame *frame = tree->deepest;

		if (frame != NULL)
		{
			int quadrant = pmr_quadrant_of(&frame->block, anchor);

			for (; frame->current < quadrant; frame->current++)
				finish_bucket(loader, &frame->links[frame->current]);
			bucket = &frame->links[quadrant];
		}
		if (bucket->frame == NULL || !pmr_sort_key_orders_quadrants(&bucket->block))
			return bucket;
		bucket->frame->parent = frame;
		tree->deepest = bucket->frame;
	}
}

/*
 * Keeps an open bucket small, by splitting or else sealing it.  The threshold itself is
 * applied later, by finish_bucket().  After a futile attempt we wait for the size to
 * double, so that the attempts take linear time in all.
 */
static void
limit_bucket(PmrLoader *loader, Bucket *bucket)
{
	int64 size = (int64) bucket->entries.count + bucket->entries.nvertices;
	PmrBlock divided;

	if (size <= Max(EARLY_SPLIT_FACTOR * loader->threshold, 2 * bucket->unsplit_size))
		return;

	/* More may come, anywhere in the block, so no level can be skipped yet. */
	if (should_split(loader, bucket, &divided))
		open_frame(bucket, &bucket->block);
	else if (size > SEAL_SIZE)
		seal(loader, bucket);
	else
		bucket->unsplit_size = size;
}

/*
 * Adds entries that all meet the bucket's block.  They go down through its frames whole while
 * they fit in one quadrant, and are then divided.  A part whose bucket has not split is put
 * straight into that bucket's list.  Any other goes by way of "passing", to be divided further.
 */
static void
add_to_bucket(PmrLoader *loader, Bucket *bucket, const PmrEntries *list,
			  const PmrFootprint *footprint)
{
	PmrEntries passing[PMR_LINKS];
	PmrEntries *parts[PMR_LINKS];
	Bucket *links;
	int quadrant;

	while (bucket->frame != NULL && (quadrant = pmr_sole_quadrant(footprint, &bucket->block)) >= 0)
		bucket = &bucket->frame->links[quadrant];
	if (bucket->frame == NULL)
	{
		pmr_entries_append(&bucket->entries, list, 0, list->count);
		limit_bucket(loader, bucket);
		return;
	}

	check_stack_depth();
	links = bucket->frame->links;
	for (int i = 0; i < PMR_LINKS; i++)
	{
		pmr_entries_init(&passing[i]);
		parts[i] = links[i].frame != NULL ? &passing[i] : &links[i].entries;
	}
	pmr_divide(list, &bucket->block, parts);
	for (int i = 0; i < PMR_LINKS; i++)
	{
		PmrFootprint part = PMR_NO_FOOTPRINT;

		limit_bucket(loader, &links[i]);
		if (passing[i].count == 0)
			continue;
		pmr_footprint_add(&part, &passing[i]);
		add_to_bucket(loader, &links[i], &passing[i], &part);
		pmr_entries_free(&passing[i]);
	}
}

/*
 * Advances to the anchor, backs up the path to a block that holds all the entries, and
 * adds them.
 */
static void
add_to_tree(PmrLoader *loader, Tree *tree, const PmrEntries *list, PmrPoint anchor)
{
	PmrFootprint footprint = PMR_NO_FOOTPRINT;
	Bucket *bucket;

	if (list->count == 0)
		return;
	bucket = advance(loader, tree, anchor);
	pmr_footprint_add(&footprint, list);
	for (const Frame *frame = tree->deepest;
		 frame != NULL && !pmr_footprint_is_within(&footprint, &bucket->block);
		 frame = frame->parent)
		bucket = frame->bucket;
	add_to_bucket(loader, bucket, list, &footprint);
}

/* The forest for the summary's SRID, made if need be, with its own summary widened to cover it. */
static Forest *
forest_for(PmrLoader *loader, const PmrSummary *summary)
{
	Forest *forest = loader->latest;
	bool found = true;

	if (forest == NULL || forest->srid != summary->srid)
		forest = loader->latest = hash_search(loader->forests, &summary->srid, HASH_ENTER, &found);
	if (!found)
	{
		forest->summary = *summary;
		for (int i = 0; i < PMR_LINKS; i++)
		{
			init_bucket(&forest->trees[i].root, PMR_ROOT_BLOCK, i > PMR_SRID_BOXES);
			forest->trees[i].deepest = NULL;
		}
	}
	pmr_summary_widen(&forest->summary, summary);
	return forest;
}

static bool
is_full(const PmrLoader *loader)
{
	return MemoryContextMemAllocated(loader->context, false) > loader->memory;
}

bool
pmr_loader_add(PmrLoader *loader, const PmrUnit *unit)
{
	MemoryContext caller = MemoryContextSwitchTo(loader->context);
	Forest *forest = forest_for(loader, &unit->summary);
	Tree *singles = &forest->trees[unit->link];
	Tree *edges = &forest->trees[PMR_SRID_EDGES];
	bool taken = unit->link != PMR_SRID_BOXES ||
				 (is_in_order(singles, unit->anchor) && is_in_order(edges, unit->anchor));

	/* Advancing writes finished blocks, which may free enough memory. */
	if (taken && unit->link == PMR_SRID_BOXES && is_full(loader))
	{
		advance(loader, singles, unit->anchor);
		advance(loader, edges, unit->anchor);
		taken = !is_full(loader);
	}
	if (taken)
	{
		add_to_tree(loader, singles, &unit->single, unit->anchor);
		add_to_tree(loader, edges, &unit->edges, unit->anchor);
	}
	MemoryContextSwitchTo(caller);
	return taken;
}

/* Writes all that remains of a tree, and leaves the link to its top in root.done. */
static void
finish_tree(PmrLoader *loader, Tree *tree)
{
	if (tree->deepest == NULL)
		finish_bucket(loader, &tree->root);
	while (tree->deepest != NULL)
		close_deepest(loader, tree);
	tree->root.done.link = pmr_pack_flush(loader->packer, tree->root.done);
}

void
pmr_loader_finish(PmrLoader *loader, PmrWriter *writer)
{
	MemoryContext caller = MemoryContextSwitchTo(loader->context);
	HASH_SEQ_STATUS scan;
	Forest *forest;

	hash_seq_init(&scan, loader->forests);
	while ((forest = hash_seq_search(&scan)) != NULL)
	{
		for (int i = 0; i < PMR_LINKS; i++)
			finish_tree(loader, &forest->trees[i]);
	}
	pmr_packer_finish(loader->packer);

	hash_seq_init(&scan, loader->forests);
	while ((forest = hash_seq_search(&scan)) != NULL)
	{
		for (int i = 0; i < PMR_LINKS; i++)
		{
			if (ItemPointerIsValid(&forest->trees[i].root.done.link))
				pmr_attach(writer, &forest->summary, i, &forest->trees[i].root.done.link);
		}
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(loader->context);
}
