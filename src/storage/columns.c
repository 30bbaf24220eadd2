/*
 * columns.c
 *	  Checking an index's columns, and hashing a row's key.
 */
#include "postgres.h"

#include "access/hash.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "storage/columns.h"

/* A key column's hash function.  It belongs to the type cache, and lasts as long as the process. */
static FmgrInfo *
hash_function_of(Relation index, int column)
{
	Oid type = pmr_index_key_type(index, column);
	TypeCacheEntry *entry = lookup_type_cache(type, TYPECACHE_HASH_PROC_FINFO);

	if (!OidIsValid(entry->hash_proc_finfo.fn_oid))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("column %d of index \"%s\" cannot be a key column", column + 1,
					   RelationGetRelationName(index)),
				errdetail("Type %s has no equality that can be hashed.", format_type_be(type)),
				errhint("Index an expression of another type, such as (column::text), "
						"or leave the column out."));
	return &entry->hash_proc_finfo;
}

PmrColumns *
pmr_columns_create(Relation index)
{
	PmrColumns *columns = palloc(sizeof(PmrColumns));

	columns->count = IndexRelationGetNumberOfKeyAttributes(index);
	columns->spatial = -1;
	columns->collations = palloc(columns->count * sizeof(Oid));
	columns->hashes = palloc0(columns->count * sizeof(FmgrInfo *));
	for (int i = 0; i < columns->count; i++)
	{
		columns->collations[i] = index->rd_indcollation[i];
		if (pmr_is_key_column(index->rd_opcintype[i]))
			continue;
		if (columns->spatial >= 0)
			ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("index \"%s\" has more than one spatial column",
						   RelationGetRelationName(index)),
					errhint("Create one pmr index for each."));
		columns->spatial = i;
	}
	if (columns->spatial < 0)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("index \"%s\" has no spatial column", RelationGetRelationName(index)),
				errhint("Add one, as in USING pmr (fleet, geom), or create a B-tree index."));
	for (int i = 0; i < columns->count; i++)
	{
		if (i != columns->spatial)
			columns->hashes[i] = hash_function_of(index, i);
	}
	return columns;
}

uint32
pmr_row_key_hash(const PmrColumns *columns, const Datum *values, const bool *isnull)
{
	uint32 hash = 0;

	for (int i = 0; i < columns->count; i++)
	{
		if (i != columns->spatial)
			hash = pmr_add_to_key_hash(
				hash, isnull[i]
						  ? PMR_NULL_HASH
						  : pmr_column_hash(columns->hashes[i], columns->collations[i], values[i]));
	}
	return hash;
}

Oid
pmr_operand_hash_function(Oid key_type, Oid operator_oid, Oid collation)
{
	Oid family = lookup_type_cache(key_type, TYPECACHE_HASH_OPFAMILY)->hash_opf;
	Oid left;
	Oid right;

	if (!OidIsValid(family) || !op_in_opfamily(operator_oid, family))
		return InvalidOid;
	op_input_types(operator_oid, &left, &right);

	/* A name is compared under the collation, but PostgreSQL hashes its bytes. */
	if ((left == NAMEOID || right == NAMEOID) && !get_collation_isdeterministic(collation))
		return InvalidOid;
	return get_opfamily_proc(family, right, right, HASHSTANDARD_PROC);
}
