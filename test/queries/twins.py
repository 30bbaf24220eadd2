"""Runs one query on both twins, and judges the outcomes."""

import os
import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from draft import Round
from forms import Query
from session import PSQL, Outcome, Session, wait_for_server
from settings import PLAIN_SCAN

HERE = Path(__file__).parent

# The rounds take these frames in turn. In the inexact ones, contacts are off by a rounding error.
FRAMES = ("grid", "negative", "tenths", "coarse boxes", "grid", "sheared", "grid", "skewed")
INEXACT_FRAMES = ("tenths", "skewed")

SESSION_SETUP = [
    "SET client_min_messages = warning",
    "SET statement_timeout = '30s'",
    "SET jit = off",
    "SET max_parallel_workers_per_gather = 0",
    "SELECT set_config('queries.leader', pg_backend_pid()::text, false)",
]
REPORT_PLANS = [
    "LOAD 'auto_explain'",
    *(f"SET auto_explain.log_{s}" for s in ("level = info", "analyze = on", "timing = off", "format = json", "min_duration = 0")),
]


@dataclass(frozen=True)
class Trial:
    query: Query
    gist_settings: dict[str, str]
    pmr_settings: dict[str, str]


@dataclass(frozen=True)
class Judgement:
    summary: str
    failed: bool = False
    # What a reader needs besides the SQL. If there is any, --verbose prints the query although it passed.
    detail: str = ""


def run_file(name: str, *variables: str) -> None:
    options = [f"--set={variable}" for variable in ("ON_ERROR_STOP=1", *variables)]
    subprocess.run([*PSQL, *options, "-f", HERE / name], check=True)


def load_round(seed: int, number: int, frame: str) -> None:
    """Makes the tables anew, from other rows for each seed and round."""
    run_file("rows.sql", f"seed={seed * 100003 + number}", f"frame={frame}")
    for method in ("gist", "pmr"):
        run_file("twin.sql", f"method={method}")


def crash_report() -> str:
    """What the server's log says of its last crash."""
    log = os.environ.get("PMR_SERVER_LOG")
    lines = re.findall(r"TRAP: .*|PANIC: .*|terminated by signal.*", Path(log).read_text(errors="replace")) if log else []
    return "\n".join(lines[-2:]) or "the connection was lost"


def difference(expected: list[str], found: list[str]) -> str:
    missing, extra = Counter(expected) - Counter(found), Counter(found) - Counter(expected)
    if not missing and not extra:
        return f"in another order: {found[:20]}, for {expected[:20]}"
    return f"{len(found)} rows for {len(expected)}; missing {list(missing)[:8]}, extra {list(extra)[:8]}"


class Twins:
    """A session on each twin of one round's tables."""

    def __init__(self, seed: int, number: int) -> None:
        frame = FRAMES[number % len(FRAMES)]
        load_round(seed, number, frame)
        self.connect()
        constants: dict[str, list[tuple[int, str]]] = {}
        for row in self.gist.rows("SELECT kind, id, ST_AsEWKT(geom, 30) FROM constants ORDER BY id"):
            kind, constant_id, text = row.split("|")
            constants.setdefault(kind, []).append((int(constant_id), text))
        unit = self.gist.rows(f"SELECT unit FROM frames WHERE frame = '{frame}'")[0]
        self.round = Round(float(unit), frame not in INEXACT_FRAMES, constants)
        self.pmr_indexes = set(self.gist.rows("SELECT relname FROM pg_class c JOIN pg_am a ON a.oid = relam WHERE amname = 'pmr'"))
        self.known_settings = {"role", *self.gist.rows("LOAD 'pmr'", "SELECT name FROM pg_settings")}

    def connect(self) -> None:
        self.gist = Session([*SESSION_SETUP, "SET search_path = queries_gist, queries, public"])
        self.pmr = Session([*SESSION_SETUP, "SET search_path = queries_pmr, queries, public", *REPORT_PLANS])

    def close(self) -> None:
        self.gist.close()
        self.pmr.close()

    def recover(self) -> None:
        self.close()
        wait_for_server()
        self.connect()

    def script(self, query: Query, settings: dict[str, str]) -> list[str]:
        """The query as a transaction. It commits if it can, since only a commit reports leaked resources."""
        begin = ["BEGIN", *(f"SET LOCAL {name} = '{value}'" for name, value in settings.items() if name in self.known_settings)]
        return [" \\; ".join(begin), *query.statements, ("ROLLBACK" if query.writes else "COMMIT"), "DEALLOCATE ALL"]

    def judge(self, trial: Trial) -> tuple[Judgement, Outcome]:
        """Returns the judgement, and pmr's outcome."""
        gist_script = self.script(trial.query, trial.gist_settings)
        self.gist.send(gist_script)
        self.pmr.send(self.script(trial.query, trial.pmr_settings))
        gist, pmr = self.gist.receive(), self.pmr.receive()
        if not (gist.crashed or pmr.crashed):
            return self.compare(trial, gist, pmr), pmr

        # A crash ends both sessions, so try GiST's alone to see whose it was.
        self.recover()
        report = crash_report()
        if self.gist.run(gist_script).crashed:
            self.recover()
            return Judgement("the server crashed under GiST too", True, report), pmr
        return Judgement("the server crashed", True, report), pmr

    def compare(self, trial: Trial, gist: Outcome, pmr: Outcome) -> Judgement:
        """pmr must give GiST's rows, and may raise an error only if GiST does.

        Where GiST raises an error and pmr none, or GiST's index contradicts PostGIS's own functions,
        a plain scan of GiST's twin decides.
        """
        def rows(outcome: Outcome) -> list[str]:
            return outcome.rows if trial.query.ordered else sorted(outcome.rows)

        if gist.error and gist.error.startswith("42"):
            return Judgement("the generator wrote a bad query", True, gist.error)
        if pmr.error and not gist.error:
            return Judgement("only pmr raised an error", True, pmr.error)
        if pmr.warnings and not gist.warnings:
            return Judgement("only pmr gave a warning", True, pmr.warnings[0])
        if pmr.error:
            return Judgement("both raised an error", detail=f"{gist.error} / {pmr.error}")
        if not gist.error and rows(gist) == rows(pmr):
            return Judgement("same rows" if pmr.rows else "no rows in either")

        plain = self.gist.run(self.script(trial.query, trial.gist_settings | PLAIN_SCAN))
        if plain.crashed:
            self.recover()
            return Judgement("the server crashed in a plain scan", True, crash_report())
        if not plain.error and rows(plain) == rows(pmr):
            if gist.error:
                return Judgement("only GiST raised an error", detail=gist.error)
            return Judgement("GiST differs from a plain scan, and pmr does not", detail=difference(rows(plain), rows(gist)))
        if gist.error and plain.error:
            return Judgement("only GiST and a plain scan raised an error", detail=gist.error)
        expected = plain if gist.error else gist
        aside = "" if plain.error or rows(plain) == rows(expected) else "; a plain scan differs from both"
        return Judgement("the rows differ", True, difference(rows(expected), rows(pmr)) + aside)
