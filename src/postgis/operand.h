/*
 * operand.h
 *	  An argument that is made into a shape only when it differs from the last.
 */
#ifndef PMR_OPERAND_H
#define PMR_OPERAND_H

#include "compat.h"
#include "postgis/shape_read.h"

/* A shape, and the bytes that it was read from. */
typedef struct PmrOperand
{
	PmrShape shape;
	char *key;
	Size key_size; /* 0 if the shape is not to be used again */
	Size key_capacity;
} PmrOperand;

/* Its storage comes from the memory context that is current now. */
extern void pmr_operand_init(PmrOperand *operand);

/* Whether it already has the geometry's shape.  This never detoasts. */
extern bool pmr_operand_holds(const PmrOperand *operand, Datum geometry);

/* The shape is good until the next call. */
extern PmrShape *pmr_operand_shape(PmrOperand *operand, Datum geometry);

/*
 * Notes that the shape is now that of this geometry.  It is for a caller that has called
 * pmr_operand_forget(), and then filled the shape itself.
 */
extern void pmr_operand_remember(PmrOperand *operand, Datum geometry);

/* A caller that changes the shape must call this. */
static inline void
pmr_operand_forget(PmrOperand *operand)
{
	operand->key_size = 0;
}

/* Whether reading the geometry would mean fetching or decompressing it. */
static inline bool
pmr_is_toasted(Datum geometry)
{
	return VARATT_IS_EXTERNAL(DatumGetPointer(geometry)) ||
		   VARATT_IS_COMPRESSED(DatumGetPointer(geometry));
}

#endif
