/*
 * load.c
 *	  The bulk loader.
 *
 * Units arrive in the order of their anchors' keys.  Nothing meets a block that
 * comes before its anchor, so once the anchors have passed a block it is final
 * and can be written.  In memory are only the divided blocks on the path to the
 * latest anchor, and the entries that reach ahead into their later quadrants.
 *
 * Blocks split until they are within the threshold or splitting is futile.  The
 * result is a tree that some order of insertion could have made.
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

/* What lies under one link. */
typedef struct Bucket
{
	PmrBlock block;
	bool flat;	   /* it never splits */
	int64 refused; /* its size when it last could not split */
	PmrEntries entries;
	struct Frame *frame; /* once it has split, and until it is finished */
	PmrSubtree sealed;	 /* chains already written */
	PmrSubtree done;	 /* once finished: all of it */
	bool is_divided;	 /* whether "done" is a divided block */
} Bucket;

/* A divided block.  Its quadrants before the current one are finished. */
typedef struct Frame
{
	Bucket *bucket;
	struct Frame *parent; /* once it is on the path */
	PmrBlock block;
	int current;
	Bucket links[PMR_LINKS];
} Frame;

typedef struct Tree
{
	Bucket root;
	Frame *deepest;
} Tree;

typedef struct Forest
{
	int32 srid;
	PmrSummary summary;
	Tree trees[PMR_LINKS];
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
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "pmr loader", 0, 8192, 1024 * 1024UL);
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
	PmrSubtree below[PMR_LINKS] = {first, more, PMR_NO_SUBTREE, PMR_NO_SUBTREE, PMR_NO_SUBTREE};

	return pmr_pack_inner(loader->packer, &spill, below);
}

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
	bucket->refused = 0;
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

	/* Skip a level that holds nothing but the way to the next. */
	bucket->done = used == 1 && only->is_divided ? only->done
												 : pmr_pack_inner(loader->packer, &divided, below);
	bucket->is_divided = true;
	wrap_sealed(loader, bucket);
	bucket->frame = NULL;
	pfree(frame);
}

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

static void
close_deepest(PmrLoader *loader, Tree *tree)
{
	Frame *parent = tree->deepest->parent;

	close_frame(loader, tree->deepest);
	tree->deepest = parent;
	if (parent != NULL)
		parent->current++;
}

/* Whether the blocks that the anchor may meet are all still open. */
static bool
is_in_order(const Tree *tree, PmrPoint anchor)
{
	const Frame *frame = tree->deepest;

	while (frame != NULL && !pmr_block_holds(&frame->block, anchor))
		frame = frame->parent;
	return frame == NULL || pmr_quadrant_of(&frame->block, anchor) >= frame->current;
}

/*
 * Finishes everything that comes before the anchor, and extends the path toward it
 * as far as the keys can be relied on.  Returns the bucket at the end of the path.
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
		if (bucket->frame == NULL || !pmr_key_orders_quadrants(&bucket->block))
			return bucket;
		bucket->frame->parent = frame;
		tree->deepest = bucket->frame;
	}
}

/* Keeps a bucket small, by splitting or else sealing.  Going by the threshold can wait. */
static void
relieve(PmrLoader *loader, Bucket *bucket)
{
	int64 size = (int64) bucket->entries.count + bucket->entries.nvertices;
	PmrBlock divided;

	if (size <= Max(4 * loader->threshold, 2 * bucket->refused))
		return;

	/* More may come, anywhere in the block, so no level can be skipped yet. */
	if (should_split(loader, bucket, &divided))
		open_frame(bucket, &bucket->block);
	else if (size > SEAL_SIZE)
		seal(loader, bucket);
	else
		bucket->refused = size;
}

/* Adds entries that all meet the bucket's block. */
static void
pour(PmrLoader *loader, Bucket *bucket, const PmrEntries *list, const PmrFootprint *footprint)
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
		relieve(loader, bucket);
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

		relieve(loader, &links[i]);
		if (passing[i].count == 0)
			continue;
		pmr_footprint_add(&part, &passing[i]);
		pour(loader, &links[i], &passing[i], &part);
		pmr_entries_free(&passing[i]);
	}
}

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
	pour(loader, bucket, list, &footprint);
}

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

/*
 * Returns false, and takes nothing, if the loader is out of memory or has passed
 * the unit's place.  The caller must then insert it once loading is finished.
 */
bool
pmr_loader_add(PmrLoader *loader, const PmrUnit *unit)
{
	MemoryContext caller = MemoryContextSwitchTo(loader->context);
	Forest *forest = forest_for(loader, &unit->summary);
	Tree *singles = &forest->trees[unit->link];
	Tree *edges = &forest->trees[PMR_SRID_EDGES];
	bool taken = unit->link != PMR_SRID_BOXES ||
				 (is_in_order(singles, unit->anchor) && is_in_order(edges, unit->anchor));

	/* Moving on is what frees memory. */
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

static void
finish_tree(PmrLoader *loader, Tree *tree)
{
	if (tree->deepest == NULL)
		finish_bucket(loader, &tree->root);
	while (tree->deepest != NULL)
		close_deepest(loader, tree);
	tree->root.done.link = pmr_pack_settle(loader->packer, tree->root.done);
}

/* Writes what remains, links the trees into the index, and frees the loader. */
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
