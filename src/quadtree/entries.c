/*
 * entries.c
 *	  Lists of leaf entries, and leaf tuples.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "quadtree/entries.h"

void
pmr_entries_init(PmrEntries *list)
{
	*list = (PmrEntries){.context = CurrentMemoryContext};
}

void
pmr_entries_free(PmrEntries *list)
{
	if (list->items != NULL)
		pfree(list->items);
	if (list->vertices != NULL)
		pfree(list->vertices);
	*list = (PmrEntries){.context = list->context};
}

/* Returns the array, allocated or moved if need be, with room for "needed" items of this size. */
static void *
grow_array(MemoryContext context, void *array, int *capacity, int64 needed, Size size)
{
	int64 wanted = Max(needed, Max((int64) *capacity * 2, 8));

	if (needed <= *capacity && array != NULL)
		return array;
	wanted = Min(wanted, PG_INT32_MAX);
	if (needed > wanted)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("too many vertices in one block of a pmr index"),
				errhint("Cut the largest geometries with ST_Subdivide."));
	array = array == NULL ? MemoryContextAllocHuge(context, wanted * size)
						  : repalloc_huge(array, wanted * size);
	*capacity = wanted;
	return array;
}

void
pmr_entries_grow(PmrEntries *list, int more, int more_vertices)
{
	list->items = grow_array(list->context, list->items, &list->capacity,
							 (int64) list->count + more, sizeof(PmrEntry));
	list->vertices = grow_array(list->context, list->vertices, &list->vertex_capacity,
								(int64) list->nvertices + more_vertices, sizeof(PmrPoint));
}

void
pmr_entries_append(PmrEntries *list, const PmrEntries *from, int start, int end)
{
	Assert(list != from && end <= from->count);
	for (int i = start; i < end; i++)
	{
		const PmrEntry *entry = &from->items[i];

		pmr_entries_add(list, entry, pmr_entry_vertices(from, entry), entry->nvertices);
	}
}

void
pmr_entries_select_points(PmrEntries *list, const PmrEntries *from)
{
	pmr_entries_clear(list);
	for (int i = 0; i < from->count; i++)
	{
		const PmrEntry *entry = &from->items[i];

		if (pmr_is_lone_point(entry))
			pmr_entries_add(list, entry, pmr_entry_vertices(from, entry), 2);
	}
}

void
pmr_entries_add_row(PmrEntries *list, ItemPointer row)
{
	PmrEntry entry = {.row = *row, .kind = PMR_ENTRY_ROW};

	pmr_entries_add(list, &entry, NULL, 0);
}

void
pmr_entries_add_box(PmrEntries *list, ItemPointer row, const PmrBox *box, int flags)
{
	PmrEntry entry = {.row = *row, .kind = PMR_ENTRY_BOX, .flags = flags};
	PmrPoint corners[2] = {box->min, box->max};

	pmr_entries_add(list, &entry, corners, 2);
}

void
pmr_entries_add_component(PmrEntries *list, ItemPointer row, const PmrShape *shape,
						  const PmrComponent *component, int flags)
{
	PmrEntry entry = {.row = *row,
					  .kind = PMR_ENTRY_POINT + component->dimension,
					  .flags = flags | (component->reversed ? PMR_ENTRY_REVERSED : 0),
					  .ring.polygon = component->polygon};

	CHECK_FOR_INTERRUPTS();
	for (int i = 0; i < component->count - 1; i += PMR_MAX_RUN_SEGMENTS)
		pmr_entries_add(list, &entry, &shape->vertices[component->first + i],
						Min(component->count - i, PMR_MAX_RUN_SEGMENTS + 1));
}

void
pmr_entries_set_key(PmrEntries *list, uint32 hash)
{
	for (int i = 0; i < list->count; i++)
	{
		list->items[i].flags |= PMR_ENTRY_KEYED;
		list->items[i].key_hash = hash;
	}
}

static int
compare_groups(const void *a, const void *b)
{
	PmrEntry *x = (PmrEntry *) a;
	PmrEntry *y = (PmrEntry *) b;
	int order = ItemPointerCompare(&x->row, &y->row);

	if (order == 0)
		order = (x->kind > y->kind) - (x->kind < y->kind);
	if (order == 0)
		order = (x->ring.polygon > y->ring.polygon) - (x->ring.polygon < y->ring.polygon);
	return order;
}

void
pmr_entries_group(PmrEntries *list)
{
	for (int i = 0; i < list->count; i++)
	{
		if (list->items[i].kind == PMR_ENTRY_RING)
		{
			qsort(list->items, list->count, sizeof(PmrEntry), compare_groups);
			return;
		}
	}
}

int
pmr_entries_group_end(const PmrEntries *list, int start)
{
	int end = start + 1;

	if (list->items[start].kind == PMR_ENTRY_RING)
	{
		while (end < list->count && compare_groups(&list->items[start], &list->items[end]) == 0)
			end++;
	}
	return end;
}

Size
pmr_entries_space(const PmrEntries *list, int start, int end)
{
	Size space = 0;

	for (int i = start; i < end; i++)
		space += pmr_entry_tuple_size(&list->items[i]) + sizeof(ItemIdData);
	return space;
}

int
pmr_entries_fitting(const PmrEntries *list, int start, Size space)
{
	int end = start;

	for (Size used = 0; end < list->count; end++)
	{
		used += pmr_entries_space(list, end, end + 1);
		if (used > space)
			break;
	}
	return end;
}

PmrLeaf *
pmr_entry_encode(const PmrEntries *list, int index, void *out)
{
	const PmrEntry *entry = &list->items[index];
	const PmrPoint *vertices = pmr_entry_vertices(list, entry);
	PmrLeaf *tuple = out;
	char *payload = (char *) (tuple + 1);

	Assert(entry->nvertices <= PMR_MAX_RUN_SEGMENTS + 1);
	*tuple = (PmrLeaf){.header.tupstate = SPGIST_LIVE,
					   .header.size = pmr_entry_tuple_size(entry),
					   .header.heapPtr = entry->row,
					   .kind = entry->kind,
					   .flags = entry->flags};
	if (entry->flags & PMR_ENTRY_KEYED)
	{
		*(PmrKeyHeader *) payload = (PmrKeyHeader){.hash = entry->key_hash};
		payload += sizeof(PmrKeyHeader);
	}
	if (entry->kind == PMR_ENTRY_BOX)
	{
		float4 sides[4] = {vertices[0].x, vertices[0].y, vertices[1].x, vertices[1].y};

		memcpy(payload, sides, sizeof(sides));
		if (entry->flags & PMR_ENTRY_GEODETIC)
			memcpy(payload + sizeof(sides), pmr_entry_degrees(list, entry), sizeof(PmrGeodeticBox));
		return tuple;
	}
	if (entry->kind == PMR_ENTRY_POINT)
		vertices++; /* store only the second copy, which any degrees follow */
	if (entry->kind == PMR_ENTRY_RING)
	{
		memcpy(payload, &entry->ring, sizeof(PmrRingHeader));
		payload += sizeof(PmrRingHeader);
	}
	if (entry->nvertices > 0)
		memcpy(payload, vertices, (char *) tuple + tuple->header.size - payload);
	return tuple;
}
