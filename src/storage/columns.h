/*
 * columns.h
 *	  An index's spatial column and key columns, and the hash of a key.
 *
 * A row's key is the values of its key columns.  The index stores only a 32-bit hash of it,
 * made with the default hash operator class of each column's key type.  Two keys may share a
 * hash, so whoever searches by key must test the key on the row as well.
 */
#ifndef PMR_COLUMNS_H
#define PMR_COLUMNS_H

#include "access/transam.h"
#include "catalog/pg_type.h"
#include "common/hashfn.h"
#include "fmgr.h"
#include "utils/rel.h"

typedef struct PmrColumns
{
	int count;
	int spatial; /* its number, from 0 */
	Oid *collations;
	FmgrInfo **hashes; /* for each key column */
} PmrColumns;

/* The classes for key columns are all declared for built-in types, and the spatial ones are not. */
static inline bool
pmr_is_key_column(Oid opclass_type)
{
	return opclass_type < FirstNormalObjectId;
}

static inline bool
pmr_has_key_columns(Relation index)
{
	return IndexRelationGetNumberOfKeyAttributes(index) > 1;
}

/*
 * The type that a key column is hashed as: its operator class's, unless that is polymorphic.
 * ALTER TABLE keeps an index's file if the class stays the same, as from text to citext, so
 * the hash must not depend on more than the class.  It does rebuild under a polymorphic one.
 */
static inline Oid
pmr_key_type(Oid opclass_type, Oid column_type)
{
	return IsPolymorphicType(opclass_type) ? column_type : opclass_type;
}

static inline Oid
pmr_index_key_type(Relation index, int column)
{
	return pmr_key_type(index->rd_opcintype[column],
						TupleDescAttr(RelationGetDescr(index), column)->atttypid);
}

/* Raises an error unless one column is spatial, and all the others can be hashed. */
extern PmrColumns *pmr_columns_create(Relation index);

/* For an index with key columns. */
extern uint32 pmr_row_key_hash(const PmrColumns *columns, const Datum *values, const bool *isnull);

/*
 * The function that hashes an operator's right operand as the given key type is hashed.
 * InvalidOid unless the operator is that type's equality, and equal values hash alike under
 * the collation.
 */
extern Oid pmr_operand_hash_function(Oid key_type, Oid operator_oid, Oid collation);

#define PMR_NULL_HASH 0

static inline uint32
pmr_column_hash(FmgrInfo *function, Oid collation, Datum value)
{
	return DatumGetUInt32(FunctionCall1Coll(function, collation, value));
}

/*
 * A key's hash starts at 0, and takes in each key column's in turn.  The mixing is for the
 * trie, which goes by the high bits first.  The results are stored, so this must not change.
 */
static inline uint32
pmr_add_to_key_hash(uint32 hash, uint32 column_hash)
{
	return murmurhash32(hash * 0x9E3779B1 + column_hash + 1);
}

#endif
