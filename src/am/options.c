/*
 * options.c
 *	  The storage parameters of an index.
 */
#include "postgres.h"

#include "access/reloptions.h"
#include "utils/rel.h"

#include "am/am.h"
#include "quadtree/format.h"

static relopt_kind option_kind;

void
pmr_define_options(void)
{
	option_kind = add_reloption_kind();
	add_int_reloption(option_kind, "threshold", "Q-edges that a block holds before it splits",
					  PMR_DEFAULT_THRESHOLD, PMR_MIN_THRESHOLD, PMR_MAX_THRESHOLD,
					  ShareUpdateExclusiveLock);
	add_int_reloption(option_kind, "fillfactor", "Percentage of a page that new chains may fill",
					  PMR_DEFAULT_FILLFACTOR, SPGIST_MIN_FILLFACTOR, 100, ShareUpdateExclusiveLock);
}

bytea *
pmr_am_options(Datum reloptions, bool validate)
{
	static const relopt_parse_elt fields[] = {
		{.optname = "fillfactor",
		 .opttype = RELOPT_TYPE_INT,
		 .offset = offsetof(PmrOptions, fillfactor)},
		{.optname = "threshold",
		 .opttype = RELOPT_TYPE_INT,
		 .offset = offsetof(PmrOptions, threshold)},
	};

	return build_reloptions(reloptions, validate, option_kind, sizeof(PmrOptions), fields,
							lengthof(fields));
}

PmrOptions
pmr_index_options(Relation index)
{
	if (index->rd_options != NULL)
		return *(PmrOptions *) index->rd_options;
	return (PmrOptions){.fillfactor = PMR_DEFAULT_FILLFACTOR, .threshold = PMR_DEFAULT_THRESHOLD};
}
