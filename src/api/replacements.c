/*
 * replacements.c
 *	  pmr_replacements: which of the database's spatial indexes pmr can replace, and how.
 *
 * It only reads.  Each table is locked just while its index is looked at, so that a database
 * with thousands of partitions does not fill the lock table.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type.h"
#include "commands/defrem.h"
#include "executor/spi.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/resowner.h"

#include "am/size.h"
#include "api/equivalent.h"
#include "compat.h"
#include "postgis/postgis.h"

/* A partition's index comes before its parent's, which is the order to build them in. */
static const char *const indexes_query =
	"SELECT i.indexrelid, i.indrelid "
	"FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am am ON am.oid = c.relam "
	"WHERE am.amname IN ('gist', 'spgist') AND NOT pg_is_other_temp_schema(c.relnamespace) "
	"AND EXISTS (SELECT FROM pg_opclass WHERE oid = ANY (i.indclass) AND opcintype IN ($1, $2)) "
	"ORDER BY coalesce(pg_partition_root(i.indrelid), i.indrelid::regclass)::text COLLATE \"C\", "
	"(SELECT count(*) FROM pg_partition_ancestors(i.indrelid)) DESC, "
	"i.indrelid::regclass::text COLLATE \"C\", c.relname";

/* The columns of the result. */
typedef enum Field
{
	FIELD_INDEX,
	FIELD_RELATION,
	FIELD_SIZE,
	FIELD_ESTIMATED_SIZE,
	FIELD_STATEMENT,
	FIELD_REASON,
	FIELD_CAUTION,
	FIELD_COUNT
} Field;

/* A new index for which a statement has been given. */
typedef struct Proposal
{
	Oid replaces;
	Oid table;
	Oid schema;
	const char *name;
	PmrEquivalent equivalent;
} Proposal;

/* One row of the result.  A size of -1 is NULL. */
typedef struct Advice
{
	int64 size;
	int64 estimated_size;
	const char *statement;
	const PmrEquivalent *equivalent; /* what the statement builds */
	const char *reason;
	List *cautions;
} Advice;

/*
 * Makes PostgreSQL write names and constants so that any session reads them alike.  Returns the
 * level to give AtEOXact_GUC().
 */
static int
use_portable_settings(void)
{
	static const char *const settings[][2] = {{"search_path", "pg_catalog, pg_temp"},
											  {"datestyle", "ISO"},
											  {"intervalstyle", "postgres"},
											  {"extra_float_digits", "3"}};
	int level = NewGUCNestLevel();

	for (int i = 0; i < lengthof(settings); i++)
		(void) set_config_option(settings[i][0], settings[i][1], PGC_USERSET, PGC_S_SESSION,
								 GUC_ACTION_SAVE, true, 0, false);
	return level;
}

static char *
qualified_name(Oid relation)
{
	return DatumGetCString(DirectFunctionCall1(regclassout, ObjectIdGetDatum(relation)));
}

/* A pmr index of the table that matches and is valid, or is not, as asked.  Or InvalidOid. */
static Oid
existing_equivalent(Relation table, const PmrEquivalent *wanted, bool valid)
{
	Oid pmr = get_index_am_oid("pmr", false);
	Oid found = InvalidOid;
	ListCell *cell;

	foreach(cell, RelationGetIndexList(table))
	{
		Relation index = try_relation_open(lfirst_oid(cell), AccessShareLock);

		if (index == NULL)
			continue;
		if (index->rd_rel->relam == pmr && index->rd_index->indisvalid == valid)
		{
			PmrEquivalent own = pmr_equivalent_of(index);

			if (pmr_same_equivalent(&own, wanted))
				found = RelationGetRelid(index);
		}
		relation_close(index, AccessShareLock);
	}
	return found;
}

/*
 * An equivalent that is not valid, on the table or on any of its partitions, or InvalidOid.  A new
 * partitioned index would adopt it, and then neither be valid nor let it be dropped.
 */
static Oid
unfinished_equivalent(Relation table, const PmrEquivalent *wanted)
{
	ListCell *cell;

	if (table->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
		return existing_equivalent(table, wanted, false);
	foreach(cell, find_all_inheritors(RelationGetRelid(table), NoLock, NULL))
	{
		Relation member = try_relation_open(lfirst_oid(cell), AccessShareLock);
		Oid found;

		CHECK_FOR_INTERRUPTS();
		if (member == NULL)
			continue;
		found = existing_equivalent(member, wanted, false);
		relation_close(member, AccessShareLock);
		if (OidIsValid(found))
			return found;
	}
	return InvalidOid;
}

/* Why an index that has an equivalent should still get no statement, or NULL. */
static const char *
reason_against(Relation table, Relation index, const PmrEquivalent *equivalent, List *proposals)
{
	Oid existing;
	ListCell *cell;

	if (index->rd_index->indisexclusion)
		return "It belongs to an exclusion constraint, which cannot be added concurrently. "
			   "If writes can wait, add the constraint again with EXCLUDE USING pmr.";
	if (!index->rd_index->indisvalid)
		return "It is not valid: its build has failed, or has not ended.";
	existing = existing_equivalent(table, equivalent, true);
	if (OidIsValid(existing))
		return psprintf("Its equivalent exists: %s.", qualified_name(existing));
	existing = unfinished_equivalent(table, equivalent);
	if (OidIsValid(existing))
		return psprintf("Its equivalent %s is not valid. Wait for its build to end, or drop it.",
						qualified_name(existing));
	foreach(cell, proposals)
	{
		const Proposal *earlier = lfirst(cell);

		if (earlier->table == RelationGetRelid(table) &&
			pmr_same_equivalent(&earlier->equivalent, equivalent))
			return psprintf("It has the same equivalent as %s.", qualified_name(earlier->replaces));
	}
	return NULL;
}

static bool
name_is_taken(const char *name, Oid schema, List *proposals)
{
	ListCell *cell;

	foreach(cell, proposals)
	{
		const Proposal *earlier = lfirst(cell);

		if (earlier->schema == schema && strcmp(earlier->name, name) == 0)
			return true;
	}
	return OidIsValid(get_relname_relid(name, schema));
}

/* The old name with "_pmr", shortened to fit, and numbered if need be. */
static const char *
choose_name(Relation index, List *proposals)
{
	const char *old = RelationGetRelationName(index);
	const char *name = makeObjectName(old, NULL, "pmr");

	for (int number = 1; name_is_taken(name, RelationGetNamespace(index), proposals); number++)
	{
		CHECK_FOR_INTERRUPTS();
		name = makeObjectName(old, NULL, psprintf("pmr%d", number));
	}
	return name;
}

/* Adds to *proposals if the advice has a statement. */
static Advice
advise(Relation table, Relation index, List **proposals)
{
	Advice advice = {.size = -1, .estimated_size = -1};
	PmrEquivalent equivalent = pmr_equivalent_of(index);
	Proposal *proposal;

	if (RELKIND_HAS_STORAGE(index->rd_rel->relkind))
		advice.size = DatumGetInt64(DirectFunctionCall2(pg_relation_size,
														ObjectIdGetDatum(RelationGetRelid(index)),
														CStringGetTextDatum("main")));
	advice.reason = equivalent.reason != NULL
						? equivalent.reason
						: reason_against(table, index, &equivalent, *proposals);
	if (advice.reason != NULL)
		return advice;

	proposal = palloc(sizeof(Proposal));
	*proposal = (Proposal){.replaces = RelationGetRelid(index),
						   .table = RelationGetRelid(table),
						   .schema = RelationGetNamespace(index),
						   .name = choose_name(index, *proposals),
						   .equivalent = equivalent};
	*proposals = lappend(*proposals, proposal);
	advice.statement = pmr_equivalent_statement(&equivalent, table, index, proposal->name);
	advice.equivalent = &proposal->equivalent;
	advice.cautions = equivalent.cautions;
	return advice;
}

/*
 * An expression may fail here though the index was built: for one, it may need another search
 * path.  That becomes a caution, so that the other indexes are still listed.
 */
static void
try_estimate(Advice *advice, Relation table, Relation index)
{
	const PmrEquivalent *equivalent = advice->equivalent;
	MemoryContext context = CurrentMemoryContext;
	ResourceOwner owner = CurrentResourceOwner;

	BeginInternalSubTransaction(NULL);
	PG_TRY();
	{
		advice->estimated_size = pmr_estimate_size(table, index, equivalent->spatial,
												   equivalent->space, equivalent->fillfactor);
		ReleaseCurrentSubTransaction();
	}
	PG_CATCH();
	{
		ErrorData *error;
		int category;

		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		RollbackAndReleaseCurrentSubTransaction();
		MemoryContextSwitchTo(context);
		CurrentResourceOwner = owner;

		/* A cancel, a deadlock or a conflict with recovery must still end the query. */
		category = ERRCODE_TO_CATEGORY(error->sqlerrcode);
		if (category == ERRCODE_OPERATOR_INTERVENTION || category == ERRCODE_TRANSACTION_ROLLBACK)
			ReThrowError(error);
		advice->cautions = lappend(
			advice->cautions,
			psprintf("The estimate failed, and the statement may too: %s.", error->message));
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
	CurrentResourceOwner = owner;
}

/* The size tells something about the rows, so like pmr_stats it is for the table's owner. */
static void
add_estimate(Advice *advice, Relation table, Relation index)
{
	if (!RELKIND_HAS_STORAGE(index->rd_rel->relkind))
		return;
	if (pmr_owns_relation(RelationGetRelid(table)))
		try_estimate(advice, table, index);
	else
		advice->cautions = lappend(advice->cautions, "Only the table's owner can estimate the "
													 "size, or run the statement.");
}

static void
put_advice(ReturnSetInfo *result, Oid index, Oid table, const Advice *advice)
{
	Datum values[FIELD_COUNT] = {[FIELD_INDEX] = ObjectIdGetDatum(index),
								 [FIELD_RELATION] = ObjectIdGetDatum(table),
								 [FIELD_SIZE] = Int64GetDatum(advice->size),
								 [FIELD_ESTIMATED_SIZE] = Int64GetDatum(advice->estimated_size)};
	bool nulls[FIELD_COUNT] = {[FIELD_SIZE] = advice->size < 0,
							   [FIELD_ESTIMATED_SIZE] = advice->estimated_size < 0,
							   [FIELD_STATEMENT] = advice->statement == NULL,
							   [FIELD_REASON] = advice->reason == NULL,
							   [FIELD_CAUTION] = advice->cautions == NIL};
	StringInfoData cautions;
	ListCell *cell;

	initStringInfo(&cautions);
	foreach(cell, advice->cautions)
		appendStringInfo(&cautions, "%s%s", cautions.len > 0 ? " " : "", (char *) lfirst(cell));
	values[FIELD_CAUTION] = CStringGetTextDatum(cautions.data);
	if (advice->statement != NULL)
		values[FIELD_STATEMENT] = CStringGetTextDatum(advice->statement);
	if (advice->reason != NULL)
		values[FIELD_REASON] = CStringGetTextDatum(advice->reason);
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

/* An index that has been dropped meanwhile gets no row. */
static void
list_index(ReturnSetInfo *result, Oid index_oid, Oid table_oid, bool estimate, List **proposals)
{
	Relation table = try_relation_open(table_oid, AccessShareLock);
	Relation index = table != NULL ? try_relation_open(index_oid, AccessShareLock) : NULL;

	if (index != NULL)
	{
		int level = use_portable_settings();
		Advice advice = advise(table, index, proposals);

		/* The index's expressions may rely on the caller's search path. */
		AtEOXact_GUC(true, level);
		if (estimate && advice.statement != NULL)
			add_estimate(&advice, table, index);
		put_advice(result, index_oid, table_oid, &advice);
		relation_close(index, AccessShareLock);
	}
	if (table != NULL)
		relation_close(table, AccessShareLock);
}

PG_FUNCTION_INFO_V1(pmr_replacements);
Datum
pmr_replacements(PG_FUNCTION_ARGS)
{
	Oid types[] = {OIDOID, OIDOID};
	Datum spatial_types[] = {ObjectIdGetDatum(pmr_geometry_type()),
							 ObjectIdGetDatum(pmr_geography_type())};
	List *proposals = NIL;
	SPITupleTable *indexes;
	int level;

	InitMaterializedSRF(fcinfo, 0);
	SPI_connect();
	level = use_portable_settings();
	if (SPI_execute_with_args(indexes_query, lengthof(types), types, spatial_types, NULL, true,
							  0) != SPI_OK_SELECT)
		elog(ERROR, "could not list the spatial indexes");
	indexes = SPI_tuptable;
	AtEOXact_GUC(true, level);

	for (uint64 i = 0; i < indexes->numvals; i++)
	{
		bool isnull;
		Datum index = SPI_getbinval(indexes->vals[i], indexes->tupdesc, 1, &isnull);
		Datum table = SPI_getbinval(indexes->vals[i], indexes->tupdesc, 2, &isnull);

		CHECK_FOR_INTERRUPTS();
		list_index((ReturnSetInfo *) fcinfo->resultinfo, DatumGetObjectId(index),
				   DatumGetObjectId(table), PG_GETARG_BOOL(0), &proposals);
	}
	SPI_finish();
	return (Datum) 0;
}
