/*
 * insert_key.h
 *	  The way down a trie of keys, for an insertion.
 */
#ifndef PMR_INSERT_KEY_H
#define PMR_INSERT_KEY_H

#include "write/insert_state.h"

/*
 * Takes entries of one key down from the top of a trie.  Returns true if they are stored in
 * a shared chain, and then no lock is held.  Otherwise *link is the top of the key's own
 * tree or list, and the writer's page is that link's, locked.
 */
extern bool pmr_descend_trie(PmrWriter *writer, PmrWriteLink *link, const PmrEntries *list);

#endif
