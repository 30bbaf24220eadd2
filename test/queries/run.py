#!/usr/bin/env python3
"""Runs seeded random queries on twin tables under GiST and under pmr, and compares the outcomes.

The database is the one that the PG* variables name. A query depends only on the seed and its
number, so it can be run again alone. The tables stay in the schemas queries_gist and queries_pmr.
"""

import argparse
import random
import re
import sys
import time
from collections import Counter
from typing import Any

from draft import Draft
from forms import draw_query
from nodes import REQUIRED, nodes_run
from settings import draw_settings
from twins import Trial, Twins

# So many queries share one set of rows.
ROUND_LENGTH = 2000
# A shorter run may miss a node by chance.
ENOUGH_FOR_EVERY_NODE = 2000


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first query")
    parser.add_argument("--count", type=int, default=ENOUGH_FOR_EVERY_NODE, help="with 1, prints the query and its plan")
    parser.add_argument("--match", default="", help="skip queries unless their form's name or their SQL matches this regex")
    parser.add_argument("--verbose", action="store_true", help="also print the queries on which PostGIS errs or contradicts itself")
    return parser.parse_args()


def print_plan(plan: dict[str, Any], depth: int = 1) -> None:
    shown = re.compile("Node Type|Provider|Join Type|Name|Cond|Filter|Order|Actual|Launched")
    print("--" + "  " * depth + ", ".join(f"{key}: {value}" for key, value in plan.items() if shown.search(key)))
    for child in plan.get("Plans", []):
        print_plan(child, depth + 1)


def print_counts(title: str, counts: Counter[str]) -> None:
    print(f"\n{title}")
    for name, count in sorted(counts.items()):
        print(f"{count:9}  {name}")


def main() -> int:
    options = parse_arguments()
    started = time.monotonic()
    judgements: Counter[str] = Counter()
    failures: Counter[str] = Counter()
    nodes = Counter(dict.fromkeys(REQUIRED, 0))
    twins = None

    for number in range(options.first, options.first + options.count):
        if twins is None or number % ROUND_LENGTH == 0:
            if twins:
                twins.close()
                print(f"queries: at {number} after {time.monotonic() - started:.0f} s, {failures.total()} failed", file=sys.stderr)
            twins = Twins(options.seed, number // ROUND_LENGTH)
        draft = Draft(random.Random(f"{options.seed}/{number}"), twins.round)
        form, query = draw_query(draft)
        trial = Trial(query, *draw_settings(draft, " ".join(query.statements)))
        if not re.search(options.match, "\n".join([form.name, *query.statements])):
            continue

        judgement, outcome = twins.judge(trial)
        judgements[judgement.summary] += 1
        for plan in outcome.plans:
            nodes.update(nodes_run(plan, twins.pmr_indexes))
        if judgement.failed:
            failures[f"{form.name}: {judgement.summary}"] += 1
        if judgement.failed or options.count == 1 or (options.verbose and judgement.detail):
            heading = "FAILED" if judgement.failed else "passed"
            print(f"\n-- {heading}: SEED={options.seed} FIRST={number} COUNT=1, {form.name}: {judgement.summary}")
            for line in judgement.detail.splitlines():
                print(f"-- {line}")
            print(*(f"{s};" for s in twins.script(query, trial.pmr_settings)), sep="\n", flush=True)
        if options.count == 1:
            for plan in outcome.plans:
                print_plan(plan)
    if twins:
        twins.close()

    print_counts("Plan nodes that ran on a pmr index", nodes)
    print_counts("Outcomes", judgements)
    failed = failures.total()
    if options.count >= ENOUGH_FOR_EVERY_NODE and not options.match:
        failures.update(f"{name} never ran" for name in REQUIRED if nodes[name] == 0)
    if failures:
        print_counts("Failures", failures)
    print(f"\nqueries: {time.monotonic() - started:.0f} s; {judgements.total() - failed} passed, {failures.total()} failed")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
