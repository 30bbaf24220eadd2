/*
 * stack.h
 *	  The links that a depth-first search has yet to visit.
 */
#ifndef PMR_STACK_H
#define PMR_STACK_H

#include "storage/read.h"

#define PMR_FIRST_STACK_CAPACITY 16

typedef struct PmrStackItem
{
	PmrReadLink link;
	int note; /* for the caller's use */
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
	stack->capacity = PMR_FIRST_STACK_CAPACITY;
	stack->items = palloc(stack->capacity * sizeof(PmrStackItem));
}

/* Ignores a link that leads nowhere. */
static inline void
pmr_stack_push(PmrStack *stack, PmrReadLink link, int note)
{
	if (!ItemPointerIsValid(&link.target))
		return;
	if (unlikely(stack->count == stack->capacity))
	{
		stack->capacity *= 2;
		stack->items = repalloc(stack->items, stack->capacity * sizeof(PmrStackItem));
	}
	stack->items[stack->count++] = (PmrStackItem){.link = link, .note = note};
}

/*
 * Pushes a node's links.  The first is popped first, so the stack does not grow along a list of
 * sealed chains.
 */
static inline void
pmr_stack_push_all(PmrStack *stack, const PmrReadLink *above, PmrNode *node, int note)
{
	for (int number = PMR_LINKS - 1; number >= 0; number--)
		pmr_stack_push(stack, pmr_link_below(above, node, number), note);
}

#endif
