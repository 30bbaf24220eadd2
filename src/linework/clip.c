/*
 * clip.c
 *	  Cutting a segment where it meets a shape's components.
 */
#include "postgres.h"

#include "geom/exact.h"
#include "linework/clip.h"

#define FIRST_CAPACITY 8

/* Fractions that stand for the outside of the segment, where there is no contact. */
#define BEFORE_START (-1.0)
#define AFTER_END 2.0

/* Where the segment meets the region's own segments and points. */
typedef struct Contacts
{
	PmrStretch *items;
	int count;
	int capacity;
} Contacts;

/*
 * A visitor that notes where the search's segment meets another: along a stretch if they are
 * collinear, and otherwise at a point.
 */
static bool
add_contact(PmrTreeSearch *search, const PmrPoint *other, int label)
{
	Contacts *contacts = search->arg;
	const PmrPoint *segment = search->segment;
	PmrStretch contact;

	if (!pmr_segments_meet(segment, other))
		return false;
	if (pmr_segments_are_collinear(segment, other))
	{
		double first = pmr_collinear_fraction(segment, other[0]);
		double second = pmr_collinear_fraction(segment, other[1]);

		contact =
			(PmrStretch){.from = Max(Min(first, second), 0), .to = Min(Max(first, second), 1)};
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

/* Whether the segment is inside between two contacts, or between one and an end. */
static bool
gap_is_inside(const PmrPoint *segment, PmrRegion *region, double from, double to)
{
	/* Test an end of the segment if the gap has one, as a midpoint is rounded. */
	double along = from == BEFORE_START ? 0 : to == AFTER_END ? 1 : (from + to) / 2;

	return pmr_region_encloses(region, pmr_point_along(segment, along));
}

/*
 * Finds the contacts, and sorts them along the segment.  Between two contacts the
 * segment is all inside or all outside, so one point tells which.  Contacts that
 * overlap, or have an inside gap between them, are merged in place.
 */
int
pmr_clip_segment(const PmrPoint *segment, PmrRegion *region, PmrStretch **stretches)
{
	Contacts contacts = {.items = palloc(FIRST_CAPACITY * sizeof(PmrStretch)),
						 .capacity = FIRST_CAPACITY};
	PmrTreeSearch search = {
		.segment = {segment[0], segment[1]}, .visit = add_contact, .arg = &contacts};
	PmrStretch *items;
	double reached = BEFORE_START;
	int count = 0;

	Assert(!pmr_same_point(segment[0], segment[1]));
	pmr_run_tree_search(region->tree, &search);
	*stretches = items = contacts.items;
	qsort(items, contacts.count, sizeof(PmrStretch), compare_starts);

	for (int i = 0; i < contacts.count; i++)
	{
		PmrStretch next = items[i];

		if (next.from > Max(reached, 0) && gap_is_inside(segment, region, reached, next.from))
			next.from = Max(reached, 0);
		if (next.from <= reached)
			items[count - 1].to = Max(reached, next.to);
		else
			items[count++] = next;
		reached = items[count - 1].to;
	}
	if (reached < 1 && gap_is_inside(segment, region, reached, AFTER_END))
	{
		if (count == 0)
			items[count++].from = 0;
		items[count - 1].to = 1;
	}
	return count;
}

bool
pmr_segments_overlap(const PmrPoint *s, const PmrPoint *t)
{
	PmrBox a = pmr_box_of(s, 2);
	PmrBox b = pmr_box_of(t, 2);

	/* Collinear segments share a length if their boxes do, on either axis. */
	return (Max(a.min.x, b.min.x) < Min(a.max.x, b.max.x) ||
			Max(a.min.y, b.min.y) < Min(a.max.y, b.max.y)) &&
		   pmr_segments_are_collinear(s, t);
}

static bool
overlaps(PmrTreeSearch *search, const PmrPoint *other, int label)
{
	return pmr_segments_overlap(search->segment, other);
}

bool
pmr_region_has_stretch(PmrRegion *region, const PmrPoint *segment)
{
	PmrTreeSearch search = {.segment = {segment[0], segment[1]}, .visit = overlaps};

	return !pmr_same_point(segment[0], segment[1]) && pmr_run_tree_search(region->tree, &search);
}

static bool
ends_at(PmrTreeSearch *search, const PmrPoint *other, int label)
{
	return pmr_same_point(other[0], search->segment[0]) ||
		   pmr_same_point(other[1], search->segment[0]);
}

bool
pmr_region_has_vertex(PmrRegion *region, PmrPoint p)
{
	PmrTreeSearch search = {.segment = {p, p}, .visit = ends_at};

	return pmr_run_tree_search(region->tree, &search);
}
