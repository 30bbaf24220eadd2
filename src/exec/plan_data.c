/*
 * plan_data.c
 *	  Packing and unpacking.  One function lists each struct's fields, for both directions.
 */
#include "postgres.h"

#include "exec/plan_data.h"

typedef struct Transfer
{
	bool packing;
	List *expressions;
	List *numbers;
	int next_expression;
	int next_number;
} Transfer;

static void *
transfer_expression(Transfer *transfer, void *expression)
{
	if (!transfer->packing)
		return list_nth(transfer->expressions, transfer->next_expression++);
	transfer->expressions = lappend(transfer->expressions, expression);
	return expression;
}

static int
transfer_number(Transfer *transfer, int number)
{
	if (!transfer->packing)
		return list_nth_int(transfer->numbers, transfer->next_number++);
	transfer->numbers = lappend_int(transfer->numbers, number);
	return number;
}

/* Appends a field to its list when packing, and sets it from that list when unpacking. */
#define EXPRESSION(field) ((field) = transfer_expression(transfer, field))
#define NUMBER(field) ((field) = transfer_number(transfer, field))

static void
transfer_key(Transfer *transfer, PmrKey *key)
{
	NUMBER(key->test.predicate);
	NUMBER(key->test.arbiter);
	NUMBER(key->test.lossy);
	NUMBER(key->test.commuted);
	NUMBER(key->test.surface);
	EXPRESSION(key->clause);
	EXPRESSION(key->geometry);
	EXPRESSION(key->distance);
	NUMBER(key->in_buffer);
	EXPRESSION(key->before);
}

static void
transfer_key_columns(Transfer *transfer, PmrKeyColumns *plan)
{
	NUMBER(plan->count);
	if (!transfer->packing)
		plan->columns = plan->count > 0 ? palloc0(plan->count * sizeof(PmrKeyColumn)) : NULL;
	for (int i = 0; i < plan->count; i++)
	{
		EXPRESSION(plan->columns[i].clause);
		EXPRESSION(plan->columns[i].value);
		NUMBER(plan->columns[i].is_array);
		NUMBER(plan->columns[i].hash_function);
		NUMBER(plan->columns[i].collation);
	}
}

static void
transfer_scan_plan(Transfer *transfer, PmrScanPlan *plan)
{
	NUMBER(plan->index);
	EXPRESSION(plan->indexed);
	NUMBER(plan->nkeys);
	if (!transfer->packing)
		plan->keys = palloc0(plan->nkeys * sizeof(PmrKey));
	for (int i = 0; i < plan->nkeys; i++)
		transfer_key(transfer, &plan->keys[i]);
	EXPRESSION(plan->after);
	transfer_key(transfer, &plan->order);
	transfer_key_columns(transfer, &plan->key_columns);
}

static void
transfer_join_plan(Transfer *transfer, PmrJoinPlan *plan)
{
	NUMBER(plan->type);
	for (PmrSidePlan *side = plan->sides; side < plan->sides + lengthof(plan->sides); side++)
	{
		NUMBER(side->index);
		EXPRESSION(side->indexed);
		EXPRESSION(side->filter);
		NUMBER(side->ncolumns);
		NUMBER(side->nkept);
	}
	transfer_key(transfer, &plan->key);
	EXPRESSION(plan->after);
	EXPRESSION(plan->filter);
	transfer_key_columns(transfer, &plan->key_columns);
}

static void
finish_packing(const Transfer *transfer, CustomScan *node)
{
	node->custom_exprs = transfer->expressions;
	node->custom_private = list_make1(transfer->numbers);
}

static Transfer
begin_unpacking(const CustomScan *node)
{
	return (Transfer){.expressions = node->custom_exprs, .numbers = linitial(node->custom_private)};
}

void
pmr_pack_scan_plan(PmrScanPlan *plan, CustomScan *node)
{
	Transfer transfer = {.packing = true};

	transfer_scan_plan(&transfer, plan);
	finish_packing(&transfer, node);
}

void
pmr_unpack_scan_plan(const CustomScan *node, PmrScanPlan *plan)
{
	Transfer transfer = begin_unpacking(node);

	transfer_scan_plan(&transfer, plan);
}

void
pmr_pack_join_plan(PmrJoinPlan *plan, CustomScan *node)
{
	Transfer transfer = {.packing = true};

	transfer_join_plan(&transfer, plan);
	finish_packing(&transfer, node);
}

void
pmr_unpack_join_plan(const CustomScan *node, PmrJoinPlan *plan)
{
	Transfer transfer = begin_unpacking(node);

	transfer_join_plan(&transfer, plan);
}
