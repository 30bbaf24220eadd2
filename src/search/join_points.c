/*
 * join_points.c
 *	  Pairing a chain of points with the q-edges and covers of the second tree.
 */
#include "postgres.h"

#include "search/join_state.h"

bool
pmr_chain_has_near_edge(const PmrJoin *join, const PmrEntries *second)
{
	for (int i = 0; i < second->count; i++)
	{
		const PmrEntry *entry = &second->items[i];
		const PmrPoint *run = pmr_entry_vertices(second, entry);

		for (int j = 0; j < entry->nvertices - 1; j++)
		{
			PmrBox box = pmr_box_of(&run[j], 2);

			if (pmr_box_gap2(&box, &join->chain_box) <= join->radius.limit2)
				return true;
		}
	}
	return false;
}

/* Pairs all the points with a row whose interior holds them. */
static void
found_cover(void *arg, ItemPointerData row, int flags, bool valid)
{
	PmrJoin *join = arg;
	PmrCertainty certainty = pmr_enclosure_certainty(&join->query, flags, valid);
	uint32 partner;

	if (certainty == PMR_SURE && !pmr_holds_around(join->test.predicate))
		return;
	partner = pmr_add_partner(&join->pairs, row);
	for (int i = 0; i < join->chain->count; i++)
		pmr_add_pair(&join->pairs, join->chain->items[i].row, partner, certainty);
}

/*
 * If no q-edge is near the chain's box, no ring passes between its points.  They are then all in
 * the same polygons, and one descent finds those.  Otherwise each point has a search of its own.
 */
void
pmr_pair_points(PmrJoin *join, bool near_edges)
{
	const PmrEntries *chain = join->chain;
	int32 srid = join->forest->summary.srid;

	if (!near_edges)
	{
		pmr_query_set_point(&join->query, join->test, chain->vertices[0], srid, join->distance);
		pmr_find_enclosing(&join->encloser, join->forest, join->query.shape, found_cover, join);
		return;
	}

	for (int i = 0; i < chain->count; i++)
	{
		const PmrEntry *entry = &chain->items[i];
		PmrMatch match;

		pmr_query_set_point(&join->query, join->test, *pmr_entry_vertices(chain, entry), srid,
							join->distance);
		pmr_search_start(join->search, &join->query);
		while (pmr_search_next(join->search, &match))
			pmr_add_pair(&join->pairs, entry->row, pmr_add_partner(&join->pairs, match.row),
						 match.certainty);
	}
}
