/*
 * clip.c
 *	  Cutting a segment where it meets a shape's components.
 */
#include "postgres.h"

#include "geom/exact.h"
#include "geom/locate.h"
#include "linework/clip.h"

typedef struct Contacts
{
	const PmrPoint *segment;
	PmrStretch *items;
	int count;
	int capacity;
} Contacts;

static bool
add_contact(void *arg, const PmrPoint *other)
{
	Contacts *contacts = arg;
	const PmrPoint *segment = contacts->segment;
	PmrStretch contact;

	if (!pmr_segments_meet(segment, other))
		return false;
	if (pmr_segments_are_collinear(segment, other))
	{
		double first = pmr_collinear_fraction(segment, other[0]);
		double second = pmr_collinear_fraction(segment, other[1]);

		contact = (PmrStretch){Max(Min(first, second), 0), Min(Max(first, second), 1)};
	}
	else if (pmr_orientation(segment[0], segment[1], other[0]) == 0)
		contact.from = contact.to = pmr_collinear_fraction(segment, other[0]);
	else if (pmr_orientation(segment[0], segment[1], other[1]) == 0)
		contact.from = contact.to = pmr_collinear_fraction(segment, other[1]);
	else
		contact.from = contact.to = pmr_crossing_fraction(segment, other);

	if (contacts->count == contacts->capacity)
	{
		contacts->capacity *= 2;
		contacts->items = repalloc(contacts->items, contacts->capacity * sizeof(PmrStretch));
	}
	contacts->items[contacts->count++] = contact;
	return false;
}

static int
compare_starts(const void *a, const void *b)
{
	double x = ((const PmrStretch *) a)->from;
	double y = ((const PmrStretch *) b)->from;

	return (x > y) - (x < y);
}

static bool
gap_is_inside(const PmrPoint *segment, const PmrShape *shape, double from, double to)
{
	/* An end that touches nothing is an exact witness, where a midpoint is rounded. */
	double witness = from < 0 ? 0 : to > 1 ? 1 : (from + to) / 2;

	return pmr_shape_encloses(shape, pmr_point_along(segment, witness)) != PMR_NO;
}

/*
 * Lists, in order, the separate stretches of a segment that are in or on the shape,
 * and returns how many.  The segment must have a length.
 */
int
pmr_clip_segment(const PmrPoint *segment, const PmrShape *shape, PmrStretch **stretches)
{
	Contacts contacts = {segment, palloc(8 * sizeof(PmrStretch)), 0, 8};
	PmrBox box = pmr_box_of(segment, 2);
	PmrStretch *items;
	double reached = -1;
	int count = 0;

	pmr_shape_visit(shape, &box, add_contact, &contacts);
	*stretches = items = contacts.items;
	qsort(items, contacts.count, sizeof(PmrStretch), compare_starts);

	/* Between two contacts the segment is all inside or all outside. */
	for (int i = 0; i < contacts.count; i++)
	{
		PmrStretch next = items[i];

		if (next.from > Max(reached, 0) && gap_is_inside(segment, shape, reached, next.from))
			next.from = Max(reached, 0);
		if (next.from <= reached)
			items[count - 1].to = Max(reached, next.to);
		else
			items[count++] = next;
		reached = items[count - 1].to;
	}
	if (reached < 1 && gap_is_inside(segment, shape, reached, 2))
	{
		if (count == 0)
			items[count++].from = 0;
		items[count - 1].to = 1;
	}
	return count;
}

static bool
overlaps(void *arg, const PmrPoint *other)
{
	const PmrPoint *segment = arg;
	PmrBox a = pmr_box_of(segment, 2);
	PmrBox b = pmr_box_of(other, 2);

	/* Collinear segments share a length if their boxes do, on either axis. */
	return (Max(a.min.x, b.min.x) < Min(a.max.x, b.max.x) ||
			Max(a.min.y, b.min.y) < Min(a.max.y, b.max.y)) &&
		   pmr_segments_are_collinear(segment, other);
}

/* Whether the segment runs along one of the shape's for any length at all. */
bool
pmr_segment_overlaps(const PmrPoint *segment, const PmrShape *shape)
{
	PmrBox box = pmr_box_of(segment, 2);

	return pmr_shape_visit(shape, &box, overlaps, unconstify(PmrPoint *, segment));
}

static bool
ends_at(void *arg, const PmrPoint *segment)
{
	return pmr_same_point(segment[0], *(PmrPoint *) arg) ||
		   pmr_same_point(segment[1], *(PmrPoint *) arg);
}

bool
pmr_shape_has_vertex(const PmrShape *shape, PmrPoint p)
{
	PmrBox box = {p, p};

	return pmr_shape_visit(shape, &box, ends_at, &p);
}
