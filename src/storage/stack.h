/*
 * stack.h
 *	  The slots that a depth-first search has yet to visit.
 */
#ifndef PMR_STACK_H
#define PMR_STACK_H

#include "storage/read.h"

typedef struct PmrStackItem
{
	PmrReadLink slot;
	int note; /* the search's own */
} PmrStackItem;

typedef struct PmrStack
{
	int count;
	int capacity;
	PmrStackItem *items;
} PmrStack;

static inline void
pmr_stack_init(PmrStack *stack)
{
	stack->count = 0;
	stack->capacity = 16;
	stack->items = palloc(stack->capacity * sizeof(PmrStackItem));
}

/* Ignores a link that leads nowhere. */
static inline void
pmr_stack_push(PmrStack *stack, PmrReadLink slot, int note)
{
	if (!ItemPointerIsValid(&slot.link))
		return;
	if (unlikely(stack->count == stack->capacity))
	{
		stack->capacity *= 2;
		stack->items = repalloc(stack->items, stack->capacity * sizeof(PmrStackItem));
	}
	stack->items[stack->count++] = (PmrStackItem){slot, note};
}

/* The first link comes off first, which keeps the stack short along a list of sealed chains. */
static inline void
pmr_stack_push_all(PmrStack *stack, const PmrReadLink *above, PmrNode *node, int note)
{
	for (int link = PMR_LINKS - 1; link >= 0; link--)
		pmr_stack_push(stack, pmr_link_below(above, node, link), note);
}

#endif
