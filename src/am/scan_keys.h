/*
 * scan_keys.h
 *	  The scan keys of an index scan that are on its key columns.
 */
#ifndef PMR_SCAN_KEYS_H
#define PMR_SCAN_KEYS_H

#include "access/relscan.h"
#include "access/skey.h"
#include "storage/key_set.h"

static inline bool
pmr_is_on_key_column(IndexScanDesc desc, const ScanKeyData *key)
{
	return pmr_is_key_column(desc->indexRelation->rd_opcintype[key->sk_attno - 1]);
}

/*
 * Fills in the set of keys that the scan is for, in the current memory context.  It is for all
 * keys unless the scan keys fix every key column.
 */
extern void pmr_read_key_columns(IndexScanDesc desc, PmrKeySet *keys);

#endif
