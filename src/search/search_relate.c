/*
 * search_relate.c
 *	  Deciding a topological predicate for the deferred rows, from their q-edges.
 *
 * Every q-edge on or inside the query's shape is classified against it, which gives
 * all the contacts, and all that a row has inside the query.  Unless there is a
 * contact, each component of the query is wholly inside or outside a row, and the
 * polygons around its first vertex tell which.
 *
 * What a row has outside the query is not visited.  For a row of one part that does
 * not matter: a line that left the query would cross it, and a polygon that is partly
 * outside without crossing would have one of the query's rings inside it.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "geom/area.h"
#include "geom/counters.h"
#include "geom/relate.h"
#include "search/search_state.h"

typedef struct RowEvidence
{
	ItemPointerData row;
	char status; /* simplehash's */
	uint8 flags; /* of its entries */
	int dimension;
	int enclosed; /* how many of the query's components start inside it */
	PmrEvidence evidence;
} RowEvidence;

#define SH_PREFIX row_evidence
#define SH_ELEMENT_TYPE RowEvidence
#include "storage/rowhash.h"

static void
found_enclosing(void *arg, ItemPointerData row, int flags, bool valid)
{
	RowEvidence *known = row_evidence_lookup(arg, row);

	if (known == NULL)
		return;
	known->flags = flags;
	known->dimension = 2;
	known->enclosed++;
	known->evidence |= valid ? 0 : PMR_CLOSE;
}

static void
classify_chain(PmrSearch *search, row_evidence_hash *rows, const PmrEntries *chain)
{
	pmr_work.blocks_visited++;
	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];
		RowEvidence *known = entry->nvertices > 0 ? row_evidence_lookup(rows, entry->row) : NULL;

		if (known == NULL)
			continue;
		known->flags = entry->flags;
		known->dimension = entry->kind - PMR_ENTRY_POINT;
		known->evidence |=
			pmr_run_evidence(pmr_entry_vertices(chain, entry), entry->nvertices, known->dimension,
							 search->query->shape, search->radius.max_error);
	}
}

/* Adds to each deferred row's evidence what its q-edges on or inside the query show. */
static void
classify_edges(PmrSearch *search, row_evidence_hash *rows)
{
	PmrStack *stack = &search->stack;

	Assert(stack->count == 0);
	pmr_stack_push(stack, pmr_tree_link(search->forest, PMR_SRID_EDGES), 0);
	while (stack->count > 0)
	{
		PmrReadLink link = stack->items[--stack->count].link;
		PmrBox area = pmr_block_box(&link.block);
		const PmrEntries *chain;
		PmrNode *node;

		CHECK_FOR_INTERRUPTS();
		if (pmr_area_within(search->query->shape, &area, &search->radius) == PMR_NO)
			continue;
		node = pmr_read_in_place(search->read, &link, &search->scratch, &chain);
		if (node == NULL)
			classify_chain(search, rows, chain);
		else
			pmr_stack_push_all(stack, &link, node, 0);
	}
}

/*
 * Decides the predicate for one row.  With no q-edge on or inside the query, and no part of the
 * query inside it, the row is apart from the query.  Otherwise pmr_decide() is given the
 * q-edges' evidence, and where the query's components start if that can be trusted.
 */
static PmrVerdict
decide(const PmrQuery *query, const RowEvidence *known)
{
	const PmrShape *shape = query->shape;
	PmrEvidence contacts = known->evidence & ~PMR_FIRST_OUTSIDE;
	PmrRelation relation = {.evidence = known->evidence,
							.first_dimension = known->dimension,
							.second_dimension = pmr_shape_dimension(shape),
							.complete = true,
							.hidden_parts = !(known->flags & PMR_ENTRY_ONE_PART)};

	if (contacts == 0 && known->enclosed == 0)
		return PMR_NO;
	if (!pmr_query_trusts(query, known->flags))
		return PMR_MAYBE;

	/* Of what may be a collection, we can tell only that the query is well inside it. */
	if (!(known->flags & PMR_ENTRY_UNIFORM))
	{
		if (contacts != 0 || known->enclosed < shape->ncomponents)
			return PMR_MAYBE;
		relation.first_dimension = 2;
	}

	/* A component's first vertex may be the very one that is in contact. */
	if (contacts & (PMR_SHARED_VERTEX | PMR_CLOSE))
		relation.complete = false;
	else
		relation.evidence |= (known->enclosed > 0 ? PMR_SECOND_INSIDE : 0) |
							 (known->enclosed < shape->ncomponents ? PMR_SECOND_OUTSIDE : 0);
	return pmr_decide(query->test.predicate, &relation);
}

void
pmr_relate_deferred(PmrSearch *search)
{
	const PmrBatch *deferred = &search->deferred;
	row_evidence_hash *rows = row_evidence_create(CurrentMemoryContext, deferred->count, NULL);

	for (int i = 0; i < deferred->count; i++)
	{
		bool found;
		RowEvidence *known = row_evidence_insert(rows, deferred->matches[i].row, &found);

		*known = (RowEvidence){.row = known->row, .status = known->status};
	}
	pmr_find_enclosing(&search->encloser, search->forest, search->query->shape, found_enclosing,
					   rows);
	classify_edges(search, rows);

	for (int i = 0; i < deferred->count; i++)
	{
		const RowEvidence *known = row_evidence_lookup(rows, deferred->matches[i].row);
		PmrVerdict verdict = decide(search->query, known);

		if (verdict != PMR_NO)
			pmr_batch_add(&search->batch, known->row,
						  verdict == PMR_YES ? PMR_SURE : PMR_UNSETTLED);
	}
	row_evidence_destroy(rows);
}
