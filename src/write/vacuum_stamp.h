/*
 * vacuum_stamp.h
 *	  Setting the XIDs in the file, and keeping them safe from wraparound.
 *
 * The file holds two kinds of XID, both called stamps: one on each redirect, and one on
 * each retired tuple.  A stamp says that a snapshot with a later xmin cannot lead a reader
 * to the tuple.  So it is always safe to make a stamp later.
 */
#ifndef PMR_VACUUM_STAMP_H
#define PMR_VACUUM_STAMP_H

#include "access/genam.h"
#include "storage/page.h"

/*
 * Brings forward every stamp that is old enough for wraparound to make it look new.  Call
 * it before any stamp is compared, with no page locked.
 */
extern void pmr_renew_old_stamps(IndexVacuumInfo *info);

/* Once old stamps are renewed, this XID follows all in the file, and any made during a sweep. */
extern TransactionId pmr_xid_after_all_stamps(void);

/* Stamps the PMR_UNSTAMPED tuples on an exclusively locked inner page. */
extern void pmr_stamp_retired(Relation index, Buffer buffer);

#endif
