/*
 * pool.h
 *	  Objects of one size that are handed out again, with whatever they have allocated.
 */
#ifndef PMR_POOL_H
#define PMR_POOL_H

typedef struct PmrPool
{
	void **items; /* those before "used" are out, unless they are also in "returned" */
	void **returned;
	int used;
	int nreturned;
	int count;
	int capacity;
} PmrPool;

static inline void
pmr_pool_init(PmrPool *pool)
{
	pool->capacity = 16;
	pool->items = palloc(pool->capacity * sizeof(void *));
	pool->returned = palloc(pool->capacity * sizeof(void *));
}

/* A new object is all zeros. */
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

/* Takes back every object that is out. */
static inline void
pmr_pool_recall(PmrPool *pool)
{
	pool->used = pool->nreturned = 0;
}

#endif
