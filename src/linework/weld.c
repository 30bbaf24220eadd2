/*
 * weld.c
 *	  A hash grid of the vertices seen so far, at most one to a cell.
 */
#include "postgres.h"

#include "geom/exact.h"
#include "linework/weld.h"

#define RELATIVE_TOLERANCE 0x1p-40

typedef struct Cell
{
	PmrPoint key;
	PmrPoint vertex;
} Cell;

/* The first point sets the scale, and never moves. */
void
pmr_welder_init(PmrWelder *welder, PmrPoint first)
{
	HASHCTL control = {
		.keysize = sizeof(PmrPoint), .entrysize = sizeof(Cell), .hcxt = CurrentMemoryContext};
	double magnitude = Max(fabs(first.x), fabs(first.y));

	welder->tolerance = Max(magnitude, PMR_MIN_COORDINATE) * RELATIVE_TOLERANCE;
	welder->cells =
		hash_create("pmr vertices", 256, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	pmr_weld(welder, first);
}

/* The earlier vertex that p is the same as, or else p.  A point always gets the same answer. */
PmrPoint
pmr_weld(PmrWelder *welder, PmrPoint p)
{
	/* Adding zero turns a negative zero into a positive one. */
	PmrPoint home = {floor(p.x / welder->tolerance) + 0.0, floor(p.y / welder->tolerance) + 0.0};
	bool found;
	Cell *cell = hash_search(welder->cells, &home, HASH_ENTER, &found);

	if (found)
		return cell->vertex;
	cell->vertex = p;
	for (int dx = -1; dx <= 1; dx++)
	{
		for (int dy = -1; dy <= 1; dy++)
		{
			PmrPoint key = {home.x + dx, home.y + dy};
			const Cell *other = hash_search(welder->cells, &key, HASH_FIND, NULL);

			if (other != NULL && other != cell &&
				fabs(other->vertex.x - p.x) <= welder->tolerance &&
				fabs(other->vertex.y - p.y) <= welder->tolerance)
				return cell->vertex = other->vertex;
		}
	}
	return p;
}
