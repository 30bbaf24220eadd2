/*
 * equivalent.c
 *	  Translating an index's definition, column by column.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/reloptions.h"
#include "catalog/dependency.h"
#include "catalog/pg_opclass.h"
#include "commands/defrem.h"
#include "commands/extension.h"
#include "commands/tablespace.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "am/am.h"
#include "api/equivalent.h"
#include "api/lines.h"
#include "compat.h"
#include "postgis/extension.h"
#include "postgis/postgis.h"

/* One key attribute of the index that is to be replaced. */
typedef struct Column
{
	const char *sql; /* its name or expression */
	Oid type;
	Oid natural_collation; /* what it has without a COLLATE clause */
	Oid opclass;
	const char *opclass_name;
} Column;

/*
 * The index's expressions as they were written.  RelationGetIndexExpressions() would simplify
 * them, which runs their functions with the caller's rights and our search path.
 */
static List *
expressions_of(Relation index)
{
	bool isnull;
	Datum tree = SysCacheGetAttr(INDEXRELID, index->rd_indextuple, Anum_pg_index_indexprs, &isnull);

	return isnull ? NIL : stringToNode(TextDatumGetCString(tree));
}

static Column
describe_column(Relation index, int number)
{
	Oid oid = RelationGetRelid(index);
	AttrNumber attribute = index->rd_index->indkey.values[number];
	Column column = {.opclass = get_index_column_opclass(oid, number + 1)};
	HeapTuple tuple = SearchSysCache1(CLAOID, ObjectIdGetDatum(column.opclass));
	int32 typmod;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for operator class %u", column.opclass);
	column.opclass_name = pstrdup(NameStr(((Form_pg_opclass) GETSTRUCT(tuple))->opcname));
	ReleaseSysCache(tuple);

	column.sql =
		TextDatumGetCString(DirectFunctionCall3(pg_get_indexdef_ext, ObjectIdGetDatum(oid),
												Int32GetDatum(number + 1), BoolGetDatum(false)));
	if (attribute != 0)
		get_atttypetypmodcoll(index->rd_index->indrelid, attribute, &column.type, &typmod,
							  &column.natural_collation);
	else
	{
		int expressions_before = 0;
		Node *expression;

		for (int i = 0; i < number; i++)
			expressions_before += index->rd_index->indkey.values[i] == 0;
		expression = list_nth(expressions_of(index), expressions_before);
		column.type = exprType(expression);
		column.natural_collation = exprCollation(expression);
	}
	return column;
}

static bool
class_is_from(const Column *column, const char *extension)
{
	Oid owner = getExtensionOfObject(OperatorClassRelationId, column->opclass);

	return OidIsValid(owner) && owner == get_extension_oid(extension, true);
}

/* PostGIS's default classes are the ones whose operators pmr has.  The others use Z or M. */
static const char *
check_spatial_column(Relation index, int number, const Column *column)
{
	if (column->opclass == GetDefaultOpClass(index->rd_opcintype[number], index->rd_rel->relam))
		return NULL;
	return psprintf(
		class_is_from(column, "postgis")
			? "Operator class %s searches in more than two dimensions, and pmr does not."
			: "Operator class %s is not PostGIS's, so pmr may lack its operators.",
		quote_identifier(column->opclass_name));
}

/* Appends what follows a key column's name, or returns the reason why it cannot be one. */
static const char *
append_key_options(StringInfo sql, Relation index, int number, const Column *column)
{
	Oid collation = index->rd_indcollation[number];

	if (!class_is_from(column, "btree_gist") && !class_is_from(column, "pmr"))
		return psprintf("Column %s is indexed by %s, and pmr's key columns serve only equality.",
						column->sql, quote_identifier(column->opclass_name));
	if (!OidIsValid(lookup_type_cache(column->type, TYPECACHE_HASH_PROC)->hash_proc))
		return psprintf("Column %s cannot be a key column, as type %s cannot be hashed.",
						column->sql, format_type_be(column->type));

	if (OidIsValid(collation) && collation != column->natural_collation)
		appendStringInfo(sql, " COLLATE %s", generate_collation_name(collation));
	if (!OidIsValid(GetDefaultOpClass(column->type, get_index_am_oid("pmr", false))))
		appendStringInfo(sql, " %s.pmr_key_ops", pmr_quoted_schema(pmr_extension_schema("pmr")));
	return NULL;
}

/* Sets the equivalent's columns, or returns the reason why it has none. */
static const char *
translate_columns(PmrEquivalent *equivalent, Relation index)
{
	StringInfoData sql;

	initStringInfo(&sql);
	equivalent->spatial = -1;
	for (int i = 0; i < IndexRelationGetNumberOfKeyAttributes(index); i++)
	{
		Oid type = index->rd_opcintype[i];
		Column column = describe_column(index, i);
		const char *reason;

		appendStringInfo(&sql, "%s%s", i > 0 ? ", " : "", column.sql);
		if (type != pmr_geometry_type() && type != pmr_geography_type())
			reason = append_key_options(&sql, index, i, &column);
		else if (equivalent->spatial >= 0)
			reason = "It has several spatial columns. Create a pmr index for each.";
		else
		{
			reason = check_spatial_column(index, i, &column);
			equivalent->spatial = i;
			equivalent->space = type == pmr_geometry_type() ? PMR_SPACE_PLANE : PMR_SPACE_SPHERE;
		}
		if (reason != NULL)
			return reason;
	}
	equivalent->columns = sql.data;
	return NULL;
}

static const char *
predicate_of(Relation index)
{
	bool isnull;
	Datum tree = SysCacheGetAttr(INDEXRELID, index->rd_indextuple, Anum_pg_index_indpred, &isnull);

	if (isnull)
		return "";
	return psprintf(" WHERE %s",
					TextDatumGetCString(DirectFunctionCall2(
						pg_get_expr, tree, ObjectIdGetDatum(index->rd_index->indrelid))));
}

/* The fillfactor that the index was given, or else pmr's default.  The ranges are the same. */
static int
fillfactor_of(Relation index)
{
	HeapTuple tuple = SearchSysCache1(RELOID, ObjectIdGetDatum(RelationGetRelid(index)));
	int fillfactor = PMR_DEFAULT_FILLFACTOR;
	bool isnull;
	Datum options;
	ListCell *cell;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for relation %u", RelationGetRelid(index));
	options = SysCacheGetAttr(RELOID, tuple, Anum_pg_class_reloptions, &isnull);
	foreach(cell, isnull ? NIL : untransformRelOptions(options))
	{
		DefElem *option = lfirst(cell);

		if (strcmp(option->defname, "fillfactor") == 0)
			(void) parse_int(defGetString(option), &fillfactor, 0, NULL);
	}
	ReleaseSysCache(tuple);
	return fillfactor;
}

static List *
cautions_for(Relation index)
{
	List *cautions = NIL;

	if (index->rd_rel->relkind == RELKIND_PARTITIONED_INDEX)
		cautions = lappend(cautions, "Run the partitions' statements first. This one then only "
									 "attaches their indexes; otherwise it blocks writes while it "
									 "builds them.");
	if (IndexRelationGetNumberOfKeyAttributes(index) > 1)
		cautions = lappend(cautions, "The other columns narrow a search only if the query compares "
									 "all of them for equality. Leave out any that it does not.");
	if (IndexRelationGetNumberOfAttributes(index) > IndexRelationGetNumberOfKeyAttributes(index))
		cautions = lappend(cautions, "The INCLUDE columns are left out, as pmr has none.");
	if (index->rd_index->indisclustered)
		cautions = lappend(cautions, "The table is clustered on the old index. Name the new one in "
									 "ALTER TABLE ... CLUSTER ON.");
	return cautions;
}

PmrEquivalent
pmr_equivalent_of(Relation index)
{
	PmrEquivalent equivalent = {0};
	const char *reason = translate_columns(&equivalent, index);

	if (reason != NULL)
		return (PmrEquivalent){.reason = reason};
	equivalent.predicate = predicate_of(index);
	equivalent.fillfactor = fillfactor_of(index);
	equivalent.cautions = cautions_for(index);
	return equivalent;
}

bool
pmr_same_equivalent(const PmrEquivalent *a, const PmrEquivalent *b)
{
	return a->reason == NULL && b->reason == NULL && strcmp(a->columns, b->columns) == 0 &&
		   strcmp(a->predicate, b->predicate) == 0;
}

/* PostgreSQL builds no partitioned index concurrently, but adopts those that the partitions have.
 */
char *
pmr_equivalent_statement(const PmrEquivalent *equivalent, Relation table, Relation index,
						 const char *name)
{
	bool partitioned = index->rd_rel->relkind == RELKIND_PARTITIONED_INDEX;
	Oid tablespace = index->rd_rel->reltablespace;
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfo(&sql, "CREATE INDEX %s%s ON %s USING pmr (%s)",
					 partitioned ? "" : "CONCURRENTLY ", quote_identifier(name),
					 quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table)),
												RelationGetRelationName(table)),
					 equivalent->columns);
	if (equivalent->fillfactor != PMR_DEFAULT_FILLFACTOR)
		appendStringInfo(&sql, " WITH (fillfactor = %d)", equivalent->fillfactor);

	/* The database's own tablespace need be named only to override default_tablespace. */
	if (!OidIsValid(tablespace) && !partitioned && !RelationUsesLocalBuffers(table) &&
		OidIsValid(GetDefaultTablespace(RELPERSISTENCE_PERMANENT, false)))
		tablespace = MyDatabaseTableSpace;
	if (OidIsValid(tablespace))
		appendStringInfo(&sql, " TABLESPACE %s", quote_identifier(get_tablespace_name(tablespace)));
	appendStringInfoString(&sql, equivalent->predicate);
	return sql.data;
}
