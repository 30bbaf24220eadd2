#!/usr/bin/env python3
"""Runs SQLsmith on tables with pmr indexes, and fails on a crash or an internal error that involves pmr.

"make test-sqlsmith" provides a throwaway server, with the log format that this script expects. PostGIS gives
most of its errors the code of an internal one, and has crashes of its own. To tell those apart,
each suspect query is run again on the twin tables under GiST.
"""

import argparse
import os
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from session import Outcome, Session, wait_for_server
from twins import HERE, load_round, run_file

LOG = Path(os.environ["PMR_SERVER_LOG"])

# Each line of the log begins with this, or continues the line before after a tab.
PREFIX = r"^\[\d+\] "
TEXT = r"(.*(?:\n\t.*)*)"


@dataclass(frozen=True)
class Incident:
    message: str
    query: str
    crash: bool
    # The C function that raised the error.
    function: str = ""
    file: str = ""


def incidents(log: str) -> Iterator[Incident]:
    """The crashes and internal errors in the server's log."""
    for crash in re.finditer(rf"{PREFIX}LOG: .*(was terminated by .*)(?:\n.*Failed process was running: {TEXT})?", log, re.MULTILINE):
        yield Incident(crash[1], crash[2] or "", crash=True)
    errors = rf"{PREFIX}(?:ERROR|FATAL):  (XX.*)\n(?:.*\n)*?{PREFIX}LOCATION:  (?:(\w+), )?(.*):\d+\n(?:{PREFIX}STATEMENT:  {TEXT})?"
    for error in re.finditer(errors, log, re.MULTILINE):
        yield Incident(error[1], error[4] or "", crash=False, function=error[2] or "", file=error[3])


def raised_by_pmr(incident: Incident) -> bool:
    sources = (HERE / "../../src").rglob(incident.file or "no file")
    return any(re.search(rf"^{incident.function}\(", source.read_text(), re.MULTILINE) for source in sources)


def replay(incident: Incident, method: str) -> tuple[Outcome, str]:
    """Runs the query on one twin. Also returns the backtrace of the error, if it recurs."""
    start = LOG.stat().st_size
    session = Session([f"SET backtrace_functions = '{incident.function}'", "SET ROLE queries_reader", "SET statement_timeout = '5s'"])
    # Whether an error is reached at all can depend on a sample, so both twins must draw the same.
    query = re.sub(r"tablesample \w+ \([\d.]+\)", r"\g<0> repeatable (0)", incident.query)
    outcome = session.run(["BEGIN", query.replace("queries_pmr.", f"queries_{method}."), "ROLLBACK"])
    session.close()
    if outcome.crashed:
        wait_for_server()
    with LOG.open(errors="replace") as log:
        log.seek(start)
        return outcome, "".join(re.findall(f"BACKTRACE:  {TEXT}", log.read()))


def involves_pmr(incident: Incident) -> bool:
    """A crash is pmr's unless it is shown not to be. An error from other code must be shown to be."""
    if incident.crash:
        return bool(re.search("pmr_|<&>|<~>", incident.query)) or not replay(incident, "gist")[0].crashed
    if raised_by_pmr(incident):
        return True
    under_gist, backtrace = replay(incident, "gist")
    if under_gist.error:
        # One of pmr's functions may have misused one of PostgreSQL's.
        return "/pmr.so" in backtrace and "/postgis" not in backtrace
    again, _ = replay(incident, "pmr")
    return again.crashed or (again.error or "").startswith("XX")


def run_sqlsmith(seed: int, seconds: int) -> None:
    """It connects as an ordinary user, who can neither see GiST's twin nor reach outside the database."""
    session = Session(["ALTER ROLE queries_reader LOGIN", "REVOKE ALL ON ALL TABLES IN SCHEMA queries_gist FROM queries_reader"])
    session.close()
    command = ["sqlsmith", "--target=user=queries_reader", "--exclude-catalog", f"--seed={seed}"]
    try:
        ended = subprocess.run(command, timeout=seconds, capture_output=True, text=True, errors="replace", check=False)
    except subprocess.TimeoutExpired:
        wait_for_server()
        return
    sys.exit(f"sqlsmith ended early:\n{ended.stderr}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=int, default=60)
    options = parser.parse_args()

    load_round(options.seed, 0, "grid")
    for method in ("gist", "pmr"):
        run_file("smith.sql", f"method={method}")
    run_sqlsmith(options.seed, options.seconds)
    log = LOG.read_text(errors="replace")

    # A crash resets these counts.
    session = Session(["GRANT ALL ON ALL TABLES IN SCHEMA queries_gist TO queries_reader"])
    queries, scans = session.rows(
        "SELECT xact_rollback FROM pg_stat_database WHERE datname = current_database()",
        """SELECT sum(idx_scan) FROM pg_stat_user_indexes JOIN pg_class c ON c.oid = indexrelid JOIN pg_am a ON a.oid = relam
           WHERE amname = 'pmr'""",
    )
    session.close()

    failed = 0
    others: Counter[str] = Counter()
    for incident in incidents(log):
        ours = involves_pmr(incident)
        failed += ours
        if not ours:
            others[re.sub(r"\d[\d.]*", "N", incident.message.removeprefix("XX000: "))[:100]] += 1
        if ours or incident.crash:
            print(f"\n-- {'FAILED' if ours else 'Not in pmr'}: {incident.message} {incident.function} {incident.file}\n{incident.query};")
    print(*re.findall(r"TRAP: .*", log), sep="\n")
    print("The commonest internal errors and crashes that do not involve pmr:")
    for message, count in others.most_common(10):
        print(f"{count:9}  {message}")
    print(f"\nsqlsmith: since the last crash, if any, {queries} queries and {scans} scans of pmr indexes; {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
