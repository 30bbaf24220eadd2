/*
 * condition.c
 *	  Reading scan keys, and sieving.
 */
#include "postgres.h"

#include "am/am.h"
#include "am/condition.h"
#include "postgis/probe.h"

/* How many rows a sieve looks ahead at first, and then for each row that it is asked about. */
#define FIRST_STRIDE 128
#define STRIDE 16

/* A row's state is a PmrVerdict, or this. */
#define TAKEN (PMR_YES + 1)

void
pmr_condition_init(PmrCondition *condition, PmrReadState *read)
{
	pmr_query_init(&condition->query);
	condition->search = pmr_search_create(read);
	condition->found = pmr_rowset_create();
}

static bool
read_probe(PmrQuery *query, Datum argument)
{
	PmrProbe *probe = DatumGetPmrProbe(argument);
	bool hopeless = pmr_ask_is_hopeless(probe->ask, probe->distance);
	bool candidates = (probe->ask & PMR_ASK_CANDIDATES) != 0;

	pmr_query_set_shape(query, pmr_ask_arbiter(probe->ask), PointerGetDatum(probe->geometry),
						hopeless ? 0 : probe->distance);
	query->unsure |= hopeless;
	if (PointerGetDatum(probe) != argument)
		pfree(probe);
	return candidates;
}

/*
 * The key is a condition or an ordering, whose argument is not NULL.  Returns true if it
 * asks only for candidates.
 */
bool
pmr_read_scan_key(PmrQuery *query, ScanKey key)
{
	switch (key->sk_strategy)
	{
		case PMR_STRATEGY_INTERSECTS:
		case PMR_STRATEGY_DISTANCE:
			pmr_query_set_shape(query, PMR_BY_EXACT, key->sk_argument, 0);
			break;
		case PMR_STRATEGY_BUFFER:
		case PMR_STRATEGY_PROBE:
		case PMR_STRATEGY_PROBE_DISTANCE:
			return read_probe(query, key->sk_argument);
		case PMR_STRATEGY_BOX_OVERLAPS:
			pmr_query_set_box(query, PMR_BOX_OVERLAPPING, key->sk_argument);
			break;
		case PMR_STRATEGY_BOX_INSIDE:
			pmr_query_set_box(query, PMR_BOX_INSIDE, key->sk_argument);
			break;
		case PMR_STRATEGY_BOX_AROUND:
			pmr_query_set_box(query, PMR_BOX_AROUND, key->sk_argument);
			break;
		default:
			elog(ERROR, "unrecognized pmr strategy number: %d", key->sk_strategy);
	}
	return false;
}

void
pmr_condition_set(PmrCondition *condition, ScanKey key)
{
	condition->candidates = pmr_read_scan_key(&condition->query, key);
	condition->started = condition->finished = false;
}

static void
look_ahead(PmrCondition *condition)
{
	int stride = condition->started ? STRIDE : FIRST_STRIDE;

	if (!condition->started)
	{
		condition->found = pmr_rowset_clear(condition->found);
		condition->untaken = 0;
		condition->started = true;
		pmr_search_start(condition->search, &condition->query);
	}
	for (int i = 0; i < stride && !condition->finished; i++)
	{
		PmrMatch match;
		PmrRowState *found;

		condition->finished = !pmr_search_next(condition->search, &match);
		if (condition->finished)
			break;
		found = pmr_rowset_enter(condition->found, match.row);
		if (found->state == PMR_NO)
		{
			found->state = match.sure ? PMR_YES : PMR_MAYBE;
			condition->untaken++;
		}
	}
}

/* Whether the row meets the condition.  Each row may be asked about once. */
PmrVerdict
pmr_condition_take(PmrCondition *condition, ItemPointerData row)
{
	PmrRowState *found;
	PmrVerdict verdict = PMR_MAYBE;

	look_ahead(condition);
	found = condition->finished ? pmr_rows_lookup(condition->found, row)
								: pmr_rowset_enter(condition->found, row);
	if (found == NULL)
		return PMR_NO;
	if (pmr_condition_is_untaken(found))
	{
		verdict = condition->candidates ? PMR_YES : found->state;
		condition->untaken--;
	}
	found->state = TAKEN;
	return verdict;
}

bool
pmr_condition_is_untaken(const PmrRowState *found)
{
	return found->state == PMR_YES || found->state == PMR_MAYBE;
}
