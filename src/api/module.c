/*
 * module.c
 *	  Loading the library: settings, options and hooks.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/guc.h"

#include "am/am.h"
#include "geom/kernel.h"
#include "plan/hooks.h"
#include "quadtree/format.h"
#include "sphere/arc_kernel.h"
#include "storage/fault.h"

PG_MODULE_MAGIC;

void _PG_init(void); /* NOLINT(bugprone-reserved-identifier) */

static bool enable_simd = true;

static void
assign_simd(bool enable, void *extra)
{
	pmr_choose_kernels(enable);
	pmr_choose_arc_kernel(enable);
}

void
_PG_init(void)
{
	DefineCustomBoolVariable(
		"pmr.enable_postgis_paths",
		"Lets pmr indexes serve PostGIS's functions, and enables pmr's own scans.", NULL,
		&pmr_enable_postgis_paths, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	DefineCustomBoolVariable("pmr.enable_probe_join", "Enables the planner's use of probe joins.",
							 NULL, &pmr_enable_probe_join, true, PGC_USERSET, GUC_EXPLAIN, NULL,
							 NULL, NULL);
	DefineCustomBoolVariable("pmr.enable_tree_join", "Enables the planner's use of tree joins.",
							 NULL, &pmr_enable_tree_join, true, PGC_USERSET, GUC_EXPLAIN, NULL,
							 NULL, NULL);
	DefineCustomBoolVariable("pmr.enable_simd",
							 "Uses vector instructions if the processor has them.",
							 "The answers are the same either way.", &enable_simd, true,
							 PGC_USERSET, GUC_NOT_IN_SAMPLE, NULL, assign_simd, NULL);
	DefineCustomIntVariable("pmr.build_format", "Sets the format version of new pmr indexes.",
							"This is for testing the older formats.", &pmr_build_format,
							PMR_FORMAT_VERSION, PMR_OLDEST_FORMAT_VERSION, PMR_FORMAT_VERSION,
							PGC_SUSET, GUC_NO_SHOW_ALL | GUC_NOT_IN_SAMPLE, NULL, NULL, NULL);
	MarkGUCPrefixReserved("pmr");

	pmr_find_fault_hook();
	pmr_define_options();
	pmr_install_hooks();
}
