/*
 * pair.h
 *	  What pmr's operators mean for two geometry datums.
 *
 * This is the plain-scan answer, which the index must reproduce and falls back
 * on.  An argument that repeats from call to call is prepared only once.
 */
#ifndef PMR_PAIR_H
#define PMR_PAIR_H

#include "geom/postgis.h"
#include "geom/shape.h"

/* A shape, with the bytes it was read from. */
typedef struct PmrOperand
{
	PmrShape shape;
	char *key;
	Size key_size; /* 0 if the shape is not to be used again */
	Size key_capacity;
} PmrOperand;

typedef struct PmrPair
{
	PmrOperand operands[2];
	PmrCallSite distance;
	PmrCallSite intersects;
} PmrPair;

extern void pmr_operand_init(PmrOperand *operand);
extern bool pmr_operand_holds(const PmrOperand *operand, Datum geometry);
extern PmrShape *pmr_operand_shape(PmrOperand *operand, Datum geometry);

extern PmrPair *pmr_pair_create(MemoryContext context);
extern bool pmr_pair_distance(PmrPair *pair, Datum a, Datum b, double limit, double *distance);
extern bool pmr_pair_within(PmrPair *pair, Datum a, Datum b, double distance);
extern bool pmr_pair_intersects(PmrPair *pair, Datum a, Datum b);

#endif
