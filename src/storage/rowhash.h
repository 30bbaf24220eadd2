/*
 * rowhash.h
 *	  A simplehash table keyed by row.
 *
 * Define SH_PREFIX, and an SH_ELEMENT_TYPE with the fields "row" and "status", and
 * then include this.
 */
#ifndef PMR_ROWHASH_H
#define PMR_ROWHASH_H

#include "storage/itemptr.h"

static inline uint64
pmr_row_number(ItemPointerData row)
{
	return (uint64) row.ip_blkid.bi_hi << 32 | (uint64) row.ip_blkid.bi_lo << 16 | row.ip_posid;
}

/* Fibonacci hashing: the multiplier is 2^64 divided by the golden ratio. */
static inline uint32
pmr_row_hash(ItemPointerData row)
{
	return (pmr_row_number(row) * UINT64CONST(0x9E3779B97F4A7C15)) >> 32;
}

#endif

#define SH_KEY_TYPE ItemPointerData
#define SH_KEY row
#define SH_HASH_KEY(table, key) pmr_row_hash(key)
#define SH_EQUAL(table, a, b) (memcmp(&(a), &(b), sizeof(ItemPointerData)) == 0)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"
