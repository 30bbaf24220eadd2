/*
 * entries.h
 *	  Leaf entries in memory, and their conversion to and from leaf tuples.
 *
 * One list type serves for a row being inserted, a chain that has been read,
 * and a block being loaded.  The vertices of all its entries lie end to end, so
 * that a kernel can pass over a whole chain at once.
 *
 * An entry with PMR_ENTRY_GEODETIC has twice "nvertices" points in that array: its vertices,
 * and then its degrees.  pmr_entries_add() copies both, so that code which cuts runs need
 * not know of the degrees.
 *
 * Adding to a list may move its arrays, and so invalidates pointers into them.  A
 * range of entries runs from "start" up to, but not including, "end".
 */
#ifndef PMR_ENTRIES_H
#define PMR_ENTRIES_H

#include "geom/shape.h"
#include "quadtree/format.h"

typedef struct PmrEntry
{
	ItemPointerData row;
	uint8 kind;
	uint8 flags;
	int first;			/* index of its first vertex in the list's array */
	int nvertices;		/* a point has its vertex twice; a box, two corners; a cover or row, none */
	PmrRingHeader ring; /* zero, except in a ring entry */
	uint32 key_hash;	/* zero, except with PMR_ENTRY_KEYED */
} PmrEntry;

typedef struct PmrEntries
{
	int count;
	int nvertices;
	PmrEntry *items;
	PmrPoint *vertices;
	int capacity;
	int vertex_capacity;
	MemoryContext context;
} PmrEntries;

/* The list will allocate, when it needs to, in the memory context that is current now. */
extern void pmr_entries_init(PmrEntries *list);

/* Leaves the list empty, and ready to be used again. */
extern void pmr_entries_free(PmrEntries *list);

/* Makes room for this many more entries and vertices. */
extern void pmr_entries_grow(PmrEntries *list, int more, int more_vertices);

/* Copies a range of entries from a different list. */
extern void pmr_entries_append(PmrEntries *list, const PmrEntries *from, int start, int end);

/*
 * Replaces the list's contents with the lone points of a different list.  A point has its
 * vertex twice, so it can be read as a box.
 */
extern void pmr_entries_select_points(PmrEntries *list, const PmrEntries *from);

/* Adds a bare row, or a box whose sides are float4 values. */
extern void pmr_entries_add_row(PmrEntries *list, ItemPointer row);
extern void pmr_entries_add_box(PmrEntries *list, ItemPointer row, const PmrBox *box, int flags);

/*
 * Adds a component as runs.  Their winding numbers are zero, which is right for any block
 * that holds the whole polygon, since its corner is then outside.
 */
extern void pmr_entries_add_component(PmrEntries *list, ItemPointer row, const PmrShape *shape,
									  const PmrComponent *component, int flags);

/* Gives every entry the hash of its row's key.  This is the last step in making them. */
extern void pmr_entries_set_key(PmrEntries *list, uint32 hash);

/* Reorders the entries to bring each group together: the ring entries of one polygon of one row. */
extern void pmr_entries_group(PmrEntries *list);

/* Where the group that begins at start ends.  Any other kind of entry is a group of one. */
extern int pmr_entries_group_end(const PmrEntries *list, int start);

/* The end of the longest range from start that fits in the space. */
extern int pmr_entries_fitting(const PmrEntries *list, int start, Size space);

/* What the entries take up on a page, line pointers included. */
extern Size pmr_entries_space(const PmrEntries *list, int start, int end);

/* Writes an entry as a live leaf tuple that ends its chain.  The output must be aligned. */
extern PmrLeaf *pmr_entry_encode(const PmrEntries *list, int index, void *out);

static inline void
pmr_entries_clear(PmrEntries *list)
{
	list->count = list->nvertices = 0;
}

static inline const PmrPoint *
pmr_entry_vertices(const PmrEntries *list, const PmrEntry *entry)
{
	return &list->vertices[entry->first];
}

static inline bool
pmr_is_lone_point(const PmrEntry *entry)
{
	return (entry->flags & PMR_ENTRY_LONE_POINT) != 0;
}

/*
 * The points that follow a geodetic entry's vertices.  For a point or a run they are longitudes
 * and latitudes: those of each whole arc's ends, even if the arc was cut at a face's border.
 * For a box they hold a PmrGeodeticBox.
 */
static inline const PmrPoint *
pmr_entry_degrees(const PmrEntries *list, const PmrEntry *entry)
{
	Assert(entry->flags & PMR_ENTRY_GEODETIC);
	return &list->vertices[entry->first + entry->nvertices];
}

/* Whether a q-edge of geography is a part of its row, and not a cover or a face's border. */
static inline bool
pmr_entry_is_on_sphere(const PmrEntry *entry)
{
	return (entry->flags & PMR_ENTRY_GEODETIC) && entry->nvertices > 0;
}

/* How many points an entry with these flags stores for so many vertices. */
static inline int
pmr_stored_points(int flags, int nvertices)
{
	return flags & PMR_ENTRY_GEODETIC ? 2 * nvertices : nvertices;
}

static inline PmrBox
pmr_entry_box(const PmrEntries *list, const PmrEntry *entry)
{
	return pmr_box_of(pmr_entry_vertices(list, entry), entry->nvertices);
}

/*
 * Adds a copy of "like" with the given vertices, which must not be in this list.  If it is
 * geodetic, the vertices must be some of its own.
 */
static inline PmrEntry *
pmr_entries_add(PmrEntries *list, const PmrEntry *like, const PmrPoint *vertices, int nvertices)
{
	int stored = pmr_stored_points(like->flags, nvertices);
	PmrEntry *entry;
	PmrPoint *copy;

	if (unlikely(list->count == list->capacity || stored > list->vertex_capacity - list->nvertices))
		pmr_entries_grow(list, 1, stored);
	entry = &list->items[list->count++];

	/* Copying the whole struct would stall on fields that the caller has only just stored. */
	entry->row = like->row;
	entry->kind = like->kind;
	entry->flags = like->flags;
	entry->ring.polygon = like->ring.polygon;
	entry->ring.winding = like->ring.winding;
	entry->key_hash = like->key_hash;
	entry->first = list->nvertices;
	entry->nvertices = nvertices;
	copy = &list->vertices[list->nvertices];
	for (int i = 0; i < nvertices; i++)
		copy[i] = vertices[i];
	for (int i = nvertices; unlikely(i < stored); i++)
		copy[i] = vertices[like->nvertices + i - nvertices];
	list->nvertices += stored;
	return entry;
}

/* What a leaf tuple with these flags takes up ahead of its entry's own contents. */
static inline Size
pmr_leaf_header_size(int flags)
{
	return sizeof(PmrLeaf) + (flags & PMR_ENTRY_KEYED ? sizeof(PmrKeyHeader) : 0);
}

/*
 * The size of a point's or a box's contents, each a pair of vertices in memory.  On disk a
 * point has its vertex once and a box has four float4, so both take one PmrPoint.
 */
static inline Size
pmr_pair_size(int kind, int flags)
{
	if (likely(!(flags & PMR_ENTRY_GEODETIC)))
		return sizeof(PmrPoint);
	return sizeof(PmrPoint) + (kind == PMR_ENTRY_BOX ? sizeof(PmrGeodeticBox) : sizeof(PmrPoint));
}

/*
 * Adds the entry in a live leaf tuple.  The caller has checked that the tuple is aligned, and
 * that its size field is true.  Returns false, and adds nothing, if its contents are not valid.
 *
 * After the PmrLeaf, and a PmrKeyHeader if it is keyed, a valid tuple has exactly this:
 *
 *     kind     contents                                     and then, if it is geodetic
 *     ROW      nothing                                      (it cannot be)
 *     BOX      four float4                                  a PmrGeodeticBox
 *     POINT    one vertex                                   its degrees
 *     LINE     a run                                        each vertex's degrees
 *     RING     a PmrRingHeader, and a run or nothing        each vertex's degrees
 *
 * A run has from 1 to PMR_MAX_RUN_SEGMENTS segments.  The row's pointer must be valid, and only
 * a POINT may be marked as a lone point.  Coordinates are not checked.
 */
static inline bool
pmr_entries_decode(PmrEntries *list, const PmrLeaf *tuple)
{
	PmrEntry entry = {.row = tuple->header.heapPtr, .kind = tuple->kind, .flags = tuple->flags};
	const PmrPoint *vertices = (const PmrPoint *) (tuple + 1);
	Size size = tuple->header.size - sizeof(PmrLeaf);
	Size nvertices;
	PmrPoint pair[4]; /* a point's or a box's two vertices, and two further points */
	bool valid;

	if (tuple->flags & PMR_ENTRY_KEYED)
	{
		if (size < sizeof(PmrKeyHeader))
			return false;
		entry.key_hash = ((const PmrKeyHeader *) vertices)->hash;
		vertices = (const PmrPoint *) ((const PmrKeyHeader *) vertices + 1);
		size -= sizeof(PmrKeyHeader);
	}
	nvertices = size / sizeof(PmrPoint);

	if (tuple->kind == PMR_ENTRY_LINE)
		valid = size % sizeof(PmrPoint) == 0 && nvertices >= 2;
	else if (tuple->kind == PMR_ENTRY_RING && size % sizeof(PmrPoint) == sizeof(PmrRingHeader))
	{
		valid = nvertices != 1;
		entry.ring = *(const PmrRingHeader *) vertices;
		vertices = (const PmrPoint *) ((const PmrRingHeader *) vertices + 1);
	}
	else if ((tuple->kind == PMR_ENTRY_BOX || tuple->kind == PMR_ENTRY_POINT) &&
			 size == pmr_pair_size(tuple->kind, tuple->flags))
	{
		const float4 *sides = (const float4 *) vertices;

		valid = true;
		pair[0] = tuple->kind == PMR_ENTRY_BOX ? (PmrPoint){sides[0], sides[1]} : vertices[0];
		pair[1] = tuple->kind == PMR_ENTRY_BOX ? (PmrPoint){sides[2], sides[3]} : vertices[0];
		if (unlikely(entry.flags & PMR_ENTRY_GEODETIC))
		{
			pair[2] = vertices[1];
			pair[3] = vertices[nvertices - 1];
		}
		vertices = pair;
		nvertices = pmr_stored_points(entry.flags, 2);
	}
	else
		valid = tuple->kind == PMR_ENTRY_ROW && size == 0;

	if (unlikely(entry.flags & PMR_ENTRY_GEODETIC))
	{
		valid &= entry.kind != PMR_ENTRY_ROW && nvertices % 2 == 0 && nvertices != 2;
		nvertices /= 2;
		entry.nvertices = nvertices;
	}
	if (!valid || nvertices > PMR_MAX_RUN_SEGMENTS + 1 ||
		(pmr_is_lone_point(&entry) && entry.kind != PMR_ENTRY_POINT) ||
		!ItemPointerIsValid(&entry.row))
		return false;
	pmr_entries_add(list, &entry, vertices, nvertices);
	return true;
}

/* An entry's weight is what it counts toward the threshold: its q-edges, or one for a box. */
static inline int
pmr_entry_weight(const PmrEntry *entry)
{
	return Max(entry->nvertices - 1, 0);
}

static inline int
pmr_entries_weight(const PmrEntries *list)
{
	int weight = 0;

	for (int i = 0; i < list->count; i++)
		weight += pmr_entry_weight(&list->items[i]);
	return weight;
}

/* An entry's weight, from the size of its tuple.  A point or a box has the size of one vertex. */
static inline int
pmr_leaf_weight(const PmrLeaf *tuple)
{
	int nvertices = ((int) tuple->header.size - (int) pmr_leaf_header_size(tuple->flags)) /
					(int) sizeof(PmrPoint);

	if (tuple->flags & PMR_ENTRY_GEODETIC)
		nvertices /= 2;
	return nvertices > 1 ? nvertices - 1 : nvertices;
}

/* The size of the tuple that pmr_entry_encode() writes.  It is always a multiple of 8. */
static inline Size
pmr_entry_tuple_size(const PmrEntry *entry)
{
	if (entry->kind == PMR_ENTRY_BOX || entry->kind == PMR_ENTRY_POINT)
		return pmr_leaf_header_size(entry->flags) + pmr_pair_size(entry->kind, entry->flags);
	return pmr_leaf_header_size(entry->flags) +
		   (entry->kind == PMR_ENTRY_RING ? sizeof(PmrRingHeader) : 0) +
		   pmr_stored_points(entry->flags, entry->nvertices) * sizeof(PmrPoint);
}

#endif
