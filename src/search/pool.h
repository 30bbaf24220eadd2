/*
 * pool.h
 *	  A pool of objects of one size.  A reused object keeps its contents, and so its buffers.
 */
#ifndef PMR_POOL_H
#define PMR_POOL_H

typedef struct PmrPool
{
	void **items; /* the first "used" are in use, unless they are also in "returned" */
	void **returned;
	int used;
	int nreturned;
	int count;	  /* of objects allocated */
	int capacity; /* of both arrays */
} PmrPool;

/* The pool must be all zeros.  Its arrays come from the memory context that is current now. */
static inline void
pmr_pool_init(PmrPool *pool)
{
	pool->capacity = 16;
	pool->items = palloc(pool->capacity * sizeof(void *));
	pool->returned = palloc(pool->capacity * sizeof(void *));
}

/* A returned object if there is one, or else a new one of all zeros, from the given context. */
static inline void *
pmr_pool_take(PmrPool *pool, MemoryContext context, Size size)
{
	if (pool->nreturned > 0)
		return pool->returned[--pool->nreturned];
	if (unlikely(pool->used == pool->count))
	{
		if (pool->count == pool->capacity)
		{
			pool->capacity *= 2;
			pool->items = repalloc(pool->items, pool->capacity * sizeof(void *));
			pool->returned = repalloc(pool->returned, pool->capacity * sizeof(void *));
		}
		pool->items[pool->count++] = MemoryContextAllocZero(context, size);
	}
	return pool->items[pool->used++];
}

static inline void
pmr_pool_return(PmrPool *pool, void *object)
{
	pool->returned[pool->nreturned++] = object;
}

/* Takes back every object that is in use. */
static inline void
pmr_pool_recall(PmrPool *pool)
{
	pool->used = pool->nreturned = 0;
}

#endif
