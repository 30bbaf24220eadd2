"""Which plan nodes read a pmr index, from the plans that auto_explain reports."""

from collections.abc import Iterator
from typing import Any

# A run fails if one of these never ran. The names are those that it prints at its end.
REQUIRED = (
    "Bitmap Index Scan",
    "Index Scan",
    "PmrNearest",
    "PmrNearest, by key",
    "PmrNearest, rescanned",
    "PmrProbeJoin Anti",
    "PmrProbeJoin Inner",
    "PmrProbeJoin Inner, by key",
    "PmrProbeJoin Inner, rescanned",
    "PmrProbeJoin Inner, under Gather",
    "PmrProbeJoin Left",
    "PmrProbeJoin Semi",
    "PmrScan",
    "PmrScan, by key",
    "PmrScan, rescanned",
    "PmrScan, under Gather",
    "PmrTreeJoin",
    "PmrTreeJoin, parallel-aware",
    "PmrTreeJoin, rescanned",
)


def nodes_run(plan: dict[str, Any], pmr_indexes: set[str], workers: bool = False) -> Iterator[str]:
    """Names each such node that ran, once for every way in which it ran.

    A name is the node's, then its join type if it shows one. It may end in ", by key", in ", rescanned", in
    ", under Gather" if workers were launched, and in ", parallel-aware" if they shared its work.
    """
    if plan.get("Actual Loops", 0) > 0 and plan.get("Index Name") in pmr_indexes:
        name = plan.get("Custom Plan Provider", plan["Node Type"])
        if "Join Type" in plan:
            name += " " + plan["Join Type"]
        yield name
        if "Key Cond" in plan:
            yield name + ", by key"
        if workers:
            yield name + ", under Gather"
            if plan["Parallel Aware"]:
                yield name + ", parallel-aware"
        elif plan["Actual Loops"] > 1:
            yield name + ", rescanned"
    for child in plan.get("Plans", []):
        # The leader alone runs a Gather's initplans.
        gathered = plan.get("Workers Launched", 0) > 0 and child["Parent Relationship"] != "InitPlan"
        yield from nodes_run(child, pmr_indexes, workers or gathered)
