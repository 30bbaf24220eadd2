/*
 * estimate.c
 *	  Sampling indexes while planning, and remembering the results.
 */
#include "postgres.h"

#include "access/genam.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/snapmgr.h"

#include "plan/estimate.h"
#include "plan/key.h"
#include "plan/selectivity.h"
#include "search/sample.h"
#include "sphere/atlas.h"

/* What a row takes in an index on a real map: its box and first entry, and each further vertex. */
#define BYTES_PER_ROW 100
#define BYTES_PER_VERTEX 28

/* An index of so few pages is mostly fixed pages and free space, so its size tells nothing. */
#define NEARLY_EMPTY_PAGES 8

/* For geometries that have no index: most are points or boxes to search with. */
#define UNKNOWN_VERTICES 1

/*
 * The rows to sample.  If both sides have LARGE_JOIN_ROWS, a larger sample is still a small part
 * of the join's work.
 */
#define SAMPLE_ROWS 32
#define LARGE_SAMPLE_ROWS 256
#define LARGE_JOIN_ROWS 512

/* The atlas's scale on Earth, on average. */
#define ATLAS_PER_METRE (1.4 / 6371000)

/* What a sample may keep of each index, and how many samples a backend remembers. */
#define SAMPLE_MEMORY (256 * 1024UL)
#define REMEMBERED_SAMPLES 16

/*
 * A sample of two indexes.  It serves until one of them changes size.  The fields before "flags"
 * identify it.  They are compared as bytes, so there must be no padding among them.
 */
typedef struct Sample
{
	Oid indexes[2]; /* the first is InvalidOid if the searches are for points among the second's */
	BlockNumber pages[2];
	double distance;
	int64 rows; /* to be sampled */

	uint8 flags[2];	   /* of all their SRID tuples */
	double neighbours; /* in the second, for a row of the first */
} Sample;

double
pmr_vertices_per_row(const IndexOptInfo *index)
{
	double bytes = (double) index->pages * BLCKSZ / Max(index->tuples, 1);

	if (index->pages <= NEARLY_EMPTY_PAGES)
		return 1;
	return 1 + Max(bytes - BYTES_PER_ROW, 0) / BYTES_PER_VERTEX;
}

IndexOptInfo *
pmr_index_on(PlannerInfo *root, Expr *geometry)
{
	int relid;
	ListCell *cell;

	if (!bms_get_singleton_member(pull_varnos(root, (Node *) geometry), &relid) &&
		!(IsA(geometry, Var) && (relid = ((Var *) geometry)->varno) > 0))
		return NULL;
	if (relid >= root->simple_rel_array_size || root->simple_rel_array[relid] == NULL)
		return NULL;
	foreach(cell, pmr_usable_indexes(root->simple_rel_array[relid]))
	{
		if (match_index_to_operand((Node *) geometry, pmr_spatial_column(lfirst(cell)),
								   lfirst(cell)))
			return lfirst(cell);
	}
	return NULL;
}

/* Reads the indexes, and fills in the sample's flags and neighbours. */
static void
take_sample(Sample *sample)
{
	bool as_points = !OidIsValid(sample->indexes[0]);
	Relation indexes[2];
	PmrReadState reads[2];

	/* The snapshot keeps VACUUM from freeing what the links lead to.  The planner has the locks. */
	for (int i = 0; i < 2; i++)
	{
		indexes[i] = index_open(sample->indexes[as_points ? 1 : i], NoLock);
		pmr_read_begin(&reads[i], indexes[i], GetActiveSnapshot(), SAMPLE_MEMORY);
	}
	sample->neighbours =
		pmr_sample_neighbours(&reads[0], &reads[1], sample->distance, as_points, sample->rows);
	for (int i = 0; i < 2; i++)
	{
		for (int forest = 0; forest < reads[i].nforests; forest++)
			sample->flags[i] |= reads[i].forests[forest].summary.flags;
		pmr_read_end(&reads[i]);
		index_close(indexes[i], NoLock);
	}
}

/* A remembered sample, or else a new one in place of the oldest.  The first index may be NULL. */
static Sample
find_sample(const IndexOptInfo *first, const IndexOptInfo *second, double distance)
{
	static Sample remembered[REMEMBERED_SAMPLES];
	static int next = 0;
	bool is_large = first != NULL && Min(first->rel->rows, second->rel->rows) >= LARGE_JOIN_ROWS;
	Sample wanted = {.indexes = {first != NULL ? first->indexoid : InvalidOid, second->indexoid},
					 .pages = {first != NULL ? first->pages : 0, second->pages},
					 .distance = distance,
					 .rows = is_large ? LARGE_SAMPLE_ROWS : SAMPLE_ROWS};

	for (int i = 0; i < REMEMBERED_SAMPLES; i++)
	{
		if (memcmp(&remembered[i], &wanted, offsetof(Sample, flags)) == 0)
			return remembered[i];
	}
	take_sample(&wanted);
	remembered[next] = wanted;
	next = (next + 1) % REMEMBERED_SAMPLES;
	return wanted;
}

/* A partitioned or hypothetical index has no pages to read. */
static bool
can_sample(PlannerInfo *root, const IndexOptInfo *index)
{
	return index != NULL && !index->hypothetical && index->pages > 0 && ActiveSnapshotSet() &&
		   pmr_is_plain_scan(root, index->rel);
}

static PmrShapeStats
shapes_of(const IndexOptInfo *index, int flags)
{
	bool are_points = !(flags & PMR_HAS_SHAPES);

	return (PmrShapeStats){.vertices = are_points ? 1 : pmr_vertices_per_row(index),
						   .are_points = are_points,
						   .have_exact_boxes = !(flags & PMR_HAS_INEXACT_BOXES)};
}

/*
 * Rows are sampled from the smaller index, whichever way the join goes.  That varies less,
 * and gives both ways the same number of pairs.
 */
void
pmr_estimate_join(PlannerInfo *root, IndexOptInfo *index, const PmrKey *key,
				  PmrJoinEstimate *estimate)
{
	IndexOptInfo *other = pmr_index_on(root, key->geometry);
	PmrShapeStats unknown = {.vertices = UNKNOWN_VERTICES, .are_points = true};
	bool reversed;
	Sample sample;

	*estimate = (PmrJoinEstimate){.shapes = {unknown, unknown},
								  .distance = pmr_planned_distance(root, key->distance),
								  .candidates = 1};
	if (pmr_is_geodetic(&key->test))
		estimate->distance = Min(estimate->distance * ATLAS_PER_METRE, PMR_CELL_SIDE);
	if (!can_sample(root, index))
		return;
	if (!can_sample(root, other))
		other = NULL;

	reversed = other != NULL && other->tuples > index->tuples;
	sample = find_sample(reversed ? index : other, reversed ? other : index, estimate->distance);
	estimate->shapes[1] = shapes_of(index, sample.flags[!reversed]);
	if (other != NULL)
		estimate->shapes[0] = shapes_of(other, sample.flags[reversed]);
	estimate->candidates = sample.neighbours * (reversed ? index->tuples / other->tuples : 1);

	/* An operator such as << passes about half of all rows, wherever they are. */
	if (key->test.predicate > PMR_BOX_SAME)
		estimate->candidates = index->tuples / 2;
	estimate->candidates = Min(estimate->candidates, index->tuples);
}
