/*
 * strategy.c
 *	  From a scan key to a query.
 */
#include "postgres.h"

#include "executor/executor.h"

#include "am/strategy.h"
#include "postgis/probe.h"

const char *
pmr_strategy_operand(int strategy)
{
	if (strategy == PMR_STRATEGY_BUFFER)
		return "pmr_buffer";
	if (strategy == PMR_STRATEGY_PROBE || strategy == PMR_STRATEGY_PROBE_DISTANCE)
		return "pmr_probe";
	if (strategy == PMR_STRATEGY_GEOGRAPHY_CONDITION)
		return "pmr_geography_condition";
	return strategy == PMR_STRATEGY_CONDITION ? "pmr_condition" : NULL;
}

/* The box strategies come in two stretches, each in the order of PmrPredicate. */
bool
pmr_strategy_box_test(int strategy, PmrTest *test)
{
	*test = (PmrTest){.predicate = PMR_BOX_OVERLAPS, .arbiter = PMR_BY_EXACT};
	if (strategy == PMR_STRATEGY_GEOGRAPHY_OVERLAPS)
		test->surface = PMR_ON_SPHERE;
	else if (strategy >= PMR_STRATEGY_BOX_OVERLAPS && strategy <= PMR_STRATEGY_BOX_AROUND)
		test->predicate = PMR_BOX_OVERLAPS + (strategy - PMR_STRATEGY_BOX_OVERLAPS);
	else if (strategy >= PMR_STRATEGY_BOX_SAME && strategy <= PMR_STRATEGY_BOX_ABOVE)
		test->predicate = PMR_BOX_SAME + (strategy - PMR_STRATEGY_BOX_SAME);
	else
		return false;
	return true;
}

/* Sets the query from a pmr_buffer or a pmr_probe. */
static void
read_probe(PmrQuery *query, Datum argument)
{
	static const PmrPredicate predicates[] = {[PMR_ASK_EXACT] = PMR_DWITHIN,
											  [PMR_ASK_INTERSECTS] = PMR_INTERSECTS,
											  [PMR_ASK_DWITHIN] = PMR_DWITHIN,
											  [PMR_ASK_BELOW] = PMR_DISTANCE_BELOW,
											  [PMR_ASK_AT_MOST] = PMR_DISTANCE_AT_MOST,
											  [PMR_ASK_DISTANCE] = PMR_DWITHIN};
	PmrProbe *probe = DatumGetPmrProbe(argument);
	PmrQuestion question = pmr_question(probe->ask);
	PmrTest test = {.predicate = predicates[question],
					.arbiter = pmr_ask_arbiter(probe->ask),
					.lossy = (probe->ask & PMR_ASK_CANDIDATES) != 0};
	bool has_distance = question != PMR_ASK_INTERSECTS && question != PMR_ASK_DISTANCE;

	pmr_query_set(query, test, PointerGetDatum(probe->geometry),
				  has_distance ? probe->distance : 0);
}

static bool
text_is(Datum value, const char *wanted)
{
	const text *given = DatumGetTextPP(value);

	return VARSIZE_ANY_EXHDR(given) == strlen(wanted) &&
		   memcmp(VARDATA_ANY(given), wanted, strlen(wanted)) == 0;
}

static bool
serves_geography(PmrPredicate predicate)
{
	return pmr_is_distance_predicate(predicate) || predicate == PMR_COVERS ||
		   predicate == PMR_COVERED_BY;
}

bool
pmr_read_condition(PmrQuery *query, Datum condition, bool of_geography)
{
	HeapTupleHeader row = DatumGetHeapTupleHeader(condition);
	Datum fields[PMR_CONDITION_FIELDS];
	PmrTest test = {.arbiter = PMR_BY_POSTGIS,
					.lossy = true,
					.surface = of_geography ? PMR_ON_SPHEROID : PMR_ON_PLANE};
	double distance;

	for (int i = 0; i < PMR_CONDITION_FIELDS; i++)
	{
		bool isnull;

		fields[i] = GetAttributeByNum(row, i + 1, &isnull);
		if (isnull)
			return false;
	}

	/* Look the predicate up by name.  An unknown one ends as PMR_IS_NULL, and is refused below. */
	while (test.predicate < PMR_IS_NULL &&
		   !text_is(fields[PMR_CONDITION_PREDICATE], pmr_predicate_name(test.predicate)))
		test.predicate++;

	/* Each type has two sets of rules.  If these are not the first, they must be the second. */
	if (!text_is(fields[PMR_CONDITION_RULES], pmr_rules_name(&test)))
	{
		if (of_geography)
			test.surface = PMR_ON_SPHERE;
		else
			test.arbiter = PMR_BY_EXACT;
	}
	distance = DatumGetFloat8(fields[PMR_CONDITION_DISTANCE]);

	if (test.predicate == PMR_IS_NULL ||
		!text_is(fields[PMR_CONDITION_RULES], pmr_rules_name(&test)) ||
		(of_geography && !serves_geography(test.predicate)) ||
		(pmr_is_topological_predicate(test.predicate) && test.arbiter == PMR_BY_EXACT) ||
		((pmr_is_topological_predicate(test.predicate) || test.predicate == PMR_INTERSECTS) &&
		 distance != 0))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("invalid value for type pmr_condition"),
				errdetail("It names no predicate that takes these rules and this distance."),
				errhint("pmr_condition is for the planner's use. Call the function instead."));
	pmr_query_set(query, test, fields[PMR_CONDITION_GEOMETRY], distance);
	return true;
}

bool
pmr_read_scan_key(PmrQuery *query, ScanKey key)
{
	PmrTest test = {.arbiter = PMR_BY_EXACT};

	if (key->sk_flags & (SK_SEARCHNULL | SK_SEARCHNOTNULL))
		test.predicate = key->sk_flags & SK_SEARCHNULL ? PMR_IS_NULL : PMR_IS_NOT_NULL;
	else if (key->sk_flags & SK_ISNULL)
		return false;
	else if (key->sk_strategy == PMR_STRATEGY_CONDITION ||
			 key->sk_strategy == PMR_STRATEGY_GEOGRAPHY_CONDITION)
		return pmr_read_condition(query, key->sk_argument,
								  pmr_is_geography_strategy(key->sk_strategy));
	else if (pmr_strategy_operand(key->sk_strategy) != NULL)
	{
		read_probe(query, key->sk_argument);
		return true;
	}
	else if (key->sk_strategy == PMR_STRATEGY_INTERSECTS)
		test.predicate = PMR_INTERSECTS;
	else if (key->sk_strategy == PMR_STRATEGY_DISTANCE)
		test.predicate = PMR_DWITHIN;
	else if (key->sk_strategy == PMR_STRATEGY_BOX_DISTANCE)
		test.predicate = PMR_BOX_OVERLAPS;
	else if (!pmr_strategy_box_test(key->sk_strategy, &test))
		elog(ERROR, "unrecognized pmr strategy number: %d", key->sk_strategy);
	pmr_query_set(query, test, key->sk_argument, 0);
	return true;
}
