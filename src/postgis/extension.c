/*
 * extension.c
 *	  Lookups in the catalogs.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/dependency.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "commands/extension.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/syscache.h"

#include "postgis/extension.h"

static uint64 current_version = 1;

static void
functions_changed(Datum arg, int cache, uint32 hash)
{
	current_version++;
}

/* InvalidOid if the extension is not installed. */
Oid
pmr_extension_schema(const char *name)
{
	Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;
	Oid schema = InvalidOid;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum(name));
	scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1, &key);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
		schema = ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace;
	systable_endscan(scan);
	table_close(extensions, AccessShareLock);
	return schema;
}

/* Changes whenever any function may have been created, altered or dropped.  Never 0. */
uint64
pmr_functions_version(void)
{
	static bool watching = false;

	if (!watching)
		CacheRegisterSyscacheCallback(PROCOID, functions_changed, (Datum) 0);
	watching = true;
	return current_version;
}

Oid
pmr_find_type(Oid schema, const char *name)
{
	return GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum(name),
						   ObjectIdGetDatum(schema));
}

/* InvalidOid unless the function exists and belongs to the extension. */
Oid
pmr_find_member(const char *extension, Oid schema, const char *name, int nargs, const Oid *types)
{
	oidvector *signature = buildoidvector(types, nargs);
	Oid function = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum(name),
								   PointerGetDatum(signature), ObjectIdGetDatum(schema));

	pfree(signature);
	if (OidIsValid(function) &&
		getExtensionOfObject(ProcedureRelationId, function) == get_extension_oid(extension, false))
		return function;
	return InvalidOid;
}
