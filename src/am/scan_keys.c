/*
 * scan_keys.c
 *	  From scan keys to a set of key hashes.
 */
#include "postgres.h"

#include "access/stratnum.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "am/scan_keys.h"

/*
 * The function that hashes a scan key's argument as its column's values were hashed, or
 * InvalidOid.  All key types share one operator family.  So a column that has been cast, as from
 * varchar to char, can come with an equality that is not its own, and of no use for hashing.
 */
static Oid
hash_function_for(Relation index, const ScanKeyData *key)
{
	Oid type = pmr_index_key_type(index, key->sk_attno - 1);
	const TypeCacheEntry *entry = lookup_type_cache(type, TYPECACHE_HASH_OPFAMILY);
	Oid equality =
		get_opfamily_member(entry->hash_opf, entry->hash_opintype,
							OidIsValid(key->sk_subtype) ? key->sk_subtype : entry->hash_opintype,
							HTEqualStrategyNumber);

	if (!OidIsValid(equality) || get_opcode(equality) != key->sk_func.fn_oid)
		return InvalidOid;
	return pmr_operand_hash_function(type, equality, index->rd_indcollation[key->sk_attno - 1]);
}

/* Returns false if the scan key does not fix its column. */
static bool
add_scan_key(Relation index, const ScanKeyData *key, PmrKeySet *keys)
{
	uint32 hash = PMR_NULL_HASH;
	FmgrInfo function;
	Oid function_oid;

	if (key->sk_flags & SK_SEARCHNOTNULL)
		return false;
	if (key->sk_flags & SK_ISNULL)
	{
		/* IS NULL has one hash.  Equality with NULL has none, which empties the set. */
		pmr_key_set_add_column(keys, &hash, (key->sk_flags & SK_SEARCHNULL) != 0);
		return true;
	}
	function_oid = hash_function_for(index, key);
	if (!OidIsValid(function_oid))
		return false;
	fmgr_info(function_oid, &function);
	hash = pmr_column_hash(&function, index->rd_indcollation[key->sk_attno - 1], key->sk_argument);
	pmr_key_set_add_column(keys, &hash, 1);
	return true;
}

void
pmr_read_key_columns(IndexScanDesc desc, PmrKeySet *keys)
{
	Relation index = desc->indexRelation;

	pmr_key_set_begin(keys);
	for (int column = 0; column < IndexRelationGetNumberOfKeyAttributes(index); column++)
	{
		bool fixed = !pmr_is_key_column(index->rd_opcintype[column]);

		for (int i = 0; i < desc->numberOfKeys && !fixed; i++)
			fixed = desc->keyData[i].sk_attno == column + 1 &&
					add_scan_key(index, &desc->keyData[i], keys);
		keys->given &= fixed;
	}
}
