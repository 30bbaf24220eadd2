/*
 * operand.c
 *	  Recognising a geometry by its bytes.
 */
#include "postgres.h"

#include "compat.h"
#include "postgis/operand.h"

void
pmr_operand_init(PmrOperand *operand)
{
	pmr_shape_init(&operand->shape);
	operand->key = NULL;
	operand->key_size = operand->key_capacity = 0;
}

/* A toasted value is recognised by its pointer or its compressed bytes, without expanding it. */
bool
pmr_operand_holds(const PmrOperand *operand, Datum geometry)
{
	const char *bytes = DatumGetPointer(geometry);

	return operand->key_size == VARSIZE_ANY(bytes) &&
		   memcmp(operand->key, bytes, operand->key_size) == 0;
}

void
pmr_operand_remember(PmrOperand *operand, Datum geometry)
{
	const char *bytes = DatumGetPointer(geometry);
	Size size = VARSIZE_ANY(bytes);

	/* A pointer into memory says nothing of what will be there next time. */
	if (VARATT_IS_EXTERNAL(bytes) && !VARATT_IS_EXTERNAL_ONDISK(bytes))
		return;
	if (size > operand->key_capacity)
	{
		char *key = MemoryContextAlloc(operand->shape.context, size);

		if (operand->key != NULL)
			pfree(operand->key);
		operand->key = key;
		operand->key_capacity = size;
	}
	memcpy(operand->key, bytes, size);
	operand->key_size = size;
}

PmrShape *
pmr_operand_shape(PmrOperand *operand, Datum geometry)
{
	if (pmr_operand_holds(operand, geometry))
		return &operand->shape;
	operand->key_size = 0;
	pmr_shape_read(&operand->shape, geometry);

	/* A point is quicker to read than to recognise. */
	if (operand->shape.class != PMR_SHAPE_REGULAR || !operand->shape.is_point)
		pmr_operand_remember(operand, geometry);
	return &operand->shape;
}
