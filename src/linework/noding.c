/*
 * noding.c
 *	  Checking that lines meet only at their ends, and finding those that bound no face.
 */
#include "postgres.h"

#include "linework/clip.h"
#include "linework/noding.h"

/* One segment, to be compared with those around it. */
typedef struct Check
{
	const PmrLine *lines;
	const PmrLine *line;
	const PmrPoint *segment;
} Check;

static inline bool
is_end_of(const PmrLine *line, const PmrPoint *vertex)
{
	return vertex == line->vertices || vertex == &line->vertices[line->nvertices - 1];
}

/*
 * A visitor that stops at a segment that the noding should have cut.  Two segments may share
 * only one vertex, which must join them within a line or be an end of both their lines.
 */
static bool
meets_improperly(PmrTreeSearch *search, const PmrPoint *other, int label)
{
	const Check *check = search->arg;
	const PmrPoint *own = check->segment;

	if (other == own)
		return false;
	for (const PmrPoint *a = own; a < own + 2; a++)
	{
		for (const PmrPoint *b = other; b < other + 2; b++)
		{
			if (pmr_same_point(*a, *b))
				return (a != b &&
						!(is_end_of(check->line, a) && is_end_of(&check->lines[label], b))) ||
					   pmr_segments_overlap(own, other);
		}
	}
	return pmr_segments_meet(own, other);
}

/* Each run is labelled with its line. */
static PmrRunTree *
tree_of_lines(const PmrLinework *linework)
{
	Size most = linework->nsegments / PMR_SHAPE_RUN_SEGMENTS + linework->nlines;
	PmrTreeRun *runs = MemoryContextAllocHuge(CurrentMemoryContext, most * sizeof(PmrTreeRun));
	int nruns = 0;

	for (int i = 0; i < linework->nlines; i++)
	{
		const PmrLine *line = &linework->lines[i];

		for (int first = 0; first < line->nvertices - 1; first += PMR_SHAPE_RUN_SEGMENTS)
		{
			const PmrPoint *vertices = &line->vertices[first];
			int count = Min(line->nvertices - first, PMR_SHAPE_RUN_SEGMENTS + 1);

			runs[nruns++] = (PmrTreeRun){.box = pmr_box_of(vertices, count),
										 .vertices = vertices,
										 .count = count,
										 .label = i};
		}
	}
	return pmr_run_tree_create(runs, nruns);
}

bool
pmr_is_noded(const PmrLinework *linework)
{
	PmrRunTree *tree = tree_of_lines(linework);

	for (const PmrLine *line = linework->lines; line < linework->lines + linework->nlines; line++)
	{
		for (const PmrPoint *v = line->vertices; v < line->vertices + line->nvertices - 1; v++)
		{
			Check check = {.lines = linework->lines, .line = line, .segment = v};
			PmrTreeSearch search = {
				.segment = {v[0], v[1]}, .visit = meets_improperly, .arg = &check};

			if (pmr_run_tree_search(tree, &search))
				return false;
		}
	}
	return true;
}

/*
 * A noded line is all on the face's boundary, or else all inside or all outside, so
 * its first segment tells.  A vertex that is not the face's is off the boundary, and
 * is located exactly.
 */
static bool
is_dead_end(const PmrLine *line, PmrRegion *face)
{
	const PmrPoint *segment = line->vertices;

	if (pmr_region_has_stretch(face, segment))
		return false;
	for (int end = 0; end < 2; end++)
	{
		if (!pmr_region_has_vertex(face, segment[end]))
			return pmr_region_encloses(face, segment[end]);
	}
	return pmr_region_encloses(face, pmr_point_along(segment, 0.5));
}

PmrPoints
pmr_dead_ends(const PmrLinework *linework, PmrRegion *face)
{
	PmrPoints segments = {0};

	for (const PmrLine *line = linework->lines; line < linework->lines + linework->nlines; line++)
	{
		if (!is_dead_end(line, face))
			continue;
		for (int i = 0; i < line->nvertices - 1; i++)
			pmr_points_add_segment(&segments, line->vertices[i], line->vertices[i + 1]);
	}
	return segments;
}
