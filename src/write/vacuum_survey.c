/*
 * vacuum_survey.c
 *	  Notes on every chain and inner tuple, and what follows from them.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "postmaster/autovacuum.h"
#include "utils/memutils.h"

#include "compat.h"
#include "write/vacuum_survey.h"

/* Memory is counted in blocks of the context, so they are kept small. */
#define MAX_CONTEXT_BLOCK (256 * 1024UL)

/* The kind in the note on a root, an SRID's tuple, a retired tuple or a placeholder. */
#define NOT_MERGEABLE 0

/* A split may be futile if less than 1/SHORT_SHARE of the weight is in chains of short entries. */
#define SHORT_SHARE 4

typedef struct ChainNote
{
	OffsetNumber head;
	uint16 weight;
	uint16 space;
	int16 long_level; /* in a block of this level or above, none of its entries is long */
} ChainNote;

typedef struct InnerNote
{
	ItemPointerData parent; /* invalid at the top of a tree */
	uint8 kind;				/* a PmrInnerKind, or NOT_MERGEABLE */
	uint8 prospect;			/* a PmrProspect */
} InnerNote;

/* A leaf page has a note for each chain, and an inner page one for each line pointer. */
typedef struct PageNotes
{
	bool leaf;
	uint16 count;
	union
	{
		ChainNote chain;
		InnerNote inner;
	} notes[FLEXIBLE_ARRAY_MEMBER];
} PageNotes;

struct PmrSurvey
{
	Relation index;
	int threshold;
	BlockNumber npages;
	PageNotes **pages; /* by page number; NULL if the notes outgrew their memory */
	MemoryContext context;
	Size max_memory;
	PmrEntries scratch;
};

PmrSurvey *
pmr_survey_create(Relation index)
{
	PmrSurvey *survey = palloc0(sizeof(PmrSurvey));
	bool automatic = MyBackendType == B_AUTOVAC_WORKER && autovacuum_work_mem != -1;

	survey->index = index;
	survey->npages = RelationGetNumberOfBlocks(index);
	survey->max_memory = (Size) (automatic ? autovacuum_work_mem : maintenance_work_mem) * 1024;
	survey->context = GenerationContextCreate(CurrentMemoryContext, "pmr survey", 0,
											  ALLOCSET_DEFAULT_INITSIZE, MAX_CONTEXT_BLOCK);
	if (survey->npages <= survey->max_memory / sizeof(PageNotes *))
		survey->pages =
			MemoryContextAllocExtended(survey->context, survey->npages * sizeof(PageNotes *),
									   MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
	pmr_entries_init(&survey->scratch);
	return survey;
}

void
pmr_survey_free(PmrSurvey *survey)
{
	pmr_entries_free(&survey->scratch);
	MemoryContextDelete(survey->context);
	pfree(survey);
}

static PageNotes *
add_page(PmrSurvey *survey, Buffer buffer, bool leaf, int count)
{
	PageNotes *page =
		MemoryContextAlloc(survey->context, sizeof(PageNotes) + count * sizeof(page->notes[0]));

	page->leaf = leaf;
	page->count = count;
	survey->pages[BufferGetBlockNumber(buffer)] = page;
	return page;
}

/*
 * The least level at which none of the chain's entries is long.  Here a segment is long if it
 * is longer than the block's side, and a box if it is longer than half of that.  This includes
 * whatever the guard against futile splits calls long.
 */
static int
long_level(const PmrEntries *chain)
{
	double longest = 0;

	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];
		const PmrPoint *v = pmr_entry_vertices(chain, entry);
		double scale = entry->kind == PMR_ENTRY_BOX ? 2 : 1;

		for (int j = 0; j < entry->nvertices - 1; j++)
		{
			double length = scale * Max(fabs(v[j + 1].x - v[j].x), fabs(v[j + 1].y - v[j].y));

			longest = Max(longest, length);
		}
	}
	return longest > 0 ? Min(ilogb(longest), PMR_ROOT_LEVEL) + 1 : PMR_MIN_LEVEL;
}

/* Notes each chain on a locked page.  Its head is a live or dead tuple that no other leads to. */
static void
note_leaf_page(PmrSurvey *survey, Buffer buffer)
{
	int last = PageGetMaxOffsetNumber(BufferGetPage(buffer));
	bool not_head[MaxIndexTuplesPerPage + 1] = {false};
	PmrEntries *chain = &survey->scratch;
	PageNotes *page;
	int count = 0;

	for (int i = FirstOffsetNumber; i <= last; i++)
	{
		const PmrLeaf *leaf = pmr_page_leaf(survey->index, buffer, i);
		OffsetNumber next = SGLT_GET_NEXTOFFSET(&leaf->header);

		if (leaf->header.tupstate == SPGIST_LIVE)
			not_head[next <= MaxIndexTuplesPerPage ? next : InvalidOffsetNumber] = true;
		else if (leaf->header.tupstate != SPGIST_DEAD)
			not_head[i] = true;
	}
	for (int i = FirstOffsetNumber; i <= last; i++)
		count += !not_head[i];

	page = add_page(survey, buffer, true, count);
	for (int i = last; i >= FirstOffsetNumber; i--)
	{
		if (not_head[i])
			continue;
		pmr_entries_clear(chain);
		pmr_page_read_chain(survey->index, buffer, i, chain);
		page->notes[--count].chain = (ChainNote){.head = i,
												 .weight = pmr_entries_weight(chain),
												 .space = pmr_entries_space(chain, 0, chain->count),
												 .long_level = long_level(chain)};
	}
}

/* The tuple, if it is of a kind that a merge can remove. */
static PmrInner *
mergeable_tuple(Relation index, Buffer buffer, OffsetNumber offset)
{
	PmrInner *inner;

	if (pmr_page_is_placeholder(index, buffer, offset))
		return NULL;
	inner = pmr_page_inner(index, buffer, offset);
	if (inner->prefix.kind <= PMR_INNER_SRID)
		return NULL;
	return pmr_inner_is_retired(inner) ? NULL : inner;
}

static void
note_inner_page(PmrSurvey *survey, Buffer buffer)
{
	PageNotes *page =
		add_page(survey, buffer, false, PageGetMaxOffsetNumber(BufferGetPage(buffer)));

	for (int i = 0; i < page->count; i++)
	{
		const PmrInner *inner = mergeable_tuple(survey->index, buffer, FirstOffsetNumber + i);

		page->notes[i].inner =
			(InnerNote){.kind = inner != NULL ? inner->prefix.kind : NOT_MERGEABLE};
	}
}

void
pmr_survey_page(PmrSurvey *survey, Buffer buffer)
{
	if (survey->pages == NULL || BufferGetBlockNumber(buffer) >= survey->npages)
		return;
	if (BufferGetBlockNumber(buffer) == SPGIST_ROOT_BLKNO)
		survey->threshold = pmr_page_root(survey->index, buffer)->prefix.root.threshold;
	if (SpGistPageIsLeaf(BufferGetPage(buffer)))
		note_leaf_page(survey, buffer);
	else
		note_inner_page(survey, buffer);
	if (MemoryContextMemAllocated(survey->context, false) > survey->max_memory)
	{
		MemoryContextReset(survey->context);
		survey->pages = NULL;
	}
}

static PageNotes *
notes_for(const PmrSurvey *survey, ItemPointer tid)
{
	return ItemPointerIsValid(tid) && ItemPointerGetBlockNumber(tid) < survey->npages
			   ? survey->pages[ItemPointerGetBlockNumber(tid)]
			   : NULL;
}

static InnerNote *
find_inner(const PmrSurvey *survey, ItemPointer tid)
{
	PageNotes *page = notes_for(survey, tid);

	if (page == NULL || page->leaf || ItemPointerGetOffsetNumber(tid) > page->count)
		return NULL;
	return &page->notes[ItemPointerGetOffsetNumber(tid) - FirstOffsetNumber].inner;
}

static const ChainNote *
find_chain(const PmrSurvey *survey, ItemPointer tid)
{
	PageNotes *page = notes_for(survey, tid);

	for (int i = 0; page != NULL && page->leaf && i < page->count; i++)
	{
		if (page->notes[i].chain.head == ItemPointerGetOffsetNumber(tid))
			return &page->notes[i].chain;
	}
	return NULL;
}

/*
 * Whether plan_merge() is likely to remove the tuple, judging by the notes on its links.
 *
 * A q-edge counts here once for each quadrant that it is in, so the weight is an overestimate,
 * and a block may be a little under the merging weight before we notice.  The error is large
 * only if most of the weight is in chains with long entries.  We pick such a block whatever its
 * weight, as its split may also be futile.
 */
static bool
may_merge(const PmrSurvey *survey, PmrInner *inner)
{
	bool is_spill = inner->prefix.kind == PMR_INNER_SPILL;
	bool in_trie = pmr_is_key_kind(inner->prefix.kind);
	bool only_chains = true;
	bool promotable = is_spill;
	int used_links = 0;
	int weight = 0;
	int long_weight = 0;
	Size largest = 0;
	Size space = 0;

	for (int i = 0; i < PMR_LINKS; i++)
	{
		ItemPointer target = pmr_inner_link(inner, i);
		const ChainNote *chain = find_chain(survey, target);

		if (chain != NULL)
		{
			used_links += chain->space > 0;
			weight += chain->weight;
			long_weight += chain->long_level > inner->prefix.level ? chain->weight : 0;
			largest = Max(largest, chain->space);
			space += chain->space;
		}
		else if (ItemPointerIsValid(target))
		{
			const InnerNote *below = find_inner(survey, target);

			used_links++;
			only_chains = false;
			promotable |=
				below != NULL && below->kind == (in_trie ? PMR_INNER_KEY : PMR_INNER_DIVIDED);
		}
	}
	if (used_links == 1 && promotable)
		return true;
	if (!only_chains || (is_spill || in_trie ? space : largest) > PMR_MAX_MERGED_SPACE)
		return false;
	return is_spill || weight < pmr_merging_weight(survey->threshold) ||
		   (!in_trie && (weight - long_weight) * SHORT_SHARE < weight);
}

/* Judges the tuples of a locked inner page, and notes them as their children's parents. */
static void
judge_page(PmrSurvey *survey, Buffer buffer, PageNotes *page)
{
	for (int i = 0; i < page->count; i++)
	{
		InnerNote *note = &page->notes[i].inner;
		PmrInner *inner;

		if (note->kind == NOT_MERGEABLE)
			continue;
		inner = pmr_page_inner(survey->index, buffer, FirstOffsetNumber + i);
		if (may_merge(survey, inner))
			note->prospect = PMR_MERGE_HERE;
		for (int link = 0; link < PMR_LINKS; link++)
		{
			InnerNote *child = find_inner(survey, pmr_inner_link(inner, link));

			if (child != NULL)
				ItemPointerSet(&child->parent, BufferGetBlockNumber(buffer), FirstOffsetNumber + i);
		}
	}
}

/*
 * Marks the paths down to the page's tuples that may merge.  Each climb ends at a tuple that
 * has a prospect already, so the total work is linear.
 */
static void
mark_ancestors(PmrSurvey *survey, PageNotes *page)
{
	for (int i = 0; i < page->count; i++)
	{
		InnerNote *note = &page->notes[i].inner;

		if (note->prospect != PMR_MERGE_HERE)
			continue;
		while ((note = find_inner(survey, &note->parent)) != NULL && note->prospect == PMR_NO_MERGE)
			note->prospect = PMR_MERGE_BELOW;
	}
}

static inline bool
is_inner_page(const PageNotes *page)
{
	return page != NULL && !page->leaf;
}

bool
pmr_survey_finish(PmrSurvey *survey, BufferAccessStrategy strategy)
{
	if (survey->pages == NULL)
		return false;
	for (BlockNumber blkno = 0; blkno < survey->npages; blkno++)
	{
		Buffer buffer;

		if (!is_inner_page(survey->pages[blkno]))
			continue;
		pmr_vacuum_delay_point();
		buffer = ReadBufferExtended(survey->index, MAIN_FORKNUM, blkno, RBM_NORMAL, strategy);
		LockBuffer(buffer, BUFFER_LOCK_SHARE);
		judge_page(survey, buffer, survey->pages[blkno]);
		UnlockReleaseBuffer(buffer);
	}
	for (BlockNumber blkno = 0; blkno < survey->npages; blkno++)
	{
		CHECK_FOR_INTERRUPTS();
		if (is_inner_page(survey->pages[blkno]))
			mark_ancestors(survey, survey->pages[blkno]);
	}
	return true;
}

PmrProspect
pmr_survey_prospect(const PmrSurvey *survey, ItemPointer target)
{
	const InnerNote *note;

	if (survey->pages == NULL)
		return PMR_MERGE_HERE;
	note = find_inner(survey, target);
	return note != NULL ? note->prospect : PMR_NO_MERGE;
}
