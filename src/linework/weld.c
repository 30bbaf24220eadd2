/*
 * weld.c
 *	  A hash grid of the vertices that others are welded to.
 *
 * The tolerance grows with the distance from the origin, and so do the cells: they
 * double in size at each power of two.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"

#include "geom/kernel.h"
#include "linework/run_tree.h"
#include "linework/weld.h"

/* A cell is 32 to 64 tolerances wide, so most vertices need look in only one. */
#define CELL_SIZE (64 * PMR_WELD_TOLERANCE)

#define FIRST_CELLS 128

/* A vertex that stays where it is. */
typedef struct Anchor
{
	PmrPoint vertex;
	int64 number; /* in order of arrival */
	struct Anchor *next;
} Anchor;

typedef struct Cell
{
	PmrPoint key; /* its corner nearest the origin */
	Anchor *anchors;
	uint32 hash;
	char status; /* for simplehash */
} Cell;

#define SH_PREFIX cells
#define SH_ELEMENT_TYPE Cell
#define SH_KEY_TYPE PmrPoint
#define SH_KEY key
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) &(key), sizeof(PmrPoint))
#define SH_EQUAL(table, a, b) pmr_same_point(a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, cell) ((cell)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/* The welded vertices that lie along one segment. */
typedef struct Nearby
{
	const bool *moved; /* by a vertex's label */
	bool any_moved;
	PmrPoints vertices;
} Nearby;

void
pmr_welder_init(PmrWelder *welder, double least_magnitude)
{
	Assert(least_magnitude > 0);
	*welder = (PmrWelder){.least_magnitude = least_magnitude,
						  .cells = cells_create(CurrentMemoryContext, FIRST_CELLS, NULL)};
}

static inline double
magnitude_of(const PmrWelder *welder, PmrPoint p)
{
	double magnitude = Max(fabs(p.x), fabs(p.y));

	return Max(magnitude, welder->least_magnitude);
}

static PmrPoint
cell_key(const PmrWelder *welder, PmrPoint p)
{
	double size = ldexp(CELL_SIZE, ilogb(magnitude_of(welder, p)));

	/* The division is exact, and the quotient below 2^35. */
	return (PmrPoint){(double) (int64) (p.x / size) * size, (double) (int64) (p.y / size) * size};
}

/*
 * The earliest anchor within the tolerance wins, so later arrivals cannot change
 * the answer.  The square to be searched is smaller than a cell, and so each cell
 * that overlaps it holds one of its corners.
 */
PmrPoint
pmr_weld(PmrWelder *welder, PmrPoint p)
{
	PmrBox square = pmr_box_expand(&(PmrBox){p, p}, magnitude_of(welder, p) * PMR_WELD_TOLERANCE);
	PmrPoint keys[5];
	Anchor *earliest = NULL;
	Cell *cell;
	bool found;

	pmr_box_outline(&square, keys);
	for (int i = 0; i < 4; i++)
	{
		keys[i] = cell_key(welder, keys[i]);
		if (i > 0 && (pmr_same_point(keys[i], keys[i - 1]) || pmr_same_point(keys[i], keys[0])))
			continue;
		cell = cells_lookup(welder->cells, keys[i]);
		for (Anchor *anchor = cell ? cell->anchors : NULL; anchor != NULL; anchor = anchor->next)
		{
			if (pmr_box_holds(&square, anchor->vertex) &&
				(earliest == NULL || anchor->number < earliest->number))
				earliest = anchor;
		}
	}
	if (earliest != NULL)
		return earliest->vertex;

	cell = cells_insert(welder->cells, cell_key(welder, p), &found);
	earliest = MemoryContextAlloc(welder->cells->ctx, sizeof(Anchor));
	*earliest =
		(Anchor){.vertex = p, .number = welder->nanchors++, .next = found ? cell->anchors : NULL};
	cell->anchors = earliest;
	return p;
}

static bool
add_nearby(PmrTreeSearch *search, const PmrPoint *vertex, int label)
{
	Nearby *nearby = search->arg;
	const PmrPoint *segment = search->segment;

	if (!pmr_same_point(*vertex, segment[0]) && !pmr_same_point(*vertex, segment[1]) &&
		pmr_segment_distance2(*vertex, segment[0], segment[1]) <= search->radius * search->radius)
	{
		pmr_points_add(&nearby->vertices, *vertex);
		nearby->any_moved |= nearby->moved[label];
	}
	return false;
}

static int
compare_along(const void *a, const void *b, void *arg)
{
	const PmrPoint *p = a;
	const PmrPoint *q = b;
	const PmrPoint *segment = arg;
	double ahead = (p->x - q->x) * (segment[1].x - segment[0].x) +
				   (p->y - q->y) * (segment[1].y - segment[0].y);

	return (ahead > 0) - (ahead < 0);
}

/*
 * Moving a vertex can open a T-junction: the side road's end may leave the main
 * road, or the main road may swing away from it.  So a segment that has moved, or
 * that passes a vertex that has, is led through every vertex along it.  That moves
 * no further vertex, and so opens nothing else.
 *
 *			 |						  |
 *		a----+----b				 a--__|__
 *				   c---d				  '-c---d		b is welded to c
 */
static PmrPoints
keep_junctions(const PmrWelder *welder, const PmrPoints *welded, const bool *moved)
{
	PmrPoints result = {0};
	PmrPoints vertices = {0};
	Nearby nearby = {.moved = moved};
	PmrRunTree *tree;

	/* Each vertex goes into the tree as a segment of no length. */
	for (int i = 0; i < 2 * welded->count; i++)
		pmr_points_add(&vertices, welded->items[i / 2]);
	tree = pmr_run_tree_of_pairs(vertices.items, welded->count);
	for (int i = 0; i < welded->count; i += 2)
	{
		PmrPoint from = welded->items[i];
		PmrPoint to = welded->items[i + 1];
		PmrBox box = pmr_box_of(&welded->items[i], 2);
		PmrTreeSearch search = {.segment = {from, to},
								.radius = 2 * pmr_weld_radius(welder, &box), /* both may move */
								.visit = add_nearby,
								.arg = &nearby};

		nearby.vertices.count = 0;
		nearby.any_moved = moved[i] || moved[i + 1];
		pmr_run_tree_search(tree, &search);
		if (nearby.any_moved && nearby.vertices.count > 0)
		{
			qsort_arg(nearby.vertices.items, nearby.vertices.count, sizeof(PmrPoint), compare_along,
					  search.segment);
			for (int j = 0; j < nearby.vertices.count; j++)
			{
				pmr_points_add_segment(&result, from, nearby.vertices.items[j]);
				from = nearby.vertices.items[j];
			}
		}
		pmr_points_add_segment(&result, from, to);
	}
	return result;
}

PmrPoints
pmr_weld_segments(PmrWelder *welder, const PmrPoints *segments)
{
	const PmrPoint *ends = segments->items;
	PmrPoints welded = {0};
	bool *moved = palloc(segments->count * sizeof(bool));
	bool any_moved = false;

	for (int i = 0; i < segments->count; i++)
	{
		bool repeated = i > 0 && pmr_same_point(ends[i], ends[i - 1]);

		CHECK_FOR_INTERRUPTS();
		pmr_points_add(&welded, repeated ? welded.items[i - 1] : pmr_weld(welder, ends[i]));
		moved[i] = !pmr_same_point(welded.items[i], ends[i]);
		any_moved |= moved[i];
	}
	return any_moved ? keep_junctions(welder, &welded, moved) : welded;
}
