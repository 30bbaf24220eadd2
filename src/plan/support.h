/*
 * support.h
 *	  The planner support function of pmr's conditions.
 */
#ifndef PMR_SUPPORT_H
#define PMR_SUPPORT_H

#include "nodes/nodes.h"

/* Answers a request to simplify, for an index condition, or for a selectivity.  Otherwise NULL. */
extern Node *pmr_support_request(Node *request);

#endif
