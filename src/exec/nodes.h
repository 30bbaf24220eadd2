/*
 * nodes.h
 *	  pmr's plan nodes.  plan_data.h says what the planner must put in them.
 */
#ifndef PMR_NODES_H
#define PMR_NODES_H

#include "nodes/extensible.h"

extern const CustomScanMethods pmr_scan_methods;
extern const CustomScanMethods pmr_nearest_methods;
extern const CustomScanMethods pmr_probe_join_methods;
extern const CustomScanMethods pmr_tree_join_methods;

/* A zeroed node of the given size, which must begin with a CustomScanState. */
static inline Node *
pmr_make_node_state(Size size, const CustomExecMethods *methods)
{
	CustomScanState *state = (CustomScanState *) newNode(size, T_CustomScanState);

	state->methods = methods;
	return (Node *) state;
}

#endif
