/*
 * validate.c
 *	  amvalidate(): whether an operator class is one that the scans can serve.
 */
#include "postgres.h"

#include "access/amvalidate.h"
#include "access/htup_details.h"
#include "access/spgist.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_amproc.h"
#include "catalog/pg_opclass.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

#include "am/am.h"
#include "postgis/extension.h"
#include "postgis/postgis.h"
#include "storage/columns.h"

static bool
complain(Form_pg_opclass opclass, const char *problem, const char *culprit)
{
	ereport(INFO, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
			errmsg("operator class \"%s\" of access method pmr %s: %s", NameStr(opclass->opcname),
				   problem, culprit));
	return false;
}

/* A scan reads the right operand by the strategy number alone. */
static Oid
operand_type(int strategy, Oid indexed)
{
	const char *name = pmr_strategy_operand(strategy);

	return name != NULL ? pmr_find_type(pmr_extension_schema("pmr"), name) : indexed;
}

static bool
belongs_in(Form_pg_opclass opclass, int strategy)
{
	return strategy >= 1 && strategy <= PMR_STRATEGIES &&
		   pmr_is_geography_strategy(strategy) == (opclass->opcintype == pmr_geography_type());
}

static bool
operator_is_valid(Form_pg_opclass opclass, Form_pg_amop member)
{
	const char *name = format_operator(member->amopopr);
	bool ordering = pmr_is_ordering_strategy(member->amopstrategy);

	if (!belongs_in(opclass, member->amopstrategy))
		return complain(opclass, "has an operator with an unknown strategy number", name);
	if (ordering != (member->amoppurpose == AMOP_ORDER) ||
		(ordering && !opfamily_can_sort_type(member->amopsortfamily, FLOAT8OID)))
		return complain(opclass, "has an operator with the wrong ORDER BY specification", name);
	if (!check_amop_signature(member->amopopr, ordering ? FLOAT8OID : BOOLOID, opclass->opcintype,
							  operand_type(member->amopstrategy, opclass->opcintype)))
		return complain(opclass, "has an operator with the wrong signature", name);
	return true;
}

static bool
equality_is_valid(Form_pg_opclass opclass, Form_pg_amop member)
{
	RegProcedure left;
	RegProcedure right;

	if (member->amopstrategy == PMR_STRATEGY_KEY_EQUALS && member->amoppurpose == AMOP_SEARCH &&
		get_op_hash_functions(member->amopopr, &left, &right))
		return true;
	return complain(opclass, "has an operator that is not an equality that can be hashed",
					format_operator(member->amopopr));
}

bool
pmr_am_validate(Oid opclass_oid)
{
	HeapTuple tuple = SearchSysCache1(CLAOID, ObjectIdGetDatum(opclass_oid));
	Form_pg_opclass opclass;
	CatCList *operators;
	Oid config;
	bool present[PMR_STRATEGIES + 1] = {false};
	bool for_keys;
	bool valid = true;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator class %u", opclass_oid);
	opclass = (Form_pg_opclass) GETSTRUCT(tuple);
	for_keys = pmr_is_key_column(opclass->opcintype);
	if (!for_keys && opclass->opcintype != pmr_geometry_type() &&
		opclass->opcintype != pmr_geography_type())
		valid = complain(opclass, "is not for geometry or geography",
						 format_type_be(opclass->opcintype));

	config = get_opfamily_proc(opclass->opcfamily, opclass->opcintype, opclass->opcintype,
							   SPGIST_CONFIG_PROC);
	if (!OidIsValid(config))
		valid = complain(opclass, "lacks a support function", "1");
	else if (!check_amproc_signature(config, VOIDOID, true, 2, 2, INTERNALOID, INTERNALOID))
		valid = complain(opclass, "has a support function with the wrong signature",
						 format_procedure(config));

	operators = SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(opclass->opcfamily));
	for (int i = 0; i < operators->n_members; i++)
	{
		Form_pg_amop member = (Form_pg_amop) GETSTRUCT(&operators->members[i]->tuple);

		if (for_keys)
			valid &= equality_is_valid(opclass, member);
		else if (operator_is_valid(opclass, member))
			present[member->amopstrategy] = true;
		else
			valid = false;
	}
	for (int strategy = 1; !for_keys && strategy <= PMR_STRATEGIES; strategy++)
	{
		if (!present[strategy] && belongs_in(opclass, strategy))
			valid = complain(opclass, "lacks an operator for a strategy", psprintf("%d", strategy));
	}

	ReleaseCatCacheList(operators);
	ReleaseSysCache(tuple);
	return valid;
}
