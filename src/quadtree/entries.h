/*
 * entries.h
 *	  Leaf entries in memory, and their conversion to and from leaf tuples.
 *
 * One list type serves for a row being inserted, a chain that has been read,
 * and a block being loaded.  The vertices of all its entries lie end to end, so
 * that a kernel can pass over a whole chain at once.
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
	int first;	   /* in the list's vertices */
	int nvertices; /* a point has two, the same; a box, two corners; a cover or row, none */
	PmrRingHeader ring;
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

extern void pmr_entries_init(PmrEntries *list);
extern void pmr_entries_free(PmrEntries *list);
extern void pmr_entries_grow(PmrEntries *list, int more, int more_vertices);
extern void pmr_entries_append(PmrEntries *list, const PmrEntries *from, int start, int end);
extern void pmr_entries_add_row(PmrEntries *list, ItemPointer row);
extern void pmr_entries_add_box(PmrEntries *list, ItemPointer row, const PmrBox *box, int flags);
extern void pmr_entries_add_component(PmrEntries *list, ItemPointer row, const PmrShape *shape,
									  const PmrComponent *component, int flags);
extern void pmr_entries_group(PmrEntries *list);
extern int pmr_entries_group_end(const PmrEntries *list, int start);
extern int pmr_entries_fitting(const PmrEntries *list, int start, Size space);
extern Size pmr_entries_space(const PmrEntries *list, int start, int end);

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

static inline PmrBox
pmr_entry_box(const PmrEntries *list, const PmrEntry *entry)
{
	return pmr_box_of(pmr_entry_vertices(list, entry), entry->nvertices);
}

/* Adds an entry like the given one but for its vertices, which must not be the list's own. */
static inline PmrEntry *
pmr_entries_add(PmrEntries *list, const PmrEntry *like, const PmrPoint *vertices, int nvertices)
{
	PmrEntry *entry;

	if (unlikely(list->count == list->capacity ||
				 nvertices > list->vertex_capacity - list->nvertices))
		pmr_entries_grow(list, 1, nvertices);
	entry = &list->items[list->count++];
	*entry = *like;
	entry->first = list->nvertices;
	entry->nvertices = nvertices;
	for (int i = 0; i < nvertices; i++)
		list->vertices[entry->first + i] = vertices[i];
	list->nvertices += nvertices;
	return entry;
}

/*
 * Adds the entry in a live leaf tuple, which must be aligned and as long as it
 * says.  Returns false if the tuple makes no sense.
 */
static inline bool
pmr_entries_decode(PmrEntries *list, const PmrLeaf *tuple)
{
	PmrEntry entry = {.row = tuple->header.heapPtr, .kind = tuple->kind, .flags = tuple->flags};
	const PmrPoint *vertices = (const PmrPoint *) (tuple + 1);
	Size size = tuple->header.size - sizeof(PmrLeaf);
	Size nvertices = size / sizeof(PmrPoint);
	PmrPoint pair[2];
	bool sensible;

	if (tuple->kind == PMR_ENTRY_LINE)
		sensible = size % sizeof(PmrPoint) == 0 && nvertices >= 2;
	else if (tuple->kind == PMR_ENTRY_RING && size % sizeof(PmrPoint) == sizeof(PmrRingHeader))
	{
		sensible = nvertices != 1;
		entry.ring = *(const PmrRingHeader *) vertices;
		vertices = (const PmrPoint *) ((const PmrRingHeader *) vertices + 1);
	}
	else if ((tuple->kind == PMR_ENTRY_BOX || tuple->kind == PMR_ENTRY_POINT) &&
			 size == sizeof(PmrPoint))
	{
		const float4 *sides = (const float4 *) vertices;

		sensible = true;
		pair[0] = tuple->kind == PMR_ENTRY_BOX ? (PmrPoint){sides[0], sides[1]} : vertices[0];
		pair[1] = tuple->kind == PMR_ENTRY_BOX ? (PmrPoint){sides[2], sides[3]} : vertices[0];
		vertices = pair;
		nvertices = 2;
	}
	else
		sensible = tuple->kind == PMR_ENTRY_ROW && size == 0;

	if (!sensible || nvertices > PMR_MAX_RUN_SEGMENTS + 1 || (entry.flags & ~PMR_ENTRY_FLAGS) ||
		!ItemPointerIsValid(&entry.row))
		return false;
	pmr_entries_add(list, &entry, vertices, nvertices);
	return true;
}

/* What counts toward the threshold: q-edges, or boxes. */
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

/* The same for a tuple, from its size alone. */
static inline int
pmr_leaf_weight(const PmrLeaf *tuple)
{
	int nvertices = (tuple->header.size - sizeof(PmrLeaf)) / sizeof(PmrPoint);

	return nvertices > 1 ? nvertices - 1 : nvertices;
}

static inline Size
pmr_entry_tuple_size(const PmrEntry *entry)
{
	if (entry->kind == PMR_ENTRY_BOX || entry->kind == PMR_ENTRY_POINT)
		return sizeof(PmrLeaf) + sizeof(PmrPoint);
	return sizeof(PmrLeaf) + (entry->kind == PMR_ENTRY_RING ? sizeof(PmrRingHeader) : 0) +
		   entry->nvertices * sizeof(PmrPoint);
}

#endif
