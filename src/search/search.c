/*
 * search.c
 *	  Window, buffer and box searches: depth first, a chain at a time.
 *
 * A row is within a distance of the query if one of its q-edges is, or if it
 * holds part of the query in its interior.  The first is found by visiting the
 * blocks within the radius, and the second by enclose.c.  Chan's filters apply to
 * blocks and to entries before any segments are compared.
 *
 * A row is reported at the first entry that settles it.  One that has only come
 * within rounding of the boundary waits until the end, in case another does.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/area.h"
#include "geom/counters.h"
#include "geom/filter.h"
#include "search/enclose.h"
#include "search/rowset.h"
#include "search/search.h"
#include "storage/stack.h"

#define FEW_MATCHES 64
#define FIRST_BATCH 48
#define MAX_BATCH 1024

/* What to do with the entries under a slot. */
typedef enum Task
{
	TEST_EDGES,
	TAKE_EDGES, /* the whole block is within the radius */
	TEST_BOXES,
	TAKE_ROWS,
	SUGGEST_ROWS
} Task;

/* States of a row.  Each overrides those before it. */
enum
{
	UNSEEN,
	ENCLOSES, /* a sure match, unless its boundary turns out to be too near to tell */
	NEAR,
	REPORTED
};

struct PmrSearch
{
	PmrReadState *read;
	const PmrQuery *query;
	PmrRadius radius;
	PmrBox interior; /* well inside a query that is a rectangle */
	PmrStack stack;
	PmrEntries chain;
	PmrEncloser encloser;
	pmr_rows_hash *seen;
	int waiting; /* rows in it that are not yet reported */

	PmrMatch *matches; /* those from next to count are yet to be returned */
	int next;
	int count;
	int capacity;
	int batch_size;
};

#define ST_SORT sort_many_matches
#define ST_ELEMENT_TYPE PmrMatch
#define ST_COMPARE(a, b) \
	((pmr_row_number((a)->row) > pmr_row_number((b)->row)) - \
	 (pmr_row_number((a)->row) < pmr_row_number((b)->row)))
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* For a few, counting those that come before each beats a sort's unpredictable branches. */
static void
sort_matches(PmrMatch *matches, int count)
{
	PmrMatch unsorted[FEW_MATCHES];
	uint64 keys[FEW_MATCHES];

	if (count > FEW_MATCHES)
	{
		sort_many_matches(matches, count);
		return;
	}
	for (int i = 0; i < count; i++)
	{
		unsorted[i] = matches[i];
		keys[i] = pmr_row_number(matches[i].row) * FEW_MATCHES + i;
	}
	for (int i = 0; i < count; i++)
	{
		int before = 0;

		for (int j = 0; j < count; j++)
			before += keys[j] < keys[i];
		matches[before] = unsorted[i];
	}
}

PmrSearch *
pmr_search_create(PmrReadState *read)
{
	PmrSearch *search = palloc0(sizeof(PmrSearch));

	search->read = read;
	pmr_stack_init(&search->stack);
	pmr_entries_init(&search->chain);
	pmr_encloser_init(&search->encloser, read);
	search->seen = pmr_rowset_create();
	search->capacity = 64;
	search->matches = palloc(search->capacity * sizeof(PmrMatch));
	return search;
}

static inline void
emit(PmrSearch *search, ItemPointerData row, bool sure)
{
	if (unlikely(search->count == search->capacity))
	{
		search->capacity *= 2;
		search->matches = repalloc_huge(search->matches, search->capacity * sizeof(PmrMatch));
	}
	search->matches[search->count++] = (PmrMatch){row, sure};
}

static inline void
promote(PmrSearch *search, ItemPointerData row, int state, bool trusted)
{
	PmrRowState *seen = pmr_rowset_enter(search->seen, row);

	if (!trusted)
		state = REPORTED; /* nothing could make it sure, so it need not wait */
	if (state <= seen->state)
	{
		pmr_work.duplicates_skipped++;
		return;
	}
	search->waiting += (seen->state == UNSEEN) - (state == REPORTED);
	seen->state = state;
	if (state == REPORTED)
		emit(search, row, trusted);
}

static void
found_enclosing(void *arg, ItemPointerData row, int flags, bool valid)
{
	PmrSearch *search = arg;

	promote(search, row, pmr_touching_is_sure(&search->radius) ? REPORTED : ENCLOSES,
			pmr_query_trusts(search->query, flags) &&
				(valid || search->radius.arbiter == PMR_BY_EXACT));
}

static void
release_waiting(PmrSearch *search)
{
	pmr_rows_iterator iterator;
	PmrRowState *seen;

	pmr_rows_start_iterate(search->seen, &iterator);
	while (search->waiting > 0 && (seen = pmr_rows_iterate(search->seen, &iterator)) != NULL)
	{
		if (seen->state == REPORTED)
			continue;
		emit(search, seen->row, seen->state == ENCLOSES);
		search->waiting--;
	}
}

/* Chan's steps after box reject, for one entry and its box. */
static PmrVerdict
test_run(PmrSearch *search, const PmrEntry *entry, const PmrBox *box)
{
	const PmrShape *shape = search->query->shape;
	const PmrPoint *run = pmr_entry_vertices(&search->chain, entry);
	double sure2 = search->radius.sure2;

	if (sure2 >= 0 && pmr_zero_object_bound2(box, &shape->box) <= sure2)
	{
		pmr_work.zero_object_hits++;
		return PMR_YES;
	}
	if (sure2 >= 0 && !shape->is_point &&
		(pmr_box_extent(box) > pmr_box_extent(&shape->box)
			 ? pmr_run_passes_one_object(run, entry->nvertices, &shape->box, sure2)
			 : pmr_shape_passes_one_object(shape, box, sure2)))
	{
		pmr_work.one_object_hits++;
		return PMR_YES;
	}
	pmr_work.mindist_calls++;
	return pmr_run_within(shape, run, entry->nvertices, &search->radius);
}

static void
test_entry(PmrSearch *search, const PmrEntry *entry, const PmrBox *box)
{
	PmrVerdict verdict = PMR_YES;

	if (!pmr_box_contains(&search->interior, box))
	{
		const PmrRowState *seen = pmr_rows_lookup(search->seen, entry->row);

		if (seen == NULL || seen->state != REPORTED)
			verdict = test_run(search, entry, box);
	}
	if (verdict != PMR_NO)
		promote(search, entry->row, verdict == PMR_YES ? REPORTED : NEAR,
				pmr_query_trusts(search->query, entry->flags));
}

/* Box reject comes first, for the whole chain, where it needs no unpredictable branch. */
static void
test_edges(PmrSearch *search)
{
	const PmrEntries *chain = &search->chain;
	const PmrEntry *near[MaxIndexTuplesPerPage];
	PmrBox boxes[MaxIndexTuplesPerPage];
	int count = 0;

	for (int i = 0; i < chain->count; i++)
	{
		if (chain->items[i].nvertices == 0)
			continue;
		near[count] = &chain->items[i];
		boxes[count] = pmr_entry_box(chain, near[count]);
		count += pmr_box_gap2(&boxes[count], &search->query->shape->box) <= search->radius.limit2;
	}
	pmr_work.box_rejects += chain->count - count;
	for (int i = 0; i < count; i++)
		test_entry(search, near[i], &boxes[i]); /* NOLINT(clang-analyzer-core.CallAndMessage) */
}

static void
take_edges(PmrSearch *search)
{
	for (int i = 0; i < search->chain.count; i++)
	{
		const PmrEntry *entry = &search->chain.items[i];

		if (entry->nvertices > 0)
			promote(search, entry->row, REPORTED, pmr_query_trusts(search->query, entry->flags));
	}
}

static inline bool
box_matches(const PmrQuery *query, const PmrBox *box)
{
	if (query->predicate == PMR_BOX_OVERLAPPING)
		return pmr_boxes_overlap(box, &query->box);
	return query->predicate == PMR_BOX_INSIDE ? pmr_box_contains(&query->box, box)
											  : pmr_box_contains(box, &query->box);
}

static void
visit_chain(PmrSearch *search, Task task)
{
	const PmrEntries *chain = &search->chain;

	pmr_work.blocks_visited++;
	if (task == TEST_EDGES)
		test_edges(search);
	else if (task == TAKE_EDGES)
		take_edges(search);
	else
	{
		for (int i = 0; i < chain->count; i++)
		{
			PmrBox box = pmr_entry_box(chain, &chain->items[i]);

			if (task != TEST_BOXES || box_matches(search->query, &box))
				emit(search, chain->items[i].row, task != SUGGEST_ROWS);
		}
	}
}

static void
push_edge_block(PmrSearch *search, PmrReadLink slot)
{
	const PmrShape *shape = search->query->shape;
	PmrBox area = pmr_block_box(&slot.block);
	PmrVerdict verdict;

	if (pmr_box_gap2(&shape->box, &area) > search->radius.limit2)
		return;
	if (search->radius.sure2 >= 0 && pmr_area_bound2(&shape->box, &area) <= search->radius.sure2)
	{
		pmr_work.zero_object_hits++;
		verdict = PMR_YES;
	}
	else
		verdict = pmr_area_within(shape, &area, &search->radius);
	if (verdict != PMR_NO)
		pmr_stack_push(&search->stack, slot, verdict == PMR_YES ? TAKE_EDGES : TEST_EDGES);
}

static void
push_box_block(PmrSearch *search, PmrReadLink slot)
{
	const PmrQuery *query = search->query;
	PmrBox area = query->predicate == PMR_BOX_INSIDE ? pmr_block_box(&slot.block)
													 : pmr_block_loose_box(&slot.block);

	if (query->predicate == PMR_BOX_AROUND ? pmr_box_contains(&area, &query->box)
										   : pmr_boxes_overlap(&area, &query->box))
		pmr_stack_push(&search->stack, slot, TEST_BOXES);
}

static void
visit_node(PmrSearch *search, const PmrReadLink *slot, PmrNode *node, Task task)
{
	bool divided = node->kind == PMR_INNER_DIVIDED;

	/* A cover matters only to enclose.c. */
	int links = divided && (task == TEST_EDGES || task == TAKE_EDGES) ? PMR_QUADRANTS : PMR_LINKS;

	for (int link = links - 1; link >= 0; link--)
	{
		if (!pmr_has_link(node, link))
			continue;
		if (divided && task == TEST_EDGES)
			push_edge_block(search, pmr_link_below(slot, node, link));
		else if (divided && task == TEST_BOXES)
			push_box_block(search, pmr_link_below(slot, node, link));
		else
			pmr_stack_push(&search->stack, pmr_link_below(slot, node, link), task);
	}
}

/* Skips the levels, already in memory, where all that is within the radius is in one quadrant. */
static PmrReadLink
skip_ahead(const PmrSearch *search, PmrReadLink slot)
{
	PmrBox box = pmr_box_expand(&search->query->shape->box,
								sqrt(search->radius.limit2) + search->radius.max_error);
	PmrNode *node = slot.kept != NULL ? *slot.kept : NULL;
	PmrNode *parent = NULL;
	int taken = 0;

	while (node != NULL && node->kind == PMR_INNER_DIVIDED &&
		   pmr_block_holds(&node->block, box.min))
	{
		int quadrant = pmr_quadrant_of(&node->block, box.min);

		if (quadrant != pmr_quadrant_of(&node->block, box.max))
			break;
		parent = node;
		taken = quadrant;
		node = node->below[quadrant];
	}
	return parent != NULL ? pmr_divided_link(parent, taken) : slot;
}

static void
reset(PmrSearch *search)
{
	search->stack.count = search->next = search->count = search->waiting = 0;
	search->batch_size = FIRST_BATCH;
	search->seen = pmr_rowset_clear(search->seen);
}

static inline void
push_lists(PmrSearch *search, PmrForest *forest, int rows, Task task)
{
	for (int link = PMR_SRID_BOXES; link <= PMR_SRID_EMPTY; link++)
	{
		if ((rows & (1 << link)) && pmr_has_link(&forest->node, link))
			pmr_stack_push(&search->stack, pmr_tree_link(forest, link), task);
	}
}

/* Lists some sets of one SRID's rows, as sure, and some of the other SRIDs', as not. */
void
pmr_search_start_list(PmrSearch *search, int32 srid, int its_rows, int other_rows)
{
	reset(search);
	if (its_rows & PMR_ROWS_NULL)
		pmr_stack_push(&search->stack, pmr_null_rows_link(search->read), TAKE_ROWS);
	for (int i = 0; i < search->read->nforests; i++)
	{
		PmrForest *forest = &search->read->forests[i];

		if (forest->summary.srid == srid)
			push_lists(search, forest, its_rows, TAKE_ROWS);
		else
			push_lists(search, forest, other_rows, SUGGEST_ROWS);
	}
}

static void
start_forest(PmrSearch *search, const PmrQuery *query, PmrForest *forest)
{
	bool by_box = query->predicate != PMR_WITHIN_DISTANCE;

	if (query->scope == PMR_SCOPE_ANYTHING || (!by_box && forest->summary.srid != query->srid))
	{
		push_lists(search, forest, PMR_ROWS_NOT_NULL, SUGGEST_ROWS);
		return;
	}
	push_lists(search, forest, PMR_ROWS_UNPLACED, SUGGEST_ROWS);

	/* To PostGIS, empty geometries are equal, and may be inside any box. */
	if (by_box ? query->predicate != PMR_BOX_OVERLAPPING
			   : query->scope == PMR_SCOPE_NOTHING && query->arbiter == PMR_BY_POSTGIS)
		push_lists(search, forest, PMR_ROWS_EMPTY, SUGGEST_ROWS);
	if (query->scope == PMR_SCOPE_NOTHING)
		return;
	if (by_box)
		pmr_stack_push(&search->stack, pmr_tree_link(forest, PMR_SRID_BOXES), TEST_BOXES);
	else
	{
		search->radius =
			pmr_radius(query->arbiter, query->distance, pmr_query_magnitude(query, forest));
		search->interior = pmr_sure_interior(query->shape, &search->radius);
		pmr_find_enclosing(&search->encloser, forest, query->shape, found_enclosing, search);
		pmr_stack_push(&search->stack, skip_ahead(search, pmr_tree_link(forest, PMR_SRID_EDGES)),
					   TEST_EDGES);
	}
}

/* The query must stay as it is until the search is over. */
void
pmr_search_start(PmrSearch *search, const PmrQuery *query)
{
	reset(search);
	search->query = query;
	for (int i = 0; i < search->read->nforests; i++)
		start_forest(search, query, &search->read->forests[i]);
}

/* Finds the next batch of rows, and puts it in table order, so that a page is pinned once. */
static void
find_batch(PmrSearch *search)
{
	search->next = search->count = 0;
	while (search->stack.count > 0 && search->count < search->batch_size)
	{
		PmrStackItem item = search->stack.items[--search->stack.count];
		PmrNode *node = pmr_read(search->read, &item.slot, &search->chain);

		if (node != NULL)
			visit_node(search, &item.slot, node, item.note);
		else
			visit_chain(search, item.note);
	}
	if (search->stack.count == 0 && search->waiting > 0)
		release_waiting(search);
	sort_matches(search->matches, search->count);
	search->batch_size = Min(2 * search->batch_size, MAX_BATCH);
}

bool
pmr_search_next(PmrSearch *search, PmrMatch *match)
{
	if (search->next == search->count)
	{
		if (search->stack.count == 0 && search->waiting == 0)
			return false;
		find_batch(search);
		if (search->count == 0)
			return false;
	}
	*match = search->matches[search->next++];
	return true;
}
