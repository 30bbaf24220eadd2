/*
 * merge.c
 *	  Pairing the ends of lines by sorting them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "linework/merge.h"

#define NO_PARTNER (-1)

/* An end of a line.  Line n has the ends 2n and 2n + 1, so "end ^ 1" is its other end. */
typedef struct End
{
	int point;	 /* its position in the segments */
	int partner; /* the only other end at the same place */
	bool copied;
} End;

typedef struct PlacedEnd
{
	PmrPoint place;
	int end;
} PlacedEnd;

#define ST_SORT sort_ends
#define ST_ELEMENT_TYPE PlacedEnd
#define ST_COMPARE(a, b) pmr_compare_points((a)->place, (b)->place)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

/* Makes partners of two ends that are at one point, if no third is there. */
static void
find_partners(const PmrPoints *segments, End *ends, int nends)
{
	PlacedEnd *sorted = MemoryContextAllocHuge(CurrentMemoryContext, nends * sizeof(PlacedEnd));

	for (int i = 0; i < nends; i++)
		sorted[i] = (PlacedEnd){.place = segments->items[ends[i].point], .end = i};
	sort_ends(sorted, nends);
	for (int first = 0, next = 0; first < nends; first = next)
	{
		while (next < nends && pmr_same_point(sorted[next].place, sorted[first].place))
			next++;
		if (next - first == 2)
		{
			ends[sorted[first].end].partner = sorted[first + 1].end;
			ends[sorted[first + 1].end].partner = sorted[first].end;
		}
	}
	pfree(sorted);
}

/* Copies a line from one of its ends, and then each line that it leads on to. */
static void
copy_lines(const PmrPoints *segments, End *ends, int end, PmrPoints *merged)
{
	for (; end != NO_PARTNER && !ends[end].copied; end = ends[end ^ 1].partner)
	{
		int step = end % 2 == 0 ? 1 : -1;

		for (int i = ends[end].point; i != ends[end ^ 1].point + step; i += step)
			pmr_points_add(merged, segments->items[i]);
		ends[end].copied = ends[end ^ 1].copied = true;
	}
}

PmrPoints
pmr_merge_lines(const PmrPoints *segments)
{
	End *ends = palloc(segments->count * sizeof(End));
	PmrPoints merged = {0};
	int nends = 0;

	for (int i = 0; i < segments->count; i += 2)
	{
		if (pmr_begins_line(segments, i))
			ends[nends++] = (End){.point = i, .partner = NO_PARTNER};
		if (pmr_begins_line(segments, i + 2))
			ends[nends++] = (End){.point = i + 1, .partner = NO_PARTNER};
	}
	if (nends <= 2)
		return *segments;
	find_partners(segments, ends, nends);

	/* Start from the free ends.  What is left after those goes round in loops. */
	for (int end = 0; end < nends; end++)
	{
		if (ends[end].partner == NO_PARTNER)
			copy_lines(segments, ends, end, &merged);
	}
	for (int end = 0; end < nends; end++)
		copy_lines(segments, ends, end, &merged);
	Assert(merged.count == segments->count);
	return merged;
}
