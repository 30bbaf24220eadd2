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
	int spatial; /* the number of the spatial column, from 0 */
	Oid *collations;
	FmgrInfo **hashes; /* for each key column */
} PmrColumns;

/*
 * Whether a column is a key column, given its operator class's input type.  The classes for key
 * columns are all declared for built-in types, and the spatial ones for PostGIS's.
 */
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
 *
 * ALTER TABLE keeps an index's file if the class stays the same, as from text to citext, so the
 * hash must depend on nothing but the class.  Under a polymorphic class a change of type
 * rebuilds the index, so the column's own type is safe to use.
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

/* The hash of a row's key, given the values of all columns.  The index must have key columns. */
extern uint32 pmr_row_key_hash(const PmrColumns *columns, const Datum *values, const bool *isnull);

/*
 * The function that hashes an operator's right operand as the given key type is hashed.
 * InvalidOid unless the operator is that type's equality, and equal values hash alike under
 * the collation.
 */
extern Oid pmr_operand_hash_function(Oid key_type, Oid operator_oid, Oid collation);

/* What a NULL hashes to. */
#define PMR_NULL_HASH 0

/* 2^32 divided by the golden ratio.  It makes the order of the columns matter. */
#define PMR_KEY_HASH_MULTIPLIER 0x9E3779B1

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
	return murmurhash32(hash * PMR_KEY_HASH_MULTIPLIER + column_hash + 1);
}

#endif
