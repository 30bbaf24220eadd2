/*
 * queue.h
 *	  The priority queue of a nearest search.
 *
 * It is a binary heap of small values with the comparison inline.  PostgreSQL's
 * own heaps call through a pointer, and allocate each node or have a fixed size.
 */
#ifndef PMR_QUEUE_H
#define PMR_QUEUE_H

#include "storage/itemptr.h"

/* An item.  The least key comes first, and no key may be NaN.  The rest is the caller's. */
typedef struct PmrQueued
{
	double key;
	uint16 kind; /* the lower wins a tie */
	ItemPointerData row;
	void *data;
} PmrQueued;

typedef struct PmrQueue
{
	int64 count;
	int64 capacity;
	PmrQueued *items;
} PmrQueue;

static inline void
pmr_queue_init(PmrQueue *queue)
{
	queue->count = 0;
	queue->capacity = 32;
	queue->items = palloc(queue->capacity * sizeof(PmrQueued));
}

static inline bool
pmr_queued_before(const PmrQueued *a, const PmrQueued *b)
{
	/* Without branches, which would be unpredictable. */
	return (a->key < b->key) | ((a->key == b->key) & (a->kind < b->kind));
}

static inline void
pmr_queue_push(PmrQueue *queue, PmrQueued item)
{
	int64 hole = queue->count++;

	if (unlikely(hole == queue->capacity))
	{
		queue->capacity *= 2;
		queue->items = repalloc_huge(queue->items, queue->capacity * sizeof(PmrQueued));
	}
	for (; hole > 0 && pmr_queued_before(&item, &queue->items[(hole - 1) / 2]);
		 hole = (hole - 1) / 2)
		queue->items[hole] = queue->items[(hole - 1) / 2];
	queue->items[hole] = item;
}

/* Removes and returns the first item, which is items[0].  The queue must not be empty. */
static inline PmrQueued
pmr_queue_pop(PmrQueue *queue)
{
	PmrQueued *items = queue->items;
	PmrQueued first = items[0];
	PmrQueued last = items[--queue->count];
	int64 hole = 0;

	for (int64 child = 1; child < queue->count; hole = child, child = 2 * child + 1)
	{
		/* One past the end is still the last item, so it is safe to look at. */
		child += pmr_queued_before(&items[child + 1], &items[child]);
		if (!pmr_queued_before(&items[child], &last))
			break;
		items[hole] = items[child];
	}
	items[hole] = last;
	return first;
}

#endif
