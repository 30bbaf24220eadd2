/*
 * outline.c
 *	  Sutherland and Hodgman's clipping, by planes through the centre of the sphere.
 *
 * An arc is cut where the straight line between its ends is, so there is no trigonometry.
 * A ring lies within one hemisphere, so this is the same as clipping a projection of it in
 * a plane.  That leaves the winding numbers within the border as they were.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "sphere/atlas.h"
#include "sphere/outline.h"

/* The sides of a face's border, in the order -u, -v, +u, +v. */
#define SIDES 4

void
pmr_outline_init(PmrOutline *outline)
{
	*outline = (PmrOutline){.context = CurrentMemoryContext};
}

static PmrOutlineVertex *
resize(PmrOutlineVertex *array, MemoryContext context, Size count)
{
	Size size = count * sizeof(PmrOutlineVertex);

	return array == NULL ? MemoryContextAllocHuge(context, size) : repalloc_huge(array, size);
}

static void
reserve(PmrOutline *outline, int count)
{
	if (count <= outline->capacity)
		return;
	outline->vertices = resize(outline->vertices, outline->context, count);
	outline->spare = resize(outline->spare, outline->context, count);
	outline->capacity = count;
}

/*
 * Positive for a direction that is inside one side of the border, and negative outside.  It
 * is in proportion to the distance from the plane through that side.
 */
static inline double
depth(PmrVector local, int side)
{
	return PMR_FACE_BORDER * local.c[2] + (side < 2 ? local.c[side] : -local.c[side - 2]);
}

/*
 * Clips the outline by one side of the border.  It keeps the vertices that are inside, and
 * adds one wherever the outline crosses the side.  No arc leads on from a vertex where the
 * outline leaves: a line has a gap there, and a ring follows the border until it comes back.
 * A gap in a line is not drawn, so it gets no vertex where it crosses.
 */
static void
clip(PmrOutline *outline, int side, bool is_ring)
{
	const PmrOutlineVertex *in;
	PmrOutlineVertex *out;
	int count = 0;

	/* At worst, each vertex outside is replaced by two, and every other vertex is outside. */
	reserve(outline, outline->count + outline->count / 2 + 2);
	in = outline->vertices;
	out = outline->spare;
	for (int i = 0; i < outline->count; i++)
	{
		bool is_last = i == outline->count - 1;
		double from = depth(in[i].local, side);
		double to = is_last ? from : depth(in[i + 1].local, side);

		if (from >= 0 && !(is_last && is_ring))
			out[count++] = in[i];
		if ((from >= 0) != (to >= 0) && (is_ring || in[i].arc != PMR_NO_ARC))
			out[count++] = (PmrOutlineVertex){
				.local =
					pmr_sum(in[i].local, pmr_scale(pmr_difference(in[i + 1].local, in[i].local),
												   from / (from - to))),
				.arc = from >= 0 ? PMR_NO_ARC : in[i].arc};
	}
	if (is_ring && count > 0)
		out[count++] = (PmrOutlineVertex){.local = out[0].local, .arc = PMR_NO_ARC};
	outline->spare = outline->vertices;
	outline->vertices = out;
	outline->count = count;
}

/*
 * Clips only by the sides that some vertex is outside.  If all are outside one side, nothing
 * is left.
 */
void
pmr_outline_draw(PmrOutline *outline, const PmrFigure *figure, const PmrComponent *component,
				 int face)
{
	int some_outside = 0; /* a bit for each side */
	int all_outside = (1 << SIDES) - 1;

	CHECK_FOR_INTERRUPTS();
	reserve(outline, component->count);
	for (int i = 0; i < component->count; i++)
	{
		PmrVector local = pmr_into_frame(face, &figure->vectors[component->first + i]);
		int outside = 0;

		for (int side = 0; side < SIDES; side++)
			outside |= (depth(local, side) < 0) << side;
		some_outside |= outside;
		all_outside &= outside;
		outline->vertices[i] = (PmrOutlineVertex){
			.local = local, .arc = i < component->count - 1 ? component->first + i : PMR_NO_ARC};
	}
	outline->count = all_outside != 0 ? 0 : component->count;
	for (int side = 0; side < SIDES && outline->count > 0; side++)
	{
		if (some_outside & (1 << side))
			clip(outline, side, component->dimension == 2);
	}
}
