/*
 * operand.h
 *	  An argument that is prepared only when it differs from the last.
 */
#ifndef PMR_OPERAND_H
#define PMR_OPERAND_H

#include "postgis/shape_read.h"

/* A shape, and the bytes that it was read from. */
typedef struct PmrOperand
{
	PmrShape shape;
	char *key;
	Size key_size; /* 0 if the shape is not to be used again */
	Size key_capacity;
} PmrOperand;

extern void pmr_operand_init(PmrOperand *operand);
extern bool pmr_operand_holds(const PmrOperand *operand, Datum geometry);
extern PmrShape *pmr_operand_shape(PmrOperand *operand, Datum geometry);

#endif
